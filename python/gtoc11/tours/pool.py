"""The pool: the legs that the beams have found. They join into routes wherever they meet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gtoc11 import _core
from gtoc11.tours.polish import polish
from gtoc11.tours.space import Legs, Penalties, Routes, SearchSpace, legs_of
from gtoc11.tours.waypoints import Tours, as_tours


@dataclass(frozen=True)
class Pool:
    """Legs, and the values by which routes over them are judged."""

    space: SearchSpace
    values: _core.Values
    legs: Legs

    def network(self, shift: int = 0) -> _core.Pool:
        """The legs joined up, with copies whose epochs are up to `shift` steps of the grid away."""
        return _core.Pool(self.space.grid, self.legs, shift, self.values)

    def extended(self, found: Sequence[Legs]) -> "Pool":
        return replace(self, legs=np.concatenate([self.legs, *found]))

    def pruned(self, routes: Routes, multipliers: Penalties, rounds: int, width: int) -> "Pool":
        """The legs with their epochs shifted a little each way, cut down to what some ship may want.

        What is kept is the best route through each of the best *pairs* of consecutive asteroids, for the
        fleet as a whole and for each ship. Counting pairs keeps one route's timings from crowding out others.
        """
        tuning = self.space.tuning
        # One step and two take turns, so that over the rounds a leg can drift to any epoch nearby.
        # A beam that looks at every epoch has tried those already, so a shift stays below its stride.
        shift = min(1 + rounds % 2, max(tuning.strides) - 1)
        # A ship pays a sharing penalty here too, and the whole multiplier would count that contest twice.
        lowered = multipliers * np.float32(tuning.pruning_multiplier_share)
        # The last is no ship: it keeps what the exploring beams have found.
        by_ship = [
            self.space.penalties(lowered, routes, tuning.pruning_sharing_penalty_km_s, exempt=[ship])
            for ship in range(len(routes) + 1)
        ]
        pairs = [tuning.pool_pairs] + [tuning.ship_pairs] * len(by_ship)
        counts = [tuning.scaled(count, width) for count in pairs]
        best = self.network(shift).best_legs([multipliers, *by_ship], counts)
        return replace(self, legs=np.union1d(best, np.array(legs_of(routes), np.uint64)))

    def polished_tours(self, routes: Routes) -> Tours:
        """The routes as flybys, at the epochs that suit the values best."""
        return polish(self.space.flights, self.values, as_tours(self.space.grid.tours(routes)))
