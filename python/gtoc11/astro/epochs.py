"""Dates as people write them, as modified Julian dates."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11.astro.arrays import Unit, as_floats, row_prefix
from gtoc11.astro.units import in_unit, is_astropy_time, states_unit
from gtoc11.errors import InputError

#: What `mjd` takes.
Dates = ArrayLike | datetime.date | Sequence[Any]

#: No MJD beyond this, the year 4596, is taken: so a Julian date can never pass for one.
MAX_MJD = 1e6
JD_OF_MJD_ZERO = 2400000.5

_MJD_ZERO = datetime.datetime(1858, 11, 17, tzinfo=datetime.UTC)
_MJD_PREFIX = re.compile(r"^MJD *", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
#: As the Minor Planet Center and JPL write it: 2121 01 01.1, 2121-01-01.1 or 2121-Jan-01.1.
_DAY_AND_FRACTION = re.compile(r"(\d{4})[-/ ](\d\d?|[a-z]{3})\.?[-/ ] ?(\d\d?)(?:[.,](\d*))?", re.I | re.A)
#: `fromisoformat` takes any character before the time, and a fraction of an hour for one of a second.
_ISO = re.compile(
    r"\d{4}-?(?:\d\d-?\d\d|W\d\d(?:-?\d)?)(?:[T _](?:[\d:]+|\d\d:?\d\d:?\d\d[.,]\d+) ?(?:Z|[-+][\d:]+)?)?",
    re.I | re.A,
)


def mjd_of_date(date: datetime.date) -> float:
    """Taken as UTC unless it has a zone."""
    time = date if isinstance(date, datetime.datetime) else datetime.datetime.combine(date, datetime.time())
    return (time.replace(tzinfo=time.tzinfo or datetime.UTC) - _MJD_ZERO) / datetime.timedelta(days=1)


def mjd_of_text(text: str) -> float:
    """An ISO date, or a day with its fraction. Anything else is a `ValueError`."""
    if parts := _DAY_AND_FRACTION.fullmatch(text):
        year, month, day, fraction = parts.groups("")
        number = int(month) if month.isdigit() else _MONTHS.index(month.lower()) + 1
        return mjd_of_date(datetime.date(int(year), number, int(day))) + float(f"0.{fraction}")
    if not _ISO.fullmatch(text):
        raise ValueError(text)
    return mjd_of_date(datetime.datetime.fromisoformat(text))


def why_no_mjd(epoch: float) -> str:
    hint = f" (a Julian date is {JD_OF_MJD_ZERO} more)" if epoch > MAX_MJD else ""
    return f"the epoch {epoch:.15g} is not an MJD{hint}"


def could_be_years(epochs: Any) -> Any:
    """As MJD, these numbers are days of 1863 to 1867, which hardly anybody means."""
    return (epochs >= 1800) & (epochs <= 3000)


def years_or_mjd(epoch: float) -> str:
    day = (_MJD_ZERO + datetime.timedelta(days=epoch)).date()
    return (
        f"is {epoch:g} a year or an MJD? For the year, write a date such as '{int(epoch)}-01-01'; "
        f"for the MJD, which is {day}, write 'MJD {epoch:.15g}'"
    )


def _of_any_text(name: str, text: str) -> float:
    text = text.strip()
    number = _MJD_PREFIX.sub("", text)
    try:
        epoch = float(number)
    except ValueError:
        try:
            return mjd_of_text(text)
        except ValueError:
            raise InputError(
                f"{name} {text!r:.60} is neither an MJD nor an ISO date such as 2121-01-01"
            ) from None
    if number == text and could_be_years(epoch):
        raise InputError(f"{name} is unclear: {years_or_mjd(epoch)}")
    return epoch


def _of_texts(name: str, value: object, texts: NDArray[Any]) -> NDArray[np.float64]:
    """What lies under a mask need not be a date."""
    epochs = np.full(texts.shape, np.nan)
    mask = getattr(value, "mask", None)
    shown = ~np.broadcast_to(mask if isinstance(mask, np.ndarray) else False, texts.shape)
    decoded = texts[shown].astype(str) if texts.dtype.kind == "S" else texts[shown]
    epochs[shown] = [_of_any_text(name, text) for text in decoded.tolist()]
    return epochs


def _of_quantity(name: str, value: Any) -> NDArray[Any]:
    """A table's column of MJD often has the unit "day", or "MJD". In any other unit, a time is no MJD."""
    if str(getattr(value, "unit", "")).upper() == "MJD":
        return np.asarray(value)
    try:
        days = in_unit(name, value, "day")
        if np.array_equal(days, np.asarray(getattr(value, "magnitude", value)), equal_nan=True):
            return days
    except (InputError, TypeError):
        pass
    raise InputError(f"{name} must be a date or an MJD, which counts days; not {value!r:.60}")


