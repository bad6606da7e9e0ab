"""Calendar dates in a table's cells."""

import datetime
import re

from gtoc11.astro.epochs import (
    JD_OF_MJD_ZERO,
    Dates,
    could_be_years,
    mjd,
    mjd_of_date,
    mjd_of_text,
    years_or_mjd,
)
from gtoc11.errors import InputError

#: The Minor Planet Center's: century, year, month and day, with A for 10.
PACKED_DATE = re.compile(r"[H-L]\d\d[1-9A-C][1-9A-V]", re.A)

_COMPACT = re.compile(r"^(-\d{1,4}|\d{3,4})(\d\d)(\d\d)(?=$|[.,])", re.A)
_JULIAN_DATE = re.compile(r"(?:JD *=? *)?(2\d{6}(?:\.\d*)?)", re.I | re.A)
_ASTRONOMERS_DAY = re.compile(r"(-?\d{1,4})[-/ ]+(\d\d?)[-/ ]+(\d\d?)[.,](\d*)", re.A)
#: Before this day, JPL and the Minor Planet Center use the Julian calendar.
_GREGORIAN_REFORM = 1582, 10, 15
#: The MJD of the last day of February in the year 0 of the Julian calendar.
_JULIAN_ZERO = -678_884


def _mjd_of_julian_calendar(year: int, month: int, day: int) -> int:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        raise ValueError(month, day)
    # Years that begin in March have their leap day last.
    years, months = divmod(12 * year + month - 3, 12)
    return _JULIAN_ZERO + 365 * years + years // 4 + (153 * months + 2) // 5 + day


def mjd_of_cell(text: str) -> float:
    """Anything but a date is a `ValueError`."""
    if PACKED_DATE.fullmatch(text):
        century, month, day = (int(text[place], 36) for place in (0, 3, 4))
        return mjd_of_date(datetime.date(100 * century + int(text[1:3]), month, day))
    text = _COMPACT.sub(r"\1-\2-\3", text)
    if parts := _ASTRONOMERS_DAY.fullmatch(text):
        year, month, day = map(int, parts.groups()[:3])
        # 01/02/03.5 is no date of the first century.
        is_year = abs(year) > 31 or parts[1].startswith(("-", "00"))
        if is_year and (year, month, day) < _GREGORIAN_REFORM:
            return _mjd_of_julian_calendar(year, month, day) + float(f"0.{parts[4]}")
    return mjd_of_text(text)


def given_epoch(epoch: Dates | None) -> float | None:
    """A user's one epoch for all rows, as an MJD. It may be a Julian date, as tables often state it."""
    if epoch is None:
        return None
    if isinstance(epoch, str | float | int) and (julian := _JULIAN_DATE.fullmatch(str(epoch).strip())):
        return float(julian[1]) - JD_OF_MJD_ZERO
    if not isinstance(day := mjd(epoch), float):
        raise InputError(f"the epoch must be one date, not an array of shape {day.shape}")
    if isinstance(epoch, float | int) and could_be_years(day):
        raise InputError(f"the epoch is unclear: {years_or_mjd(day)}")
    return day
