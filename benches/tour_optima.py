"""`gtoc11.find_tours` against an enumeration: `python benches/tour_optima.py [FIRST_SEED LAST_SEED]`.

Each problem has eight asteroids. The enumeration tries every tour whose dates lie on a grid of 20 days,
so the search, whose dates are free, should find as much value or more. Each shortfall is listed.
"""

import argparse
import logging
import sys
from collections import Counter
from pathlib import Path

import gtoc11

sys.path.append(str(Path(__file__).parents[1] / "tests" / "tours"))
from small_tours import enumerated, small_problem

STEP_DAYS = 20


def found(catalogue, values, limits, effort) -> float:
    try:
        return sum(gtoc11.find_tours(catalogue, values, effort=effort, **limits).values)
    except gtoc11.NoSolutionError:
        return 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*", default=[0, 199])
    parser.add_argument("--effort", default="standard", choices=["quick", "standard", "deep"])
    options = parser.parse_args()
    logging.getLogger("gtoc11").setLevel(logging.ERROR)
    outcomes = Counter()
    for seed in range(options.seeds[0], options.seeds[-1] + 1):
        catalogue, values, limits = small_problem(seed)
        best = enumerated(catalogue, values, limits, STEP_DAYS)
        ours = found(catalogue, values, limits, options.effort)
        outcome = "equal" if abs(ours - best) <= 1e-9 * best else "more" if ours > best else "less"
        outcomes[outcome] += 1
        if outcome == "less":
            print(
                f"Seed {seed}, {limits['ships']} ships: {ours:.4f}, where the grid has {best:.4f}", flush=True
            )
    print(", ".join(f"{outcome}: {outcomes[outcome]}" for outcome in ("more", "equal", "less")))


if __name__ == "__main__":
    main()