def _epochs(name: str, value: Any) -> NDArray[Any]:
    if is_astropy_time(value):
        return np.asarray(value.mjd)
    if isinstance(value, datetime.date):
        if not hasattr(value, "to_datetime64"):
            return np.asarray(mjd_of_date(value))
        # pandas' own arithmetic overflows beyond 292 years, and fails on NaT.
        value = value.to_datetime64()
    if states_unit(value):
        return _of_quantity(name, value)
    array = np.asarray(value)
    if array.dtype.kind == "M":
        elapsed = array.astype("datetime64[us]") - np.datetime64(_MJD_ZERO.date())
        return np.asarray(elapsed / np.timedelta64(1, "D"))
    if array.dtype.kind == "O" and not array.ndim:
        raise InputError(f"{name} must be a date or an MJD, not {value!r:.60}")
    return _of_texts(name, value, array) if array.dtype.kind in "UST" else array


#: The unit of an epoch, for `as_floats`. A date that is missing (NaT) becomes NaN.
MJD: Unit = _epochs


def as_epochs(name: str, value: object) -> NDArray[np.float64]:
    """Dates of any kind as MJD, each of them within `MAX_MJD`."""
    epochs = as_floats(name, value, MJD)
    if (wild := ~(abs(epochs) <= MAX_MJD)).any():
        row = wild.argmax()
        raise InputError(row_prefix(row, epochs.shape) + why_no_mjd(epochs.flat[row]))
    return epochs


def _are_bare_numbers(mjd: Dates) -> bool:
    try:
        as_floats("mjd", mjd)
    except InputError:
        return False
    return True


def checked_epochs(name: str, value: Dates) -> NDArray[np.float64]:
    """As `as_epochs`, but bare numbers that could all be years are asked about."""
    epochs = as_epochs(name, value)
    if epochs.size and could_be_years(epochs).all() and _are_bare_numbers(value):
        raise InputError(years_or_mjd(epochs.flat[0]))
    return epochs


@overload
def mjd(date: str | float | datetime.date) -> float: ...
@overload
def mjd(date: Dates) -> float | NDArray[np.float64]: ...
def mjd(date: Dates) -> float | NDArray[np.float64]:
    """The modified Julian date (MJD) of a date: the days since 1858-11-17 at midnight.

    Time scales are not converted. A date is read on its own clock, with 86,400 seconds to a day, so
    2121-01-01 is 95739.0 as text and as an astropy `Time` in UTC or in TDB. Pass `time.tdb` where
    the 69 s between those two matter. A date with a time zone is first brought to UTC.

    Parameters
    ----------
    date : str, date, datetime, datetime64, Timestamp, Time or float, or an array of them
        Text is an ISO date, or a day with its fraction such as "2121-Jan-01.5". A number is an MJD
        already, and so is text such as "MJD 95739". Lists and pandas' indices and series are arrays.

    Returns
    -------
    float or ndarray
        In days: a float for one date, and otherwise an array of the same shape.

    Raises
    ------
    InputError
        If a date is missing, masked or unreadable, or is a duration or a Julian date.

    Examples
    --------
    >>> gtoc11.mjd("2121-01-01T06:00")
    95739.25
    """
    epochs = as_epochs("the date", date)
    return epochs if epochs.ndim else float(epochs)


def as_mjd(epoch: object) -> object:
    """One date as an MJD, for a setting. Its range, and what is no date at all, are the caller's to check."""
    if isinstance(epoch, float | int):
        if MAX_MJD < epoch < 10 * MAX_MJD:
            raise ValueError(why_no_mjd(epoch))
        return epoch
    if not (isinstance(epoch, str | datetime.date) or hasattr(epoch, "shape") or states_unit(epoch)):
        return epoch
    if (epochs := as_floats("the date", epoch, MJD)).ndim:
        raise ValueError(f"must be one date, not an array of shape {epochs.shape}")
    return as_mjd(float(epochs))
