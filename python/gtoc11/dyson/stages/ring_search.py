"""A PSO over the ring's radius and plane, for whichever of them the settings leave free."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pymoo.core.algorithm import Algorithm

from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import RingSettings
from gtoc11.support.optimisers import Cloud, Landscape, maximise, swarm
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats

#: The search covers this tilt from the starting plane.
_TILT_DEG = 6.0


def least_radius(problem: Problem) -> float:
    return max(problem.min_ring_au, 1.05 * problem.min_sun_distance_au)


def best_ring(
    problem: Problem,
    merit: Callable[[Ring], float],
    start: Ring,
    fixed: RingSettings,
    size: tuple[int, int],
    random: np.random.Generator,
    task: Task,
    radius_factor: float = 1.6,
    *,
    merit_is_score: bool = True,
    algorithm: Algorithm | None = None,
) -> Ring:
    """`size` is the number of particles and of generations. The radius may change by `radius_factor`.

    The task shows the best merit as J, unless `merit_is_score` denies that it is on J's scale.
    An `algorithm` takes the PSO's place, with as many evaluations.
    """

    def ring_at(point: Floats) -> Ring:
        # The plane is a vector, i (cos Ω, sin Ω), which has no singularity at the ecliptic.
        radius, x, y = point.tolist()
        return replace(Ring(radius, math.hypot(x, y), math.degrees(math.atan2(y, x)) % 360), **fixed.fixed())

    radius = max(start.radius_au, least_radius(problem))
    node = math.radians(start.raan_deg)
    centre = np.array(
        [radius, start.inclination_deg * math.cos(node), start.inclination_deg * math.sin(node)]
    )
    lower = np.array([max(radius / radius_factor, least_radius(problem)), *(centre[1:] - _TILT_DEG)])
    upper = np.array([radius * radius_factor, *(centre[1:] + _TILT_DEG)])

    def merits(points: Floats) -> Floats:
        task.watch.advance(len(points))
        return np.array([merit(ring_at(point)) for point in points])

    def observe(best: float) -> None:
        task.best = best if merit_is_score else None

    particles, generations = size
    # The start is rated too.
    task.total = 1 + particles * generations
    best = maximise(
        Landscape(merits, lower, upper),
        algorithm or swarm(particles),
        random,
        observe,
        start=Cloud(centre, (upper - lower) / 6),
        evaluations=particles * generations,
    )
    return ring_at(best.x)
