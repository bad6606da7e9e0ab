"""The options of `gtoc11 transfer` for a real mission and for free dates."""

import json

import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11 import AU, DAY, lowthrust
from gtoc11.cli.commands import app
from gtoc11.lowthrust.free_dates import Polish
from typer.testing import CliRunner

TO_MARS = "earth mars --depart 2031-01-01 --mass 1500 --thrust 0.6 --isp 3000"
MISSION = (
    "--days 400 --launch-speed 1.5 --arrival-speed 0.5 --min-distance 0.9 --dry-mass 900 --duty-cycle 0.9 "
    "--array-kw 10 --bus-kw 0.6 --engine-kw 6"
)
MAP = "--until 2031-02-01 --days 250 --max-days 330 --grid 3 4"
TRAJECTORY = {"trajectory.csv", "trajectory.oem", "trajectory.png"}


def invoke(options, *more):
    words = ["transfer", *TO_MARS.split(), *options.split(), *map(str, more)]
    return CliRunner().invoke(app, words, catch_exceptions=False)


def text(options):
    return " ".join(invoke(options).stdout.split())


def answer(options, *more):
    return json.loads(invoke(options, *more, "--json").stdout)


def test_each_limit_reaches_the_solver_and_the_json():
    found = answer(MISSION)
    limits = {"launch_speed_km_s": 1.5, "arrival_speed_km_s": 0.5, "min_distance_km": 0.9 * AU}
    power = {"array_kw": 10, "bus_kw": 0.6, "engine_kw": 6}
    assert [found[key] for key in ("limits", "power", "dry_mass_kg", "duty_cycle")] == [
        limits,
        power,
        900,
        0.9,
    ]
    craft = lowthrust.Spacecraft(1500, 0.6, 3000, None, 900, 0.9, lowthrust.SolarPower(**power))
    ends = *gtoc11.planet_state("earth", 62867), *gtoc11.planet_state("mars", 63267)
    assert found["final_mass_kg"] == lowthrust.min_fuel(*ends, 400 * DAY, craft, **limits).final_mass_kg
    assert [found["launch_speed_km_s"], found["arrival_speed_km_s"]] == pytest.approx([1.5, 0.5], abs=1e-5)
    assert 0.9 * AU < found["min_distance_km"] < AU


def test_the_text_shows_only_the_limits_that_were_given():
    found, shown = answer(MISSION), text(MISSION)
    lines = {
        "Launch speed": "1.5000 km/s (the limit is 1.5)",
        "Arrival speed": "0.5000 km/s (the limit is 0.5)",
        "Nearest the Sun": f"{found['min_distance_km'] / AU:.4f} AU (the limit is 0.9)",
        "Propellant left": f"{found['final_mass_kg'] - 900:.3f} kg",
        "Thrust at hand": "0.",
    }
    assert [title for title, words in lines.items() if f"{title} {words}" not in shown] == []
    plain = text("")
    assert [title for title in lines if title in plain] == []


def test_a_flyby_meets_the_real_planet_sooner(tmp_path):
    found = answer("--flyby --out", tmp_path)
    assert found["limits"]["arrival_speed_km_s"] is None
    assert found["days"] < answer("")["days"] - 30
    assert f"{found['arrival_speed_km_s']:.4f} km/s (a flyby)" in text("--flyby")
    last = pd.read_csv(tmp_path / "trajectory.csv").iloc[-1][["x_km", "y_km", "z_km"]]
    assert np.linalg.norm(last - gtoc11.planet_state("mars", found["arrival_mjd"])[0]) < 2


@pytest.mark.parametrize("objective", ["fuel", "time"])
def test_a_map_is_that_of_best_transfer(objective):
    found, shown = answer(MAP, "--objective", objective), text(f"{MAP} --objective {objective}")
    window = {"depart": (62867, 62898), "days": (250, 330), "grid": (3, 4), "objective": objective}
    best = lowthrust.best_transfer("earth", "mars", lowthrust.Spacecraft(1500, 0.6, 3000), **window)
    assert (found["least"], found["departure_mjd"], found["days"]) == (objective, best.depart_mjd, best.days)
    assert (found["edges"], found["is_complete"]) == (list(best.edges), True)
    assert found["map"] == {name: column.tolist() for name, column in best.table().items()}
    assert f"{sum(found['map']['feasible'])} of 12 cells can be flown" in shown
    assert f"least {objective}" in shown
    assert ("at an edge" in shown) == bool(best.edges)


def test_a_folder_keeps_no_file_of_another_kind_of_run(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    runs = [
        (MAP, {"porkchop.csv", "porkchop.png"}),
        ("--until 2031-01-03", {"scan.csv", "scan.png"}),
        ("", set()),
    ]
    for options, own in runs:
        invoke(options, "--out", tmp_path)
        assert {file.name for file in tmp_path.iterdir()} == {"notes.txt", *TRAJECTORY, *own}


def test_ctrl_c_prints_and_writes_the_best_so_far(monkeypatch, tmp_path):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Polish, "run", interrupted)
    done = invoke(MAP, "--json", "--out", tmp_path)
    assert (done.exit_code, json.loads(done.stdout)["is_complete"]) == (130, False)
    assert len(pd.read_csv(tmp_path / "porkchop.csv")) == 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--dry-mass 1600", "--dry-mass must be below --mass"),
        ("--duty-cycle 90", "--duty-cycle must be a share"),
        ("--array-kw 10 --bus-kw 10 --engine-kw 2", "--bus-kw must be below --array-kw"),
        ("--array-kw 10", "both --array-kw and --engine-kw"),
        ("--launch-speed -1", "--launch-speed"),
        ("--arrival-speed -1", "--arrival-speed"),
        ("--arrival-speed 1 --flyby", "--flyby"),
        ("--min-distance 1.2", r"--min-distance, 1\.2, is above the departure, which is 0\.9833 AU"),
        (f"--min-distance 1.2 {MAP}", "--min-distance"),
        ("--objective time", "--max-days"),
        ("--days 300 --max-days 200", "--max-days, 200, is below --days"),
        ("--max-days 300 --grid 1 5", "--grid"),
    ],
)
def test_nonsense_names_its_option(options, message, tmp_path):
    with pytest.raises(gtoc11.InputError, match=message):
        invoke(options, "--out", tmp_path)
    assert not list(tmp_path.iterdir())
