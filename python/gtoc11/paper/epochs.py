"""The refinement of the encounter epochs (section 2.4): a PSO for each ship."""

import numpy as np

from gtoc11.compute.optimisers import Landscape, swarm
from gtoc11.compute.progress import Task
from gtoc11.model.checked import Floats
from gtoc11.model.mission import Mission
from gtoc11.model.ring import Ring
from gtoc11.model.tours import Tour, Tours, without_deep_space
from gtoc11.paper.merit import edelbaum, simplified_delta_v, total_merit
from gtoc11.paper.tours import first_ring
from gtoc11.stages.fleet import Fleet
from gtoc11.stages.job import Job

_PARTICLES = 60
#: How far an epoch may move, and how far the first particles lie from the beam's epochs.
_REACH_DAYS, _SPREAD_DAYS = 90.0, 4.0
#: A swarm that has closed up is scattered again around its best after this many generations.
_RESTART = 100


def _polish(
    mission: Mission, ring: Ring, tour: Tour, generations: int, random: np.random.Generator, task: Task
) -> Tour:
    problem, ids = mission.problem, [point.target for point in tour[1:]]
    masses, deadlines = edelbaum(mission, ring, ids)

    def merit(epochs: Floats) -> Floats:
        """Equation 2, without its constant factors."""
        delta_v = mission.tours.simplified_delta_v(ids, epochs)
        mass: Floats = ((epochs[:, 1:] <= deadlines) * masses).sum(axis=1)
        return mass / (1 + delta_v / problem.delta_v_scale_km_s) ** 2

    best = np.array([point.epoch for point in tour])
    landscape = Landscape(
        merit, (best - _REACH_DAYS).clip(min=problem.start), (best + _REACH_DAYS).clip(max=problem.end)
    )
    for done in range(0, generations, _RESTART):
        start = landscape.around(best, _SPREAD_DAYS, _PARTICLES, random)
        best = swarm(landscape, start, min(_RESTART, generations - done), random, lambda _: task.step()).x
    return tuple(point._replace(epoch=epoch) for point, epoch in zip(tour, best.tolist(), strict=True))


def polish(job: Job, fleet: Fleet) -> Fleet:
    mission, ring, generations = (
        job.mission,
        fleet.ring or first_ring(job),
        job.settings.paper.epoch_generations,
    )

    def compute(task: Task, random: np.random.Generator) -> Tours:
        tours = list(without_deep_space(fleet._tours))
        task.total = generations * sum(len(tour) > 1 for tour in tours)
        for ship, tour in enumerate(tours):
            tours[ship] = _polish(mission, ring, tour, generations, random, task) if len(tour) > 1 else ()
            task.best = total_merit(mission, ring, tuple(tours), simplified_delta_v(mission, tuple(tours)))
        return tuple(tours)

    tours = job.step("epochs", "Epochs (PSO)", Tours, compute)
    job.record("epochs", tours, simplified_delta_v(mission, tours))
    job.record("flybys", tours)
    return Fleet._of(mission, job.given, tours, ring)
