"""A quick estimate of flight times, fitted during the run, and the candidates that it picks."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.astro.catalogue import Columns
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.priced.atlas import Size, chart_here
from gtoc11.dyson.stages.ring_search import least_radius
from gtoc11.errors import NoSolutionError
from gtoc11.support.types import Floats, Integers

_SAMPLE, _DEPARTURES = 128, 8
#: A schedule seldom allows the very best departure. This quantile of the departures' times is typical.
_TYPICAL = 0.2
#: Transfers that take more than this share of the mission are slow to solve, and are seldom flown.
_SLOW = 0.35
#: The fit is made on rings this factor inside and outside the first guess.
RADIUS_FACTOR = 1.12
#: Of the cubic.
VARIABLES, TERMS = 4, 35
#: Asteroids that are ranked at a time.
_BATCH = 16_000


def _normals(inclination_deg: Floats, raan_deg: Floats) -> Floats:
    i, node = np.radians(inclination_deg), np.radians(raan_deg)
    return np.array([np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), np.cos(i)])


class Orbits(NamedTuple):
    """What the screen needs of some asteroids, whichever ring it is asked about."""

    log_a_au: Floats
    #: On a circle of the orbit's size.
    speed_km_s: Floats
    e: Floats
    #: By component, then by asteroid.
    normals: Floats
    mass_kg: Floats

    @classmethod
    def of(cls, rows: Floats) -> Self:
        columns = Columns.of(rows)
        return cls(
            log_a_au=np.log(columns.a_au),
            speed_km_s=np.sqrt(MU_SUN / AU / columns.a_au),
            e=columns.e.copy(),
            normals=_normals(columns.i_deg, columns.raan_deg),
            mass_kg=columns.mass_kg.copy(),
        )


def thrust_days(mission: Mission, orbits: Orbits, ring: Ring) -> Floats:
    """The days of thrust that the change of size, of eccentricity and of plane would each take alone."""
    ring_speed = np.sqrt(MU_SUN / AU / ring.radius_au)
    pole = _normals(np.array([ring.inclination_deg]), np.array([ring.raan_deg]))
    tilt = np.arccos((orbits.normals * pole).sum(axis=0).clip(-1, 1))
    mean_speed = np.sqrt(orbits.speed_km_s * ring_speed)
    # The factors are those of small changes to a circular orbit (Edelbaum, 1961).
    changes = [
        abs(orbits.speed_km_s - ring_speed),
        mean_speed * (0.65 * orbits.e),
        mean_speed * (np.pi / 2 * tilt),
    ]
    days: Floats = np.array(changes) / (1e-3 * mission.problem.thrust_m_s2 * DAY)
    return days


def rough_days(parts: Floats) -> Floats:
    """The flight time, from those three parts of it."""
    days: Floats = np.sqrt((parts**2).sum(axis=0)) + 1.0
    return days


def _variables(parts: Floats, rough: Floats, orbits: Orbits) -> list[Floats]:
    return [parts[1] / rough, parts[2] / rough, np.log(rough), orbits.log_a_au]


@dataclass(frozen=True)
class Screen:
    """Flight time as the root-sum-square of its three parts, times a cubic that is fitted to exact solves."""

    coefficients: tuple[float, ...] = ()
    #: The least and greatest of each variable in the fit; the cubic is not trusted beyond them.
    ranges: tuple[tuple[float, float], ...] = ()
    #: Of the fitted flight times, relative.
    rms_error: float | None = None

    def _terms(self, variables: Iterable[Floats]) -> Iterator[Floats]:
        """One at a time, so that they stay in the processor's cache."""
        scaled = [
            (x.clip(low, high) - low) / (high - low + 1e-12)
            for x, (low, high) in zip(variables, self.ranges, strict=True)
        ]
        factors = [np.ones_like(scaled[0]), *scaled]
        for first, second in itertools.combinations_with_replacement(range(len(factors)), 2):
            pair = factors[first] * factors[second]
            yield from (pair * third for third in factors[second:])

    def days(self, mission: Mission, orbits: Orbits, ring: Ring) -> Floats:
        parts = thrust_days(mission, orbits, ring)
        days = rough_days(parts)
        if self.coefficients:
            terms = self._terms(_variables(parts, days, orbits))
            days *= np.clip(sum(map(np.multiply, self.coefficients, terms)), 0.5, 5)
        return days

    def masses(self, mission: Mission, orbits: Orbits, ring: Ring) -> tuple[Floats, Floats]:
        """The mass that each asteroid delivers, or zero if it cannot arrive in time, and its days."""
        problem = mission.problem
        days = self.days(mission, orbits, ring)
        timely = days + problem.wait_days < problem.end - problem.start
        return orbits.mass_kg * mission.mass_fractions(days) * timely, days

    def best(self, mission: Mission, ring: Ring, count: int) -> Integers:
        """The ids of up to `count` asteroids that deliver most, rising."""
        return np.sort(self.ranked(mission, ring, count))

    def ranked(self, mission: Mission, ring: Ring, count: int) -> Integers:
        """The same, best first."""
        table = mission.catalogue.table
        batches = map(Orbits.of, np.array_split(table, len(table) // _BATCH + 1))
        masses = np.concatenate([self.masses(mission, orbits, ring)[0] for orbits in batches])
        ranked = np.argsort(-masses, kind="stable")[:count]
        ids: Integers = mission.catalogue.ids[ranked[masses[ranked] > 0]]
        return ids


def fit_screen(mission: Mission, ring: Ring, ids: Integers, random: np.random.Generator) -> Screen:
    problem = mission.problem
    rough, variables, exact = [], [], []
    estimates = Screen().days(mission, Orbits.of(mission.catalogue.rows(ids)), ring)
    quick = estimates < _SLOW * (problem.end - problem.start)
    ids = ids[quick] if quick.sum() >= _SAMPLE else ids
    factors = (1 / RADIUS_FACTOR, 1, RADIUS_FACTOR)
    for radius in sorted({max(ring.radius_au * factor, least_radius(problem)) for factor in factors}):
        near = replace(ring, radius_au=radius)
        sample = random.choice(ids, min(_SAMPLE, len(ids)), replace=False)
        days = chart_here(mission, near, sample, Size(levels=1, points=_DEPARTURES)).days
        exact.append(np.quantile(days, _TYPICAL, axis=(1, 2)))
        orbits = Orbits.of(mission.catalogue.rows(sample))
        parts = thrust_days(mission, orbits, near)
        rough.append(rough_days(parts))
        variables.append(np.array(_variables(parts, rough[-1], orbits)))
    ratio = np.concatenate(exact) / np.concatenate(rough)
    points, ratio = np.hstack(variables)[:, np.isfinite(ratio)], ratio[np.isfinite(ratio)]
    if not len(ratio):
        raise NoSolutionError("no transfer to the ring converged for the most promising asteroids")
    screen = Screen((), tuple(zip(points.min(axis=1).tolist(), points.max(axis=1).tolist(), strict=True)))
    terms = np.array(list(screen._terms(points))).T
    # Rounded, so that the last digits of a linear algebra library do not change the run.
    coefficients = np.linalg.lstsq(terms, ratio, rcond=1e-4)[0].round(6)
    return Screen(
        tuple(coefficients.tolist()),
        screen.ranges,
        float(np.sqrt(np.mean((terms @ coefficients / ratio - 1) ** 2)).round(6)),
    )
