"""What each part of the priced method is worth: `python benches/ablation.py CATALOGUE [SEEDS]`.

Each line is a short run with one part switched off. Its J is an estimate: the search's own, or for the
last two lines that of the exact plan, which is not written out. With `--limits`, each line is instead a
search at quick effort with other values for some of its fixed limits.
"""

import argparse
import contextlib
import math
from dataclasses import replace
from typing import Any
from unittest import mock

import gtoc11
import numpy as np
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.priced import method, windows
from gtoc11.dyson.priced import round as priced_round
from gtoc11.dyson.priced.tuning import TUNING
from gtoc11.dyson.records import Windows
from gtoc11.dyson.stages.job import Job
from gtoc11.tours.records import Negotiation

SHORT = {"candidates": 6000, "beam_width": 80, "beams_per_round": 4, "rounds": 5}
Replaced = list[tuple[object, str, object]]


def flat_prices(*arguments: Any) -> Windows:
    first = windows.first_windows(*arguments)
    return first._replace(prices=[1 / len(first.order)] * len(first.order))


def tuned(**changes: Any) -> Replaced:
    return [(method, "TUNING", replace(TUNING, **changes))]


def search_tuned(**changes: Any) -> Replaced:
    return tuned(search=replace(TUNING.search, **changes))


def beam_tuned(**changes: Any) -> Replaced:
    return tuned(beam=TUNING.beam._replace(**changes))


#: Changed keys of [priced], and what is replaced in the code.
PARTS: dict[str, tuple[dict[str, Any], Replaced]] = {
    "nothing": ({}, []),
    "delayed arrivals": ({"atlas_levels": 1}, []),
    "the lighter half of the candidates": ({"candidates": 3000}, []),
    "open windows": ({}, tuned(open_rounds=(0,), closed_rounds=5)),
    "exploring beams": ({}, search_tuned(exploring_beams=False)),
    "station prices": ({}, [*tuned(price_damping=0.0), (priced_round, "first_windows", flat_prices)]),
    "choosing the fleet jointly": (
        {"negotiation_sweeps": 0},
        search_tuned(
            negotiating=Negotiation(),
            rebuilding=Negotiation(),
            beam_sharing_penalty_km_s=(1e3, 1e3),
            trading_partners=0,
        ),
    ),
    "finer epochs in the pool": ({}, tuned(step_days=22.5, search=replace(TUNING.search, strides=(1,)))),
}
#: Whole settings, and what is replaced in the code.
LIMITS: dict[str, tuple[dict[str, Any], Replaced]] = {
    "nothing": ({}, []),
    "wider limits on legs and launches": (
        {},
        tuned(
            beam=TUNING.beam._replace(longest_leg_days=700, long_leg_days=math.inf),
            launch_years=2.5,
            launch_cone=None,
            first_leg_hohmanns=(0.2, 1.6),
        ),
    ),
    "a larger timing credit": ({}, beam_tuned(timing_credit_km_s=0.55)),
    "a smaller timing credit": ({}, beam_tuned(timing_credit_km_s=0.15)),
    "finer epochs for narrower beams": (
        {"priced": {"beam_width": 70}},
        search_tuned(strides=(6,), first_width=28),
    ),
    "a smaller ring": ({"ring": {"radius_au": 1.09, "inclination_deg": 0.9, "raan_deg": 97.0}}, []),
}


def searched(
    catalogue: gtoc11.Catalogue, seed: int, config: dict[str, Any], replaced: Replaced
) -> tuple[float, gtoc11.Fleet]:
    settings = read_settings(config)
    job, value = Job.of(Mission(settings.problem, catalogue), settings, None, "quick", seed, False), None
    with contextlib.ExitStack() as stack:
        for owner, name, replacement in replaced:
            stack.enter_context(mock.patch.object(owner, name, replacement))
        for stage in method.STAGES[:-1]:
            value = stage.run(job, value)
    return job.figures["search_estimate"], value


def refined(fleet: gtoc11.Fleet, changes: dict[str, Any]) -> float:
    table = gtoc11.rendezvous_table(fleet)
    return gtoc11.refine(gtoc11.priced.dispatch(table, config={"priced": changes}, effort="quick")).estimate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalogue")
    parser.add_argument("seeds", nargs="?", type=int, default=3)
    parser.add_argument("--limits", action="store_true")
    arguments = parser.parse_args()
    catalogue, seeds = gtoc11.Catalogue.load(arguments.catalogue), range(arguments.seeds)
    parts = {part: ({"priced": SHORT | changes}, replaced) for part, (changes, replaced) in PARTS.items()}
    usual: list[tuple[float, gtoc11.Fleet]] = []

    def show(part: str, scores: list[float]) -> None:
        change = np.mean(scores) / np.mean([score for score, _ in usual]) - 1
        print(f"{part:42}{np.mean(scores):8.0f}{change:+8.1%}   {np.round(scores)}", flush=True)

    for part, changes in (LIMITS if arguments.limits else parts).items():
        found = [searched(catalogue, seed, *changes) for seed in seeds]
        usual = usual or found
        show(part, [score for score, _ in found])
    if arguments.limits:
        return
    show("nothing, and refined", [refined(fleet, {}) for _, fleet in usual])
    show("evening out after HiGHS", [refined(fleet, {"balancing_passes": 0}) for _, fleet in usual])


if __name__ == "__main__":
    main()
