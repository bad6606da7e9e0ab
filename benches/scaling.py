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
from gtoc11.model.mission import Mission
from gtoc11.model.settings import PricedSettings
from gtoc11.stages.atlas import Atlas, chart_atlas
from gtoc11.stages.fleet_search import FleetSearch, SearchState, run_beams
from gtoc11.stages.screening import Screen
from gtoc11.stages.task import Task
from gtoc11.stages.workers import Workers
from timing import best_of, in_process

RING, USUAL = gtoc11.Ring(1.1), PricedSettings()
ATLAS, SHARD = (USUAL.atlas_levels, USUAL.atlas_points), 3072
TURNS = 4
#: By this round the beams have their full width.
SETTLED = 12


def prepared() -> tuple[Mission, Atlas, FleetSearch, SearchState]:
    """The standard run's sizes, on the synthetic belt."""
    mission = Mission(gtoc11.Problem(), gtoc11.Catalogue.synthetic())
    ids = Screen().best(mission, RING, USUAL.candidates)
    atlas = chart_atlas(mission, RING, ids, ATLAS, Workers(), Task())
    search = FleetSearch(mission, atlas, USUAL, Workers())
    return mission, atlas, search, search.start(np.random.default_rng(0))


def in_turns(*works: Callable[[], object]) -> np.ndarray:
    """Seconds, by turn and work. Every other turn is in reverse, which cancels a steady drift."""
    steps = [1, -1] * (TURNS // 2)
    return np.array([[best_of(1, work) for work in works[::step]][::step] for step in steps])


def show(name: str, times: np.ndarray) -> None:
    (first, second), each = times.mean(axis=0), np.sort(times[:, 0] / times[:, 1]).round(2)
    print(
        f"{name:48}{first:7.2f} s against{second:6.2f} s: {first / second:.2f} ×; by turn {each}", flush=True
    )


def on_threads(count: int, work: Callable[[], object]) -> None:
    _core.set_threads(count)
    work()


def threads(mission: Mission, atlas: Atlas, search: FleetSearch, start: SearchState) -> None:
    state = replace(
        search.advance(search.advance(start, np.random.default_rng(0)), np.random.default_rng(1)),
        rounds=SETTLED,
    )
    state = search.advance(state, np.random.default_rng(2))
    # A rate that is new by a hair makes each round price the asteroids afresh, as a real one does.
    rates = itertools.count(state.kg_per_km_s)
    works = {
        "a shard of the atlas": lambda: chart_atlas(
            mission, RING, atlas.ids[:SHARD], ATLAS, Workers(), Task(), cached=False
        ),
        "a round of the search": lambda: search.advance(
            replace(state, kg_per_km_s=next(rates)), np.random.default_rng(3)
        ),
    }
    for name, work in works.items():
        show(f"{name}, one thread and two", in_turns(*(partial(on_threads, count, work) for count in (1, 2))))


def beams(mission: Mission, atlas: Atlas, state: SearchState, width: int, count: int = 1) -> None:
    tolls = [np.zeros(len(atlas.ids), np.float32)]
    for _ in range(count):
        run_beams(mission, atlas, state.schedule, state.kg_per_km_s, (0, 8), width, tolls, _core.Watch())


def widths(mission: Mission, atlas: Atlas, state: SearchState) -> None:
    _core.set_threads(1)
    beam = partial(beams, mission, atlas, state)
    beam(1)
    times = in_turns(lambda: beam(10 * USUAL.beam_width), lambda: beam(USUAL.beam_width, 10))
    show("a beam on one thread, ten times as wide and usual", times / [1, 10])
    for width in (USUAL.beam_width, 10 * USUAL.beam_width):
        print(f"a beam of width {width:6}{in_process(__file__, 'one_beam', width)[1]:7.0f} MB", flush=True)


def one_beam(width: int) -> None:
    mission, atlas, _, state = prepared()
    beams(mission, atlas, state, width)


def one_run(size: int) -> None:
    """Candidates grow with the catalogue here. The efforts fix their number, which costs less."""
    config = {"priced": {"candidates": size // 100, "rounds": 2}, "ring": {"radius_au": 1.1}}
    with tempfile.TemporaryDirectory() as out:
        gtoc11.solve(out, gtoc11.Catalogue.synthetic(size), effort="quick", config=config, until="tours")


def main() -> None:
    with tempfile.TemporaryDirectory() as environ["GTOC11_CACHE"]:
        for size in (83_000, 830_000):
            seconds, megabytes, _ = in_process(__file__, "one_run", size)
            print(f"a catalogue of {size:7}{seconds:7.1f} s{megabytes:7.0f} MB", flush=True)
        mission, atlas, search, start = prepared()
        widths(mission, atlas, start)
        threads(mission, atlas, search, start)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        {"one_beam": one_beam, "one_run": one_run}[sys.argv[1]](int(sys.argv[2]))
    else:
        main()
