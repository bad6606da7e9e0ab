"""The dispatcher (section 4). Its objective, 4.1 to 4.3, is Rust's schedule/dispatcher.rs."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from gtoc11 import _core
from gtoc11.compute.optimisers import Landscape, Optimum, genetic, swarm
from gtoc11.compute.progress import Task
from gtoc11.compute.workers import seeds
from gtoc11.errors import ConvergenceError, NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.ring import Ring
from gtoc11.model.settings import PaperSettings
from gtoc11.model.tours import DEEP_SPACE, flybys
from gtoc11.model.windows import MARGIN_DAYS, ROOM_DAYS, windows_around
from gtoc11.records import Offers
from gtoc11.stages import refine
from gtoc11.stages.fleet import Fleet
from gtoc11.stages.job import Job
from gtoc11.stages.ring_search import least_radius
from gtoc11.stages.schedule import Schedule
from gtoc11.stages.table import RendezvousTable, build_tables

#: The paper's 12 to 36 asteroids a station, as shares of its 313 / 12.
_COUNT_SHARES = (0.46, 1.38)
_GAP_RANGE_DAYS = 10.0
#: The radii tried span these shares of the one that Edelbaum's estimate prefers.
_RADIUS_SHARES = (0.935, 0.985)
#: How many of the screened radii the PSO finishes, and how often it starts on each.
_FINALISTS, _SWARMS = 2, 3
_REPAIRS = 8


@dataclass(frozen=True)
class Dispatch:
    """A ring and the dispatcher's 25 variables, from which the schedule follows."""

    ring: Ring
    genes: tuple[float, ...]
    estimate: float
    opportunities: int
    failed_solves: int
    family_jumps: int


@dataclass(frozen=True)
class Objective:
    """All that the dispatcher needs of one table, in a form that can go to a worker."""

    ring_au: float
    #: The table's row for each offer.
    rows: list[int]
    offers: Offers
    #: For each ship, its Δv if it stops after 0, 1, 2, ... flybys.
    trimmed_delta_v: list[list[float]]

    @staticmethod
    def of(table: RendezvousTable, barred: Collection[int] = ()) -> "Objective":
        tours, rows = table.fleet._tours, np.flatnonzero(table.opportunities["mass_kg"] > 0)
        numbers = {flyby.asteroid: number for number, flyby in enumerate(flybys(*tours))}
        kept = table.opportunities[rows := np.setdiff1d(rows, list(barred))]
        offers = Offers(
            [numbers[asteroid] for asteroid in kept["asteroid"].tolist()],
            *(kept[name].tolist() for name in ("station", "arrival_mjd", "mass_kg")),
        )
        cuts = [
            [tour[:end] for end, point in enumerate(tour, 1) if point.target != DEEP_SPACE] for tour in tours
        ]
        costs = [table.fleet._mission.tours.delta_v(ends or [()]) for ends in cuts]
        return Objective(table.ring.radius_au, rows.tolist(), offers, costs)

    def core(self, mission: Mission) -> _core.Dispatcher:
        return _core.Dispatcher(mission.world, self.ring_au, self.offers, self.trimmed_delta_v)

    def landscape(self, mission: Mission) -> Landscape:
        stations, gap = mission.problem.stations, mission.problem.gap_days + 2 * (MARGIN_DAYS + ROOM_DAYS)
        visits = sum(len(costs) - 1 for costs in self.trimmed_delta_v)
        fewest = max(1, round(_COUNT_SHARES[0] * visits / stations))
        most = max(fewest + 1, round(_COUNT_SHARES[1] * visits / stations))
        lower = [0.0] * stations + [float(fewest)] * stations + [gap]
        upper = [1.0] * stations + [float(most)] * stations + [gap + _GAP_RANGE_DAYS]
        return Landscape(
            self.core(mission).scores, np.array(lower), np.array(upper), slice(stations, 2 * stations)
        )


