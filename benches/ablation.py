"""What each part of the priced method is worth: `python benches/ablation.py CATALOGUE [SEEDS]`.

Each line is a short run with one part switched off. Its J is an estimate: that of the exact plan,
which is not written out.
"""

import contextlib
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from unittest import mock

import gtoc11
import numpy as np
from gtoc11.model.mission import Mission
from gtoc11.model.plan import DEEP_SPACE, Plan, Schedule, as_fleet
from gtoc11.model.settings import RingSettings
from gtoc11.run import context, priced
from gtoc11.stages import assignment, finishing, fleet_search, scheduling
from gtoc11.stages.screening import choose_ring
from gtoc11.stages.task import Task

SHORT = {"candidates": 3072, "beam_width": 80, "rounds": 5, "annealing_moves": 500}


def flat_prices(*arguments: Any, first: Callable[..., Schedule] = scheduling.first_schedule) -> Schedule:
    schedule = first(*arguments)
    return schedule._replace(prices=[1 / len(schedule.order)] * len(schedule.order))


def without_deep_space(
    mission: Mission, *arguments: Any, finish: Callable[..., Plan] = finishing.finish
) -> Plan:
    plan = finish(mission, *arguments)
    deadlines = {move.asteroid: move.departure - mission.problem.wait_days for move in plan.transfers}
    bare = [[point for point in tour if point.target != DEEP_SPACE] for tour in plan.tours]
    return replace(plan, tours=as_fleet(mission.tours.optimise(bare, deadlines, False)))


#: Changed settings, and what is replaced in the code.
PARTS: dict[str, tuple[dict[str, Any], list[tuple[object, str, object]]]] = {
    "nothing": ({}, []),
    "delayed arrivals": ({"atlas_levels": 1}, [(finishing, "_LIGHT", (1, 12))]),
    "the lighter half of the candidates": ({"candidates": 1536}, []),
    "rounds after the first": ({"rounds": 1}, []),
    "annealing the schedule between rounds": ({}, [(fleet_search, "_ANNEALING_MOVES", 0)]),
    "station prices": (
        {},
        [(fleet_search, "_PRICE_DAMPING", 0.0), (scheduling, "first_schedule", flat_prices)],
    ),
    "choosing the fleet jointly": (
        {"negotiation_sweeps": 0},
        [
            (fleet_search, "_NEGOTIATING", fleet_search._SETTLING),
            (fleet_search, "_REBUILDING", fleet_search._SETTLING),
            (fleet_search, "_FINES", (1e3, 1e3)),
            (fleet_search, "_RIVALS", 0),
        ],
    ),
    "finer epochs in the pool": ({}, [(fleet_search, "_STEP_DAYS", 20.0), (fleet_search, "_STRIDES", (1,))]),
    "deep-space impulses": ({}, [(finishing, "finish", without_deep_space)]),
    "evening out after HiGHS": ({}, [(assignment, "_passes", lambda _: 0)]),
}


def estimate(
    mission: Mission, seed: int, settings: dict[str, Any], replaced: list[tuple[object, str, object]]
) -> float:
    with contextlib.ExitStack() as stack:
        publish = stack.enter_context(mock.patch.object(context.Run, "publish"))
        for owner, name, value in replaced:
            stack.enter_context(mock.patch.object(owner, name, value))
        out = stack.enter_context(tempfile.TemporaryDirectory())
        gtoc11.solve(out, mission.catalogue, effort="quick", seed=seed, config={"priced": SHORT | settings})
    return mission.estimate(publish.call_args.args[0])


def main() -> None:
    mission = Mission(gtoc11.Problem(), gtoc11.Catalogue.load(sys.argv[1]))
    seeds, whole = range(int(sys.argv[2]) if len(sys.argv) > 2 else 1), None
    # Every run would choose the same ring.
    ring = choose_ring(mission, RingSettings(), None, np.random.default_rng(0), Task())
    for part, (settings, replaced) in PARTS.items():
        scores = [
            estimate(mission, seed, settings, [*replaced, (priced, "choose_ring", lambda *_: ring)])
            for seed in seeds
        ]
        whole = whole or np.mean(scores)
        print(
            f"{part:42}{np.mean(scores):8.0f}{np.mean(scores) / whole - 1:+8.1%}   {np.round(scores)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
