"""Astropy's Enhanced CSV: a titled table, whose units stand in a YAML header."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from gtoc11.support.fields import numbered_lines
from gtoc11.support.files import fault
from gtoc11.tables.records import HEAD_CHARACTERS
from gtoc11.tables.table import OF_THE_ORBIT, Document, Row, Table, in_batches, require_few_columns
from gtoc11.tables.units import JULIAN_DATE

#: Astropy writes about 200 for a column with a unit.
MAX_HEADER_CHARACTERS = 200_000
MAX_HEADER_DEPTH = 20
#: Keys and values, of which astropy writes about 20 for a column with a unit.
MAX_HEADER_VALUES = 25_000

_FORMAT = "ECSV"
_MARK = re.compile(r"\s*# ?%ECSV \d")
#: The standard has the first two. The others come of saving the file again.
_DELIMITERS = " ,\t;"
_SERIALIZED = "__serialized_columns__"
#: Astropy's formats of a time that are read. Any other is handed on as a unit, for astropy.
_TIME_UNITS = {"mjd": "MJD", "jd": "JD"} | dict.fromkeys(
    ("iso", "isot", "fits", "datetime", "datetime64"), ""
)


class _ShallowLoader(yaml.BaseLoader):
    """Gives only text, lists and dictionaries, whatever the tags say. An alias is shared, never copied."""

    depth = 0
    values = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        self.values += 1
        if self.values > MAX_HEADER_VALUES:
            raise yaml.MarkedYAMLError(problem=f"more than the limit of {MAX_HEADER_VALUES:,} values")
        if self.depth > MAX_HEADER_DEPTH:
            raise yaml.MarkedYAMLError(problem=f"nested deeper than the limit of {MAX_HEADER_DEPTH} levels")
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def recognises(content: str) -> bool:
    return bool(_MARK.match(content, 0, HEAD_CHARACTERS))


def _header(document: Document) -> tuple[dict[str, Any], int, str]:
    """The YAML's content, and the number and text of the line of titles."""
    lines: list[str] = []
    size = 0
    for line, text in numbered_lines(document.content):
        if text.strip() and not text.lstrip().startswith("#"):
            return _parsed(document, "\n".join(lines)), line, text
        is_yaml = not text.startswith("##") and not _MARK.match(text)
        lines.append(text.lstrip()[1:].removeprefix(" ") if is_yaml else "")
        if (size := size + len(text) + 1) > MAX_HEADER_CHARACTERS:
            cause = f"the ECSV header is longer than the limit of {MAX_HEADER_CHARACTERS:,} characters"
            raise fault(document.path, line, f"{cause}; write the table without its meta")
    raise fault(document.path, None, "the ECSV header is followed by no titles and no rows")


def _parsed(document: Document, text: str) -> dict[str, Any]:
    try:
        header = yaml.load(text, _ShallowLoader)
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or "not YAML"
        raise fault(
            document.path, mark and mark.line + 1, f"the ECSV header cannot be read: {problem:.200}"
        ) from None
    columns = header.get("datatype") if isinstance(header, dict) else None
    if not isinstance(columns, list) or not columns or not all(_text(column, "name") for column in columns):
        raise fault(document.path, None, "the ECSV header has no 'datatype' list that names each column")
    return dict(header)


def _mapping(value: object) -> dict[str, Any]:
    """An ordered mapping is written as a list of mappings with one key each."""
    parts = value if isinstance(value, list) else [value]
    unique = {id(part): part for part in parts if isinstance(part, dict)}
    return {key: own for part in unique.values() for key, own in part.items()}


def _text(mapping: object, key: str) -> str:
    value = mapping.get(key) if isinstance(mapping, dict) else None
    return value if isinstance(value, str) else ""


