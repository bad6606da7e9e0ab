"""Lowell Observatory's astorb.dat."""

import re

from gtoc11.tables.records import Fixed
from gtoc11.tables.table import Field
from gtoc11.tables.units import AU, CALENDAR, DEGREES, KM

_FIELDS = (
    Field("number", "id"),
    Field("name", "name"),
    Field("H", "H"),
    Field("IRAS diameter", "diameter", KM),
    Field("epoch", "epoch", CALENDAR),
    Field("mean anomaly", "M", DEGREES),
    Field("argument of perihelion", "argp", DEGREES),
    Field("node", "raan", DEGREES),
    Field("inclination", "i", DEGREES),
    Field("e", "e"),
    Field("a", "a", AU),
)
#: Columns 1-6, 8-25, 43-47, 60-64, 107-114, 116-125, 127-136, 138-147, 148-157, 159-168 and 169-181.
#: An inclination from 100° and an axis from 1000 AU touch the field before them.
_ROW = re.compile(
    r"(.{6}) (.{18}) .{15} (.{5}) .{10} (.{5}) .{40} (.{8}) (.{10}) (.{10}) (.{10})(.{10}) (.{10})(.{13})"
    r"(?: |$)"
)
_MARK = re.compile(r"^[ \d]{6} .{98} \d{8}(?: [ \d]{3}\.\d{6}){3}[ \d]{3}\.\d{6} \d\.\d{8}", re.M)
FORMAT = Fixed("astorb", _FIELDS, _MARK, _ROW)
