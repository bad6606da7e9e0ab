"""Modified Julian dates as dates of the calendar."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11._core import DAY


def calendar(mjd: ArrayLike) -> NDArray[np.datetime64]:
    """To the nearest second."""
    seconds = np.round(np.multiply(mjd, DAY)).astype("timedelta64[s]")
    return np.asarray(np.datetime64("1858-11-17") + seconds)


def date_text(mjd: float) -> str:
    """In ISO's form, with the time unless that is midnight."""
    return str(calendar(mjd)).removesuffix("T00:00:00")
