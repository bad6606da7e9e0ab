"""The ring that suits the catalogue, chosen before any tour exists."""

from dataclasses import astuple, fields, replace
from functools import partial

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.astro.catalogue import Columns
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import RingSettings
from gtoc11.dyson.priced.screen import RADIUS_FACTOR, TERMS, VARIABLES, Orbits, Screen, fit_screen
from gtoc11.dyson.stages.ring_search import best_ring, least_radius
from gtoc11.errors import NoSolutionError
from gtoc11.support.cache import CacheKind
from gtoc11.support.cached_work import remembered
from gtoc11.support.files import MEGABYTE
from gtoc11.support.optimisers import large_swarm
from gtoc11.support.progress import Task
from gtoc11.support.types import Integers
from gtoc11.support.workers import Workers

#: Tours draw on about this many of the best asteroids for each ship.
_CHOICE_A_SHIP = 150
#: Late flybys are of no use without a station to meet. They end about this many synodic periods early.
_SYNODIC_WAIT = 1.3
#: Of the PSO.
_PARTICLES, _GENERATIONS = 16, 25
#: A change to the choice or to the screen raises this version.
_RINGS = CacheKind("ring", 4, "<f8", 1 * MEGABYTE)


def choose_ring(
    mission: Mission, fixed: RingSettings, visited: list[int] | None, random: np.random.Generator, task: Task
) -> tuple[Ring, Screen]:
    """The ring that suits the best asteroids, or the `visited` ones, and the screen fitted around it."""
    problem, screen = mission.problem, Screen()
    choice, duration = _CHOICE_A_SHIP * problem.ships, problem.end - problem.start

    def merit(orbits: Orbits, ring: Ring) -> float:
        """J up to a factor: the mass of a flyby, times the time that is left for flybys, over a²."""
        masses, days = screen.masses(mission, orbits, ring)
        speeds = np.append(orbits.speed_km_s, np.sqrt(MU_SUN / AU / ring.radius_au))
        rates = speeds * speeds * speeds * (DAY / MU_SUN)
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
    radii = np.geomspace(
        least_radius(problem), max(np.median(Columns.of(table).a_au), least_radius(problem)), 24
    )
    rings = [replace(Ring(radius), **fixed.fixed()) for radius in radii.tolist()]
    belt = Orbits.of(table[:: len(table) // 100_000 + 1])
    ring = max(rings, key=partial(merit, belt))
    screen = fit_screen(mission, ring, promising(ring, 10 * choice), random)
    best = Orbits.of(mission.catalogue.rows(promising(ring, 2 * choice)))
    ring = best_ring(
        problem,
        partial(merit, best),
        ring,
        fixed,
        (_PARTICLES, _GENERATIONS),
        random,
        task,
        radius_factor=RADIUS_FACTOR,
        merit_is_score=False,
        algorithm=large_swarm(_PARTICLES),
    )
    # Rounded, so that runs that agree on the ring share an atlas.
    rounded = Ring(
        max(round(ring.radius_au, 3), least_radius(problem)),
        round(ring.inclination_deg, 1),
        round(ring.raan_deg),
    )
    return replace(rounded, **fixed.fixed()), screen


def remembered_ring(
    mission: Mission, fixed: RingSettings, visited: list[int] | None, task: Task
) -> tuple[Ring, Screen]:
    """The same, through the cache. It does not depend on the seed, so that runs share an atlas."""

    def compute() -> list[float]:
        ring, screen = choose_ring(mission, fixed, visited, np.random.default_rng(0), task)
        return [*astuple(ring), screen.rms_error or 0.0, *np.ravel(screen.ranges), *screen.coefficients]

    facts = [mission.catalogue.checksum, mission.problem.model_dump(), fixed.model_dump(), visited]
    sizes = np.cumsum([len(fields(Ring)), 1, 2 * VARIABLES, TERMS])
    ring, (error,), ranges, coefficients = (
        part.tolist()
        for part in np.split(
            remembered(_RINGS, facts, (int(sizes[-1]),), compute, Workers(), task), sizes[:-1]
        )
    )
    return Ring(*ring), Screen(tuple(coefficients), tuple(zip(ranges[::2], ranges[1::2], strict=True)), error)
