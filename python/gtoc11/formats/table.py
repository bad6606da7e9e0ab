"""Tables of numbers with an optional title, header and comments."""

import contextlib
import io
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gtoc11.formats.fields import (
    COMMENT,
    Numbers,
    find_separator,
    has_only_numbers,
    is_value,
    numbered_lines,
    split,
)
from gtoc11.formats.files import PathLike, fault
from gtoc11.formats.text import read_text
from gtoc11.model.checked import Floats, as_mjd

_UNITS = {
    "au": "AU", "km": "km", "m": "m", "deg": "degrees", "degrees": "degrees", "°": "degrees",
    "rad": "radians", "radians": "radians", "kg": "kg", "g": "g", "t": "tonnes", "tonnes": "tonnes",
    "mjd": "MJD", "jd": "JD", "mjd2000": "MJD2000", "s": "seconds",
}  # fmt: skip


@dataclass(frozen=True)
class Column:
    name: str
    #: In lower case, without spaces or punctuation.
    aliases: str
    unit: str | None = None
    #: Spellings that tell it from another column with the same alias, such as Ω from ω.
    exact: str = ""


@dataclass(frozen=True)
class Table:
    values: Floats
    #: The line of each row.
    lines: Sequence[int]


def _name_and_unit(title: str) -> tuple[str, str | None]:
    words = re.findall(r"[^\W_]+|°", title)
    if len(words) > 1 and (unit := _UNITS.get(words[-1].lower())):
        return "".join(words[:-1]), unit
    return "".join(words), None


def _meanings(title: str, columns: Sequence[Column]) -> list[Column]:
    """The columns that a title may stand for."""
    name, unit = _name_and_unit(title)
    found = [column for column in columns if name.lower() in column.aliases.split()]
    return [column for column in found if column.unit == unit] or found


def _titles(line: str, separator: str | None) -> list[str]:
    line = re.sub(r'^(\s*"?)(?:[#%!]+|//)', r"\1", line)
    if separator is None and "\t" in line.strip():
        return [title for title in split(line, "\t") if title]
    return split(line if separator else re.sub(r"\s+(?=[(\[])", "", line), separator)


def _indices(path: PathLike, line: int, titles: list[str], columns: Sequence[Column]) -> list[int]:
    """Where each column stands in the header."""
    meanings = [_meanings(title, columns) for title in titles]
    in_order = len(titles) == len(columns) and all(
        c in m or not m for c, m in zip(columns, meanings, strict=True)
    )
    indices = []
    for order, column in enumerate(columns):
        found = [index for index, options in enumerate(meanings) if column in options]
        sure = [index for index in found if len(meanings[index]) == 1]
        spelt = [index for index in found if _name_and_unit(titles[index])[0] in column.exact.split()]
        if not sure and len(spelt) == 1 < len(found):
            found = spelt
        elif in_order:
            found = [order]
        found = sure or found
        if not found:
            raise fault(path, line, f"the header has no column '{column.name}'")
        if len(found) > 1 or found[0] in indices:
            rivals = " and ".join(f"'{titles[index]}'" for index in found)
            names = ", ".join(column.name for column in columns)
            raise fault(
                path, line, f"cannot tell column '{column.name}' from {rivals}; use the names {names}"
            )
        indices.append(found[0])
    return indices


def _read_header(
    path: PathLike, preamble: list[tuple[int, str]], separator: str | None, columns: Sequence[Column]
) -> tuple[list[int], int]:
    """The columns' indices, and the number of fields in a row."""
    for index, (line, text) in reversed(list(enumerate(preamble))):
        titles = _titles(text, separator)
        known = sum(bool(_meanings(title, columns)) for title in titles)
        # A comment or a title must be mostly column names to count as a header.
        if known < 2 or 2 * known <= (len(columns) if separator else len(titles)):
            continue
        if COMMENT.match(text) and len(titles) < len(columns):
            continue
        indices = _indices(path, line, titles, columns)
        below = [_titles(text, separator) for _, text in preamble[index + 1 : index + 2]]
        for column, index in zip(columns, indices, strict=True):
            marks = [row[index].strip("()[] ").lower() for row in below if len(row) == len(titles)]
            for unit in (_name_and_unit(titles[index])[1], *map(_UNITS.get, marks)):
                if unit and column.unit and unit != column.unit:
                    raise fault(
                        path, line, f"column '{titles[index]}' is in {unit}, and must be in {column.unit}"
                    )
        return indices, len(titles)
    return list(range(len(columns))), len(columns)


def _value(path: PathLike, line: int, field: str, column: Column, numbers: Numbers) -> float:
    if is_value(field):
        is_date = field[4:5] == field[7:8] == "-" and column.unit == "MJD"
        spelt = field if is_date else numbers.spelt_for_python(line, field)
        with contextlib.suppress(ValueError):
            return float(str(as_mjd(spelt))) if is_date else float(spelt)
    raise fault(
        path,
        line,
        f"'{column.name}' is '{field:.40}', not a number" if field else f"'{column.name}' is empty",
    )


def _read_plain(content: str, width: int) -> Table | None:
    """A file of nothing but full rows, by numpy's reader, which is ten times as fast."""
    content = content.rstrip()
    if not content or not has_only_numbers(content):
        return None
    try:
        values = np.loadtxt(io.BytesIO(content.encode()), ndmin=2)
    except ValueError:
        return None
    return (
        Table(values, range(1, len(values) + 1)) if values.shape == (content.count("\n") + 1, width) else None
    )


def _is_text(fields: list[str], columns: int) -> bool:
    """Whether a line above the rows is a title or a header. A damaged first row must not pass for one."""
    values = sum(map(is_value, fields))
    return values < 2 or (not is_value(fields[0]) and 2 * values <= min(columns, len(fields)))


def read_table(path: PathLike, columns: Sequence[Column], limit: int) -> Table:
    """The given columns: by name if the file has a header, otherwise in this order."""
    content = read_text(path, limit).content
    if (plain_table := _read_plain(content, len(columns))) is not None:
        return plain_table
    separator, numbers = find_separator(content), Numbers(path)
    preamble: list[tuple[int, str]] = []
    indices: list[int] = []
    values, lines, width = array("d"), array("q"), 0
    plain = re.compile(r"[-+.\deE \t]*", re.A).fullmatch
    for line, text in numbered_lines(content):
        simple = plain(text)
        fields = split(text if simple else COMMENT.sub("", text), separator)
        if not lines:
            if _is_text(fields, len(columns)):
                preamble = [*preamble[-50:], (line, text)] if text.strip(" \t,;") else preamble
                continue
            indices, width = _read_header(path, preamble, separator, columns)
        if not fields:
            continue
        if not max(indices) < len(fields) <= width or (separator is None and len(fields) < width):
            names = ", ".join(column.name for column in columns)
            raise fault(
                path, line, f"{len(fields)} fields where {width} are expected; the columns are {names}"
            )
        lines.append(line)
        if simple:
            try:
                row = [float(fields[index]) for index in indices]
            except ValueError:
                pass
            else:
                numbers.spelt_for_python(line, text)
                values.extend(row)
                continue
        values.extend(
            _value(path, line, fields[index], column, numbers)
            for column, index in zip(columns, indices, strict=True)
        )
    if not lines:
        raise fault(
            path, preamble[-1][0] if preamble else None, f"no rows of {len(columns)} numbers were found"
        )
    return Table(np.array(values).reshape(-1, len(columns)), lines)
