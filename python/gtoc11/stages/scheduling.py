"""The order of the stations, their windows and their prices, for given tours."""

from dataclasses import dataclass

import numpy as np

from gtoc11 import _core
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Schedule, as_fleet, flybys
from gtoc11.model.ring import Ring
from gtoc11.stages.workers import seeds

#: The annealing's first temperature, as a share of the lightest station: for a schedule that is new
#: to the tours, for one that they were made for, and for one that is all but final.
HOT, WARM, COLD = 5e-3, 1e-3, 2e-4
#: The epoch polish starts from this step.
_POLISH_DAYS = 2.5


@dataclass(frozen=True)
class Scheduled:
    """Tours with a schedule. Its figures are estimates, from the atlas and before rounding."""

    ring: Ring
    fleet: Fleet
    schedule: Schedule
    #: If stations are out of reach, minus their number.
    lightest_kg: float
    estimate: float


def first_schedule(mission: Mission, first_arrival: float, random: np.random.Generator) -> Schedule:
    """A random order. Asteroids come ever faster after `first_arrival`, so the windows narrow."""
    problem, stations = mission.problem, mission.problem.stations
    room = problem.end - first_arrival - (stations - 1) * problem.gap_days
    if room <= 0:
        raise NoSolutionError(
            f"the first asteroids can arrive at about MJD {first_arrival:.0f}, which leaves no time for "
            f"{stations} stations {problem.gap_days:g} days apart before MJD {problem.end:g}"
        )
    closes = first_arrival + room * np.sqrt(np.arange(1, stations) / stations)
    prices = np.linspace(1.07, 0.93, stations)
    boundaries = closes + problem.gap_days * (np.arange(stations - 1) + 0.5)
    return Schedule(
        (random.permutation(stations) + 1).tolist(), boundaries.tolist(), (prices / prices.sum()).tolist()
    )


def anneal(
    mission: Mission,
    market: _core.Market,
    ring: Ring,
    fleet: Fleet,
    starts: list[Schedule],
    moves: int,
    temperature: float,
    random: np.random.Generator,
) -> Scheduled:
    """The best schedule found from any of `starts`."""
    found = market.anneal(
        flybys(*fleet), list(zip(starts, seeds(random, len(starts)), strict=True)), moves, temperature
    )
    schedule, lightest = max(found, key=lambda pair: pair[1])
    estimate = mission.world.score(max(lightest, 0.0), ring.radius_au, mission.tours.delta_v(fleet))
    return Scheduled(ring, fleet, Schedule(*schedule), lightest, estimate)


def exchange_rate(mission: Mission, found: Scheduled) -> float:
    """The total mass (kg) that makes up, in J, for 1 km/s more of one ship's Δv."""
    problem = mission.problem
    factors = 1 + np.array(mission.tours.delta_v(found.fleet)) / problem.delta_v_scale_km_s
    penalty = (factors**2).sum() + problem.ships - len(factors)
    return float(
        problem.stations
        * max(found.lightest_kg, 0.0)
        * 2
        * factors.mean()
        / problem.delta_v_scale_km_s
        / penalty
    )


def polish(worth: _core.Worth, fleet: Fleet, *, deep_space: bool = False) -> Fleet:
    """Each tour at its best epochs, unless it gains more as it is."""
    polished = as_fleet(worth.polish(fleet, _POLISH_DAYS, deep_space))
    gains = zip(worth.gains(fleet), worth.gains(polished), strict=True)
    return tuple(
        new if after >= before else old
        for old, new, (before, after) in zip(fleet, polished, gains, strict=True)
    )
