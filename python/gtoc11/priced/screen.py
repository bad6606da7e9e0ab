"""A quick estimate of flight times, fitted during the run, and the candidates that it picks."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.errors import NoSolutionError
from gtoc11.model.catalogue import Columns
from gtoc11.model.checked import Floats, Integers
from gtoc11.model.mission import Mission
from gtoc11.model.ring import Ring
from gtoc11.priced.atlas import Size, chart_here
from gtoc11.stages.ring_search import least_radius

_SAMPLE, _DEPARTURES = 128, 8
#: A schedule seldom allows the very best departure. This quantile of the departures' times is typical.
_TYPICAL = 0.2
#: Transfers that take more than this share of the mission are slow to solve, and are seldom flown.
_SLOW = 0.35
#: The fit is made on rings this factor inside and outside the first guess.
RADIUS_FACTOR = 1.12
#: Of the cubic.
VARIABLES, TERMS = 4, 35


def _normals(inclination_deg: Floats, raan_deg: Floats) -> Floats:
    i, node = np.radians(inclination_deg), np.radians(raan_deg)
    return np.stack([np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), np.cos(i)], -1)


def thrust_days(mission: Mission, rows: Floats, ring: Ring) -> Floats:
    """The days of thrust that the change of size, of eccentricity and of plane would each take alone."""
    orbits = Columns.of(rows)
    speed, ring_speed = np.sqrt(MU_SUN / AU / orbits.a_au), np.sqrt(MU_SUN / AU / ring.radius_au)
    pole = _normals(np.array(ring.inclination_deg), np.array(ring.raan_deg))
    tilt = np.arccos((_normals(orbits.i_deg, orbits.raan_deg) * pole).sum(axis=1).clip(-1, 1))
    # The factors are those of small changes to a circular orbit (Edelbaum, 1961).
    changes = np.sqrt(speed * ring_speed) * [0.65 * orbits.e, np.pi / 2 * tilt]
    days: Floats = np.array([abs(speed - ring_speed), *changes]) / (1e-3 * mission.problem.thrust_m_s2 * DAY)
    return days


@dataclass(frozen=True)
class Screen:
    """Flight time as the root-sum-square of its three parts, times a cubic that is fitted to exact solves."""

    coefficients: tuple[float, ...] = ()
    #: The least and greatest of each variable in the fit; the cubic is not trusted beyond them.
    ranges: tuple[tuple[float, float], ...] = ()
    #: Of the fitted flight times, relative.
    rms_error: float | None = None

    def _terms(self, variables: Floats) -> Floats:
        scaled = [
            (x.clip(low, high) - low) / (high - low + 1e-12)
            for x, (low, high) in zip(variables, self.ranges, strict=True)
        ]
        return np.array(
            [
                a * b * c
                for a, b, c in itertools.combinations_with_replacement(
                    [np.ones(variables.shape[1]), *scaled], 3
                )
            ]
        )

    def days(self, mission: Mission, rows: Floats, ring: Ring) -> Floats:
        rough, variables = _variables(thrust_days(mission, rows, ring), rows)
        if self.coefficients:
            rough *= (np.array(self.coefficients)[:, None] * self._terms(variables)).sum(axis=0).clip(0.5, 5)
        return rough

    def masses(self, mission: Mission, rows: Floats, ring: Ring) -> tuple[Floats, Floats]:
        """The mass that each asteroid delivers, or zero if it cannot arrive in time, and its days."""
        problem, days = mission.problem, self.days(mission, rows, ring)
        timely = days + problem.wait_days < problem.end - problem.start
        return Columns.of(rows).mass_kg * mission.mass_fractions(days) * timely, days

    def best(self, mission: Mission, ring: Ring, count: int) -> Integers:
        """The ids of up to `count` asteroids that deliver most, rising."""
        return np.sort(self.ranked(mission, ring, count))

    def ranked(self, mission: Mission, ring: Ring, count: int) -> Integers:
        """The same, best first."""
        table = mission.catalogue.table
        masses = np.concatenate(
            [self.masses(mission, rows, ring)[0] for rows in np.array_split(table, len(table) // 50_000 + 1)]
        )
        ranked = np.argsort(-masses, kind="stable")[:count]
        ids: Integers = mission.catalogue.ids[ranked[masses[ranked] > 0]]
        return ids


def _variables(parts: Floats, rows: Floats) -> tuple[Floats, Floats]:
    rough = np.sqrt((parts**2).sum(axis=0)) + 1.0
    return rough, np.array([parts[1] / rough, parts[2] / rough, np.log(rough), np.log(Columns.of(rows).a_au)])


def fit_screen(mission: Mission, ring: Ring, ids: Integers, random: np.random.Generator) -> Screen:
    rough, variables, exact, problem = [], [], [], mission.problem
    quick = Screen().days(mission, mission.catalogue.rows(ids), ring) < _SLOW * (problem.end - problem.start)
    ids = ids[quick] if quick.sum() >= _SAMPLE else ids
    factors = (1 / RADIUS_FACTOR, 1, RADIUS_FACTOR)
    for radius in sorted({max(ring.radius_au * factor, least_radius(problem)) for factor in factors}):
        near = replace(ring, radius_au=radius)
        sample = random.choice(ids, min(_SAMPLE, len(ids)), replace=False)
        days = chart_here(mission, near, sample, Size(levels=1, points=_DEPARTURES)).days
        exact.append(np.quantile(days, _TYPICAL, axis=(1, 2)))
        rows = mission.catalogue.rows(sample)
        estimate, point = _variables(thrust_days(mission, rows, near), rows)
        rough.append(estimate)
        variables.append(point)
    ratio = np.concatenate(exact) / np.concatenate(rough)
    points, ratio = np.hstack(variables)[:, np.isfinite(ratio)], ratio[np.isfinite(ratio)]
    if not len(ratio):
        raise NoSolutionError("no transfer to the ring converged for the most promising asteroids")
    screen = Screen((), tuple(zip(points.min(axis=1).tolist(), points.max(axis=1).tolist(), strict=True)))
    terms = screen._terms(points).T
    # Rounded, so that the last digits of a linear algebra library do not change the run.
    coefficients = np.linalg.lstsq(terms, ratio, rcond=1e-4)[0].round(6)
    return Screen(
        tuple(coefficients.tolist()),
        screen.ranges,
        float(np.sqrt(np.mean((terms @ coefficients / ratio - 1) ** 2)).round(6)),
    )