def _swarm(
    landscape: Landscape, settings: PaperSettings, start: Sequence[float], random: np.random.Generator
) -> Optimum:
    cloud = landscape.around(
        start, 0.08 * (landscape.upper - landscape.lower), settings.dispatcher_population, random
    )
    return swarm(landscape, cloud, max(1, settings.dispatcher_generations // 2), random)


def _screen(
    mission: Mission, settings: PaperSettings, jobs: Sequence[tuple[Objective, int]], watch: _core.Watch
) -> list[Optimum]:
    found = []
    for objective, seed in jobs:
        landscape, random = objective.landscape(mission), np.random.default_rng(seed)
        start = landscape.scattered(settings.dispatcher_population, random)
        found.append(genetic(landscape, start, settings.dispatcher_generations, random))
        watch.advance(1)
    return found


def _finish(
    mission: Mission,
    settings: PaperSettings,
    jobs: Sequence[tuple[Objective, Optimum, int]],
    watch: _core.Watch,
) -> list[Optimum]:
    found = []
    for objective, best, seed in jobs:
        landscape, random = objective.landscape(mission), np.random.default_rng(seed)
        for _ in range(_SWARMS):
            best = _swarm(landscape, settings, best.x.tolist(), random)
        found.append(best)
        watch.advance(1)
    return found


def _ranked(
    job: Job, tables: Sequence[RendezvousTable], task: Task, random: np.random.Generator
) -> tuple[Dispatch, ...]:
    """Section 4.4: a GA screens each table, and a PSO finishes the best. Best first."""
    shared, objectives = (job.mission, job.settings.paper), [Objective.of(table) for table in tables]
    found = job.workers.spread(
        _screen, shared, list(zip(objectives, seeds(random, len(tables)), strict=True)), task.watch
    )
    finalists = sorted(range(len(tables)), key=lambda index: -found[index].value)[:_FINALISTS]
    task.best = found[finalists[0]].value
    jobs = [
        (objectives[index], found[index], seed)
        for index, seed in zip(finalists, seeds(random, len(finalists)), strict=True)
    ]
    for index, finished in zip(finalists, job.workers.spread(_finish, shared, jobs, task.watch), strict=True):
        found[index] = finished
    ranked = [
        Dispatch(
            table.ring,
            tuple(best.x.tolist()),
            best.value,
            len(table.opportunities),
            table.failed_solves,
            table._matches.family_jumps,
        )
        for table, best in zip(tables, found, strict=True)
    ]
    ranked.sort(key=lambda tried: -tried.estimate)
    if ranked[0].estimate <= 0:
        raise NoSolutionError(
            f"the {len(flybys(*tables[0].fleet._tours))} visited asteroids have {ranked[0].opportunities} "
            f"transfers that arrive in time, which cannot build all {job.mission.problem.stations} stations"
        )
    task.best = ranked[0].estimate
    return tuple(ranked)


def _flyable(job: Job, table: RendezvousTable, genes: Sequence[float]) -> Schedule:
    """The genes' schedule. An opportunity without an exact transfer is barred, and the PSO mends the rest."""
    mission, random = job.mission, job.random("refine")
    barred: list[int] = []
    for _ in range(_REPAIRS):
        objective = Objective.of(table, barred)
        if barred:
            genes = _swarm(objective.landscape(mission), job.settings.paper, genes, random).x.tolist()
        if not all(sites := objective.core(mission).assign(genes)):
            break
        schedule = Schedule(table, [objective.rows[offer] for site in sites for offer in site])
        windows = windows_around(mission.problem, schedule._transfers)
        exact = refine.exact_transfers(mission, table.ring, table.fleet._tours, schedule._transfers, windows)
        if not (failed := [row for row, found in zip(schedule.rows, exact, strict=True) if found is None]):
            return Schedule._made(table=table, rows=schedule.rows, _exact=tuple(exact), _holds_flybys=True)
        job.progress.say(
            f"{len(failed)} transfers have no exact solution in their windows; repairing the schedule"
        )
        barred += failed
    raise ConvergenceError(
        f"the schedule could not be repaired after {len(barred)} transfers failed to converge"
    )


def _rings_to_try(job: Job, ring: Ring) -> list[Ring]:
    if job.settings.ring.radius_au:
        return [ring]
    count = job.settings.paper.ring_radii
    radii = ring.radius_au * (
        np.linspace(*_RADIUS_SHARES, count + 2)[1:-1] if count < 3 else np.linspace(*_RADIUS_SHARES, count)
    )
    return [
        replace(ring, radius_au=radius)
        for radius in np.unique(radii.clip(min=least_radius(job.mission.problem))).tolist()
    ]


def dispatch(job: Job, source: Fleet | RendezvousTable) -> Schedule:
    """The best schedule for one table, or for a fleet with a table for each radius around its ring."""
    fleet, tables = (source, []) if isinstance(source, Fleet) else (source.fleet, [source])

    def compute(task: Task, random: np.random.Generator) -> tuple[Dispatch, ...]:
        rings = _rings_to_try(job, fleet.ring) if fleet.ring and not tables else []
        task.total = len(rings) + (count := len(rings) + len(tables)) + min(_FINALISTS, count)
        tables.extend(build_tables(job, fleet, rings, task))
        return _ranked(job, tables, task, random)

    best, *_ = ranked = job.step("schedule", "Tables and dispatcher", tuple[Dispatch, ...], compute)
    job.figures["rings"] = [
        {key: value for key, value in asdict(tried).items() if key != "genes"} for tried in ranked
    ]
    job.progress.say(
        f"Rendezvous table: {best.opportunities:,} opportunities, {best.failed_solves} failed solves, "
        f"{best.family_jumps} jumps between families"
    )
    # After a checkpoint, the table is not at hand.
    table, *_ = [table for table in tables if table.ring == best.ring] or build_tables(
        job, fleet, [best.ring], Task()
    )
    return _flyable(job, table, best.genes)
