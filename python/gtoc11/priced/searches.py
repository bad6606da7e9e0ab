"""Independent searches, each with its whole rounds on one worker, which meet now and then."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtoc11._core import Watch
from gtoc11.compute.workers import Workers, seeds
from gtoc11.model.mission import Mission
from gtoc11.model.settings import PricedSettings
from gtoc11.priced.atlas import Atlas
from gtoc11.priced.search import FleetSearch
from gtoc11.priced.state import SearchState
from gtoc11.priced.tuning import Tuning
from gtoc11.priced.turns import Turn


def _advance_each(
    mission: Mission,
    atlas: Atlas,
    settings: PricedSettings,
    tuning: Tuning,
    jobs: Sequence[tuple[SearchState | None, int]],
    watch: Watch,
) -> list[SearchState]:
    search, states = FleetSearch(mission, atlas, settings, tuning, Workers()), []
    for state, seed in jobs:
        states.append(search.advance(state, np.random.default_rng(seed)))
        watch.advance(1)
    return states


def _met(states: list[SearchState], cycle: int, tuning: Tuning) -> list[SearchState]:
    """The worst of this cycle go on from the best's states, and each gains the legs that the best flies."""
    ranked = sorted(states, key=lambda state: -state.by_cycle[cycle].estimate)
    dropped = round(tuning.dropped_share * len(ranked))
    flown = [leg for route in ranked[0].routes for leg in route]
    heirs = [
        replace(
            worse,
            windows=leader.windows,
            tolls=leader.tolls,
            routes=leader.routes,
            pool=leader.pool,
            by_cycle=worse.by_cycle | {cycle: leader.by_cycle[cycle]},
        )
        for leader, worse in zip(ranked[:dropped], ranked[::-1], strict=False)
    ]
    return [replace(state, pool=state.pool + flown) for state in ranked[: len(ranked) - dropped] + heirs]


def advance_all(
    mission: Mission,
    atlas: Atlas,
    settings: PricedSettings,
    tuning: Tuning,
    workers: Workers,
    state: SearchState | None,
    random: np.random.Generator,
) -> SearchState:
    """One round of every search. A lone search gives its beams to the workers instead."""
    if settings.searches == 1:
        return FleetSearch(mission, atlas, settings, tuning, workers).advance(state, random)
    states = [replace(state, others=()), *state.others] if state else [None] * settings.searches
    jobs = list(zip(states, seeds(random, len(states)), strict=True))
    moved = workers.spread(_advance_each, (mission, atlas, settings, tuning), jobs, Watch())
    turn = Turn.after(moved[0].rounds - 1, tuning)
    if not (turn.is_open or turn.ends or moved[0].rounds % tuning.meeting_rounds):
        moved = _met(moved, turn.cycle, tuning)
    best, *others = sorted(moved, key=lambda state: -state.best.estimate if state.best else 0.0)
    return replace(best, others=tuple(others))
