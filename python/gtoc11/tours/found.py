"""The tours that have been found within the limits, and the best fleet that can be made of them."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.support.highs import best_packing
from gtoc11.tours.records import Flown
from gtoc11.tours.request import Request
from gtoc11.tours.targets import Targets
from gtoc11.tours.waypoints import Tour, Tours, as_tours, flybys

#: Among many asteroids, the tours of one step are much alike, and only the best few are worth packing. The
#: fewer there are, the more the ships compete: a step keeps the second figure over their count squared.
_KEPT_A_STEP = 6, 2.5e5


def rank_of(value: float, delta_v_km_s: float) -> tuple[float, float]:
    """Of two tours or fleets with the same value but for rounding, the cheaper is the better."""
    return float(f"{value:.12g}"), -delta_v_km_s


class Found(NamedTuple):
    """A tour that keeps to the limits."""

    tour: Tour
    asteroids: frozenset[int]
    #: In the user's unit.
    value: float
    delta_v_km_s: float
    #: Left out if Lambert arcs between the waypoints are all that there is to its flight.
    flown: Flown | None = None

    @property
    def rank(self) -> tuple[float, float]:
        return rank_of(self.value, self.delta_v_km_s)


#: Hears of a step's share of a ship's work, and of its tours. It says whether to go on.
Report = Callable[[float, list[Found]], bool]


def within_limits(request: Request, tours: Tours, values: _core.Values, step_days: float) -> list[Found]:
    """Those of a grid's tours that keep to the limits, as they are or polished, best first."""
    flights = request.flights
    on_grid = np.array(flights.delta_v_if_flyable(tours))
    flyable = tuple(itertools.compress(tours, np.isfinite(on_grid)))
    polished = as_tours(flights.polish(flyable, values, step_days, False))
    # A polish may give Δv for value, and so break the budget.
    both = flyable + polished
    costs = on_grid[np.isfinite(on_grid)].tolist() + flights.delta_v(polished)
    found = [
        Found(tour, frozenset(flyby.asteroid for flyby in flybys(tour)), float(value.sum()), delta_v)
        for tour, value, delta_v in zip(both, request.valuation.by_flyby(both), costs, strict=True)
    ]
    fitting = itertools.compress(found, request.fits(both, costs))
    return sorted((each for each in fitting if each.value > 0), key=lambda each: each.rank, reverse=True)


class Collection:
    """The best tour for each set of asteroids, and the best fleet that they make."""

    def __init__(self, targets: Targets) -> None:
        self.ships = targets.request.limits.ships
        self._kept_a_step = max(_KEPT_A_STEP[0], int(_KEPT_A_STEP[1] / len(targets.ids) ** 2))
        self.fleet: list[Found] = []
        self._tours: dict[frozenset[int], Found] = {}

    @property
    def value(self) -> float:
        return sum(found.value for found in self.fleet)

    def add(self, tours: list[Found]) -> None:
        for found in sorted(tours, key=lambda each: each.rank)[-self._kept_a_step :]:
            known = self._tours.get(found.asteroids)
            if known is None or found.rank > known.rank:
                self._tours[found.asteroids] = found

    def choose_fleet(self, proposed: list[Found]) -> None:
        """Takes the best of the fleet so far, the `proposed` one, and a packing of all the tours."""
        for found in proposed:
            self.add([found])
        fleets = [self.fleet, proposed]
        if self.ships > 1 and self._tours:
            tours = list(self._tours.values())
            chosen = best_packing(
                [found.asteroids for found in tours], [found.value for found in tours], self.ships
            )
            fleets.append([tours[index] for index in chosen])

        def rank(fleet: list[Found]) -> tuple[float, float]:
            return rank_of(sum(found.value for found in fleet), sum(found.delta_v_km_s for found in fleet))

        cheapest = [[self._tours[found.asteroids] for found in fleet] for fleet in fleets]
        self.fleet = sorted(max(cheapest, key=rank), key=lambda found: found.rank, reverse=True)
