"""The asteroids that a search under a budget looks at, with their values."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.astro.catalogue import Columns, ephemerides_of
from gtoc11.errors import NoSolutionError
from gtoc11.support.types import Integers
from gtoc11.tours.records import Limits
from gtoc11.tours.request import Request
from gtoc11.tours.valuation import Valuation

#: A ship may only change its course at a flyby, so up to this many asteroids of no value are kept in reserve.
_MOST_SPARE = 500
#: So much inclination makes an orbit as hard to reach as one more AU of perihelion does.
_DEGREES_AN_AU = 20.0


def period_days(a_au: float) -> float:
    return 2 * math.pi * math.sqrt((a_au * _core.AU) ** 3 / _core.MU_SUN) / _core.DAY


def _ranking(orbits: Columns, values: NDArray[np.floating[Any]]) -> NDArray[np.intp]:
    """The most valuable first, and among equals those that are as a rule the easiest to reach."""
    return np.lexsort((orbits.a_au * (1 - orbits.e) + orbits.i_deg / _DEGREES_AN_AU, -values))


@dataclass(frozen=True, eq=False)
class Targets:
    request: Request
    ids: Integers
    epochs: list[float]
    #: By id and epoch, as shares of `greatest`.
    table: NDArray[np.float32]
    #: The greatest value, in the user's unit.
    greatest: float
    #: What these were taken from, if anything; and the ids of no value there, the easiest to reach first.
    source: "Targets | None" = None
    spare: tuple[int, ...] = ()

    #: A cluster's worker gets them once; so send it `whole`, and the ids for `among`.
    is_large: ClassVar[bool] = True

    def __reduce__(self) -> tuple[Any, ...]:
        """A values' function may not pickle, or not load elsewhere. So a copy has values only in `table`."""
        request = replace(self.request, valuation=Valuation(self.ids[:0], np.zeros(0)))
        return Targets, (request, self.ids, self.epochs, self.table, self.greatest)

    @staticmethod
    def of(request: Request) -> "Targets":
        first, last = request.limits.launch
        epochs, table = request.valuation.sampled(first, last + request.limits.days)
        best = table.max(axis=1)
        if not best.max() > 0:
            raise NoSolutionError("no asteroid has a value above zero during the mission")
        ids = request.catalogue.ids
        rows = best > 0
        spare = ids[~rows][
            _ranking(Columns.of(request.catalogue.rows(ids[~rows])), best[~rows])[:_MOST_SPARE]
        ]
        kept = rows | np.isin(ids, spare)
        shares = (table[kept] / best.max()).clip(min=-1e6).astype(np.float32)
        whole = Targets(request, ids[kept], epochs, shares, float(best.max()))
        return replace(whole.among(ids[rows]), source=whole, spare=tuple(spare.tolist()))

    def best(self, count: int) -> "Targets":
        if len(self.ids) <= count:
            return self
        return self.among(self.ids[_ranking(self.orbits, self.table.max(axis=1))[:count]])

    def padded(self, count: int) -> "Targets":
        """With spare asteroids, up to so many in all."""
        added = self.spare[: max(count - len(self.ids), 0)]
        return self.whole.among(np.append(self.ids, added)) if added else self

    def without(self, taken: set[int]) -> "Targets":
        left = self.among(self.ids[~np.isin(self.ids, list(taken))])
        spare = tuple(asteroid for asteroid in self.spare if asteroid not in taken)
        return left if spare == self.spare else replace(left, spare=spare)

    def among(self, ids: Integers) -> "Targets":
        kept = np.isin(self.ids, ids)
        if kept.all():
            return self
        return replace(self, ids=self.ids[kept], table=self.table[kept], source=self.whole)

    @property
    def whole(self) -> "Targets":
        return self.source or self

    def grid(self, limits: Limits, step_days: float, last_flyby: float) -> _core.Grid:
        return _core.Grid(self.request.flights.under(limits), self.ids.tolist(), step_days, last_flyby)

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
