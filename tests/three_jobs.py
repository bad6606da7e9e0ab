"""A small transfer, tour and solve, written with all their digits for aarch64.sh to compare."""

import platform
import shutil
import sys
import tempfile
from pathlib import Path

import gtoc11
import numpy as np
from gtoc11 import _core, lowthrust
from gtoc11.dyson.run.driver import Run

#: The ring is given, since the search for one is slow under emulation.
SETTINGS = """
[problem]
ships = 1
stations = 2
end = 2129-01-01

[ring]
radius_au = 1.3
inclination_deg = 1.5
raan_deg = 100

[priced]
candidates = 150
beam_width = 2
beams_per_round = 1
rounds = 2
annealing_moves = 200
"""
# pyerfa's planets differ between the processors in their last digits, so the jobs do without them.
#: In km and km/s, on 2031-01-01 and 500 days later.
EARTH = [-25347910, 144900700, -10348.77], [-29.82609, -5.256163, 0.001168435]
MARS = [-242059700, 57079810, 7129622], [-4.657693, -21.51219, -0.336719]
MARS_LATER = [34949120, 228916900, 3941551], [-23.03635, 5.716666, 0.6844096]
#: Seventeen significant digits tell any two doubles apart.
EVERY_DIGIT = "%.16e"


def transfer(out):
    craft = lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    paths = {
        "least-time.txt": lowthrust.min_time(*EARTH, *MARS, craft),
        "least-fuel.txt": lowthrust.min_fuel(*EARTH, *MARS_LATER, 500 * gtoc11.DAY, craft),
    }
    for name, path in paths.items():
        seconds = np.linspace(0, path.seconds, 50)
        np.savetxt(out / name, np.column_stack([seconds, *path.sample(seconds)]), EVERY_DIGIT)


def tour(out):
    fleet = gtoc11.find_tours(
        gtoc11.Catalogue.synthetic(100),
        launch=("2121-01-01", "2121-03-01"),
        days=700,
        delta_v_km_s=10,
        launch_speed_km_s=6,
        earth=gtoc11.Problem().earth,
        effort="quick",
    ).optimise()
    fleet.save(out / "tour.csv")
    np.savetxt(out / "tour-delta-v.txt", fleet.delta_v_km_s, EVERY_DIGIT)


def solve(out):
    # The report is not compared, and under emulation it takes long to draw.
    Run.report = lambda *_: None
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "settings.toml")
        settings.write_text(SETTINGS)
        run = Path(folder, "run")
        gtoc11.solve(run, gtoc11.Catalogue.synthetic(2000), effort="quick", config=settings)
        for name in ("solution.txt", "plan.json"):
            shutil.copy(run / name, out)


if __name__ == "__main__":
    out = Path(sys.argv[1])
    out.mkdir()
    for job in (transfer, tour, solve):
        print(f"{platform.machine()}, with {_core.instruction_set()}: {job.__name__}", flush=True)
        job(out)
