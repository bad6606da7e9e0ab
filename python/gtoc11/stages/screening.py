"""A quick estimate of flight times, fitted during the run, and the ring and candidates that it picks."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.errors import NoSolutionError
from gtoc11.model.checked import Floats, Integers
from gtoc11.model.mission import Mission
from gtoc11.model.ring import Ring
from gtoc11.model.settings import RingSettings
from gtoc11.stages.ring_search import best_ring, least_radius
from gtoc11.stages.task import Task

_SAMPLE, _DEPARTURES = 192, 8
#: A schedule seldom allows the very best departure. This quantile of the departures' times is typical.
_TYPICAL = 0.2
#: The fit is made on rings this factor inside and outside the first guess.
_RADIUS_FACTOR = 1.12
#: Tours draw on about this many of the best asteroids for each ship.
_CHOICE_A_SHIP = 150
#: Late flybys are of no use without a station to meet. They end about this many synodic periods early.
_SYNODIC_WAIT = 1.3


def _normals(inclination_deg: Floats, raan_deg: Floats) -> Floats:
    i, node = np.radians(inclination_deg), np.radians(raan_deg)
    return np.stack([np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), np.cos(i)], -1)


def _parts(mission: Mission, rows: Floats, ring: Ring) -> Floats:
    """The days of thrust that the change of size, of eccentricity and of plane would each take alone."""
    speed, ring_speed = np.sqrt(MU_SUN / AU / rows[:, 2]), np.sqrt(MU_SUN / AU / ring.radius_au)
    pole = _normals(np.array(ring.inclination_deg), np.array(ring.raan_deg))
    tilt = np.arccos((_normals(rows[:, 4], rows[:, 5]) * pole).sum(axis=1).clip(-1, 1))
    # The factors are those of small changes to a circular orbit (Edelbaum, 1961).
    changes = np.sqrt(speed * ring_speed) * [0.65 * rows[:, 3], np.pi / 2 * tilt]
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
        rough, variables = _variables(_parts(mission, rows, ring), rows)
        if self.coefficients:
            rough *= (np.array(self.coefficients)[:, None] * self._terms(variables)).sum(axis=0).clip(0.5, 5)
        return rough

    def masses(self, mission: Mission, rows: Floats, ring: Ring) -> tuple[Floats, Floats]:
        """The mass that each asteroid delivers, or zero if it cannot arrive in time, and its days."""
        problem, days = mission.problem, self.days(mission, rows, ring)
        timely = days + problem.wait_days < problem.end - problem.start
        return rows[:, 8] * mission.mass_fractions(days) * timely, days

    def best(self, mission: Mission, ring: Ring, count: int) -> Integers:
        """The ids of up to `count` asteroids that deliver most, rising."""
        table = mission.catalogue.table
        masses = np.concatenate(
            [self.masses(mission, rows, ring)[0] for rows in np.array_split(table, len(table) // 50_000 + 1)]
        )
        ranked = np.argsort(-masses, kind="stable")[:count]
        ids: Integers = np.sort(mission.catalogue.ids[ranked[masses[ranked] > 0]])
        return ids


def _variables(parts: Floats, rows: Floats) -> tuple[Floats, Floats]:
    rough = np.sqrt((parts**2).sum(axis=0)) + 1.0
    return rough, np.array([parts[1] / rough, parts[2] / rough, np.log(rough), np.log(rows[:, 2])])


def _fit(mission: Mission, ring: Ring, ids: Integers, random: np.random.Generator) -> Screen:
    rough, variables, exact = [], [], []
    for factor in (1 / _RADIUS_FACTOR, 1, _RADIUS_FACTOR):
        near = replace(ring, radius_au=max(ring.radius_au * factor, least_radius(mission.problem)))
        sample = random.choice(ids, min(_SAMPLE, len(ids)), replace=False)
        charts = mission.transfers_to(near).chart(sample.tolist(), _DEPARTURES, [0.0], None)
        exact.append(np.quantile(charts.reshape(len(sample), _DEPARTURES, -1)[..., 0], _TYPICAL, axis=1))
        rows = mission.catalogue.rows(sample)
        estimate, point = _variables(_parts(mission, rows, near), rows)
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


def choose_ring(
    mission: Mission, fixed: RingSettings, visited: list[int] | None, random: np.random.Generator, task: Task
) -> tuple[Ring, Screen]:
    """The ring that suits the best asteroids, or the `visited` ones, and the screen fitted around it."""
    problem, screen = mission.problem, Screen()
    choice, duration = _CHOICE_A_SHIP * problem.ships, problem.end - problem.start

    def merit(rows: Floats, ring: Ring) -> float:
        """J up to a factor: the mass of a flyby, times the time that is left for flybys, over a²."""
        masses, days = screen.masses(mission, rows, ring)
        rates = np.sqrt(MU_SUN / (AU * np.append(rows[:, 2], ring.radius_au)) ** 3) * DAY
        synodic = 2 * np.pi / abs(rates[:-1] - rates[-1]).clip(min=1e-9)
        usable = (1 - (days + _SYNODIC_WAIT * synodic) / duration).clip(min=0.05)
        yields = np.sort(masses * usable)[-choice:]
        return float(yields.sum()) / ring.radius_au**2

    def promising(ring: Ring, count: int) -> Integers:
        ids = np.array(visited) if visited else screen.best(mission, ring, count)
        if not len(ids):
            raise NoSolutionError("no asteroid can reach the ring within the mission before it is used up")
        return ids

    table = mission.catalogue.rows(visited) if visited else mission.catalogue.table
    radii = np.geomspace(least_radius(problem), max(np.median(table[:, 2]), least_radius(problem)), 24)
    rings = [replace(Ring(radius), **fixed.fixed()) for radius in radii.tolist()]
    ring = max(rings, key=lambda ring: merit(table[:: len(table) // 100_000 + 1], ring))
    screen = _fit(mission, ring, promising(ring, 10 * choice), random)
    rows = mission.catalogue.rows(promising(ring, 2 * choice))
    ring = best_ring(
        problem,
        lambda ring: merit(rows, ring),
        ring,
        fixed,
        (16, 25),
        random,
        task,
        radius_factor=_RADIUS_FACTOR,
    )
    task.best = None
    # Rounded, so that runs that agree on the ring share an atlas.
    rounded = Ring(
        max(round(ring.radius_au, 3), least_radius(problem)),
        round(ring.inclination_deg, 1),
        round(ring.raan_deg),
    )
    return replace(rounded, **fixed.fixed()), screen
