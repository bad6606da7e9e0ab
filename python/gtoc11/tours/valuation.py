"""What a user says that flybys are worth: a number for each asteroid, or a function of the epoch too."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11.astro.arrays import as_floats
from gtoc11.astro.units import stated_unit
from gtoc11.errors import InputError
from gtoc11.support.types import Floats, Integers
from gtoc11.tours.waypoints import Tours, flybys

ValueFunction = Callable[[Integers, Floats], ArrayLike]

#: A function is sampled at most this often, at least this many days apart, and in calls of this size.
_MAX_SAMPLES = 20_000_000
_SAMPLE_DAYS = 1.0
_SAMPLES_A_CALL = 1_000_000


def _bare(values: Any) -> tuple[Floats, Any]:
    """The numbers, and the unit that they came in, if any."""
    unit = stated_unit(values)
    return as_floats("values", values, "" if unit is None else str(unit)), unit


@dataclass(frozen=True, eq=False)
class Valuation:
    #: Rising.
    ids: Integers
    #: One for each id, or the function.
    given: Floats | ValueFunction
    unit: Any = None

    @staticmethod
    def of(ids: Integers, values: ArrayLike | ValueFunction | None, mjd: float) -> "Valuation":
        """From values in the order of `ids`, which need not rise. A function is tried at `mjd`."""
        if isinstance(values, str):
            raise InputError(f"values must be the numbers themselves, such as frame[{values!r}], not a title")
        order = np.argsort(ids)
        if callable(values):
            return Valuation(ids[order], values, stated_unit(values(ids[order], np.full(len(ids), mjd))))
        numbers, unit = _bare(np.ones(len(ids)) if values is None else values)
        if numbers.shape != ids.shape:
            raise InputError(
                f"values must be one number for each of the catalogue's {len(ids):,} rows, or a function "
                f"of (ids, mjd); not an array of shape {numbers.shape}"
            )
        for row in np.flatnonzero(~np.isfinite(numbers)):
            raise InputError(f"values[{row}], of asteroid {ids[row]}, is {numbers[row]}, and must be finite")
        return Valuation(ids[order], numbers[order], unit)

    def at(self, ids: Integers, mjd: Floats) -> Floats:
        """Of one flyby for each pair, in the values' own unit."""
        if not callable(self.given):
            return self.given[np.searchsorted(self.ids, ids)]
        numbers, _ = _bare(self.given(ids, mjd))
        if numbers.shape not in ((), ids.shape):
            raise InputError(
                f"the values' function must give one number for each of the {len(ids):,} pairs of id and "
                f"epoch, not an array of shape {numbers.shape}"
            )
        numbers = np.broadcast_to(numbers, ids.shape)
        for row in np.flatnonzero(~np.isfinite(numbers)):
            raise InputError(
                f"the values' function gives {numbers[row]} for asteroid {ids[row]} at MJD {mjd[row]:.15g}"
            )
        return numbers

    def by_flyby(self, tours: Tours) -> list[Floats]:
        """For each tour, the value of each of its flybys."""
        visits = flybys(*tours)
        if not visits:
            return [np.zeros(0) for _ in tours]
        ids, epochs = zip(*visits, strict=True)
        ends = np.cumsum([len(flybys(tour)) for tour in tours])
        return np.split(self.at(np.array(ids, np.int64), np.array(epochs)), ends[:-1])

    def sampled(self, first: float, last: float) -> tuple[list[float], Floats]:
        """Epochs that span these two, and the values at them, with a row for each id."""
        if not callable(self.given):
            return [first], self.given[:, None]
        count = min(int((last - first) / _SAMPLE_DAYS) + 2, max(_MAX_SAMPLES // len(self.ids), 2))
        epochs = np.linspace(first, last, count)
        table: NDArray[np.float64] = np.empty((len(self.ids), count))
        rows = max(_SAMPLES_A_CALL // count, 1)
        for row in range(0, len(self.ids), rows):
            ids = self.ids[row : row + rows]
            values = self.at(np.repeat(ids, count), np.tile(epochs, len(ids)))
            table[row : row + rows] = values.reshape(-1, count)
        return epochs.tolist(), table
