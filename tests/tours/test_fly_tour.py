"""`fly_tour` and `gtoc11 fly`: what they take, and that their results keep to what was asked."""

import json
import pickle

import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11.lowthrust import SolarPower, Spacecraft
from searches import SHIP, invoke

ORBITS = {"id": [4, 9], "name": ["Near", "=Far"], "epoch": [62502.0] * 2, "a": [1.05, 1.1], "e": [0.03, 0.05]}
ORBITS |= {"i": [0.5, 1], "node": [0, 0], "peri": [0, 0], "M": [108, 135]}
CRAFT = Spacecraft(1500, 0.3, 3000, dry_mass_kg=900)
TOUR = [(-1, 62502), (4, 62850), (9, 63250)]


@pytest.fixture
def table_file(tmp_path):
    pd.DataFrame(ORBITS).to_csv(tmp_path / "table.csv", index=False)
    return tmp_path / "table.csv"


@pytest.mark.parametrize(
    ("tour", "craft", "limits"),
    [
        (TOUR, CRAFT, {"flyby_speed_km_s": 1, "finish": "rendezvous", "free_dates": False}),
        ([("near", "2030-12-15"), (9, 63250)], Spacecraft(acceleration_m_s2=2e-4), {"stay_days": 20}),
        (
            [*TOUR, ("Earth", 63800)],
            Spacecraft(1500, 0.3, 3000, None, 900, 0.9, SolarPower(3.2, 0.4, 2.6)),
            {"stay_days": 30, "launch_speed_km_s": 1, "arrival_speed_km_s": 3, "min_sun_distance_au": 0.95},
        ),
    ],
    ids=["flyby and rendezvous", "from an asteroid", "sample return"],
)
def test_a_flown_tour_is_valid_and_loads_as_it_was(tmp_path, tour, craft, limits):
    fleet = gtoc11.fly_tour(ORBITS, tour, craft, **limits)
    assert len(fleet.tours[0]) == len(tour)
    assert (fleet.tours[0] == tour) == ("free_dates" in limits)
    fleet.export(tmp_path)
    answer = json.loads(invoke("tours", tmp_path, "--json").stdout)
    assert answer["faults"] == []
    assert answer["ships"][0]["final_mass_kg"] == pytest.approx(fleet.final_mass_kg[0], abs=1e-3)
    seconds = np.linspace(0, fleet.trajectories[0].seconds, 500)
    for copy in (gtoc11.Tours.load(tmp_path), pickle.loads(pickle.dumps(fleet))):
        assert (copy.tours, copy.final_mass_kg) == (fleet.tours, fleet.final_mass_kg)
        pairs = zip(copy.trajectories[0].sample(seconds), fleet.trajectories[0].sample(seconds), strict=True)
        assert all(np.array_equal(*pair) for pair in pairs)


@pytest.mark.parametrize(
    ("tour", "arguments", "message"),
    [
        ("visits.csv", {}, "tour must be pairs"),
        (TOUR[:1], {}, "tour needs a start and"),
        ([(-1, 62502), (-1, 62900)], {}, "with an asteroid"),
        ([(-1, 62502), (4, 62850, 1)], {}, r"tour\[1\] must be a pair"),
        ([(-1, 62502), (5, 62850)], {}, r"tour\[1\]: asteroid 5 is not in"),
        ([(-1, 62502), (True, 62850)], {}, r"tour\[1\]: a body is given by"),
        ([(-1, 62502), (4, np.nan)], {}, r"tour\[1\]: "),
        ([(-1, 62502), (4, 62502)], {}, r"tour\[1\]: MJD 62502 is not after"),
        ([*TOUR, ("near", 63500)], {}, r"tour\[3\]: asteroid 4 is visited twice"),
        ([(4, 62400), *TOUR[::2]], {}, r"tour\[1\]: the Earth can only come first or last"),
        (TOUR, {"finish": "earth"}, "finish: the tour's last body is not the Earth"),
        ([*TOUR, (-1, 63800)], {"finish": "rendezvous"}, "finish: the tour's last body is the Earth"),
        (TOUR, {"finish": "home"}, "finish: .*'home'"),
        (TOUR[1:], {"launch_speed_km_s": 1}, "launch_speed_km_s: .* no launcher"),
        (TOUR, {"free_dates": "no"}, "free_dates must be True or False"),
        (TOUR, {"craft": None}, "craft must be a Spacecraft"),
        (TOUR, {"craft": Spacecraft(1500, [0.2, 0.3], 3000)}, "one spacecraft at a time"),
    ],
)
def test_an_unusable_argument_is_named(tour, arguments, message):
    with pytest.raises(gtoc11.InputError, match=message):
        gtoc11.fly_tour(ORBITS, tour, **{"craft": CRAFT} | arguments)


