"""The asteroids that a search under a budget looks at, with their values."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.astro.catalogue import Columns, ephemerides_of
from gtoc11.errors import NoSolutionError
from gtoc11.support.types import Integers
from gtoc11.tours.request import Request

#: Up to this many asteroids are searched exhaustively. Those of no value count too, since a ship may only
#: change its course at a flyby.
FEW = 24
#: So much inclination makes an orbit as hard to reach as one more AU of perihelion does.
_DEGREES_AN_AU = 20.0


def period_days(a_au: float) -> float:
    return 2 * math.pi * math.sqrt((a_au * _core.AU) ** 3 / _core.MU_SUN) / _core.DAY


@dataclass(frozen=True, eq=False)
class Targets:
    request: Request
    ids: Integers
    epochs: list[float]
    #: By id and epoch, as shares of `greatest`.
    table: NDArray[np.float32]
    #: The greatest value, in the user's unit.
    greatest: float

    @staticmethod
    def of(request: Request) -> "Targets":
        first, last = request.limits.launch
        epochs, table = request.valuation.sampled(first, last + request.limits.days)
        best = table.max(axis=1)
        if not best.max() > 0:
            raise NoSolutionError("no asteroid has a value above zero during the mission")
        rows = (best > 0) | (len(best) <= FEW)
        shares = (table[rows] / best.max()).clip(min=-1e6).astype(np.float32)
        return Targets(request, request.catalogue.ids[rows], epochs, shares, float(best.max()))

    def best(self, count: int) -> "Targets":
        """The most valuable, and among equals those that are as a rule the easiest to reach."""
        if len(self.ids) <= count:
            return self
        orbits = self.orbits
        remoteness = orbits.a_au * (1 - orbits.e) + orbits.i_deg / _DEGREES_AN_AU
        rows = np.sort(np.lexsort((remoteness, -self.table.max(axis=1)))[:count])
        return replace(self, ids=self.ids[rows], table=self.table[rows])

    def without(self, taken: set[int]) -> "Targets":
        kept = ~np.isin(self.ids, list(taken))
        return self if kept.all() else replace(self, ids=self.ids[kept], table=self.table[kept])

    @property
    def are_few(self) -> bool:
        return len(self.ids) <= FEW

    @cached_property
    def values(self) -> _core.Values:
        """As shares of the greatest."""
        return _core.Values(
            ephemerides_of(self.request.catalogue), self.ids.tolist(), self.epochs, self.table
        )

    @cached_property
    def most_value(self) -> float:
        """What all of them together could bring, in the user's unit."""
        return self.greatest * float(self.table.max(axis=1).clip(min=0).sum(dtype=float))

    @cached_property
    def orbits(self) -> Columns:
        return Columns.of(self.request.catalogue.rows(self.ids))
