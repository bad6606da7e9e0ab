"""The JSON of JPL's Small-Body Database query API, and JSON lists of records.

Rows are parsed one at a time, and none may hold an object. So memory grows only as the text.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from gtoc11.errors import InputError
from gtoc11.support.files import fault
from gtoc11.tables.records import HEAD_CHARACTERS
from gtoc11.tables.table import Document, Row, Table, in_batches

#: JPL's 1.5 million asteroids with 20 fields each.
MAX_VALUES = 30_000_000
#: Of one row, of the list of fields, and of all that surrounds the rows.
MAX_PART_CHARACTERS = 100_000

_FORMAT = "JPL's SBDB query (JSON)"
#: The API documents these, and its answers do not repeat them.
_UNITS = {
    field: unit
    for fields, unit in {
        "epoch tp": "JD",
        "a q ad": "au",
        "i om w ma": "deg",
        "n": "deg/d",
        "per": "d",
        "diameter": "km",
    }.items()
    for field in fields.split()
}
#: No record of an orbit has fewer keys.
_ELEMENTS = 6
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_FLAT_LIST = r'\[(?:[^\[\]{}"]++|"(?:[^"\\]++|\\.)*+")*+\]'
_ROW = re.compile(rf"\s*+({_FLAT_LIST})\s*+([,\]])")
_RECORD = re.compile(
    r'(\{(?:[^\[\]{}"]++|"(?:[^"\\]++|\\.)*+"|' + _FLAT_LIST + r")*+\})\s*+(?:,|\]\s*+\Z)?\s*+"
)
_FIELDS = re.compile(r'"fields"\s*:\s*(?=\[)')
_DATA = re.compile(r'"data"\s*:\s*\[(?=\s*\[)')
#: Numbers stay text, as all cells do.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_QUERY = "ask sbdb_query.api for the fields full_name,epoch,a,e,i,om,w,ma,H with full-prec=true"


def recognises(content: str) -> bool:
    """Any JSON, so that other kinds are refused by name too."""
    return bool(_JSON.match(content, 0, HEAD_CHARACTERS))


def _fault(document: Document, row: int, cause: str) -> InputError:
    return fault(document.path, None, f"row {row:,} of {_FORMAT} {cause}")


def _titles(document: Document, start: int) -> list[str]:
    found = re.compile(_FLAT_LIST).match(document.content, start, start + MAX_PART_CHARACTERS)
    titles = _decoded(found[0]) if found else None
    if not titles or not all(isinstance(title, str) for title in titles):
        raise fault(document.path, None, f"the 'fields' of {_FORMAT} are not a short list of names")
    return list(titles)


def _decoded(text: str) -> Any:
    """`None` if it is not JSON."""
    try:
        return _DECODER.decode(text)
    except (ValueError, RecursionError):
        return None


def _check_surroundings(document: Document, start: int, end: int, rows: int) -> list[str]:
    """Rows after the list's end, as in joined answers, must not be lost. Gives a warning for one page."""
    content = document.content
    answer = start + len(content) - end <= MAX_PART_CHARACTERS and _decoded(content[:start] + content[end:])
    if not answer:
        cause = f"what surrounds the rows of {_FORMAT} is damaged, or is a second answer"
        raise fault(document.path, None, f"{cause}; put all rows in one 'data' list")
    count = str(answer.get("count")) if isinstance(answer, dict) else ""
    if not re.fullmatch("[0-9]{1,15}", count) or int(count) <= rows:
        return []
    return [f"the file has {rows:,} of the query's {int(count):,} rows; ask without a limit to get them all"]


def _cell(value: object) -> str:
    return value if type(value) is str else "" if value is None else str(value)


def _rows(document: Document, start: int, count: int, warnings: list[str]) -> Iterator[Row]:
    row = 0
    position = start
    after = ","
    while after == ",":
        row += 1
        found = _ROW.match(document.content, position, position + MAX_PART_CHARACTERS)
        if not found or (values := _decoded(found[1])) is None:
            limit = f"{MAX_PART_CHARACTERS:,} characters"
            raise _fault(document, row, f"is cut short, nested, not JSON, or over the limit of {limit}")
        if len(values) != count:
            raise _fault(document, row, f"has {len(values):,} values for {count:,} fields")
        position = found.end()
        after = found[2]
        yield row, list(map(_cell, values))
    warnings += _check_surroundings(document, start, position - 1, row)


def _records(document: Document) -> Iterator[dict[str, Any]]:
    """Those of a list, or of JSON Lines."""
    content = document.content
    position = content.index("{")
    while position < len(content):
        found = _RECORD.match(content, position, position + MAX_PART_CHARACTERS)
        if not found or (record := _decoded(found[1])) is None:
            raise fault(document.path, content.count("\n", 0, position) + 1, _why_not_a_query(content))
        position = found.end()
        yield record
    if content[:HEAD_CHARACTERS].lstrip().startswith("[") != content[-HEAD_CHARACTERS:].rstrip().endswith(
        "]"
    ):
        raise fault(document.path, None, "the JSON list is cut short; save the whole of it")


def _why_not_a_query(content: str) -> str:
    start = content[:HEAD_CHARACTERS]
    if '"orbit"' in start and ('"object"' in start or '"elements"' in start):
        return f"this is the answer of JPL's sbdb.api about one object; {_QUERY}"
    if "SBDB" in start or '"fields"' in start:
        return f"this answer of JPL's SBDB API has no rows; {_QUERY}"
    return "this JSON is an answer of neither JPL's SBDB query API nor Horizons, nor records; save it as CSV"


def read(document: Document) -> Table:
    path = document.path
    content = document.content
    fields = _FIELDS.search(content)
    data = _DATA.search(content)
    if content.count(",") > MAX_VALUES:
        raise fault(path, None, f"more than the limit of {MAX_VALUES:,} values in JSON; ask for fewer fields")
    if not fields or not data:
        titles = list({title: None for record in _records(document) for title in record})
        if fields or len(titles) < _ELEMENTS:
            raise fault(path, None, _why_not_a_query(content))
        rows = enumerate(([_cell(record.get(title)) for title in titles] for record in _records(document)), 1)
        return Table(path, "JSON records", titles, in_batches(rows), counts="row")
    titles = _titles(document, fields.end())
    marks = [_UNITS.get(title, "") for title in titles]
    warnings: list[str] = []
    batches = in_batches(_rows(document, data.end(), len(titles), warnings))
    return Table(path, _FORMAT, titles, batches, marks=marks, counts="row", warnings=warnings)
