"""Independent searches, each with its whole rounds on one worker, which meet now and then."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtoc11._core import Watch
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PricedSettings
from gtoc11.dyson.priced.atlas import Atlas
from gtoc11.dyson.priced.cycles import CyclePosition, RoundKind
from gtoc11.dyson.priced.round import Inputs, advance
from gtoc11.dyson.priced.state import SearchState
from gtoc11.dyson.priced.tuning import Tuning
from gtoc11.support.workers import Workers, seeds
from gtoc11.tours.space import legs_of


def _advance_each(
    mission: Mission,
    atlas: Atlas,
    settings: PricedSettings,
    tuning: Tuning,
    jobs: Sequence[tuple[SearchState | None, int]],
    watch: Watch,
) -> list[SearchState]:
    """The inputs come one by one, so that a cluster sends each worker the large ones only once."""
    inputs = Inputs(mission, atlas, settings, tuning)
    states = []
    for state, seed in jobs:
        states.append(advance(inputs, Workers(), state, np.random.default_rng(seed)))
        watch.advance(1)
    return states


def _meet(states: list[SearchState], cycle: int, tuning: Tuning) -> list[SearchState]:
    """The worst of this cycle go on from the best's states, and each gains the legs that the best flies."""
    ranked = sorted(states, key=lambda state: -state.by_cycle[cycle].estimate)
    dropped = round(tuning.dropped_share * len(ranked))
    flown = legs_of(ranked[0].routes)
    restarted = [
        replace(
            worse,
            windows=leader.windows,
            multipliers=leader.multipliers,
            routes=leader.routes,
            pool=leader.pool,
            by_cycle=worse.by_cycle | {cycle: leader.by_cycle[cycle]},
        )
        for leader, worse in zip(ranked[:dropped], ranked[::-1], strict=False)
    ]
    kept = ranked[: len(ranked) - dropped]
    return [replace(state, pool=state.pool + flown) for state in kept + restarted]


def advance_all(
    inputs: Inputs, workers: Workers, state: SearchState | None, random: np.random.Generator
) -> SearchState:
    """One round of every search. A lone search gives its beams to the workers instead."""
    if inputs.settings.searches == 1:
        return advance(inputs, workers, state, random)
    states = [replace(state, others=()), *state.others] if state else [None] * inputs.settings.searches
    jobs = list(zip(states, seeds(random, len(states)), strict=True))
    moved = workers.spread(_advance_each, tuple(inputs), jobs, Watch())
    rounds = moved[0].rounds
    position = CyclePosition.after(rounds - 1, inputs.tuning)
    may_meet = position.kind is RoundKind.CLOSED and not position.is_last
    if may_meet and rounds % inputs.tuning.meeting_rounds == 0:
        moved = _meet(moved, position.cycle, inputs.tuning)
    best, *others = sorted(moved, key=lambda state: -state.best.estimate if state.best else 0.0)
    return replace(best, others=tuple(others))
