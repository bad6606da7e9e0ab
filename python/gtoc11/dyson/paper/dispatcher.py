"""The dispatcher (section 4): the optimisers of 4.4, on the objective of allocation.py."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm

from gtoc11 import _core
from gtoc11._core import Watch
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.model.windows import windows_around
from gtoc11.dyson.paper.allocation import Objective
from gtoc11.dyson.paper.samples import allocation, phasing
from gtoc11.dyson.stages import refine
from gtoc11.dyson.stages.fleet import Fleet, tours_of
from gtoc11.dyson.stages.job import Job
from gtoc11.dyson.stages.ring_search import least_radius
from gtoc11.dyson.stages.schedule import Schedule, solved_schedule, transfers_of
from gtoc11.dyson.stages.table import RendezvousTable, build_tables, matches_of
from gtoc11.errors import ConvergenceError, NoSolutionError
from gtoc11.support.optimisers import Cloud, Landscape, Optimum, genetic, large_swarm, maximise
from gtoc11.support.progress import Task
from gtoc11.support.threads import side_by_side
from gtoc11.support.workers import seeds
from gtoc11.tours.waypoints import flybys

#: A swarm starts around the GA's best, spread by this share of each variable's range.
_SPREAD = 0.08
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
    #: The GA's estimate, and then each swarm's.
    runs: tuple[float, ...] = ()


def _search(
    landscape: Landscape,
    settings: PaperSettings,
    algorithm: Algorithm | None,
    start: Sequence[float] | None,
    random: np.random.Generator,
    watch: Watch,
) -> Optimum:
    """The GA, or a swarm if there is a `start`. An `algorithm` takes the place of either."""
    size = settings.dispatcher_population
    evaluations = size * settings.dispatcher_generations

    def observe(_: float) -> None:
        watch.advance(0)

    if start is None:
        return maximise(landscape, algorithm or genetic(size), random, observe, evaluations=evaluations)
    return maximise(
        landscape,
        algorithm or large_swarm(size),
        random,
        observe,
        start=Cloud(start, _SPREAD * (landscape.upper - landscape.lower)),
        # Not every algorithm is sure to stall.
        evaluations=evaluations if algorithm else None,
        stall=settings.stall_generations,
    )


class _Trial(NamedTuple):
    objective: Objective
    #: The genes that a swarm starts from; without them, it is the GA's turn.
    start: list[float] | None
    seed: int


def _optimise(
    mission: Mission,
    settings: PaperSettings,
    algorithm: Algorithm | None,
    trials: Sequence[_Trial],
    watch: Watch,
) -> list[Optimum]:
    def one(trial: _Trial) -> Optimum:
        landscape = trial.objective.landscape(mission)
        random = np.random.default_rng(trial.seed)
        best = _search(landscape, settings, algorithm, trial.start, random, watch)
        watch.advance(1)
        return best

    # A last trial without a partner gets every core.
    paired = len(trials) - len(trials) % _core.threads()
    return side_by_side(one, trials[:paired], watch) + side_by_side(one, trials[paired:], watch)


def _best_of(table: RendezvousTable, runs: Sequence[Optimum]) -> Dispatch:
    best = max(runs, key=lambda run: run.value)
    return Dispatch(
        table.ring,
        tuple(best.x.tolist()),
        best.value,
        len(table.opportunities),
        table.failed_solves,
        matches_of(table).family_jumps,
        tuple(run.value for run in runs),
    )


def _ranked(
    job: Job,
    tables: Sequence[RendezvousTable],
    algorithm: Algorithm | None,
    task: Task,
    random: np.random.Generator,
) -> tuple[Dispatch, ...]:
    """Section 4.4: a GA screens each table, and independent swarms go on with the best. Best first."""
    settings = job.settings.paper
    objectives = [Objective.of(table) for table in tables]

    def optimised(starts: list[tuple[int, list[float] | None]]) -> list[Optimum]:
        drawn = zip(starts, seeds(random, len(starts)), strict=True)
        trials = [_Trial(objectives[index], start, seed) for (index, start), seed in drawn]
        return job.workers.spread(_optimise, (job.mission, settings, algorithm), trials, task.watch)

    runs = [[screened] for screened in optimised([(index, None) for index in range(len(tables))])]
    finalists = sorted(range(len(tables)), key=lambda index: -runs[index][0].value)[: settings.finalist_radii]
    task.best = runs[finalists[0]][0].value
    turns = finalists * settings.swarms
    for index, found in zip(
        turns, optimised([(index, runs[index][0].x.tolist()) for index in turns]), strict=True
    ):
        runs[index].append(found)
    ranked = [_best_of(table, own) for table, own in zip(tables, runs, strict=True)]
    ranked.sort(key=lambda tried: -tried.estimate)
    if ranked[0].estimate <= 0:
        raise NoSolutionError(
            f"the {len(flybys(*tours_of(tables[0].fleet)))} visited asteroids have {ranked[0].opportunities} "
            f"transfers that arrive in time, which cannot build all {job.mission.problem.stations} stations"
        )
    task.best = ranked[0].estimate
    return tuple(ranked)


def _flyable(
    job: Job, table: RendezvousTable, genes: Sequence[float], algorithm: Algorithm | None
) -> Schedule:
    """The genes' schedule. An opportunity without an exact transfer is barred, and the PSO mends the rest."""
    mission = job.mission
    random = job.random("refine")
    barred: list[int] = []
    for _ in range(_REPAIRS):
        objective = Objective.of(table, barred)
        if barred:
            landscape = objective.landscape(mission)
            genes = _search(landscape, job.settings.paper, algorithm, genes, random, Watch()).x.tolist()
        if not all(sites := objective.core(mission).trace(genes).sites):
            break
        schedule = Schedule(table, [objective.rows[offer] for site in sites for offer in site])
        guesses = transfers_of(schedule)
        windows = windows_around(mission.problem, guesses)
        exact = refine.exact_transfers(mission, table.ring, tours_of(table.fleet), guesses, windows)
        if not (failed := [row for row, found in zip(schedule.rows, exact, strict=True) if found is None]):
            return solved_schedule(table, schedule.rows, filter(None, exact), holds_flybys=True)
        job.progress.say(
            f"{len(failed)} transfers have no exact solution in their windows; repairing the schedule"
        )
        barred += failed
    raise ConvergenceError(
        f"the schedule could not be repaired after {len(barred)} transfers failed to converge"
    )


