"""`gtoc11 transfer`, as a user runs it."""

import json
import subprocess
import sys

import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11 import DAY, lowthrust
from gtoc11.cli.commands import app
from gtoc11.lowthrust.trips import Bodies
from typer.testing import CliRunner

CRAFT = ["--mass", "1500", "--thrust", "0.6", "--isp", "3000"]
TO_MARS = ["earth", "mars", "--depart", "2031-01-01", *CRAFT]
POSITION, VELOCITY = ["x_km", "y_km", "z_km"], ["vx_km_s", "vy_km_s", "vz_km_s"]
WITHOUT_MASSES = """name,epoch,a,e,i,node,peri,M
2000 AA,60000,1.20,0.10,3.0,40,10,20
2000 BB,60000,1.30,0.15,4.0,60,30,350
"""


def run(*arguments):
    return CliRunner().invoke(app, ["transfer", *map(str, arguments)], catch_exceptions=False).stdout


def answer(*arguments):
    return json.loads(run(*arguments, "--json"))


def assert_at(row, state):
    assert np.linalg.norm(row[POSITION] - state[0]) < 2
    assert np.linalg.norm(row[VELOCITY] - state[1]) < 1e-5


def test_the_summary_needs_neither_a_catalogue_nor_a_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "gtoc11", "transfer", *TO_MARS]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert f"{answer(*TO_MARS)['days']:.3f} days" in done.stdout
    assert "on throughout" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "erfa" in imported
    assert not imported & {"matplotlib", "scipy", "pymoo", "pooch", "gtoc11.tables.catalogue"}


def test_the_least_time_ends_at_the_real_planet_and_is_the_limit_of_days(tmp_path):
    """The Moon swings the Earth by thousands of km from any ellipse."""
    home = ["mars", "EARTH", "--depart", "2033-01-01", *CRAFT]
    found = answer(*home, "--out", tmp_path)
    rows = pd.read_csv(tmp_path / "trajectory.csv")
    assert_at(rows.iloc[0], gtoc11.planet_state("mars", "2033-01-01"))
    assert_at(rows.iloc[-1], gtoc11.planet_state("earth", found["arrival_mjd"]))
    assert gtoc11.mjd(found["arrival"]) == pytest.approx(found["arrival_mjd"], abs=1 / DAY)
    assert answer(*home, "--days", found["days"] + 20)["final_mass_kg"] > found["final_mass_kg"]
    with pytest.raises(gtoc11.NoSolutionError, match="least"):
        run(*home, "--days", found["days"] - 0.5)


def test_the_files_hold_the_least_fuel_trajectory(tmp_path):
    from astropy.time import Time
    from matplotlib.image import imread
    from oem import OrbitEphemerisMessage
    from scipy.spatial.transform import Rotation

    found = answer(*TO_MARS, "--days", 500, "--out", tmp_path)
    start, end = (gtoc11.planet_state(*each) for each in [("earth", 62867), ("mars", 63367)])
    path = lowthrust.min_fuel(*start, *end, 500 * DAY, lowthrust.Spacecraft(1500, 0.6, 3000))
    assert found["final_mass_kg"] == path.final_mass_kg

    rows = pd.read_csv(tmp_path / "trajectory.csv")
    assert_at(rows.iloc[-1], end)
    thrust = np.linalg.norm(rows[["thrust_x_n", "thrust_y_n", "thrust_z_n"]], axis=1)
    impulse = ((thrust[1:] + thrust[:-1]) / 2) @ np.diff(rows["seconds"])
    assert impulse / (3000 * 9.80665) == pytest.approx(found["propellant_kg"], rel=1e-8)
    assert 0.6 * np.diff(found["burn_seconds"]).sum() == pytest.approx(impulse, rel=1e-8)

    ephemeris = OrbitEphemerisMessage.open(tmp_path / "trajectory.oem")
    assert len(ephemeris.segments) == len(path.switch_seconds) + 1
    to_equator = Rotation.from_euler("x", 84381.448 / 3600, degrees=True).apply
    for days in np.linspace(0.3, 499.7, 12):
        state = ephemeris(Time(62867, days, format="mjd", scale="tdb"))
        assert np.linalg.norm(state.position - to_equator(path.sample(days * DAY)[0])) < 0.2
    assert imread(tmp_path / "trajectory.png").std() > 0.02


