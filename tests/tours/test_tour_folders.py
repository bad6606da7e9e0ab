"""A fleet's folder: what is exported is loaded again, and `gtoc11 tours` finds each broken limit in it."""

import json
import pickle
import runpy
import shutil
from pathlib import Path

import astropy.units as u
import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11 import AU, DAY
from gtoc11.tours import stored
from gtoc11.tours.checking.ship import ShipCheck
from gtoc11.tours.fleet import checked_fleet
from gtoc11.tours.flying import fly_impulsive
from gtoc11.tours.itinerary import Itinerary, Provenance
from gtoc11.tours.records import Waypoint
from gtoc11.tours.request import Request, TourLimits
from gtoc11.tours.tours_csv import read_one_ships_visits
from gtoc11.tours.trajectory_csv import read_trajectory
from gtoc11.tours.valuation import Valuation
from searches import invoke, near_earth_table

#: Written in version 1 of the formats, and never to be written again. Two stays follow four steps of thrust.
STORED = Path(__file__).parents[1] / "fixtures" / "tours_v1" / "thrust"
LIMITS = {
    "launch": (62502, 62521),
    "days": 400,
    "delta_v_km_s": 4,
    "launch_speed_km_s": 1.5,
    "effort": "quick",
}


def checked(folder, *options):
    result = invoke("tours", folder, "--json", *options)
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["valid"]) == ((1, False) if answer["faults"] else (0, True))
    return answer


def setting(name, *keys, to):
    """A change to a JSON file. `to` is the new value, or a function of the old one."""

    def change(folder):
        content = inner = json.loads((folder / name).read_text())
        for key in keys[:-1]:
            inner = inner[key]
        inner[keys[-1]] = to(inner[keys[-1]]) if callable(to) else to
        (folder / name).write_text(json.dumps(content))

    return change


def limit(key, to):
    return setting("tours.json", "limits", key, to=to)


def cell(name, row, column, by):
    def change(folder):
        table = pd.read_csv(folder / name)
        table.loc[table.index[row], column] += by
        table.to_csv(folder / name, index=False)

    return change


@pytest.fixture(scope="module")
def impulsive(tmp_path_factory):
    table = near_earth_table()
    values = table["science score"].to_numpy() * u.kg
    fleet = gtoc11.find_tours(table, values, ships=2, flyby_speed_km_s=5, **LIMITS).optimise()
    fleet.export(folder := tmp_path_factory.mktemp("impulsive"))
    return fleet, folder


def test_impulsive_tours_are_loaded_and_checked_without_their_catalogue(impulsive, tmp_path):
    fleet, folder = impulsive
    loaded = pickle.loads(pickle.dumps(gtoc11.Tours.load(folder)))
    assert (loaded.tours, loaded.delta_v_km_s) == (fleet.tours, fleet.delta_v_km_s)
    assert loaded.values == tuple(value.to_value("kg") for value in fleet.values)
    assert (loaded.trajectories, loaded.final_mass_kg, loaded.is_complete) == (None, None, True)
    assert loaded.optimise().values == loaded.values
    pd.testing.assert_frame_equal(pd.DataFrame(loaded.table()), pd.read_csv(folder / "flybys.csv"))
    loaded.export(tmp_path)
    for name in ("tours.json", "tours.csv", "ship_2/visits.csv", "ship_2/trajectory.csv"):
        assert (tmp_path / name).read_bytes() == (folder / name).read_bytes()

    answer = checked(folder)
    assert answer["faults"] == []
    assert [ship["delta_v_km_s"] for ship in answer["ships"]] == pytest.approx(fleet.delta_v_km_s, abs=1e-9)
    assert max(ship["worst_miss_km"] for ship in answer["ships"]) < 1


def test_loaded_tours_do_not_move_without_the_function_that_valued_them(tmp_path):
    fleet = gtoc11.find_tours(near_earth_table(), lambda _, mjd: 63000 - mjd, **LIMITS | {"days": 200})
    fleet.export(tmp_path)
    loaded = gtoc11.Tours.load(tmp_path)
    assert loaded.values == fleet.values
    with pytest.raises(gtoc11.InputError, match="function was not saved"):
        loaded.optimise()


