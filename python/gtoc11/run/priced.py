"""The priced method: transfers first, then tours that suit the schedule."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gtoc11.errors import NoSolutionError
from gtoc11.model.plan import Fleet, flybys
from gtoc11.model.ring import Ring
from gtoc11.model.settings import PricedSettings
from gtoc11.run.context import Run
from gtoc11.run.rounds import Rounds
from gtoc11.stages import ring_fit
from gtoc11.stages.atlas import Atlas, chart_atlas
from gtoc11.stages.fleet_search import FleetSearch, SearchState
from gtoc11.stages.scheduling import Scheduled
from gtoc11.stages.screening import Screen, choose_ring

STAGES = ("ring", "atlas", "tours", "refine")
#: A round of fitting the ring to given tours stands for this many rounds of the search.
_FITTING_SHARE = 6


@dataclass(frozen=True)
class _FitState:
    rounds: int
    best: Scheduled


def _chart(run: Run, settings: PricedSettings, ring: Ring, screen: Screen) -> Atlas:
    started, ids = time.monotonic(), screen.best(run.mission, ring, settings.candidates)
    if len(ids) < run.mission.problem.stations:
        raise NoSolutionError(
            f"only {len(ids)} asteroids can reach the ring in time: too few for "
            f"{run.mission.problem.stations} stations"
        )
    with run.progress.task("Atlas") as task:
        task.total = len(ids)
        atlas = chart_atlas(
            run.mission, ring, ids, (settings.atlas_levels, settings.atlas_points), run.workers, task
        )
    solves = atlas.charts[..., 0].size
    run.progress.say(
        f"Atlas: {len(ids):,} asteroids, {solves:,} transfers, of which {atlas.failed_solves:,} were not "
        "found"
    )
    run.figures["atlas"] = {"asteroids": len(ids), "solves": solves, "failed_solves": atlas.failed_solves}
    run.log("atlas", started)
    return atlas


def _search(run: Run, settings: PricedSettings, ring: Ring, screen: Screen) -> None:
    def prepare() -> Callable[[SearchState | None, np.random.Generator], SearchState]:
        atlas, started = _chart(run, settings, ring, screen), time.monotonic()
        with run.progress.task("Opportunities"):
            search = FleetSearch(run.mission, atlas, settings, run.workers)
        run.log("opportunities", started)
        return lambda state, random: search.advance(state or search.start(random), random)

    if run.until == "atlas":
        _chart(run, settings, ring, screen)
    run.reached("atlas")
    Rounds(run, "Search", settings.rounds, settings.annealing_moves, SearchState, prepare).complete()


def _fit(run: Run, settings: PricedSettings, ring: Ring, fleet: Fleet) -> None:
    def advance(state: _FitState | None, random: np.random.Generator) -> _FitState:
        done, best = (state.rounds, state.best) if state else (0, None)
        found = ring_fit.fit_round(
            run.mission,
            fleet,
            best.ring if best else ring,
            run.ring_settings,
            done,
            settings.annealing_moves // 2,
            random,
            run.workers,
        )
        return _FitState(done + 1, best if best and best.estimate > found.estimate else found)

    run.reached("atlas")
    rounds = max(1, settings.rounds // _FITTING_SHARE)
    Rounds(run, "Ring and schedule", rounds, settings.annealing_moves, _FitState, lambda: advance).complete()


def solve(run: Run, settings: PricedSettings) -> None:
    visited = [asteroid for asteroid, _ in flybys(*run.tours)] if run.tours else None
    if visited is not None and len(visited) < run.mission.problem.stations:
        raise NoSolutionError(
            f"the tours visit {len(visited)} asteroids: too few for {run.mission.problem.stations} stations"
        )
    # The ring does not depend on the seed, so that runs share the cached atlas.
    ring, screen = run.step(
        "ring",
        "Ring (PSO)",
        tuple[Ring, Screen],
        lambda task, _: choose_ring(run.mission, run.ring_settings, visited, np.random.default_rng(0), task),
    )
    run.figures["screen_rms_error"] = screen.rms_error
    run.reached("ring")
    if run.tours:
        _fit(run, settings, ring, run.tours)
    else:
        _search(run, settings, ring, screen)
