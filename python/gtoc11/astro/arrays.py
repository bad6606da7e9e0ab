"""Turning what callers pass into arrays that Rust can borrow. Every argument's numbers come through here."""

import datetime
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11.astro.units import in_unit, states_unit
from gtoc11.errors import InputError

#: A unit such as "km/s", or a function like `epochs.MJD` that gives the numbers of a named array or scalar.
Unit = str | Callable[[str, Any], NDArray[Any]]
#: One for all elements, or one for each place on the last axis.
Units = Unit | tuple[Unit, ...]
#: Spans of time; bare numbers are seconds.
Durations = ArrayLike | datetime.timedelta

MU_UNIT = "km**3/s**2"

_DOUBLE = np.dtype(np.float64)
_NUMBERS = frozenset({float, int, np.float64, np.int64})
_LISTS = frozenset({list, tuple})
#: No array has more axes, and a list that holds itself must end somewhere.
_MAX_DEPTH = 64


def _is_bare(value: Any) -> bool:
    """Whether this is only plain numbers, or plain rows of them, and so needs no closer look."""
    if type(value) is np.ndarray:
        return value.dtype.kind in "fiu"
    if type(value) not in _LISTS:
        return type(value) in _NUMBERS
    kinds = set(map(type, value))
    if kinds <= _NUMBERS:
        return True
    if kinds == {np.ndarray}:
        return all(item.dtype is _DOUBLE for item in value)
    return kinds <= _LISTS and _NUMBERS.issuperset(map(type, itertools.chain.from_iterable(value)))


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | memoryview)


@dataclass
class _Argument:
    """Takes lists apart, since `asarray` forgets the units and the masks of what they hold."""

    name: str
    masked_as_nan: bool

    def numbers(self, value: Any, unit: Units, at: tuple[int, ...] = ()) -> Any:
        """Bare numbers, in arrays or lists. `at` is the place of `value` in the whole argument."""
        if len(at) > _MAX_DEPTH:
            raise InputError(f"{self.name} is not an array of numbers: it is nested too deeply")
        if _is_bare(value):
            return value
        if _is_list(value):
            return self._of_list(value, unit, at)
        masked = self._mask(value, at)
        array = self._of_array(value, unit)
        if array.dtype.kind == "O" and array.ndim:
            return self.numbers(np.where(masked, np.nan, array).tolist(), unit, at)
        if array.dtype.kind not in "fiu":
            raise InputError(f"{self.name} must hold real numbers, not {array.dtype}")
        return array if masked is False else np.where(masked, np.nan, array)

    def _mask(self, value: object, at: tuple[int, ...]) -> Any:
        mask = getattr(value, "mask", None)
        if not (isinstance(mask, np.ndarray | np.bool_) and mask.dtype == bool and mask.any()):
            return False
        if self.masked_as_nan:
            return mask
        place = [*at, *np.argwhere(mask)[0].tolist()]
        where = f" at {place}" if place else ""
        raise InputError(f"{self.name} has a masked element{where}; fill it in, or leave its row out")

    def _of_array(self, value: object, unit: Units) -> NDArray[Any]:
        if not isinstance(unit, tuple):
            return in_unit(self.name, value, unit) if isinstance(unit, str) else unit(self.name, value)
        try:
            return in_unit(self.name, value, "")
        except InputError:
            raise InputError(
                f"{self.name} has one unit for columns of different kinds; give each number its own, or none"
            ) from None

    def _of_list(self, items: Sequence[Any], unit: Units, at: tuple[int, ...]) -> list[Any]:
        if isinstance(unit, tuple) and not any(_is_list(item) or np.ndim(item) for item in items):
            if len(items) != len(unit):
                raise InputError(f"{self.name} must have {len(unit)} values in a row, not {len(items)}")
            return [self.numbers(item, unit[index], (*at, index)) for index, item in enumerate(items)]
        numbers = [self.numbers(item, unit, (*at, index)) for index, item in enumerate(items)]
        if unit and isinstance(unit, str) and any(map(states_unit, items)):
            # In [1 AU, 0.5, 0], the 0.5 is hardly meant in km. Zero is the same in any unit.
            for item, number in zip(items, numbers, strict=True):
                if not (states_unit(item) or _is_list(item)) and np.any(np.abs(number) > 0):
                    raise InputError(f"{self.name} mixes numbers with and without a unit; give each its unit")
        return numbers


def as_floats(
    name: str, value: object, unit: Units = "", *, masked_as_nan: bool = False
) -> NDArray[np.float64]:
    """`value` in `unit`, as contiguous, aligned doubles; copied only if it is not so already.

    Bare numbers are taken to be in that unit, and the default is that of a pure number. A masked element
    is refused, unless the caller deals with NaN in its place.
    """
    # The usual arguments of a call on one vector, which the checks below would take longer than.
    if type(value) is np.ndarray and value.dtype is _DOUBLE and value.flags.carray:
        return value
    if isinstance(value, float):
        return np.array(value)
    try:
        numbers = value if _is_bare(value) else _Argument(name, masked_as_nan).numbers(value, unit)
        floats = np.asarray(numbers, _DOUBLE, order="C")
    except InputError:
        raise
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    return floats if floats.flags.aligned else floats.copy()


def as_vectors(name: str, array: NDArray[np.float64], width: int) -> NDArray[np.float64]:
    """`array`, if its last axis is of this `width`. An empty list is taken for no vectors."""
    if array.shape == (0,):
        return array.reshape(0, width)
    if array.shape[-1:] != (width,):
        raise InputError(f"{name} must have shape ({width},) or (N, {width}), not {array.shape}")
    return array


def row_prefix(row: int | np.integer, shape: tuple[int, ...]) -> str:
    """How a message begins that is about one row of a batch. A single value has no rows to name."""
    return f"row {row}: " if shape else ""


def as_number(name: str, value: Any, unit: str = "") -> Any:
    """One quantity or duration as a float in `unit`. Anything else is left for the caller to check."""
    if not states_unit(value):
        return value
    if (number := as_floats(name, value, unit)).ndim:
        raise InputError(f"{name} must be one number, not an array of shape {number.shape}")
    return float(number)


def common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape to which the named arguments' rows broadcast."""
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        counts = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"the numbers of rows do not match: {counts}") from None
