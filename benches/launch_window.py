"""The time of `lowthrust.best_transfer` from the Earth to Mars: `python benches/launch_window.py`.

The window is that of pykep's notebook udp_zoh_pl2pl, first on the default map and then on one of 100 by 100.
"""

import argparse
import logging
import time

from gtoc11 import lowthrust
from gtoc11.support.resources import workers_for

CRAFT = lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.4, isp_s=3000)
WINDOW = {"depart": (58904, 59844), "days": (100, 350), "launch_speed_km_s": 1}


def report(grid: tuple[int, int] | None) -> None:
    wall, processor = time.perf_counter(), time.process_time()
    found = lowthrust.best_transfer("earth", "mars", CRAFT, **WINDOW, grid=grid)
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    status = found.table()["status"]
    print(
        f"{len(status):6,} cells, {(status == 'feasible').sum():,} feasible and "
        f"{(status == 'not converged').sum():,} not converged: {wall:.1f} s, {processor:.1f} s of CPU; "
        f"{found.path.final_mass_kg:.3f} kg from MJD {found.depart_mjd:.2f} in {found.days:.2f} days",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    # The best lies at the longest flight, which is no news here.
    logging.getLogger("gtoc11").setLevel(logging.ERROR)
    with workers_for(options.threads, None):
        report(None)
        report((100, 100))


if __name__ == "__main__":
    main()
