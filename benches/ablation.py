"""What each part of the priced method is worth: `python benches/ablation.py CATALOGUE [SEEDS]`.

Each line is a short run with one part switched off. Its J is an estimate: that of the exact plan,
which is not written out.
"""

import contextlib
import sys
from dataclasses import replace
from typing import Any
from unittest import mock

import gtoc11
import numpy as np
from gtoc11.model.mission import Mission
from gtoc11.priced import method, search, windows
from gtoc11.priced.tuning import TUNING
from gtoc11.records import Terms, Windows

SHORT = {"candidates": 3072, "beam_width": 80, "rounds": 5, "annealing_moves": 500}
Replaced = list[tuple[object, str, object]]


def flat_prices(*arguments: Any) -> Windows:
    first = windows.first_windows(*arguments)
    return first._replace(prices=[1 / len(first.order)] * len(first.order))


def tuned(**changes: Any) -> Replaced:
    return [(method, "TUNING", replace(TUNING, **changes))]


#: Changed settings, and what is replaced in the code.
PARTS: dict[str, tuple[dict[str, Any], Replaced]] = {
    "nothing": ({}, []),
    "delayed arrivals": ({"atlas_levels": 1, "final_atlas_levels": 1}, []),
    "the lighter half of the candidates": ({"candidates": 1536}, []),
    "rounds after the first": ({"rounds": 1}, []),
    "annealing the schedule between rounds": ({}, tuned(annealing_moves=0)),
    "station prices": ({}, [*tuned(price_damping=0.0), (search, "first_windows", flat_prices)]),
    "choosing the fleet jointly": (
        {"negotiation_sweeps": 0},
        tuned(negotiating=Terms(), rebuilding=Terms(), beam_fines_km_s=(1e3, 1e3), rivals=0),
    ),
    "finer epochs in the pool": ({}, tuned(step_days=20.0, strides=(1,))),
    "evening out after HiGHS": ({"balancing_passes": 0}, []),
}


def estimate(mission: Mission, seed: int, settings: dict[str, Any], replaced: Replaced) -> float:
    options = {"config": {"priced": SHORT | settings}, "effort": "quick", "seed": seed}
    with contextlib.ExitStack() as stack:
        for owner, name, value in replaced:
            stack.enter_context(mock.patch.object(owner, name, value))
        table = gtoc11.rendezvous_table(gtoc11.priced.search_tours(mission.catalogue, **options))
        return gtoc11.refine(gtoc11.priced.dispatch(table, **options)).estimate


def main() -> None:
    mission = Mission(gtoc11.Problem(), gtoc11.Catalogue.load(sys.argv[1]))
    seeds, whole = range(int(sys.argv[2]) if len(sys.argv) > 2 else 1), None
    for part, (settings, replaced) in PARTS.items():
        scores = [estimate(mission, seed, settings, replaced) for seed in seeds]
        whole = whole or np.mean(scores)
        print(
            f"{part:42}{np.mean(scores):8.0f}{np.mean(scores) / whole - 1:+8.1%}   {np.round(scores)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