def _rings_to_try(job: Job, ring: Ring) -> list[Ring]:
    """From the fitted radius inwards, since Edelbaum's estimate knows nothing of the wait for a station."""
    if job.settings.ring.radius_au:
        return [ring]
    radii = ring.radius_au - np.linspace(0, job.settings.paper.ring_sweep_au, job.settings.paper.ring_radii)
    return [
        replace(ring, radius_au=radius)
        for radius in np.unique(radii.clip(min=least_radius(job.mission.problem))).tolist()
    ]


def dispatch(job: Job, source: Fleet | RendezvousTable, algorithm: Algorithm | None = None) -> Schedule:
    """The best schedule for one table, or for a fleet with a table for each radius around its ring."""
    fleet, tables = (source, []) if isinstance(source, Fleet) else (source.fleet, [source])

    def compute(task: Task, random: np.random.Generator) -> tuple[Dispatch, ...]:
        settings = job.settings.paper
        rings = _rings_to_try(job, fleet.ring) if fleet.ring and not tables else []
        count = len(rings) + len(tables)
        task.total = len(rings) + count + settings.swarms * min(settings.finalist_radii, count)
        tables.extend(build_tables(job, fleet, rings, task))
        return _ranked(job, tables, algorithm, task, random)

    ranked = job.step("schedule", "Tables and dispatcher", tuple[Dispatch, ...], compute)
    best = ranked[0]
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
    if job.publishes:
        job.figures |= {"phasing": phasing(job, table), "allocation": allocation(table, best.genes)}
    return _flyable(job, table, best.genes, algorithm)
