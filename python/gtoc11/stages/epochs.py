"""The paper's refinement of the chains (section 2.4): a PSO over the epochs, then over the ring."""

import numpy as np

from gtoc11.model.checked import Floats
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Tour
from gtoc11.model.ring import Ring
from gtoc11.model.settings import RingSettings
from gtoc11.stages.chains import edelbaum, simplified_delta_v, total_merit
from gtoc11.stages.optimisers import Landscape, swarm
from gtoc11.stages.ring_search import best_ring
from gtoc11.stages.task import Task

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


def polish_epochs(
    mission: Mission, ring: Ring, fleet: Fleet, generations: int, random: np.random.Generator, task: Task
) -> Fleet:
    task.total = generations * sum(len(tour) > 1 for tour in fleet)
    polished = list(fleet)
    for ship, tour in enumerate(fleet):
        polished[ship] = _polish(mission, ring, tour, generations, random, task) if len(tour) > 1 else ()
        task.best = total_merit(mission, ring, tuple(polished), simplified_delta_v(mission, tuple(polished)))
    return tuple(polished)


def fit_ring(
    mission: Mission, ring: Ring, fleet: Fleet, fixed: RingSettings, random: np.random.Generator, task: Task
) -> Ring:
    """The radius and plane that maximise equation 3."""
    delta_v = mission.tours.delta_v(fleet)
    return best_ring(
        mission.problem,
        lambda ring: total_merit(mission, ring, fleet, delta_v),
        ring,
        fixed,
        (20, 40),
        random,
        task,
    )
