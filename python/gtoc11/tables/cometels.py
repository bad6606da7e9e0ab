"""The Minor Planet Center's format for comets: CometEls.txt and AllCometEls.txt."""

import re
from collections.abc import Sequence

from gtoc11.tables.records import Fixed
from gtoc11.tables.table import Field
from gtoc11.tables.units import AU, CALENDAR, DEGREES

#: The magnitude is the coma's and says nothing of the nucleus's size, so it is not read.
_FIELDS = (
    Field("perihelion passage", "tp", CALENDAR),
    Field("q", "q", AU),
    Field("e", "e"),
    Field("argument of perihelion", "argp", DEGREES),
    Field("node", "raan", DEGREES),
    Field("inclination", "i", DEGREES),
    Field("epoch", "epoch", CALENDAR),
    Field("designation and name", "full_name"),
)
#: Columns 15-18, 20-21, 23-29, 31-39, 42-49, 52-59, 62-69, 72-79, 82-89 (blank if unperturbed) and 103-158.
_ROW = re.compile(r".{12}  (.{4}) (..) (.{7}) (.{9})  (.{8})  (.{8})  (.{8})  (.{8})  (.{8}) .{11} (.{1,56})")
_MARK = re.compile(
    r"^[ \d]{4}[A-Z].{7}  [- \d]{3}\d [ \d]\d [ \d]\d[. ][ \d]{4} [ \d]\d\.[ \d]{6}  \d\.[ \d]{6}  ", re.M
)


def _cells(groups: Sequence[str]) -> Sequence[str]:
    year, month, day, *others = map(str.strip, groups)
    whole, _, fraction = day.partition(".")
    return f"{year.zfill(4)}-{month.zfill(2)}-{whole.zfill(2)}.{fraction or 0}", *others


FORMAT = Fixed("CometEls", _FIELDS, _MARK, _ROW, _cells)
