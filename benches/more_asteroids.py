"""Whether more asteroids ever give a worse tour: `python benches/more_asteroids.py [FIRST_SEED LAST_SEED]`.

Each seed is a random belt, which is searched at several sizes. A tour among its first asteroids is also one
among more of them, so the value should never fall.
"""

import argparse
import itertools
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests" / "tours"))
from small_tours import belt_value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*", default=[0, 19])
    parser.add_argument("--sizes", type=int, nargs="+", default=[8, 16, 24, 25, 32, 39, 40], help="up to 40")
    parser.add_argument("--effort", default="quick", choices=["quick", "standard", "deep"])
    options = parser.parse_args()
    seeds = range(options.seeds[0], options.seeds[-1] + 1)
    falls = 0
    for seed in seeds:
        values = [belt_value(seed, size, options.effort) for size in sorted(options.sizes)]
        has_fall = any(more < fewer * (1 - 1e-9) for fewer, more in itertools.pairwise(values))
        falls += has_fall
        print(f"{seed:4}", *(f"{value:7.2f}" for value in values), "  falls" * has_fall, flush=True)
    print(f"The value never falls in {len(seeds) - falls} of {len(seeds)} belts")


if __name__ == "__main__":
    main()
