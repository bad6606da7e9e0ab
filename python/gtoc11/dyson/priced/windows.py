"""The order of the stations, their windows and their prices, for given tours."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.records import Annealed, Windows
from gtoc11.errors import NoSolutionError
from gtoc11.support.workers import seeds
from gtoc11.tours.waypoints import Tours, flybys

#: The annealing's first temperature, as a share of the lightest station: for windows that are new
#: to the tours, for the start of the refinement, and for those that only need adjusting.
HOT, WARM, COLD = 1.5e-3, 4e-4, 1.5e-4


@dataclass(frozen=True)
class WindowFit:
    """Tours with their windows. Its figures are estimates, from the atlas and before rounding.

    It is part of a checkpoint, whose keys the aliases keep.
    """

    ring: Ring
    tours: Annotated[Tours, Field(alias="fleet")]
    windows: Annotated[Windows, Field(alias="schedule")]
    #: If stations are out of reach, minus their number.
    lightest_kg: float
    estimate: float
    #: Moves of the annealing that were turned down because their prices did not converge.
    unpriced: int = 0


def better(known: WindowFit | None, found: WindowFit) -> WindowFit:
    return known if known and known.estimate > found.estimate else found


def first_windows(problem: Problem, first_arrival: float, random: np.random.Generator) -> Windows:
    """A random order. Asteroids come ever faster after `first_arrival`, so the windows narrow."""
    stations = problem.stations
    room = problem.end - first_arrival - (stations - 1) * problem.gap_days
    if room <= 0:
        raise NoSolutionError(
            f"the first asteroids can arrive at about MJD {first_arrival:.0f}, which leaves no time for "
            f"{stations} stations {problem.gap_days:g} days apart before MJD {problem.end:g}"
        )
    closes = first_arrival + room * np.sqrt(np.arange(1, stations) / stations)
    # A guess: the early stations have fewer asteroids to draw on, so a kilogram helps more there.
    prices = np.linspace(1.07, 0.93, stations)
    boundaries = closes + problem.gap_days * (np.arange(stations - 1) + 0.5)
    return Windows(
        (random.permutation(stations) + 1).tolist(), boundaries.tolist(), (prices / prices.sum()).tolist()
    )


@dataclass(frozen=True)
class WindowAnnealer:
    """Finds the windows that make the lightest station heaviest, for given tours."""

    mission: Mission
    opportunities: _core.Opportunities
    ring: Ring

    def anneal_each(
        self, tours: Tours, starts: list[Windows], moves: int, temperature: float, random: np.random.Generator
    ) -> list[WindowFit]:
        """The best windows found from each of `starts`."""
        found = self.opportunities.anneal(
            flybys(*tours), starts, seeds(random, len(starts)), moves, temperature
        )
        delta_v = self.mission.tours.delta_v(tours)
        unpriced = sum(each.unpriced for each in found)

        def fit(annealed: Annealed) -> WindowFit:
            estimate = self.mission.world.score(max(annealed.lightest_kg, 0.0), self.ring.radius_au, delta_v)
            return WindowFit(self.ring, tours, annealed.windows, annealed.lightest_kg, estimate, unpriced)

        return list(map(fit, found))

    def anneal(
        self, tours: Tours, starts: list[Windows], moves: int, temperature: float, random: np.random.Generator
    ) -> WindowFit:
        """The best of those."""
        return max(
            self.anneal_each(tours, starts, moves, temperature, random), key=lambda found: found.lightest_kg
        )

    def afresh(
        self, tours: Tours, first_arrival: float, moves: int, random: np.random.Generator
    ) -> WindowFit:
        """The same from two random orders, for tours that were not made for any windows."""
        starts = [first_windows(self.mission.problem, first_arrival, random) for _ in range(2)]
        return self.anneal(tours, starts, moves, HOT, random)


def exchange_rate(mission: Mission, found: WindowFit) -> float:
    """The total mass (kg) that makes up, in J, for 1 km/s more of one ship's Δv.

    J goes as M / Σf², where f = 1 + Δv / V for each ship. So J stays the same if dM = 2 M f / (V Σf²).
    """
    problem = mission.problem
    total_kg = problem.stations * max(found.lightest_kg, 0.0)
    factors = 1 + np.array(mission.tours.delta_v(found.tours)) / problem.delta_v_scale_km_s
    # A ship without a tour has f = 1.
    squares = (factors**2).sum() + problem.ships - len(factors)
    return float(total_kg * 2 * factors.mean() / problem.delta_v_scale_km_s / squares)
