"""The JSON of JPL's Small-Body Database query API.

Rows are parsed one at a time, and none may hold a list or an object. So memory grows only as the text.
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
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_FLAT_LIST = r'\[(?:[^\[\]{}"]++|"(?:[^"\\]++|\\.)*+")*+\]'
_ROW = re.compile(rf"\s*+({_FLAT_LIST})\s*+([,\]])")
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


def _require_sound_surroundings(document: Document, start: int, end: int) -> None:
    """Rows after the list's end, as in joined answers, must not be lost."""
    content = document.content
    if start + len(content) - end > MAX_PART_CHARACTERS or not _decoded(content[:start] + content[end:]):
        cause = f"what surrounds the rows of {_FORMAT} is damaged, or is a second answer"
        raise fault(document.path, None, f"{cause}; put all rows in one 'data' list")


def _rows(document: Document, start: int, count: int) -> Iterator[Row]:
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
        yield row, [value if type(value) is str else "" if value is None else str(value) for value in values]
    _require_sound_surroundings(document, start, position - 1)


def _why_not_a_query(content: str) -> str:
    start = content[:HEAD_CHARACTERS]
    if '"orbit"' in start and ('"object"' in start or '"elements"' in start):
        return f"this is the answer of JPL's sbdb.api about one object; {_QUERY}"
    if "SBDB" in start or '"fields"' in start:
        return f"this answer of JPL's SBDB API has no rows; {_QUERY}"
    return "this JSON is an answer of neither JPL's SBDB query API nor Horizons; save the table as CSV"


def read(document: Document) -> Table:
    path = document.path
    content = document.content
    fields = _FIELDS.search(content)
    data = _DATA.search(content)
    if not fields or not data:
        raise fault(path, None, _why_not_a_query(content))
    if content.count(",") > MAX_VALUES:
        raise fault(path, None, f"more than the limit of {MAX_VALUES:,} values in JSON; ask for fewer fields")
    titles = _titles(document, fields.end())
    batches = in_batches(_rows(document, data.end(), len(titles)))
    return Table(
        path, _FORMAT, titles, batches, marks=[_UNITS.get(title, "") for title in titles], counts="row"
    )
