"""The share solved and the speed of `gtoc11.lowthrust`, beside a shooter on heyoka.

python benches/low_thrust.py --catalogue BELT --near-earth GTOC4_LIST

With --kinds, fresh problems of the hard kinds instead, and their breaches of three rules of any optimum.
With --hard, the time of each row of a table with known answers, and whether it is right.
"""

import argparse
import textwrap
import time
from collections.abc import Sequence
from pathlib import Path

import gtoc11
import numpy as np
from gtoc11 import _core
from gtoc11.support.resources import workers_for
from low_thrust_fresh import MAKERS, NEEDS, SPIRALS, fresh
from low_thrust_problems import KINDS, SAME, Case, Floats, call_for, draw, read, shortfall, write
from low_thrust_rules import HEADING, Solved, family_of, report
from timing import best_of

#: A problem that takes a millisecond or so.
WARM_UP = (
    *gtoc11.planet_state("earth", "2031-01-01"),
    *gtoc11.planet_state("mars", "2031-01-01"),
    gtoc11.lowthrust.Spacecraft(1500, 0.6, 3000),
)


def one_by_one(cases: Sequence[Case]) -> tuple[Floats, Floats]:
    """Each problem's result, and the CPU time in ms of its own call on one thread."""
    results, times = np.empty((2, len(cases)))
    with workers_for(1, None):
        # The first call starts the thread.
        gtoc11.lowthrust.min_time(*WARM_UP)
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


def report_hard(path: Path) -> None:
    print(f"{'Row':28} {'CPU seconds':>11} {'Worse by':>10}  Verdict")
    verdicts, seconds = [], []
    for case, best, tolerance in read(path):
        (result,), (ms,) = one_by_one([case])
        loss = shortfall(case, result, best)
        verdicts.append("unsolved" if np.isnan(result) else "right" if loss <= tolerance else "worse")
        seconds.append(ms / 1e3)
        worse_by = "" if np.isnan(loss) else f"{loss:.4%}"
        print(f"{case.name:28} {seconds[-1]:11.4f} {worse_by:>10}  {verdicts[-1]}", flush=True)
    counts = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("right", "worse", "unsolved"))
    print(f"{counts}. The median is {np.median(seconds):.3f} s, and the greatest {max(seconds):.3f} s.")


def report_fresh(families: dict[str, list[list[Case]]]) -> None:
    print(HEADING)
    faults = []
    for kind, drawn in families.items():
        faults += report(kind, [Solved(cases, *one_by_one(cases)) for cases in drawn])
    for fault in faults:
        print(fault)


def report_ordinary(cases: Sequence[Case], options: argparse.Namespace) -> None:
    results, times = one_by_one(cases)
    if options.write:
        write(options.write, cases, results)
    report_ours(cases, results, times)
    if options.peer_count:
        report_peer(cases[: options.peer_count], results, times, options.starts, options.seed)


def parsed() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--catalogue", type=Path, help="asteroids of the belt, for hops to neighbours")
    parser.add_argument("--near-earth", type=Path, help="near-Earth asteroids, such as GTOC4's list")
    parser.add_argument("--count", type=int, help="problems (default: 1000, or with --kinds 12 of each)")
    parser.add_argument("--peer-count", type=int, default=200, help="the first, for the peer (default: 200)")
    parser.add_argument("--starts", type=int, default=40, help="of the peer on each problem (default: 40)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", type=Path, metavar="FILE", help="a CSV of the problems and our results")
    mode = parser.add_mutually_exclusive_group()
    kinds = f"any of these, or without a name all:\n{textwrap.fill(', '.join(MAKERS), 70)}"
    mode.add_argument("--kinds", nargs="*", choices=list(MAKERS), metavar="KIND", help=kinds)
    mode.add_argument(
        "--hard", type=Path, metavar="FILE", help="such as low_thrust_hard.csv or low_thrust_missions.csv"
    )
    parser.add_argument("--spiral-rules", action="store_true", help="gives the spirals their variants too")
    parser.add_argument(
        "--csv", type=Path, metavar="FILE", help="writes the problems, and does not solve them"
    )
    options = parser.parse_args()
    if options.kinds == []:
        options.kinds = list(MAKERS)
    if options.count is None:
        options.count = 12 if options.kinds else 1000
    if options.hard and options.csv:
        parser.error("--csv does not go with --hard")
    if (options.hard or options.kinds or options.csv) and options.write:
        parser.error("--write does not go with --hard, --kinds or --csv")
    for kind in options.kinds or ():
        if kind in NEEDS and not getattr(options, NEEDS[kind]):
            parser.error(f"the kind {kind} needs --{NEEDS[kind].replace('_', '-')}")
    if not (options.hard or options.kinds or options.catalogue or options.near_earth):
        parser.error("give --catalogue, --near-earth or both")
    if min(options.count, options.starts) < 1 or min(options.peer_count, options.seed) < 0:
        parser.error("--count and --starts must be at least 1, and --peer-count and --seed at least 0")
    return options


def main() -> None:
    options = parsed()
    if options.hard:
        report_hard(options.hard)
        return
    belt, near_earth = (
        gtoc11.Catalogue.load(path, mass_kg=1) if path else None
        for path in (options.catalogue, options.near_earth)
    )
    families = {
        kind: [
            family_of(
                fresh(kind, index, options.seed, belt, near_earth),
                options.spiral_rules or MAKERS[kind] not in SPIRALS,
            )
            for index in range(options.count)
        ]
        for kind in options.kinds or ()
    }
    cases = [case for drawn in families.values() for family in drawn for case in family]
    cases = cases or draw(options.count, options.seed, belt, near_earth)
    print(f"{len(cases):,} problems from seed {options.seed}; {_core.instruction_set()}", flush=True)
    if options.csv:
        write(options.csv, cases, np.full(len(cases), np.nan))
    elif families:
        report_fresh(families)
    else:
        report_ordinary(cases, options)


if __name__ == "__main__":
    main()
