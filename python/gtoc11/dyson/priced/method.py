"""The priced method's stages: as the list that `solve` runs, and one by one for a user."""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import partial

import numpy as np

from gtoc11.astro.checked import Effort
from gtoc11.dyson.formats.settings import Config
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.priced import dispatcher
from gtoc11.dyson.priced.budget import last_settings
from gtoc11.dyson.priced.candidates import chart_candidates
from gtoc11.dyson.priced.finishing import finish
from gtoc11.dyson.priced.independent import advance_all
from gtoc11.dyson.priced.loop import Advance, Loop
from gtoc11.dyson.priced.ring import remembered_ring
from gtoc11.dyson.priced.ring_fit import fit_round
from gtoc11.dyson.priced.round import Inputs
from gtoc11.dyson.priced.screen import Screen
from gtoc11.dyson.priced.state import SearchState
from gtoc11.dyson.priced.tuning import TUNING
from gtoc11.dyson.priced.values import priced_space
from gtoc11.dyson.priced.windows import WindowFit, better
from gtoc11.dyson.stages.fleet import Fleet, job_for, tours_of
from gtoc11.dyson.stages.job import Job, Stage, first_job
from gtoc11.dyson.stages.schedule import Schedule
from gtoc11.dyson.stages.table import RendezvousTable
from gtoc11.errors import NoSolutionError
from gtoc11.support.value import required
from gtoc11.tables.catalogue import CatalogueChoice
from gtoc11.tours.waypoints import Tours, flybys


@dataclass(frozen=True)
class _Survey:
    """What is known before the search."""

    ring: Ring
    screen: Screen
    #: The user's own tours.
    own: Tours | None


@dataclass(frozen=True)
class _FitState:
    rounds: int
    best: WindowFit

    @property
    def finalists(self) -> list[WindowFit]:
        return [self.best]

    @property
    def figures(self) -> dict[str, int]:
        return {"unpriced_moves": self.best.unpriced}


def _ring(job: Job, fleet: Fleet | None) -> _Survey:
    own = None if fleet is None else tours_of(fleet)
    visited = [flyby.asteroid for flyby in flybys(*own)] if own is not None else None
    if visited is not None and len(visited) < job.mission.problem.stations:
        raise NoSolutionError(
            f"the tours visit {len(visited)} asteroids: too few for {job.mission.problem.stations} stations"
        )
    ring, screen = job.step(
        "ring",
        "Ring (PSO)",
        tuple[Ring, Screen],
        lambda task, _: remembered_ring(job.mission, job.settings.ring, visited, task),
    )
    job.figures["screen_rms_error"] = screen.rms_error
    return _Survey(ring, screen, own)


def _atlas(job: Job, survey: _Survey) -> _Survey:
    """The atlas lives in the cache. A job that goes on charts it only if it has rounds left to do."""
    if job.until == "atlas" and survey.own is None:
        chart_candidates(job, survey.ring, survey.screen)
    return survey


def _fit(job: Job, ring: Ring, own: Tours) -> Fleet:
    settings = job.settings

    def advance(state: _FitState | None, random: np.random.Generator) -> _FitState:
        done = state.rounds if state else 0
        best = state.best if state else None
        centre = best.ring if best else ring
        moves = settings.priced.annealing_moves // 2
        found = fit_round(job.mission, own, centre, settings.ring, done, moves, random, job.workers)
        return _FitState(done + 1, better(best, found))

    return Loop(job, "Ring and schedule", settings.priced.ring_fit_rounds, _FitState, lambda: advance).run()


def _tours(job: Job, survey: _Survey) -> Fleet:
    def prepare() -> Advance[SearchState]:
        atlas = chart_candidates(job, survey.ring, survey.screen)
        started = time.monotonic()
        tuning = TUNING.for_beams(job.settings.priced.beams_per_round)
        with job.progress.task("Opportunities"):
            priced_space(job.mission, atlas, tuning)
        job.log("opportunities", started)
        return partial(advance_all, Inputs(job.mission, atlas, job.settings.priced, tuning), job.workers)

    if survey.own is not None:
        return _fit(job, survey.ring, survey.own)
    return Loop(job, "Search", job.settings.priced.rounds, SearchState, prepare).run()


