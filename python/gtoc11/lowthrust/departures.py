"""Transfers between two bodies about the Sun, by the date of the departure."""

import math
from dataclasses import dataclass, field

import numpy as np

from gtoc11 import _core
from gtoc11._core import DAY, MU_SUN
from gtoc11.astro.calendar import date_text
from gtoc11.errors import ConvergenceError
from gtoc11.lowthrust.bodies import Body, coast
from gtoc11.lowthrust.flight import Flight
from gtoc11.lowthrust.limits import Limits
from gtoc11.lowthrust.solving import Ends, Problems
from gtoc11.lowthrust.spacecraft import Spacecraft, first_mass_kg
from gtoc11.lowthrust.trajectory import Answer, Trajectory, gathered
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats

#: A least-time transfer ends this near to the state that the target's ephemeris gives.
_MISS_KM = 1.0
_MISS_KM_S = 1e-6
#: Each new aim gains two or three digits, so that three or four solves are the rule.
_MAX_AIMS = 10
_ON_EDGE_DAYS = 0.01
#: A scan takes each day of up to a year, and longer steps beyond.
_MAX_STEPS = 366
#: A scan reports its progress after this many dates for each thread.
_DATES_PER_THREAD = 16


@dataclass(frozen=True)
class Route:
    """What is asked for each date: the least fuel in `days`, or without them the least time."""

    origin: Body
    target: Body
    craft: Spacecraft
    days: float | None
    limits: Limits = field(default_factory=Limits)

    def problems(self, departures: Floats, days: Floats) -> Problems:
        """Those of least fuel."""
        ends = Ends(*self.origin.state(departures), *self.target.state(departures + days))
        return Problems(ends, self.craft, MU_SUN, self.limits, False, seconds=days * DAY)

    def clearance_km(self, departures: Floats, days: Floats) -> Floats:
        """How far the nearer end of each flight lies above the least distance."""
        ends = self.origin.state(departures)[0], self.target.state(departures + days)[0]
        clearance: Floats = np.linalg.norm(ends, axis=-1).min(axis=0) - self.limits.min_distance_km
        return clearance

    def dated(self, answer: Answer, departure: float) -> Answer:
        names = self.origin.name, self.target.name
        return answer._replace(names=names, depart_mjd=departure) if isinstance(answer, Flight) else answer

    def solve(self, departures: Floats) -> list[Answer]:
        if self.days is None:
            answers = self._least_time(departures)
        else:
            answers = self.problems(departures, np.full_like(departures, self.days)).least_fuel()
        return list(map(self.dated, answers, departures.tolist()))

    def _least_time(self, departures: Floats) -> list[Answer]:
        """The solver's target keeps to an ellipse, and a planet does not.

        So each transfer is aimed again, at the ellipse that the target is on at the arrival last found.
        """
        answers: dict[int, Answer] = {}
        rows = np.arange(len(departures))
        aim = self.target.state(departures)
        for _ in range(_MAX_AIMS):
            ends = Ends(*self.origin.state(departures[rows]), *aim)
            found = Problems(ends, self.craft, MU_SUN, self.limits, False).least_time("body")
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


def edges_at(value: float, values: Floats, *names: str) -> tuple[str, ...]:
    """The names of those ends of a range, in days, at which `value` lies. A single value has no edges."""
    ends = values[[0, -1]] if values[0] < values[-1] else ()
    return tuple(name for name, end in zip(names, ends, strict=False) if abs(value - end) < _ON_EDGE_DAYS)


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

    def edges(self) -> tuple[str, ...]:
        return edges_at(
            self.best().departure_mjd, self.departures, "the first departure", "the last departure"
        )

    def best(self) -> Trip:
        """Raises the first date's failure if no date has a transfer."""
        row = int(self.costs.argmin())
        if (failure := self.failures[row]) is None:
            return Trip(self.route, float(self.departures[row]), self.paths[row])
        if len(self.departures) == 1:
            raise failure
        first = date_text(self.departures[row])
        raise type(failure)(f"none of the {len(self.departures)} dates was solved; on {first}, {failure}")