def by_hand(tour, **limits):
    """An impulsive tour at dates that nothing has optimised, and under any limits."""
    catalogue = gtoc11.Catalogue.load(near_earth_table())
    wide = {"launch": (62400, 62600), "days": 3000, "delta_v_km_s": 200, "ships": 1, "launch_speed_km_s": 0}
    wide |= {"flyby_speed_km_s": None, "min_sun_distance_au": 0.1, "earth": None}
    request = Request(catalogue, TourLimits(**wide | limits), Valuation.of(catalogue.ids, None, 0))
    flown = fly_impulsive(request, (tuple(Waypoint(body, mjd, None, *leave) for body, mjd, *leave in tour),))
    return checked_fleet(Itinerary(request, tuple(flown), Provenance(catalogue="a table", work="none")))


@pytest.mark.parametrize(
    ("tour", "limits"),
    [
        (
            [(-1, 62502), (504, 62800, 62830), (509, 63600, 63640), (-1, 63900)],
            {"stay_days": 30, "finish": "earth", "arrival_speed_km_s": 0.5, "launch_speed_km_s": 0.5},
        ),
        ([(504, 62502, 62540), (509, 62800, 62830)], {"stay_days": 30, "start": 504}),
        ([(504, 62502), (507, 62700), (509, 62900)], {"start": "any", "finish": "rendezvous"}),
    ],
    ids=["sample return", "stays from an asteroid", "flyby and rendezvous"],
)
def test_impulsive_stays_starts_and_finishes_are_written_and_optimised(tmp_path, tour, limits):
    given = by_hand(tour, **limits)
    given.export(tmp_path)
    stays = pd.read_csv(tmp_path / "tours.csv").get("leave_mjd", pd.Series()).dropna().tolist()
    assert stays == [leave for _, _, *leaves in tour for leave in leaves]
    better = gtoc11.Tours.load(tmp_path).optimise()
    assert better.delta_v_km_s < given.delta_v_km_s
    for fleet in (given, better):
        fleet.export(tmp_path)
        answer = checked(tmp_path)
        assert answer["faults"] == []
        assert answer["ships"][0]["delta_v_km_s"] == pytest.approx(fleet.delta_v_km_s[0])
        assert fleet.table()["asteroid"].tolist() == [body for body, *_ in tour if body > 0]
        assert fleet.table()["relative_speed_km_s"][[0, -1]] == pytest.approx([0, 0], abs=1e-9)


def test_a_ship_without_a_tour_has_no_files(tmp_path):
    fleet = gtoc11.find_tours(near_earth_table()[:1], ships=3, **LIMITS | {"delta_v_km_s": 30})
    fleet.export(tmp_path)
    assert gtoc11.Tours.load(tmp_path).tours == [fleet.tours[0], [], []]
    assert [path.name for path in tmp_path.glob("ship_*")] == ["ship_1"]
    assert checked(tmp_path)["faults"] == []


def test_the_orbits_are_compared_with_a_catalogue_that_is_given(impulsive, tmp_path):
    fleet, folder = impulsive
    table, (moved, _), (absent, _) = near_earth_table(), *fleet.tours[0][1:3]
    table.to_csv(tmp_path / "same.csv", index=False)
    assert checked(folder, "--catalogue", tmp_path / "same.csv")["faults"] == []
    table.loc[table.id == moved, "M"] += 1e-5
    table[table.id != absent].to_csv(tmp_path / "other.csv", index=False)
    first, second = checked(folder, "--catalogue", tmp_path / "other.csv")["faults"]
    assert f"asteroid {moved} has another orbit" in first and f"asteroid {absent} is not in" in second


