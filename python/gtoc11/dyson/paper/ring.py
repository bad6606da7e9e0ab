"""The refinement of the ring (section 2.4): a PSO over its radius and plane, on equation 3."""

import numpy as np
from pymoo.core.algorithm import Algorithm

from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.paper.merit import total_merit
from gtoc11.dyson.paper.tours import first_ring
from gtoc11.dyson.stages.fleet import Fleet, tours_of, unchecked_fleet
from gtoc11.dyson.stages.job import Job
from gtoc11.dyson.stages.ring_search import best_ring
from gtoc11.support.optimisers import title
from gtoc11.support.progress import Task

_PARTICLES = 20
_GENERATIONS = 40


def fit(job: Job, fleet: Fleet, algorithm: Algorithm | None = None) -> Fleet:
    """The same tours, with the ring that suits them best."""

    def merit(ring: Ring) -> float:
        return total_merit(job.mission, ring, tours_of(fleet), fleet.delta_v_km_s)

    def compute(task: Task, random: np.random.Generator) -> Ring:
        start = fleet.ring or first_ring(job)
        size = (_PARTICLES, _GENERATIONS)
        return best_ring(
            job.mission.problem, merit, start, job.settings.ring, size, random, task, algorithm=algorithm
        )

    ring = job.step("ring", f"Ring ({title(algorithm)})", Ring, compute)
    return unchecked_fleet(job.mission, job.given, tours_of(fleet), ring)
