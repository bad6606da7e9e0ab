"""JPL's element tables: ELEMENTS.NUMBR, ELEMENTS.UNNUM and ELEMENTS.COMET."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gtoc11.tables.records import NUMBER, Cut, head, keeps_to, rows_below
from gtoc11.tables.table import Document, Field, Table
from gtoc11.tables.units import AU, CALENDAR, DEGREES, MJD

_EPOCH = Field("Epoch", "epoch", MJD)
_SHAPE = (
    Field("e", "e"),
    Field("i", "i", DEGREES),
    Field("w", "argp", DEGREES),
    Field("Node", "raan", DEGREES),
)
_ASTEROID = _EPOCH, Field("a", "a", AU), *_SHAPE, Field("M", "M", DEGREES), Field("H", "H"), Field("G")
_COMET = _EPOCH, Field("q", "q", AU), *_SHAPE, Field("Tp", "tp", CALENDAR)


class _Kind(NamedTuple):
    format: str
    names: tuple[Field, ...]
    numbers: tuple[Field, ...]

    @property
    def fields(self) -> tuple[Field, ...]:
        return *self.names, *self.numbers, Field("Ref")


_KINDS = (
    _Kind("JPL's ELEMENTS.NUMBR", (Field("Num", "id"), Field("Name", "name")), _ASTEROID),
    _Kind("JPL's ELEMENTS.UNNUM", (Field("Designation", "designation"),), _ASTEROID),
    _Kind("JPL's ELEMENTS.COMET", (Field("Num Name", "full_name"),), _COMET),
)
#: The titles, and under them a run of dashes as wide as each column.
_HEADER = re.compile(r"^ *((?:Num|Designation) .* Ref) *\n(-+(?: -+)+) *$", re.M)


def _cut(kind: _Kind, widths: Sequence[int]) -> Cut:
    cells = [f"(.{{{width}}})" for width in widths[:-1]]
    in_columns = re.compile(" ".join(cells) + "( .*|$)")
    # A wide value, or a hand, may push a row out of its columns. It must then have every number.
    names = r"\s*+(\d++)\s++" * (len(kind.names) - 1) + r"\s*+(.{0,80}?)(?<=\S)"
    decimals = r"\s++(-?\d*+\.\d++)" * (len(kind.numbers) - 1)
    pushed = re.compile(rf"{names}\s++({NUMBER}){decimals}(\s.*|$)")

    def cut(text: str) -> Sequence[str] | None:
        found = in_columns.match(text) or pushed.match(text)
        return found.groups() if found else None

    return cut


def _layout(content: str) -> tuple[_Kind, re.Match[str], Cut] | None:
    if header := _HEADER.search(head(content)):
        titles = " ".join(header[1].split())
        widths = [len(dashes) for dashes in header[2].split()]
        for kind in _KINDS:
            if titles == " ".join(field.title for field in kind.fields) and len(widths) == len(kind.fields):
                return kind, header, _cut(kind, widths)
    return None


def recognises(content: str) -> bool:
    layout = _layout(content)
    # Read by titles, a row that has lost a number would shift into the free text of Ref, and pass.
    return layout is not None and keeps_to(content, *layout[1:], rows=any)


def read(document: Document) -> Table:
    layout = _layout(document.content)
    assert layout is not None
    kind, header, cut = layout
    rows = rows_below(document, header, cut, kind.format)
    table = Table.of_fields(document.path, kind.format, kind.fields, rows)
    return replace(table, remarks=document.content[: header.start()])