def test_the_first_format_keeps_opening():
    fleet = gtoc11.Tours.load(STORED)
    assert fleet.tours == [[(-1, 62502), (1, 62506), (2, 62511.5)]]
    rows = pd.read_csv(STORED / "ship_1" / "trajectory.csv")
    sampled = np.column_stack(fleet.trajectories[0].sample(rows.seconds))
    assert sampled == pytest.approx(rows.loc[:, "x_km":"thrust_z_n"].to_numpy(), rel=1e-11, abs=1e-12)
    assert fleet.final_mass_kg == pytest.approx([rows.mass_kg.iloc[-1]])
    table = fleet.table()
    assert (table["name"].tolist(), table["leave_mjd"].tolist()) == (["Rock 1", "Rock 2"], [62507.5, 62513])
    assert table["delta_v_so_far_km_s"] == pytest.approx(9.80665 * 3 * np.log(1500 / table["mass_kg"]))
    assert fleet.optimise() is fleet
    (ship,) = (answer := checked(STORED))["ships"]
    assert answer["faults"] == []
    assert (ship["final_mass_kg"], ship["delta_v_km_s"]) == pytest.approx(
        fleet.final_mass_kg + fleet.delta_v_km_s
    )


def test_the_ephemeris_of_a_thrusted_tour_follows_its_trajectory(tmp_path):
    from oem import OrbitEphemerisMessage

    (fleet := gtoc11.Tours.load(STORED)).export(tmp_path)
    segments = [list(each.states) for each in OrbitEphemerisMessage.open(tmp_path / "ship-01.oem").segments]
    ends = np.array([[states[0].epoch.mjd, states[-1].epoch.mjd] for states in segments])
    assert [ends[0, 0], *ends[1:, 0], 62513] == pytest.approx([62502, *ends[:-1, 1], ends[-1, 1]], abs=1e-9)
    (path,) = fleet.trajectories
    assert all(abs(ends[:, 0] - 62502 - switch / DAY).min() < 1e-9 for switch in path.switch_seconds)
    for state in (state for states in segments for state in states):
        position = path.sample(min((state.epoch.mjd - 62502) * DAY, path.seconds))[0]
        assert np.linalg.norm(state.position) == pytest.approx(np.linalg.norm(position), abs=0.01)
        assert state.position[0] == pytest.approx(position[0], abs=0.01)


def test_impulsive_tours_leave_no_flight_of_an_earlier_search(impulsive, tmp_path):
    gtoc11.Tours.load(STORED).export(tmp_path)
    (tmp_path / "ship_1" / "notes.txt").write_text("mine")
    impulsive[0].export(tmp_path)
    assert {path.name for path in tmp_path.glob("ship_1/*")} == {"notes.txt", "trajectory.csv", "visits.csv"}


def in_a_stay(folder):
    rows = pd.read_csv(folder / "ship_1/trajectory.csv")
    cell("ship_1/trajectory.csv", (rows.epoch_mjd > 62506.5).argmax(), "thrust_x_n", 1e-4)(folder)


