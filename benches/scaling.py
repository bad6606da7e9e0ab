"""How time and memory grow with threads, beam width and catalogue size: `python benches/scaling.py`."""

import sys
import tempfile
import time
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


def prepared() -> tuple[Mission, Atlas, FleetSearch, SearchState]:
    mission = Mission(gtoc11.Problem(), gtoc11.Catalogue.synthetic())
    atlas = chart_atlas(mission, RING, Screen().best(mission, RING, 3072), (3, 10), Workers(), Task())
    search = FleetSearch(mission, atlas, USUAL, Workers())
    return mission, atlas, search, search.start(np.random.default_rng(0))


def threads() -> None:
    mission, atlas, search, state = prepared()
    state = search.advance(state, np.random.default_rng(0))
    settled = SearchState(**vars(state) | {"rounds": 2})
    work = {
        "atlas": lambda: chart_atlas(
            mission, RING, atlas.ids[:1536], (3, 10), Workers(), Task(), cached=False
        ),
        "a round of the search": lambda: search.advance(settled, np.random.default_rng(0)),
    }
    for name, task in work.items():
        times = []
        for count in (1, 2):
            _core.set_threads(count)
            times.append(best_of(1, task))
        print(
            f"{name:24}{times[0]:7.2f} s on one thread,{times[1]:7.2f} s on two: {times[0] / times[1]:.2f} ×"
        )


def one_beam(width: int) -> None:
    mission, atlas, _, state = prepared()
    tolls = np.zeros(len(atlas.ids), np.float32)
    run_beams(mission, atlas, state.schedule, state.kg_per_km_s, (0, 8), 1, [tolls], _core.Watch())
    started = time.perf_counter()
    run_beams(mission, atlas, state.schedule, state.kg_per_km_s, (0, 8), width, [tolls], _core.Watch())
    print(time.perf_counter() - started)


def one_run(size: int) -> None:
    """Candidates grow with the catalogue here. The efforts fix their number, which costs less."""
    config = {"priced": {"candidates": size // 100, "rounds": 2}, "ring": {"radius_au": 1.1}}
    with tempfile.TemporaryDirectory() as out:
        gtoc11.solve(out, gtoc11.Catalogue.synthetic(size), effort="quick", config=config, until="tours")


def main() -> None:
    with tempfile.TemporaryDirectory() as environ["GTOC11_CACHE"]:
        threads()
        for width in (USUAL.beam_width * factor for factor in (1, 10)):
            _, megabytes, seconds = in_process(__file__, "one_beam", width)
            print(f"one beam of width {width:6}{float(seconds):7.1f} s{megabytes:7.0f} MB")
        for size in (83_000, 830_000):
            seconds, megabytes, _ = in_process(__file__, "one_run", size)
            print(f"catalogue of {size:11}{seconds:7.1f} s{megabytes:7.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        {"one_beam": one_beam, "one_run": one_run}[sys.argv[1]](int(sys.argv[2]))
    else:
        main()
