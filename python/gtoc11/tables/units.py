"""The units in which tables give their columns, by the ways to spell them."""

import contextlib
import importlib
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gtoc11 import _core
from gtoc11.astro.epochs import JD_OF_MJD_ZERO
from gtoc11.support.types import Floats

JULIAN_YEAR_DAYS = 365.25


@dataclass(frozen=True)
class Unit:
    """A value in the catalogue's unit is `scale` times the table's, plus `offset`."""

    label: str = field(default="", compare=False)
    scale: float = 1.0
    offset: float = 0.0
    #: A number is a date, as in 19860205.9.
    is_calendar: bool = False
    #: Astropy has given it.
    is_foreign: bool = field(default=False, compare=False)
    #: Astropy's name for a count of time, such as "jyear" or "unix tdb", which need not be linear in the MJD.
    time_format: str = ""

    def converted(self, values: Floats) -> Floats:
        if not self.time_format:
            return values * self.scale + self.offset
        mjds = np.full(values.shape, np.nan)
        with contextlib.suppress(ValueError, OverflowError), warnings.catch_warnings(action="ignore"):
            known = np.isfinite(values)
            format, _, scale = self.time_format.partition(" ")
            time = importlib.import_module("astropy.time").Time
            mjds[known] = time(values[known], format=format, scale=scale or None).mjd
        return mjds

    def times_ten_to(self, power: int) -> "Unit":
        return replace(self, label=f"1e{power} {self.label}", scale=self.scale * 10.0**power)


#: The catalogue's own unit, whichever that is. Each unit that needs no conversion equals it.
OWN_UNIT = Unit()
AU = Unit("AU")
KM = Unit("km")
DEGREES = Unit("deg")
RADIANS = Unit("rad", math.degrees(1))
DAYS = Unit("d")
YEARS = Unit("yr", JULIAN_YEAR_DAYS)
DEGREES_A_DAY = Unit("deg/d")
MJD = Unit("MJD")
JULIAN_DATE = Unit("JD", offset=-JD_OF_MJD_ZERO)
CALENDAR = Unit("calendar date", is_calendar=True)


def _spelt(spellings: Mapping[str, Unit]) -> dict[str, Unit]:
    """By each spelling, in lower case and without punctuation. The first is the catalogue's own unit."""
    return {word: unit for words, unit in spellings.items() for word in words.split()}


_AU_WORDS = "au ua astronomicalunit astronomicalunits"
_KM_WORDS = "km kilometres kilometers"
_METRE_WORDS = "m metres meters"

DISTANCES = _spelt(
    {_AU_WORDS: AU, _KM_WORDS: Unit("km", 1 / _core.AU), _METRE_WORDS: Unit("m", 1e-3 / _core.AU)}
)
LENGTHS = _spelt({_KM_WORDS: KM, _AU_WORDS: Unit("AU", _core.AU), _METRE_WORDS: Unit("m", 1e-3)})
ANGLES = _spelt(
    {
        "deg degs degree degrees °": DEGREES,
        "rad rads radian radians": RADIANS,
        "arcmin": Unit("arcmin", 1 / 60),
        "arcsec": Unit("arcsec", 1 / 3600),
    }
)
DATES = _spelt(
    {
        "mjd modifiedjuliandate modifiedjulianday modifiedjulian": MJD,
        "jd jde jed jdtdb juliandate julianday julian": JULIAN_DATE,
        # Days from 2000-01-01 at 0h, as ESA and pykep count them.
        "mjd2000 mjd2k": Unit("MJD2000", offset=51544.0),
        "cal calendar iso yyyymmdd": CALENDAR,
    }
)
MASSES = _spelt(
    {
        "kg kgs kilogram kilograms": Unit("kg"),
        "g gram grams": Unit("g", 1e-3),
        "t tonne tonnes": Unit("t", 1e3),
    }
)
PERIODS = _spelt({"d day days": DAYS, "y yr yrs year years": YEARS, "s sec": Unit("s", 1 / _core.DAY)})
RATES = _spelt(
    {
        "degd degday °d °day": DEGREES_A_DAY,
        "radd radday": Unit("rad/d", RADIANS.scale),
        "degs degsec": Unit("deg/s", _core.DAY),
        "rads radsec": Unit("rad/s", RADIANS.scale * _core.DAY),
    }
)
GRAVITIES = _spelt({"km3s2": Unit("km³/s²"), "m3s2": Unit("m³/s²", 1e-9)})
MAGNITUDES = _spelt({"mag": Unit("mag")})


def converted_unit(spelt: str, units: Mapping[str, Unit]) -> Unit | None:
    """A unit of the kind of `units` that is not among them, if astropy is installed and knows it."""
    if not units:
        return Unit("%", 0.01) if spelt in ("%", "percent") else None
    with contextlib.suppress(ImportError, ValueError, TypeError), warnings.catch_warnings(action="ignore"):
        if units is DATES:
            unit = Unit(spelt, is_foreign=True, time_format=spelt)
            step = float(np.diff(unit.converted(np.array([2000.0, 2001.0])))[0])
            return replace(unit, scale=step) if step > 0 else None
        stated = importlib.import_module("astropy.units").Unit(re.sub(r"^(hr|hour)s$", "h", spelt))
        # A length goes by way of km, since astropy's AU is 9 m longer than the competition's.
        known = units.get("km") or next(iter(units.values()))
        return Unit(spelt, float(stated.to(known.label)) * known.scale, is_foreign=True)
    return None
