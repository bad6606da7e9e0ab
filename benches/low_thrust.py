"""The share solved and the speed of `gtoc11.lowthrust`, beside a shooter on heyoka.

python benches/low_thrust.py --catalogue BELT --near-earth GTOC4_LIST
"""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

import gtoc11
import numpy as np
from gtoc11 import _core
from gtoc11.support.resources import workers_for
from low_thrust_problems import KINDS, Case, Floats, call_for, draw, write
from timing import best_of

#: Results within this relative difference count as the same optimum.
SAME = 3e-5


def one_by_one(cases: Sequence[Case]) -> tuple[Floats, Floats]:
    """Each problem's result, and the CPU time in ms of its own call on one thread."""
    results, times = np.empty((2, len(cases)))
    with workers_for(1, None):
        # The first call starts the thread.
        call_for(cases[:1])()
        for row, case in enumerate(cases):
            call = call_for([case])
            started = time.process_time()
            (results[row],) = call()
            times[row] = 1e3 * (time.process_time() - started)
    return results, times


def report_ours(cases: Sequence[Case], results: Floats, times: Floats) -> None:
    print("\ngtoc11.lowthrust, with its failures in the times. One call is CPU time on one thread.")
    print(f"A row of a batch is wall time on {_core.threads()} threads.")
    print("Kind   Problems   Solved   One call: median       mean   A row of a batch")
    for kind in KINDS:
        if rows := [row for row, case in enumerate(cases) if case.kind == kind]:
            batch = 1e3 * best_of(1, call_for([cases[row] for row in rows])) / len(rows)
            print(
                f"{kind:6} {len(rows):8} {np.isfinite(results[rows]).mean():8.1%} "
                f"{np.median(times[rows]):15.2f} ms {times[rows].mean():7.2f} ms {batch:15.2f} ms",
                flush=True,
            )
    for row in np.flatnonzero(np.isnan(results)):
        print(f"Unsolved: {cases[row].name} ({cases[row].source})")


def costs(case: Case, results: Floats) -> Floats:
    """Logarithms, so that a difference is relative. Less is better, and a failure is infinite."""
    return np.where(np.isnan(results), np.inf, np.log(results) * (-1 if case.kind == "fuel" else 1))


def report_peer(cases: Sequence[Case], results: Floats, times: Floats, starts: int, seed: int) -> None:
    # Only this part needs heyoka.
    from low_thrust_peer import Peer

    print(f"\nheyoka from {starts} starts, on one thread and with its compiling left out.")
    print("A success is a start that reaches the peer's own best. Times are CPU times, and medians over")
    print(f"the problems that it solves. A win is by more than {SAME:g}, where both solve.", flush=True)
    peer, random = Peer(), np.random.default_rng(seed)
    ours, theirs, successes, spent = np.empty((4, len(cases)))
    for row, case in enumerate(cases):
        started = time.process_time()
        found = costs(case, peer.results(case, starts, random))
        spent[row] = 1e3 * (time.process_time() - started)
        ours[row], theirs[row] = costs(case, results[row]), found.min()
        successes[row] = (found < found.min() + SAME).sum()
    solved = np.isfinite(theirs)
    both = solved & np.isfinite(ours)
    we_win, it_wins = both & (ours < theirs - SAME), both & (theirs < ours - SAME)
    print(
        "Kind   Problems   Solved   Successes   One success   Times ours   We win   It wins   It alone solves"
    )
    for kind in KINDS:
        rows = np.array([case.kind == kind for case in cases])
        if (timed := np.flatnonzero(rows & solved)).size:
            success = spent[timed] / successes[timed]
            print(
                f"{kind:6} {rows.sum():8} {solved[rows].mean():8.1%} "
                f"{successes[rows].mean() / starts:11.0%} {np.median(success):10.1f} ms "
                f"{np.median(success / times[timed]):12.1f} {we_win[rows].sum():8} "
                f"{it_wins[rows].sum():9} {(solved & ~both)[rows].sum():17}"
            )
        elif rows.any():
            print(f"{kind:6} {rows.sum():8} {0:8.1%}")
    for row in np.flatnonzero(theirs < ours - SAME):
        print(f"The peer is better: {cases[row].name}, {np.exp(abs(theirs[row])):.8g} to {results[row]:.8g}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--catalogue", type=Path, help="asteroids of the belt, for hops to neighbours")
    parser.add_argument("--near-earth", type=Path, help="near-Earth asteroids, such as GTOC4's list")
    parser.add_argument("--count", type=int, default=1000, help="problems (default: 1000)")
    parser.add_argument("--peer-count", type=int, default=200, help="the first, for the peer (default: 200)")
    parser.add_argument("--starts", type=int, default=40, help="of the peer on each problem (default: 40)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", type=Path, metavar="FILE", help="a CSV of the problems and our results")
    options = parser.parse_args()
    if not (options.catalogue or options.near_earth):
        parser.error("give --catalogue, --near-earth or both")
    if min(options.count, options.starts) < 1 or options.peer_count < 0:
        parser.error("--count and --starts must be at least 1, and --peer-count at least 0")
    belt, near_earth = (
        gtoc11.Catalogue.load(path, mass_kg=1) if path else None
        for path in (options.catalogue, options.near_earth)
    )
    cases = draw(options.count, options.seed, belt, near_earth)
    print(f"{len(cases):,} problems from seed {options.seed}; {_core.instruction_set()}", flush=True)
    results, times = one_by_one(cases)
    if options.write:
        write(options.write, cases, results)
    report_ours(cases, results, times)
    if options.peer_count:
        report_peer(cases[: options.peer_count], results, times, options.starts, options.seed)


if __name__ == "__main__":
    main()