def test_a_scan_takes_the_best_date_and_marks_those_without_a_transfer(tmp_path):
    scan = [*TO_MARS, "--until", "2031-01-21T12:00", "--days", 275]
    found = answer(*scan, "--out", tmp_path)
    rows = pd.read_csv(tmp_path / "scan.csv")
    assert rows["departure_mjd"].tolist() == [*range(62867, 62888), 62887.5]
    failed = rows["failure"].notna()
    assert 0 < failed.sum() < len(rows)
    assert rows["final_mass_kg"].isna().equals(failed)
    assert [bool(row["failure"]) for row in found["scan"]] == failed.tolist()
    assert found["final_mass_kg"] == pytest.approx(rows["final_mass_kg"].max(), rel=1e-12)
    alone = answer("earth", "mars", "--depart", found["departure"], *CRAFT, "--days", 275)
    assert alone["final_mass_kg"] == found["final_mass_kg"]
    assert (tmp_path / "scan.png").stat().st_size > 10_000
    too_short = rows["failure"].str.contains("too little time").sum()
    assert f"Solved {(~failed).sum()} of 22 dates; {too_short} cannot be flown" in run(*scan)


def test_a_scan_for_least_time_shows_its_progress(cli):
    done = cli("transfer", *TO_MARS, "--until", "2031-01-05", "--json")
    found = json.loads(done.stdout)
    assert "Scanning 5 departures" in done.stderr
    assert found["days"] == min(row["days"] for row in found["scan"])
    assert found["scan"][0]["days"] == answer(*TO_MARS)["days"]


def test_asteroids_need_no_masses_and_keep_their_names(tmp_path):
    (table := tmp_path / "table.csv").write_text(WITHOUT_MASSES)
    found = answer(1, 2, "--depart", 60000, *CRAFT, "--catalogue", table)
    assert (found["from"], found["to"]) == ("Asteroid 1 (2000 AA)", "Asteroid 2 (2000 BB)")
    catalogue = gtoc11.Catalogue.load(table, mass_kg=1e9)
    states = *catalogue.state(1, 60000), *catalogue.state(2, 60000)
    assert found["seconds"] == lowthrust.min_time(*states, lowthrust.Spacecraft(1500, 0.6, 3000)).seconds
    with pytest.raises(gtoc11.InputError, match=r"asteroid 3 is not in .*table\.csv"):
        run("earth", 3, "--depart", 60000, *CRAFT, "--catalogue", table)


def test_an_asteroid_is_found_by_any_part_of_its_name_but_never_guessed(tmp_path):
    names = ["433 Eros (A898 PA)", "(4179) Toutatis", "(2000 SG344)", "2010 AB1", "2011 AB1", "Twin", "twin"]
    names.append("2351 O'Higgins (1964 VD)")
    rows = [f"{row},{name},2030-01-01,1.2,0.1,3,10,20,{row}" for row, name in enumerate(names, 11)]
    (table := tmp_path / "table.csv").write_text("\n".join(["id,name,epoch,a,e,i,node,peri,M", *rows]))
    bodies = Bodies(table)
    asked = {"eros": 11, "A898 PA": 11, names[0]: 11, "Toutatis": 12, "2000sg344": 13, "2011 AB1": 15}
    for name, number in (asked | {"O'Higgins": 18}).items():
        assert bodies.pair("earth", name)[1].name.startswith(f"Asteroid {number} (")
    for name, cause in {"AB1": "nor a name in", " ": "nor a name in", "Twin": "ids 16 and 17"}.items():
        with pytest.raises(gtoc11.InputError, match=cause):
            bodies.pair("earth", name)


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        (["earth", "pluto", *TO_MARS[2:]], gtoc11.InputError, "'pluto' is neither .* neptune"),
        (["earth", "Earth", *TO_MARS[2:]], gtoc11.InputError, "both Earth"),
        ([*TO_MARS, "--until", "2030-01-01"], gtoc11.InputError, "before --depart"),
        ([*TO_MARS, "--depart", "2031"], gtoc11.InputError, "a year or an MJD"),
        ([*TO_MARS, "--thrust", "nan"], gtoc11.InputError, "--thrust must be a positive"),
        ([*TO_MARS, "--days", "0"], gtoc11.InputError, "--days must be a positive"),
        ([*TO_MARS, "--days", "30", "--until", "2031-01-03"], gtoc11.NoSolutionError, "none of the 3 dates"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, kind, message, tmp_path):
    with pytest.raises(kind, match=message):
        run(*arguments, "--out", tmp_path)
    assert not list(tmp_path.iterdir())
