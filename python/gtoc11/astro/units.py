"""Values that state their own unit: quantities of astropy, pint and unyt, and durations.

None of those libraries is imported. Their values are known by their attributes, and convert themselves.
"""

import datetime
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtoc11.errors import InputError

_SECONDS_IN = {"s": 1.0, "day": 86400.0}
#: How a key's name ends, and the unit that this promises. The first that fits holds.
_SUFFIXES = {
    "_km_s": "km/s",
    "_m_s": "m/s",
    "_m_s2": "m/s**2",
    "_per_s": "1/s",
    "_per_kg": "1/kg",
    "_kg": "kg",
    "_km": "km",
    "_au": "au",
    "_deg": "deg",
    "_days": "day",
}


def unit_in_name(key: str) -> str:
    """The unit of a setting such as `wait_days`; empty for a pure number."""
    return next((unit for suffix, unit in _SUFFIXES.items() if key.endswith(suffix)), "")


def is_astropy_time(value: object, kind: str = "Time") -> bool:
    """Whoever holds one has imported astropy.time already."""
    return isinstance(value, getattr(sys.modules.get("astropy.time"), kind, ()))


def _dtype_kind(value: object) -> object:
    return getattr(getattr(value, "dtype", None), "kind", None)


def _is_duration(value: object) -> bool:
    if is_astropy_time(value, "TimeDelta"):
        return True
    return isinstance(value, datetime.timedelta) or _dtype_kind(value) == "m"


def stated_unit(value: Any) -> Any:
    # pandas calls the resolution of its dates their `unit`.
    if isinstance(value, datetime.date) or _dtype_kind(value) == "M":
        return None
    if hasattr(value, "iloc"):
        # Its labels pass for attributes, and a column of pint's quantities has the unit in its dtype.
        return getattr(getattr(value, "dtype", None), "units", None)
    for attribute in ("unit", "units"):
        if (unit := getattr(value, attribute, None)) is not None:
            return unit
    # xarray wraps a quantity.
    return stated_unit(value.data) if hasattr(value, "dims") and hasattr(value, "data") else None


def states_unit(value: object) -> bool:
    """Whether this is a quantity or a duration. A list of them is neither."""
    if type(value) in (float, int):
        return False
    return _is_duration(value) or stated_unit(value) is not None


def _seconds(name: str, duration: Any) -> Any:
    if isinstance(duration, datetime.timedelta):
        return duration.total_seconds()
    if is_astropy_time(duration, "TimeDelta"):
        return duration.sec
    array = np.asarray(duration)
    if np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
        raise InputError(f"{name} is a {array.dtype}, which has no fixed length; give days or seconds")
    return array / np.timedelta64(1, "s")


def _converted(value: Any, stated: Any, unit: str) -> Any:
    if hasattr(stated, "physical_type"):
        # A table's column is no Quantity, but astropy's unit converts the numbers of either, as doubles.
        return stated.to(unit, np.asarray(value) * np.float64(1))
    if isinstance(stated, str) and stated == unit:
        return value
    converted = value.to(unit)
    return getattr(converted, "magnitude", converted)


def in_unit(name: str, value: object, unit: str) -> NDArray[Any]:
    """The bare numbers of one array or scalar, in `unit` if it states one of its own.

    `unit` is spelt as astropy and pint both read it, such as "km/s" or "au"; empty for a pure number.
    """
    wanted = f"in {unit}" if unit else "a pure number"
    if _is_duration(value):
        if unit not in _SECONDS_IN:
            raise InputError(f"{name} must be {wanted}, and is a duration")
        return np.asarray(_seconds(name, value) / _SECONDS_IN[unit])
    if (stated := stated_unit(value)) is None:
        return np.asarray(value)
    try:
        return np.asarray(_converted(value, stated, unit))
    except Exception as error:  # Each library has exceptions of its own, with no other common base.
        given = f"its unit, {stated}," if str(stated) else "a dimensionless quantity"
        raise InputError(f"{name} must be {wanted}, and {given} cannot be converted to that") from error
