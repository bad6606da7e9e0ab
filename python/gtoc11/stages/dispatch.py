"""The paper's rendezvous table and dispatcher (sections 3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gtoc11 import _core
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Transfer, flybys
from gtoc11.model.ring import Ring
from gtoc11.model.settings import PaperSettings
from gtoc11.stages.optimisers import Landscape, genetic, swarm
from gtoc11.stages.refine import MARGIN_DAYS, ROOM_DAYS
from gtoc11.stages.ring_search import least_radius
from gtoc11.stages.task import Task
from gtoc11.stages.workers import Workers, seeds

#: The paper's 12 to 36 asteroids a station, as shares of its 313 / 12.
_COUNT_SHARES = (0.46, 1.38)
_GAP_RANGE_DAYS = 10.0
#: The radii tried span these shares of the one that Edelbaum's estimate prefers.
_RADIUS_SHARES = (0.935, 0.985)
#: How many of the screened radii the PSO finishes, and how often it starts on each.
_FINALISTS, _SWARMS = 2, 3


@dataclass(frozen=True)
class Dispatch:
    """A ring and the dispatcher's 25 variables, from which the schedule follows."""

    ring: Ring
    genes: tuple[float, ...]
    estimate: float
    opportunities: int
    failed_solves: int
    family_jumps: int


class Dispatcher:
    """The rendezvous table for one ring, less the `barred` opportunities, and the search over it."""

    def __init__(
        self,
        mission: Mission,
        fleet: Fleet,
        settings: PaperSettings,
        ring: Ring,
        barred: Sequence[Transfer] = (),
    ) -> None:
        visits, problem = flybys(*fleet), mission.problem
        table, failed, jumps = mission.transfers_to(ring).table(visits, settings.departures_per_orbit)
        self._table = [Transfer(*row) for row in table if row not in barred]
        self._blank = Dispatch(ring, (), 0.0, len(table), failed, jumps)
        self._size, self._generations = settings.dispatcher_population, settings.dispatcher_generations
        numbers = {asteroid: number for number, (asteroid, _) in enumerate(visits)}
        masses = mission.delivered(self._table)
        offers = [
            (numbers[row.asteroid], row.station, row.arrival, mass)
            for row, mass in zip(self._table, masses, strict=True)
        ]
        trimmed = [
            mission.tours.delta_v([tour[:end] for end in range(1, max(len(tour), 1) + 1)]) for tour in fleet
        ]
        self._core = _core.Dispatcher(mission.world, ring.radius_au, offers, trimmed)

        stations, gap = problem.stations, problem.gap_days + 2 * (MARGIN_DAYS + ROOM_DAYS)
        fewest = max(1, round(_COUNT_SHARES[0] * len(visits) / stations))
        most = max(fewest + 1, round(_COUNT_SHARES[1] * len(visits) / stations))
        lower = [0.0] * stations + [float(fewest)] * stations + [gap]
        upper = [1.0] * stations + [float(most)] * stations + [gap + _GAP_RANGE_DAYS]
        self._landscape = Landscape(
            self._core.scores,
            np.array(lower),
            np.array(upper),
            slice(stations, 2 * stations),
        )

    def screen(self, random: np.random.Generator) -> Dispatch:
        best = genetic(
            self._landscape, self._landscape.scattered(self._size, random), self._generations, random
        )
        return replace(self._blank, genes=tuple(best.x.tolist()), estimate=best.value)

    def finish(self, start: Dispatch, random: np.random.Generator) -> Dispatch:
        landscape = self._landscape
        cloud = landscape.around(start.genes, 0.08 * (landscape.upper - landscape.lower), self._size, random)
        best = swarm(landscape, cloud, max(1, self._generations // 2), random)
        return replace(self._blank, genes=tuple(best.x.tolist()), estimate=best.value)

    def schedule(self, dispatch: Dispatch) -> list[list[Transfer]]:
        """Each station's transfers, in the order of building."""
        return [[self._table[number] for number in site] for site in self._core.assign(dispatch.genes)]


def _screen(
    mission: Mission,
    fleet: Fleet,
    settings: PaperSettings,
    jobs: Sequence[tuple[Ring, int]],
    watch: _core.Watch,
) -> list[Dispatch]:
    found = []
    for ring, seed in jobs:
        found.append(Dispatcher(mission, fleet, settings, ring).screen(np.random.default_rng(seed)))
        watch.advance(1)
    return found


def _finish(
    mission: Mission,
    fleet: Fleet,
    settings: PaperSettings,
    jobs: Sequence[tuple[Dispatch, int]],
    watch: _core.Watch,
) -> list[Dispatch]:
    found = []
    for best, seed in jobs:
        dispatcher, random = Dispatcher(mission, fleet, settings, best.ring), np.random.default_rng(seed)
        for _ in range(_SWARMS):
            best = dispatcher.finish(best, random)
        found.append(best)
        watch.advance(1)
    return found


def rings_to_try(mission: Mission, ring: Ring, count: int) -> list[Ring]:
    radii = ring.radius_au * (
        np.linspace(*_RADIUS_SHARES, count + 2)[1:-1] if count < 3 else np.linspace(*_RADIUS_SHARES, count)
    )
    return [
        replace(ring, radius_au=radius)
        for radius in np.unique(radii.clip(min=least_radius(mission.problem))).tolist()
    ]


def dispatch(
    mission: Mission,
    fleet: Fleet,
    settings: PaperSettings,
    rings: list[Ring],
    random: np.random.Generator,
    workers: Workers,
    task: Task,
) -> tuple[Dispatch, ...]:
    """Section 4.4: a GA screens each ring, and a PSO finishes the best. Best first."""
    task.total, shared = len(rings) + min(_FINALISTS, len(rings)), (mission, fleet, settings)
    screened = workers.spread(
        _screen, shared, list(zip(rings, seeds(random, len(rings)), strict=True)), task.watch
    )
    screened.sort(key=lambda found: -found.estimate)
    task.best, finalists = screened[0].estimate, screened[:_FINALISTS]
    finished = workers.spread(
        _finish, shared, list(zip(finalists, seeds(random, len(finalists)), strict=True)), task.watch
    )
    ranked = sorted(finished + screened[_FINALISTS:], key=lambda found: -found.estimate)
    if ranked[0].estimate <= 0:
        raise NoSolutionError(
            f"the {len(flybys(*fleet))} visited asteroids have {ranked[0].opportunities} transfers that "
            f"arrive in time, which cannot build all {mission.problem.stations} stations"
        )
    task.best = ranked[0].estimate
    return tuple(ranked)
