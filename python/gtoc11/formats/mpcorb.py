"""The Minor Planet Center's export format: MPCORB.DAT, and its extracts such as NEA.txt."""

import re
from collections.abc import Iterator

from gtoc11.formats.cells import PACKED_DATE, Cells
from gtoc11.formats.designations import unpacked
from gtoc11.formats.fields import COMMENT, is_number, numbered_lines
from gtoc11.formats.files import PathLike, fault
from gtoc11.formats.header import Header
from gtoc11.formats.table import in_batches
from gtoc11.formats.titles import Layout

_TITLES = (
    "H",
    "epoch_mjd",
    "M_deg",
    "argp_deg",
    "raan_deg",
    "i_deg",
    "e",
    "a_au",
    "designation",
    "full_name",
)
#: Columns 1-7, 9-13, 21-25, 27-35, 38-46, 49-57, 60-68, 71-79, 93-103 (or from 92, past 999 AU) and 167-194.
_ROW = re.compile(
    r"(.{7}) (.{5}) .{5} (.{5}) (.{9})  (.{9})  (.{9})  (.{9})  (.{9}) .{11}(.{12})(?: .{62}(.{1,28})| |$)"
)
_FIRST_ROW = re.compile(rf"^.{{19}} {PACKED_DATE.pattern} [ \d]{{3}}\.\d{{5}}  ", re.M)
#: The Center's own preamble has 2,500.
_PREAMBLE_CHARACTERS = 30_000


def is_mpcorb(content: str) -> bool:
    return bool(_FIRST_ROW.search(content, 0, _PREAMBLE_CHARACTERS))


def _rows(path: PathLike, content: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    started = False
    for line, text in numbered_lines(content):
        # A damaged first row must not pass for the preamble.
        started = started or bool(_FIRST_ROW.match(text)) or sum(map(is_number, text.split())) > 5
        if not started or not text.strip() or COMMENT.match(text):
            continue
        if not (found := _ROW.match(text)):
            raise fault(path, line, "the row is cut short, or its fields are not in MPCORB's columns")
        packed, *elements, name = found.groups("")
        yield line, (*elements, unpacked(packed.strip()), name)


def read_mpcorb(path: PathLike, content: str, layout: Layout) -> tuple[Header, Iterator[Cells]]:
    header = Header(path, layout, _TITLES)
    return header, in_batches(header, _rows(path, content))
