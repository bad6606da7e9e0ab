"""The asteroid lists of GTOC4, GTOC5 and GTOC12, with the headers that their organisers gave them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gtoc11.tables.records import NUMBER, Headed, Layout
from gtoc11.tables.table import Field
from gtoc11.tables.units import AU, DEGREES, MJD

_UNITS = {"epoch": MJD, "a": AU, "i": DEGREES, "raan": DEGREES, "argp": DEGREES, "M": DEGREES}
_BLANKS = r"[ \t]"
_CELL = rf"({NUMBER}){_BLANKS}++"


class _List(NamedTuple):
    format: str
    fields: Sequence[Field]
    header: re.Pattern[str]
    row: re.Pattern[str]

    def cut(self, text: str) -> Sequence[str] | None:
        if found := self.row.fullmatch(text.partition(" #")[0].partition("\t#")[0].strip()):
            return found.groups()
        # Only between tabs can a cell be blank.
        cells = text.split("\t")
        return cells if len(cells) == len(self.fields) else None


def _list(format: str, titles: dict[str, str], row: str, before: str = "", after: str = "") -> _List:
    """`titles` are by quantity, in the list's order. `before` and `after` are the rest of its header."""
    fields = [Field(title, name, _UNITS.get(name)) for name, title in titles.items()]
    words = f"{_BLANKS}+".join(map(re.escape, " ".join(titles.values()).split()))
    header = re.compile(f"^{before}{_BLANKS}*{words}{after}{_BLANKS}*$", re.M)
    return _List(format, fields, header, re.compile(row))


_LISTS = (
    _list(
        "GTOC4's list",
        {
            "name": "Name",
            "epoch": "Epoch (MJD)",
            "a": "a (AU)",
            "e": "e",
            "i": "i (deg)",
            "raan": "LAN (deg)",
            "argp": "arg. periap. (deg)",
            "M": "mean anomaly (deg)",
        },
        rf"'([^']*)'{_BLANKS}++{_CELL * 6}({NUMBER})",
        before="#",
    ),
    _list(
        "GTOC5's list",
        {
            "epoch": "Epoch",
            "a": "a",
            "e": "e",
            "i": "i",
            "argp": "w",
            "raan": "Node",
            "M": "M",
            "name": "Name",
        },
        # The decimal point keeps the number in a name from standing in for a missing element.
        rf'{_CELL * 6}(\d+\.\d+){_BLANKS}++([^\t"]+)',
        after=r"[ \t]*\n[ \t]*\(MJD\)[ \t]+\(AU\)(?:[ \t]+\(deg\)){4}[ \t]*\n-[- \t]*-",
    ),
    _list(
        "GTOC12's list",
        {
            "id": "ID",
            "epoch": "epoch(MJD)",
            "a": "a(AU)",
            "e": "e",
            "i": "i(deg)",
            "raan": "LAN(deg)",
            "argp": "argperi(deg)",
            "M": "M(deg)",
        },
        rf"{_CELL * 7}({NUMBER})",
    ),
)


def _layout(head: str) -> Layout | None:
    headers = ((kind, kind.header.search(head)) for kind in _LISTS)
    return next((Layout(kind.format, kind.fields, found, kind.cut) for kind, found in headers if found), None)


FORMAT = Headed(_layout)
