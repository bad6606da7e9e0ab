"""What each part of the priced method is worth: `python benches/ablation.py CATALOGUE [SEEDS]`.

Each line is a short run with one part switched off. Its score is that of a verified file.
"""

import contextlib
import sys
import tempfile
from collections.abc import Callable
from typing import Any
from unittest import mock

import gtoc11
import numpy as np
from gtoc11.model.plan import Schedule
from gtoc11.run import context
from gtoc11.stages import assignment, finishing, fleet_search, scheduling

SHORT = {"candidates": 9216, "atlas_points": 10, "beam_width": 120, "rounds": 8}


def flat_prices(*arguments: Any, first: Callable[..., Schedule] = scheduling.first_schedule) -> Schedule:
    schedule = first(*arguments)
    return schedule._replace(prices=[1 / len(schedule.order)] * len(schedule.order))


#: Changed settings, and what is replaced in the code.
PARTS: dict[str, tuple[dict[str, Any], list[tuple[object, str, object]]]] = {
    "nothing": ({}, []),
    "delayed arrivals": ({"atlas_levels": 1}, [(finishing, "_LIGHT", (1, 12))]),
    "the lighter two thirds of the candidates": ({"candidates": 3072}, []),
    "rounds after the first": ({"rounds": 1}, []),
    "annealing the schedule between rounds": ({}, [(fleet_search, "_ANNEALING_MOVES", 0)]),
    "station prices": (
        {},
        [(fleet_search, "_PRICE_DAMPING", 0.0), (scheduling, "first_schedule", flat_prices)],
    ),
    "choosing the fleet jointly": (
        {},
        [
            (fleet_search, "_NEGOTIATING", fleet_search._SETTLING),
            (fleet_search, "_REBUILDING", fleet_search._SETTLING),
            (fleet_search, "_FINES", (1e3, 1e3)),
            (fleet_search, "_RIVALS", 0),
        ],
    ),
    "finer epochs in the pool": ({}, [(fleet_search, "_STEP_DAYS", 20.0), (fleet_search, "_STRIDES", (1,))]),
    "evening out after HiGHS": ({}, [(assignment, "_passes", lambda _: 0)]),
}


def main() -> None:
    catalogue, seeds = gtoc11.Catalogue.load(sys.argv[1]), range(int(sys.argv[2]) if len(sys.argv) > 2 else 3)
    whole = None
    for part, (settings, replaced) in PARTS.items():
        scores = []
        for seed in seeds:
            with contextlib.ExitStack() as stack:
                for owner, name, value in [*replaced, (context.Run, "report", lambda *_: None)]:
                    stack.enter_context(mock.patch.object(owner, name, value))
                stack.enter_context(mock.patch("gtoc11.run.rounds._MILESTONES", (1000,)))
                out = stack.enter_context(tempfile.TemporaryDirectory())
                scores.append(
                    gtoc11.solve(
                        out, catalogue, effort="quick", seed=seed, config={"priced": SHORT | settings}
                    ).score
                    or 0.0
                )
        whole = whole or np.mean(scores)
        print(
            f"{part:42}{np.mean(scores):8.0f}{np.mean(scores) / whole - 1:+8.1%}   {np.round(scores)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