def without_the_arrival(folder):
    rows = pd.read_csv(path := folder / "ship_1/trajectory.csv")
    rows[abs(rows.epoch_mjd - 62506) > 1e-3].to_csv(path, index=False)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (limit("launch", [62502.001, 62510]), "visits.csv, line 2: the start is outside the launch window"),
        (limit("days", 10.999), "visits.csv, line 4: the tour takes 11.000000 days"),
        (limit("stay_days", 1.501), "line 3: the stay lasts 1.500000 days"),
        (limit("stay_days", None), "the limits have no stay at asteroid 1"),
        (limit("launch_speed_km_s", 1.15), "the speed relative to the Earth is 1.1576 km/s"),
        (limit("finish", "earth"), "the tour ends at asteroid 2"),
        (limit("delta_v_km_s", 0.056), "the Δv is 0.056040 km/s"),
        (limit("min_sun_distance_au", 0.984), "on the way to asteroid 1, the ship comes within 0.983"),
        (limit("earth", [62502, 1, 0, 0, 0, 0, 100]), "the ship misses the Earth"),
        (setting("tours.json", "craft", "dry_mass_kg", to=1497.15), "the last mass is 1497.145 kg"),
        (setting("tours.json", "craft", "mass_kg", to=1500.001), "line 2: the first mass is not"),
        (setting("tours.json", "craft", "duty_cycle", to=0.899), "of the engine at its duty cycle"),
        (
            setting("tours.json", "craft", "power", "bus_kw", to=0.8),
            "above what the engine and its power allow",
        ),
        (setting("tours.json", "craft", "isp_s", to=2900), "kg from this row"),
        (
            setting("tours.json", "bodies", 1, "elements", 6, to=lambda old: old + 1e-3),
            "misses asteroid 2 by 2,",
        ),
        (setting("tours.json", "ships", 0, "delta_v_km_s", to=0.05), "ship 1 has a Δv of 0.050000"),
        (setting("ship_1/flight.json", "arcs", 1, 1, to=lambda p: p * 1.0001), "with its flight.json leaves"),
        (cell("ship_1/trajectory.csv", 3, "z_km", 1100), "trajectory.csv, line 5: the flight is 1,100 km"),
        (cell("ship_1/trajectory.csv", 3, "vz_km_s", 0.0011), "line 5: the flight is 0 km, 0.0011 km/s"),
        (cell("ship_1/trajectory.csv", 3, "epoch_mjd", 1e-6), "line 5: the epoch and the seconds disagree"),
        (cell("ship_1/trajectory.csv", 3, "seconds", -1e6), "line 5: the seconds must not fall"),
        (cell("ship_1/visits.csv", 2, "asteroid", -1), "line 4: ship 1 has visited asteroid 1 already"),
        (cell("ship_1/visits.csv", 2, "asteroid", 5), "line 4: tours.json has no orbit of asteroid 7"),
        (cell("ship_1/visits.csv", 1, "leave_mjd", 5), "line 4: the dates must rise"),
        (cell("tours.csv", 1, "epoch_mjd", 1e-3), "tours.csv, line 3: tours.json has body 1 at MJD 62506"),
        (cell("flybys.csv", 1, "asteroid", 1), "flybys.csv, line 3: tours.json has body 2"),
        (in_a_stay, "during the stay at asteroid 1, the engine is on"),
        (without_the_arrival, "line 3: trajectory.csv has no row at MJD 62506"),
    ],
)
def test_each_fault_of_a_thrusted_tour_is_found(tmp_path, change, fault):
    change(folder := Path(shutil.copytree(STORED, tmp_path / "copy")))
    assert fault in "\n".join(checked(folder)["faults"])


def second_ship_follows_the_first(folder):
    shutil.copytree(folder / "ship_1", folder / "ship_2", dirs_exist_ok=True)


def from_an_asteroid(folder):
    limit("launch_speed_km_s", 0)(folder)
    limit("start", "any")(folder)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (limit("delta_v_km_s", 1), "the Δv is"),
        (limit("flyby_speed_km_s", 1), "km/s, and the limit is 1"),
        (limit("finish", "rendezvous"), "km/s, and the limit is 0"),
        (cell("ship_2/trajectory.csv", 0, "impulse_x_km_s", 0.002), "line 3: the flight is"),
        (cell("ship_2/trajectory.csv", -1, "impulse_x_km_s", 4), "the Δv is"),
        (second_ship_follows_the_first, "ship 1 has visited asteroid"),
        (from_an_asteroid, "the tour starts at the Earth, and the limits' start is any"),
    ],
)
def test_each_fault_of_impulsive_tours_is_found(impulsive, tmp_path, change, fault):
    change(folder := Path(shutil.copytree(impulsive[1], tmp_path / "copy")))
    result = invoke("tours", folder)
    assert result.exit_code == 1
    assert fault in result.stdout and "INVALID" in result.stdout


