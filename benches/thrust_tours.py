"""Three low-thrust tasks for `gtoc11.find_tours`, and the time of `gtoc11.fly_tour` on what it finds.

python benches/thrust_tours.py gtoc4 GTOC4_LIST [--effort quick] [--seeds 0 1 2] [--out FOLDER]
python benches/thrust_tours.py near-earth GTOC4_LIST
python benches/thrust_tours.py probe GTOC7_LIST

Each seed is a process of its own. Its time is that of the search with its flights.
"""

import argparse
import json
import time
from pathlib import Path

import gtoc11
from gtoc11.lowthrust import Spacecraft
from timing import in_process
from tours import LIMITS

FROM_EARTH = {"days": 3652.5, "earth": LIMITS["earth"]}
TASKS = {
    "gtoc4": (
        Spacecraft(1500, 0.135, 3000, dry_mass_kg=500),
        {"launch": (57023, 61041), "launch_speed_km_s": 4, "finish": "rendezvous", **FROM_EARTH},
    ),
    "near-earth": (
        Spacecraft(1500, 0.3, 3000, dry_mass_kg=990),
        {"launch": (62502, 63000), "stay_days": 30, **FROM_EARTH},
    ),
    "probe": (
        Spacecraft(2000, 0.3, 3000, dry_mass_kg=800),
        {"launch": (60000, 62000), "days": 2191.5, "stay_days": 30},
    ),
}


def search(options: argparse.Namespace) -> None:
    (craft, limits), (seed,) = TASKS[options.task], options.seeds
    catalogue = gtoc11.Catalogue.load(options.catalogue)
    start = "any" if options.task == "probe" else "earth"
    wall, processor = time.perf_counter(), time.process_time()
    fleet = gtoc11.find_tours(catalogue, craft=craft, start=start, effort=options.effort, seed=seed, **limits)
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    if options.out:
        fleet.export(options.out / f"{options.task}-{options.effort}-{seed}")
    flying = time.process_time()
    again = gtoc11.fly_tour(catalogue, [(body, round(mjd)) for body, mjd in fleet.tours[0]], craft, **limits)
    flying = time.process_time() - flying
    print(json.dumps([fleet.values[0], *fleet.final_mass_kg, wall, processor, *again.final_mass_kg, flying]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("task", choices=list(TASKS))
    parser.add_argument("catalogue", type=Path)
    parser.add_argument("--effort", default="standard", choices=["quick", "standard", "deep"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--out", type=Path, help="for each seed's folder")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        return search(options)
    for seed in options.seeds:
        given = "--effort", options.effort, "--seeds", seed, *(("--out", options.out) if options.out else ())
        _, megabytes, output = in_process(__file__, options.task, options.catalogue, *given, "--child")
        asteroids, mass_kg, wall, processor, again_kg, flying = json.loads(output)
        print(
            f"Seed {seed}: {asteroids:.0f} asteroids with {mass_kg:.2f} kg left; {wall:.0f} s "
            f"({processor:.0f} s of processor time), {megabytes:.0f} MB. "
            f"From rounded dates: {again_kg:.2f} kg in {flying:.2f} s",
            flush=True,
        )
    return None


if __name__ == "__main__":
    main()