def test_a_search_needs_a_budget_if_nothing_is_burnt():
    with pytest.raises(gtoc11.InputError, match=r"delta_v_km_s: .* constant acceleration"):
        gtoc11.find_tours(ORBITS, launch=(62502, 62510), craft=Spacecraft(acceleration_m_s2=1e-4))


def test_a_search_that_finds_nothing_speaks_of_the_engine_and_the_stay():
    limits = {"launch": (62502, 62510), "days": 60, "stay_days": 30, "finish": "earth"}
    message = "stay at for 30 days and come home from .* with its engine and 0 km/s .* more thrust"
    with pytest.raises(gtoc11.NoSolutionError, match=message):
        gtoc11.find_tours(ORBITS, craft=CRAFT, effort="quick", **limits)


def test_the_command_flies_a_table_and_then_its_own_visits(table_file, tmp_path):
    (tmp_path / "plan.csv").write_text("Body;Date\n-1;2030-01-01\n4;2030-12-15\n9;2032-01-19\n")
    options = ["--catalogue", table_file, *SHIP, "--launch", 62400, 62600, "--days", 900, "--json"]

    def fly(visits, out, *more):
        return json.loads(invoke("fly", tmp_path / visits, "--out", tmp_path / out, *options, *more).stdout)

    (first,) = fly("plan.csv", "first", "--stay", 30)["ships"]
    visits = pd.read_csv(tmp_path / "first/ship_1/visits.csv")
    assert visits.name.tolist() == ["Earth", "Near", "'=Far"]
    assert visits.leave_mjd[1:].tolist() == pytest.approx([each["leave_mjd"] for each in first["flybys"]])
    assert first["final_mass_kg"] == pytest.approx(first["flybys"][-1]["mass_kg"])
    assert invoke("tours", tmp_path / "first", "--catalogue", table_file).exit_code == 0

    (again,) = fly("first/ship_1/visits.csv", "again", "--stay", 30, "--fixed-dates")["ships"]
    assert [each["date"] for each in again["flybys"]] == visits.date[1:].tolist()
    assert again["final_mass_kg"] == pytest.approx(first["final_mass_kg"], abs=0.5)
    with pytest.raises(gtoc11.InputError, match=r"visits\.csv, line 3: it has a stay"):
        fly("first/ship_1/visits.csv", "again")
    with pytest.raises(gtoc11.InputError, match="is an input of this command"):
        fly("first/ship_1/visits.csv", "first", "--stay", 30)


@pytest.mark.parametrize(
    "text",
    [
        "body,date\nEarth,2030-01-01\nnear,2030-12-15\n=Far,2032-01-19\n",
        '# A plan\nmjd;target;note\n62502,0;-1;\n62850,0;"Near";"a; b"\n\n63250,0;9;last\n',
        "asteroid\tepoch_mjd\tnote\nearth\t62502\t\n4\t62850\tx\nid:9\t63250\t # the last\n",
    ],
    ids=["names", "mixed", "tabs"],
)
def test_the_command_takes_bodies_by_name(table_file, tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    options = ["--catalogue", table_file, "--out", tmp_path / "out", *SHIP, "--fixed-dates", "--json"]
    (ship,) = json.loads(invoke("fly", tmp_path / "plan.csv", *options).stdout)["ships"]
    assert [(each["asteroid"], each["epoch_mjd"]) for each in ship["flybys"]] == TOUR[1:]


def test_a_search_says_that_mass_is_not_the_ships(tmp_path):
    options = ["--launch", 62400, 62600, "--days", 900, "--out", tmp_path, "--thrust", 0.3, "--isp", 3000]
    with pytest.raises(gtoc11.InputError, match=r"--ship-mass.*; --mass is that of an asteroid"):
        invoke("search", *options, "--mass", 1500)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("body,mjd\nEarth,62502\nNowhere,62850\n", "line 3: 'Nowhere' is neither"),
        ("asteroid,mjd\n-1,62502\n5,62850\n", "line 3: asteroid 5 is not in the catalogue"),
        ("asteroid,mjd\n-1,62502\n4.5,62850\n", "line 3: asteroid 4.5 is not in the catalogue"),
        ("asteroid,mjd\n-1,62502\n4,\n", "line 3: 'epoch_mjd' is empty"),
        ("asteroid,mjd\n-1,62502\n4,62400\n", "line 3: MJD 62400 is not after"),
        ("asteroid,mass\n-1,1500\n4,1400\n", "line 1: the header has no column 'epoch_mjd'"),
        ("ship,asteroid,mjd\n1,-1,62502\n1,4,62850\n2,-1,62502\n", "line 4: a second ship begins"),
    ],
)
def test_an_unusable_row_is_named(table_file, tmp_path, text, message):
    (tmp_path / "plan.csv").write_text(text)
    with pytest.raises(gtoc11.InputError, match=rf"plan\.csv, {message}"):
        invoke("fly", tmp_path / "plan.csv", "--catalogue", table_file, "--out", tmp_path / "out", *SHIP)
    assert not (tmp_path / "out").exists()