def _refine(job: Job, fleet: Fleet) -> Trajectories:
    rounds = job.figures["rounds"]
    plan = finish(job, f"refine-{rounds}", "Refinement", fleet, last_settings(job, rounds))
    job.record("refined", plan.tours)
    return plan


STAGES = (Stage("ring", _ring), Stage("atlas", _atlas), Stage("tours", _tours), Stage("refine", _refine))


def search_tours(
    catalogue: CatalogueChoice = None,
    *,
    config: Config = None,
    effort: Effort | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Fleet:
    """Chooses a ring, charts the transfers to it, and searches for the tours that suit them.

    A flyby is valued by the mass that its asteroid can still bring to a station, at that station's price.
    The settings are those of ``[priced]`` and ``[ring]``. The ring and the charts are kept in the cache.

    Parameters
    ----------
    catalogue : Catalogue, path or data frame, optional
        The asteroids. By default, the file that ``$GTOC11_CATALOGUE`` names, else the official catalogue
        if it has been fetched, else the synthetic belt.
    config : path or dict, optional
        A TOML file of rules and settings, or a dictionary of its tables. By default, the rules are
        GTOC11's. Later stages use it when they are given no other.
    effort : {"quick", "standard", "deep"}, optional
        It sets the sizes of the search that the settings leave out. By default, "standard".
    seed : int
        Of the random numbers. A seed gives the same result on any number of threads.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Fleet
        With the `ring` that was chosen.

    Raises
    ------
    InputError
        If an argument cannot be used.
    NoSolutionError
        If no asteroid can reach the ring within the mission, or no tours are found.

    Examples
    --------
    >>> config = {
    ...     "problem": {"ships": 1, "stations": 2, "end": "2131-01-01"},
    ...     "ring": {"radius_au": 1.1},
    ...     "priced": {"candidates": 100, "beam_width": 20, "rounds": 1, "annealing_moves": 100},
    ... }
    >>> fleet = gtoc11.priced.search_tours(gtoc11.Catalogue.synthetic(5000), config=config, effort="quick")
    >>> len(fleet.tours), fleet.ring.radius_au
    (1, 1.1)
    """
    job = first_job(catalogue, config, effort, seed, progress)
    return _tours(job, _ring(job, None))


def dispatch(
    table: RendezvousTable,
    *,
    config: Config = None,
    effort: Effort | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Schedule:
    """Chooses which asteroid goes to which station and when, by a price on each station's mass.

    It takes the table's fleet and ring. It also uses arrivals that are later than the table's, and moves
    the flybys to suit them.

    Parameters
    ----------
    table : RendezvousTable
        Of a fleet from either search, or of your own.
    config : path or dict, optional
        A TOML file of settings, or a dictionary of its tables, in the place of the fleet's. The rules
        stay the fleet's.
    effort : {"quick", "standard", "deep"}, optional
        It sets the sizes of the search that the settings leave out. By default, "standard".
    seed : int
        Of the random numbers. A seed gives the same result on any number of threads.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Schedule
        Its `rows` index a `table` of its own, which holds the exact transfers that were chosen.

    Raises
    ------
    InputError
        If an argument cannot be used, or `config` changes the rules.
    NoSolutionError
        If too few asteroids can arrive in time to build every station.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> gtoc11.priced.dispatch(gtoc11.rendezvous_table(fleet), effort="quick")
    <Schedule: ... asteroids to 2 stations, J ≈ ...>
    """
    required("table", table, RendezvousTable)
    job = job_for(table.fleet, config, effort, seed, progress)
    with job.progress.task("Dispatcher") as task:
        task.total = 3
        random = job.random(f"refine-{job.settings.priced.rounds}")
        return dispatcher.dispatch(table.fleet, table.ring, job.settings.priced, random, task)
