"""JPL's element tables: ELEMENTS.NUMBR, ELEMENTS.UNNUM and ELEMENTS.COMET."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gtoc11.tables.records import NUMBER, Cut, Headed, Layout
from gtoc11.tables.table import Field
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


def _layout(head: str) -> Layout | None:
    if header := _HEADER.search(head):
        titles = " ".join(header[1].split())
        widths = [len(dashes) for dashes in header[2].split()]
        for kind in _KINDS:
            if titles == " ".join(field.title for field in kind.fields) and len(widths) == len(kind.fields):
                return Layout(kind.format, kind.fields, header, _cut(kind, widths))
    return None


# Read by titles, a row that has lost a number would shift into the free text of Ref, and pass.
FORMAT = Headed(_layout, sound=any)