def _words(value: object) -> Iterator[str]:
    """All text in `value`, in its order. What aliases repeat comes once."""
    waiting = [value]
    seen: set[int] = set()
    while waiting:
        if id(own := waiting.pop()) in seen:
            continue
        seen.add(id(own))
        if isinstance(own, str):
            yield own
        elif isinstance(own, dict):
            waiting += reversed([part for pair in own.items() for part in pair])
        elif isinstance(own, list):
            waiting += reversed(own)


def _unit(column: dict[str, Any], serialized: object) -> str:
    if _text(serialized, "__class__").endswith(".Time"):
        format = _text(serialized, "format")
        return _TIME_UNITS.get(format, f"{format} {_text(serialized, 'scale')}".strip())
    return _text(column, "unit") or _text(_mapping(serialized).get("unit"), "unit")


def _cells(document: Document, above: int, delimiter: str, count: int) -> Iterator[tuple[int, list[str]]]:
    """The rows below line `above`. A quoted cell may run over several lines."""
    first: int | None = None

    def lines() -> Iterator[str]:
        nonlocal first
        for line, text in numbered_lines(document.content):
            if first or (line > above and text.strip() and not text.lstrip().startswith("#")):
                first = first or line
                yield text.strip(" ") + "\n"

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True):
            if len(cells) != count:
                raise fault(
                    document.path, first, f"{len(cells):,} fields where the ECSV header has {count:,}"
                )
            yield first or above, cells
            first = None
    except csv.Error as error:
        raise fault(document.path, first, f"the quotes of this ECSV row are damaged: {error}") from None


def _rows(document: Document, rows: Iterator[tuple[int, list[str]]], names: Sequence[str]) -> Iterator[Row]:
    """With masked cells blank, and a time in two parts summed into its first as an MJD."""
    masks = _pairs(names, "", ".mask")
    times = _pairs(names, ".jd1", ".jd2")
    for line, cells in rows:
        for value, mask in masks:
            if cells[mask] == "True":
                cells[value] = ""
        for whole, part in times:
            try:
                is_known = cells[whole] and cells[part]
                cells[whole] = (
                    repr(float(cells[whole]) + JULIAN_DATE.offset + float(cells[part])) if is_known else ""
                )
            except ValueError:
                raise fault(
                    document.path, line, f"the ECSV time '{names[whole]:.40}' is not a number"
                ) from None
        yield line, cells


def _pairs(names: Sequence[str], first: str, second: str) -> list[tuple[int, int]]:
    """The places of the columns whose names differ only in these endings."""
    places = {name: place for place, name in enumerate(names)}
    partners = {name: name.removesuffix(second) + first for name in names if name.endswith(second)}
    return [(places[partner], places[name]) for name, partner in partners.items() if partner in places]


def _delimiter(document: Document, line: int, text: str, names: list[str]) -> str:
    for delimiter in _DELIMITERS:
        titles = next(csv.reader([text.strip()], delimiter=delimiter, skipinitialspace=True))
        if [title.strip() for title in titles] == [name.strip() for name in names]:
            return delimiter
    raise fault(document.path, line, "the titles are not the names in the ECSV header; make the two agree")


def read(document: Document) -> Table:
    header, line, text = _header(document)
    columns = header["datatype"]
    meta = _mapping(header.get("meta"))
    require_few_columns(document.path, line, len(columns))
    names = [column["name"] for column in columns]
    serialized = _mapping(meta.pop(_SERIALIZED, None))
    rows = _cells(document, line, _delimiter(document, line, text, names), len(names))
    titles = list(names)
    marks = [_unit(column, serialized.get(column["name"])) for column in columns]
    for whole, _ in _pairs(names, ".jd1", ".jd2"):
        titles[whole] = names[whole].removesuffix(".jd1")
        marks[whole] = "MJD"
    descriptions = filter(OF_THE_ORBIT.search, {_text(column, "description"): None for column in columns})
    remarks = " ".join([*_words(meta), *descriptions])
    batches = in_batches(_rows(document, rows, names))
    return Table(document.path, _FORMAT, titles, batches, line=line, marks=marks, remarks=remarks)
