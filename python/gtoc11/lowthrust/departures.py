"""Transfers between two bodies about the Sun, by the date of the departure."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11._core import DAY, MU_SUN
from gtoc11.astro.calendar import date_text
from gtoc11.errors import ConvergenceError
from gtoc11.lowthrust.solving import Ends, Problems
from gtoc11.lowthrust.spacecraft import Spacecraft, first_mass_kg
from gtoc11.lowthrust.trajectory import Answer, Flight, Trajectory, gathered
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats

State = tuple[Floats, Floats]

#: A least-time transfer ends this near to the state that the target's ephemeris gives.
_MISS_KM = 1.0
_MISS_KM_S = 1e-6
#: Each new aim gains two or three digits, so that three or four solves are the rule.
_MAX_AIMS = 10
#: A scan takes each day of up to a year, and longer steps beyond.
_MAX_STEPS = 366
#: A scan reports its progress after this many dates for each thread.
_DATES_PER_THREAD = 16
#: A figure or a table has a row for each day, and no fewer than this for each turn that is begun.
_ROWS_PER_TURN = 200
#: A switch has a row this long before it and one this long after it.
_BESIDE_SWITCH_SECONDS = 1e-3


class Body(NamedTuple):
    name: str
    #: The heliocentric positions and velocities at an array of MJD.
    state: Callable[[Floats], State]


def coast(state: State, seconds: Floats) -> State:
    """Each row of `state` after its `seconds` about the Sun."""
    later = np.empty((len(seconds), 3)), np.empty((len(seconds), 3))
    _core.propagate([*map(np.ascontiguousarray, state), seconds], MU_SUN, later, None)
    return later


@dataclass(frozen=True)
class Route:
    """What is asked for each date: the least fuel in `days`, or without them the least time."""

    origin: Body
    target: Body
    craft: Spacecraft
    days: float | None

    def solve(self, departures: Floats) -> list[Answer]:
        if self.days is None:
            return self._least_time(departures)
        ends = Ends(*self.origin.state(departures), *self.target.state(departures + self.days))
        return Problems(ends, self.craft, MU_SUN, False, seconds=np.array(self.days * DAY)).least_fuel()

    def _least_time(self, departures: Floats) -> list[Answer]:
        """The solver's target keeps to an ellipse, and a planet does not.

        So each transfer is aimed again, at the ellipse that the target is on at the arrival last found.
        """
        answers: dict[int, Answer] = {}
        rows = np.arange(len(departures))
        aim = self.target.state(departures)
        for _ in range(_MAX_AIMS):
            ends = Ends(*self.origin.state(departures[rows]), *aim)
            found = Problems(ends, self.craft, MU_SUN, False).least_time("body")
            answers.update(zip(rows.tolist(), found, strict=True))
            # A row without an answer has no seconds, and is not aimed again.
            seconds = np.array(gathered(found, rows.shape).seconds)
            r, v = self.target.state(departures[rows] + seconds / DAY)
            miss_km, miss_km_s = np.linalg.norm(np.subtract(coast(aim, seconds), (r, v)), axis=2)
            missed = ((miss_km > _MISS_KM) | (miss_km_s > _MISS_KM_S)) & (seconds > 0)
            rows = rows[missed]
            if not len(rows):
                break
            aim = coast((r[missed], v[missed]), -seconds[missed])
        unsettled = ConvergenceError(f"the arrival at {self.target.name} did not settle on one date")
        answers.update(dict.fromkeys(rows.tolist(), unsettled))
        return list(answers.values())

    def cost(self, paths: Trajectory) -> Floats:
        """What is least: the days of flight, or the propellant in kg."""
        cost = paths.seconds / DAY if self.days is None else first_mass_kg(self.craft) - paths.final_mass_kg
        return np.asarray(cost)


def dates_between(first: float, last: float) -> Floats:
    """Both ends, and steps of whole days from the first."""
    step = max(math.ceil((last - first) / _MAX_STEPS), 1)
    return np.append(np.arange(first, last, step), last)


@dataclass(frozen=True)
class Trip:
    """One transfer on its dates."""

    route: Route
    departure_mjd: float
    path: Trajectory

    @property
    def arrival_mjd(self) -> float:
        return self.departure_mjd + float(self.path.seconds) / DAY

    @property
    def propellant_kg(self) -> float:
        return float(first_mass_kg(self.route.craft) - self.path.final_mass_kg)

    def arcs(self) -> list[tuple[float, float]]:
        """From and until which second each burn and each coast lasts."""
        bounds = [0.0, *self.path.switch_seconds.tolist(), float(self.path.seconds)]
        return list(itertools.pairwise(bounds))

    def burns(self) -> list[tuple[float, float]]:
        """The arcs on which the engine is on."""
        arcs = self.arcs()
        *_, thrusts = self.path.sample(np.mean(arcs, axis=1))
        return [arc for arc, thrust in zip(arcs, thrusts, strict=True) if thrust.any()]

    def row_seconds(self) -> Floats:
        """Times that show the whole flight: even steps, and both sides of each switch."""
        path = self.path
        steps = max(math.ceil(path.seconds / DAY), _ROWS_PER_TURN * (path.revolutions + 1))
        beside = np.add.outer(path.switch_seconds, [-_BESIDE_SWITCH_SECONDS, _BESIDE_SWITCH_SECONDS])
        seconds: Floats = np.union1d(np.linspace(0, path.seconds, steps + 1), beside.clip(0, path.seconds))
        return seconds


class Scan:
    """A route's transfer for each of one or more dates."""

    def __init__(self, route: Route, departures: Floats, task: Task) -> None:
        self.route = route
        self.departures = departures
        answers: list[Answer] = []
        task.total = len(departures)
        size = _DATES_PER_THREAD * _core.threads()
        for first in range(0, len(departures), size):
            dates = departures[first : first + size]
            answers += route.solve(dates)
            task.watch.advance(len(dates))
        self.answers = answers
        self.paths = gathered(answers, departures.shape)
        #: For each date, why it has no transfer, or `None`.
        self.failures = [None if isinstance(answer, Flight) else answer for answer in answers]
        #: Infinite for a date without a transfer.
        self.costs = np.where([failure is None for failure in self.failures], route.cost(self.paths), np.inf)

    def best(self) -> Trip:
        """Raises the first date's failure if no date has a transfer."""
        row = int(self.costs.argmin())
        if (failure := self.failures[row]) is None:
            return Trip(self.route, float(self.departures[row]), self.paths[row])
        if len(self.departures) == 1:
            raise failure
        first = date_text(self.departures[row])
        raise type(failure)(f"none of the {len(self.departures)} dates was solved; on {first}, {failure}")
