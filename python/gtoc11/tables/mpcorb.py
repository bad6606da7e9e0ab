"""The Minor Planet Center's export format: MPCORB.DAT, and its extracts such as NEA.txt."""

import re

from gtoc11.tables.dates import PACKED_DATE
from gtoc11.tables.records import Fixed
from gtoc11.tables.table import Field
from gtoc11.tables.units import AU, DEGREES, MJD

_FIELDS = (
    Field("Des'n", "designation"),
    Field("H", "H"),
    Field("Epoch", "epoch", MJD),
    Field("M", "M", DEGREES),
    Field("Peri.", "argp", DEGREES),
    Field("Node", "raan", DEGREES),
    Field("Incl.", "i", DEGREES),
    Field("e", "e"),
    Field("a", "a", AU),
    Field("Readable designation", "full_name"),
)
#: Columns 1-7, 9-13, 21-25, 27-35, 38-46, 49-57, 60-68, 71-79, 93-103 (or from 92, past 999 AU) and 167-194.
_ROW = re.compile(
    r"(.{7}) (.{5}) .{5} (.{5}) (.{9})  (.{9})  (.{9})  (.{9})  (.{9}) .{11}(.{12})(?: .{62}(.{1,28})| |$)"
)
_MARK = re.compile(rf"^.{{19}} {PACKED_DATE.pattern} [ \d]{{3}}\.\d[ \d]{{4}}  ", re.M)
FORMAT = Fixed("MPCORB", _FIELDS, _MARK, _ROW)