def test_a_perihelion_between_two_rows_is_seen(tmp_path):
    inner = gtoc11.Catalogue([[1, 62502, 0.75, 0.4, 1, 0, 280, 180, 0]])
    fleet = gtoc11.find_tours(
        inner, lambda _, mjd: 1.0 * (mjd > 62690), **LIMITS | {"days": 200, "delta_v_km_s": 30}
    )
    fleet.export(tmp_path)
    rows = pd.read_csv(path := tmp_path / "ship_1/trajectory.csv")
    distances = np.linalg.norm(rows[["x_km", "y_km", "z_km"]], axis=1) / AU
    rows.iloc[[0, -2, -1]].to_csv(path, index=False)
    assert distances.min() < min(distances[[0, -1, len(rows) // 2]]) - 0.002
    assert checked(tmp_path)["faults"] == []
    limit("min_sun_distance_au", distances.min() + 1e-4)(tmp_path)
    (fault,) = checked(tmp_path)["faults"]
    assert "AU of the Sun" in fault


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda folder: (folder / "tours.json").unlink(), "has no tours.json.*can read its tours.csv alone"),
        (lambda folder: (folder / "ship_1/flight.json").unlink(), r"flight\.json: cannot be read"),
        (setting("tours.json", "version", to=2), "version 2 needs a newer gtoc11"),
        (setting("ship_1/flight.json", "version", to=2), "version 2 needs a newer gtoc11"),
        (limit("days", "long"), r"tours\.json: limits\.days: .*'long'"),
        (limit("ships", 2), r"tours\.json: ships: it needs an entry for each ship"),
        (
            setting("tours.json", "craft", "thrust_n", to=-1),
            r"tours\.json: craft: thrust_n must be a positive",
        ),
        (setting("tours.json", "craft", to=None), r"ships\.0\.waypoints\.0: it has a passage if"),
        (setting("tours.json", "bodies", 0, "elements", 2, to=1.5), r"bodies\.0: e = 1\.5"),
        (setting("tours.json", "bodies", 0, "id", to=9), "asteroid 1 is not among the bodies"),
        (setting("tours.json", "ships", 0, "waypoints", 1, "leave_mjd", to=62000), "their dates must rise"),
        (setting("ship_1/flight.json", "arcs", 1, 1, to=-1), r"flight\.json: arcs: .* must be positive"),
        (setting("ship_1/flight.json", "arcs", 1, 2, to=np.nan), r"flight\.json: arcs\.1\.2: .*finite"),
        (setting("ship_1/flight.json", "flow", to=1e3), "flow: it leaves the spacecraft no mass"),
        (setting("ship_1/flight.json", "end_time", to=1e9), "seconds: it is not the duration"),
    ],
)
def test_a_damaged_folder_is_named_by_both_readers(tmp_path, change, message):
    change(folder := Path(shutil.copytree(STORED, tmp_path / "copy")))
    for read in (gtoc11.Tours.load, checked):
        with pytest.raises(gtoc11.InputError, match=message):
            read(folder)


def test_tours_that_miss_their_bodies_are_not_loaded(tmp_path):
    folder = Path(shutil.copytree(STORED, tmp_path / "copy"))
    setting("tours.json", "bodies", 1, "elements", 6, to=lambda old: old + 1e-3)(folder)
    with pytest.raises(gtoc11.InputError, match="ship 1 misses body 2"):
        gtoc11.Tours.load(folder)


def test_a_damaged_trajectory_and_a_wrong_option_are_named(tmp_path):
    folder = Path(shutil.copytree(STORED, tmp_path / "copy"))
    cell("ship_1/trajectory.csv", 3, "mass_kg", np.nan)(folder)
    with pytest.raises(gtoc11.InputError, match=r"trajectory\.csv, line 5: 'mass_kg' is empty"):
        checked(folder)
    with pytest.raises(gtoc11.InputError, match="a folder is only checked"):
        checked(folder, "--optimise")


def test_the_checker_accepts_a_tour_that_another_program_flew(shared):
    folder = shared / "data" / "thrust_tour"
    visits = read_one_ships_visits(folder / "visits.csv")
    rows = read_trajectory(folder / "trajectory.csv.xz", has_thrust=True)
    catalogue, record = (
        gtoc11.Catalogue.load(shared / "data" / "gtoc4_asteroids.txt"),
        stored.read_record(STORED),
    )
    earth = runpy.run_path(str(shared / "tools" / "tour_referee.py"))["EARTH"]
    rules = {"launch": (57023, 61041), "days": 3652.5, "launch_speed_km_s": 4, "earth": earth}
    parts = {
        "limits": record.limits.model_copy(update=rules | {"stay_days": None, "finish": "rendezvous"}),
        "craft": record.craft.model_copy(update={"duty_cycle": 1, "power": None, "dry_mass_kg": 500}),
        "bodies": [
            stored.Body(id=row[0], name="", elements=row[1:8], value=1) for row in catalogue.table.tolist()
        ],
    }
    check = ShipCheck(record.model_copy(update=parts), folder, visits, rows)
    figures = check.figures(1)
    assert check.faults == []
    assert figures.asteroids == len(visits) - 1 > 40
    assert figures.final_mass_kg == pytest.approx(rows.states[-1, 6], abs=0.01)
