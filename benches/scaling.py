"""How time and memory grow with threads, beam width and catalogue size: `python benches/scaling.py`.

A shared machine's speed drifts, so the things compared take turns, and their times are summed.
"""

import itertools
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import environ

import gtoc11
import numpy as np
from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PricedSettings, Settings
from gtoc11.dyson.priced.atlas import Atlas, Size, chart_here
from gtoc11.dyson.priced.candidates import chart_candidates
from gtoc11.dyson.priced.round import Inputs, advance, first_state
from gtoc11.dyson.priced.screen import Screen
from gtoc11.dyson.priced.state import SearchState
from gtoc11.dyson.priced.tuning import TUNING
from gtoc11.dyson.priced.values import BeamBatch, Pricing, run_priced_beams
from gtoc11.dyson.stages.job import Job
from gtoc11.support.workers import Workers
from gtoc11.tours.beams import BeamPlan
from gtoc11.tours.records import Spacing
from timing import best_of, in_process

RING, USUAL = gtoc11.Ring(1.1), PricedSettings()
ATLAS = Size(USUAL.atlas_levels, USUAL.atlas_points)
WIDTHS = 10 * USUAL.beam_width, USUAL.beam_width
#: By this round the beams have their full width. It and the next have closed windows.
SETTLED = 35
Work = Callable[[], object]


def charted() -> tuple[Mission, Atlas]:
    """The standard run's sizes, on the synthetic belt."""
    mission, settings = Mission(gtoc11.Problem(), gtoc11.Catalogue.synthetic()), Settings()
    return mission, chart_candidates(Job.of(mission, settings, None, None, 0, False), RING, Screen())


def rounds(mission: Mission, atlas: Atlas, width: int) -> tuple[SearchState, Work]:
    """A state that beams of this width have filled, and a function that makes one round from it."""
    inputs = Inputs(mission, atlas, PricedSettings(beam_width=width), TUNING)
    one_round = partial(advance, inputs, Workers())
    random = np.random.default_rng
    first = one_round(first_state(inputs, random(0)), random(0))
    state = one_round(replace(first, rounds=SETTLED), random(1))
    # A rate that is new by a hair makes each round price the asteroids afresh, as a real one does.
    rates = itertools.count(state.kg_per_km_s)
    return state, lambda: one_round(replace(state, kg_per_km_s=next(rates)), random(2))


def compare(name: str, first_work: Work, second_work: Work, *, turns: int = 4, repeats: int = 1) -> None:
    """The second work runs `repeats` times a turn. Every other turn is in reverse, which cancels a
    steady drift.
    """
    works = first_work, lambda: [second_work() for _ in range(repeats)]
    times = np.array(
        [[best_of(1, work) for work in works[::step]][::step] for step in [1, -1] * (turns // 2)]
    )
    times[:, 1] /= repeats
    (first, second), each = times.mean(axis=0), np.sort(times[:, 0] / times[:, 1]).round(2)
    print(f"{name:44}{first:7.2f} s and{second:6.2f} s: {first / second:5.2f} ×; by turn {each}", flush=True)


def on_threads(count: int, work: Work) -> Work:
    return lambda: (_core.set_threads(count), work())


def one_width(width: int) -> None:
    rounds(*charted(), width)


def one_size(size: int) -> None:
    """Candidates grow with the catalogue here. The efforts fix their number, which costs less."""
    config = {"priced": {"candidates": size // 100, "rounds": 2}, "ring": {"radius_au": 1.1}}
    with tempfile.TemporaryDirectory() as out:
        gtoc11.solve(out, gtoc11.Catalogue.synthetic(size), effort="quick", config=config, until="tours")


def main() -> None:
    # The children come first, since one starts with its parent's peak memory.
    for size in (83_000, 830_000):
        seconds, megabytes, _ = in_process(__file__, "one_size", size)
        print(f"a catalogue of {size:7}{seconds:7.1f} s{megabytes:7.0f} MB", flush=True)
    for width in WIDTHS:
        print(f"a round at width {width:5}{in_process(__file__, 'one_width', width)[1]:16.0f} MB", flush=True)

    mission, atlas = charted()
    (_, wide), (state, usual) = (rounds(mission, atlas, width) for width in WIDTHS)
    shard = partial(chart_here, mission, RING, atlas.ids[: USUAL.exact_charts], ATLAS)
    penalties = [np.zeros(len(atlas.ids), np.float32)]

    def beam(width: int) -> None:
        plan = BeamPlan(Spacing(0, 8), width, np.zeros(0, np.uint64))
        batch = BeamBatch(TUNING, Pricing(state.windows, state.kg_per_km_s), plan)
        run_priced_beams(mission, atlas, batch, penalties, _core.Watch())

    compare("the exact charts, on one thread and two", on_threads(1, shard), on_threads(2, shard))
    compare("a round, on one thread and two", on_threads(1, usual), on_threads(2, usual))
    _core.set_threads(1)
    compare(f"a round, at widths {WIDTHS}", wide, usual, turns=2, repeats=2)
    beam(1)
    compare(f"one beam, at widths {WIDTHS}", *(partial(beam, width) for width in WIDTHS), turns=2, repeats=4)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        {"one_width": one_width, "one_size": one_size}[sys.argv[1]](int(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as environ["GTOC11_CACHE"]:
            main()
