"""The refinement of the encounter epochs (section 2.4): a PSO for each ship."""

from collections.abc import Sequence

import numpy as np
from pymoo.core.algorithm import Algorithm

from gtoc11._core import Watch
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.paper.merit import edelbaum, simplified_delta_v, total_merit
from gtoc11.dyson.paper.tours import first_ring
from gtoc11.dyson.stages.fleet import Fleet, tours_of, unchecked_fleet
from gtoc11.dyson.stages.job import Job
from gtoc11.support.optimisers import Cloud, Landscape, maximise, swarm, title
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats
from gtoc11.support.workers import seeds
from gtoc11.tours.waypoints import Tour, Tours, without_deep_space

#: The paper gives no size.
_PARTICLES = 20
#: How far an epoch may move.
_REACH_DAYS = 90.0
#: How far the first particles lie from the beam's epochs.
_SPREAD_DAYS = 4.0
#: A swarm that has closed up is scattered again around its best after this many generations.
_RESTART = 100


def _polish(
    mission: Mission,
    ring: Ring,
    generations: int,
    algorithm: Algorithm | None,
    tour: Tour,
    random: np.random.Generator,
    watch: Watch,
) -> Tour:
    if len(tour) < 2:
        return ()
    problem = mission.problem
    ids = [point.target for point in tour[1:]]
    masses, deadlines = edelbaum(mission, ring, ids)

    def merit(epochs: Floats) -> Floats:
        """Equation 2, without its constant factors."""
        delta_v = mission.paper_tours.simplified_delta_v(ids, epochs)
        mass: Floats = ((epochs[:, 1:] <= deadlines) * masses).sum(axis=1)
        return mass / (1 + delta_v / problem.delta_v_scale_km_s) ** 2

    best = np.array([point.epoch for point in tour])
    landscape = Landscape(
        merit, (best - _REACH_DAYS).clip(min=problem.start), (best + _REACH_DAYS).clip(max=problem.end)
    )
    for done in range(0, generations, _RESTART):
        best = maximise(
            landscape,
            algorithm or swarm(_PARTICLES),
            random,
            lambda _: watch.advance(0),
            start=Cloud(best, _SPREAD_DAYS),
            evaluations=_PARTICLES * min(_RESTART, generations - done),
        ).x
    return tuple(point._replace(epoch=epoch) for point, epoch in zip(tour, best.tolist(), strict=True))


def _polish_each(
    mission: Mission,
    ring: Ring,
    generations: int,
    algorithm: Algorithm | None,
    jobs: Sequence[tuple[Tour, int]],
    watch: Watch,
) -> list[Tour]:
    # In turn: most of the time is pymoo's Python, over which threads would only contend.
    tours = []
    for tour, seed in jobs:
        tours.append(_polish(mission, ring, generations, algorithm, tour, np.random.default_rng(seed), watch))
        watch.advance(1)
    return tours


def polish(job: Job, fleet: Fleet, algorithm: Algorithm | None = None) -> Fleet:
    mission = job.mission
    ring = fleet.ring or first_ring(job)
    generations = job.settings.paper.epoch_generations

    def compute(task: Task, random: np.random.Generator) -> Tours:
        given = without_deep_space(tours_of(fleet))
        task.total = len(given)
        jobs = list(zip(given, seeds(random, len(given)), strict=True))
        shared = mission, ring, generations, algorithm
        tours = tuple(job.workers.spread(_polish_each, shared, jobs, task.watch))
        task.best = total_merit(mission, ring, tours, simplified_delta_v(mission, tours))
        return tours

    tours = job.step("epochs", f"Epochs ({title(algorithm)})", Tours, compute)
    job.record("epochs", tours, simplified_delta_v(mission, tours))
    job.record("flybys", tours)
    return unchecked_fleet(mission, job.given, tours, ring)
