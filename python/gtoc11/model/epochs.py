"""Dates as people write them, as modified Julian dates."""

import datetime
import re

#: No MJD beyond this, the year 4596, is taken: so a Julian date can never pass for one.
MAX_MJD = 1e6
JD_OF_MJD_ZERO = 2400000.5

_MJD_ZERO = datetime.datetime(1858, 11, 17, tzinfo=datetime.UTC)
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


def as_mjd(epoch: object) -> object:
    """Text or a date object as an MJD. Anything else is left for the caller to check."""
    if isinstance(epoch, datetime.date):
        return mjd_of_date(epoch)
    if isinstance(epoch, str):
        try:
            epoch = float(text := epoch.strip())
        except ValueError:
            try:
                return mjd_of_text(text)
            except ValueError:
                raise ValueError(f"{text!r} is neither an MJD nor an ISO date such as 2121-01-01") from None
    if isinstance(epoch, float | int) and MAX_MJD < epoch < 10 * MAX_MJD:
        raise ValueError(why_no_mjd(epoch))
    return epoch
