"""`gtoc11 search`, as a user runs it."""

import json
import subprocess
import sys

import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11 import AU
from gtoc11.cli.commands import app
from gtoc11.lowthrust import SolarPower, Spacecraft
from gtoc11.tours import interface, searching
from scipy.spatial.transform import Rotation
from searches import LIMITS, SHIP, invoke, near_earth_table, run
from typer.testing import CliRunner


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def table_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "table.csv"
    near_earth_table().to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def found(table_file, tmp_path_factory):
    """The folder and the JSON of a search that uses every kind of impulse."""
    out = tmp_path_factory.mktemp("search")
    options = ["--value", "science score", "--ships", 2, "--launch-speed", 1.5, "--flyby-speed", 5]
    return out, json.loads(run(table_file, out, *options, "--deep-space", "--json"))


class AskedError(Exception):
    """In place of a search, with what it was asked."""


@pytest.fixture
def no_search(monkeypatch):
    def refuse(catalogue, values, **limits):
        raise AskedError(catalogue, values, limits)

    monkeypatch.setattr(searching, "find_tours", refuse)


def asked(catalogue, out, *options):
    with pytest.raises(AskedError) as question:
        run(catalogue, out, *options)
    return question.value.args


def test_each_flyby_has_its_own_rows_name_and_value(found):
    out, answer = found
    flybys = pd.read_csv(out / "flybys.csv")
    rows = near_earth_table().set_index("id").loc[flybys.asteroid]
    assert len(flybys) == answer["asteroids"] >= 4
    assert flybys.name.tolist() == rows.name.tolist()
    assert flybys.value.tolist() == pytest.approx(rows["science score"].tolist())
    assert answer["value"] == pytest.approx(flybys.value.sum())
    assert gtoc11.mjd(flybys.date.tolist()) == pytest.approx(flybys.epoch_mjd, abs=1e-5)
    printed = [flyby for ship in answer["ships"] for flyby in ship["flybys"]]
    pd.testing.assert_frame_equal(pd.DataFrame(printed), flybys, rtol=1e-12)
    tours = pd.read_csv(out / "tours.csv")
    shared = ["ship", "asteroid", "epoch_mjd"]
    assert tours[tours.asteroid > 0][shared].to_numpy().tolist() == flybys[shared].to_numpy().tolist()
    assert (tours.asteroid == 0).sum() == sum(ship["deep_space_impulses"] for ship in answer["ships"]) > 0


def test_a_name_that_is_a_formula_stays_text(tmp_path):
    table = near_earth_table()
    table.assign(name="=1+" + table.id.astype(str)).to_csv(tmp_path / "table.csv", index=False)
    (ship,) = json.loads(run(tmp_path / "table.csv", tmp_path, "--json"))["ships"]
    names = [f"=1+{flyby['asteroid']}" for flyby in ship["flybys"]]
    assert [flyby["name"] for flyby in ship["flybys"]] == names != []
    assert pd.read_csv(tmp_path / "flybys.csv").name.tolist() == [f"'{name}" for name in names]


@pytest.mark.parametrize("ship", [1, 2])
def test_the_ephemeris_meets_each_asteroid_and_gives_the_tables_figures(found, table_file, ship):
    from oem import OrbitEphemerisMessage

    out, answer = found
    record = answer["ships"][ship - 1]
    catalogue = gtoc11.Catalogue.load(table_file, mass_kg=1)
    to_ecliptic = Rotation.from_euler("x", -84381.448 / 3600, degrees=True).apply
    segments = [
        list(each.states) for each in OrbitEphemerisMessage.open(out / f"ship-{ship:02}.oem").segments
    ]
    earth_position, earth_velocity = gtoc11.planet_state("earth", record["launch_mjd"])
    assert np.linalg.norm(to_ecliptic(segments[0][0].position) - earth_position) < 1
    spent = max(np.linalg.norm(to_ecliptic(segments[0][0].velocity) - earth_velocity) - 1.5, 0)

    flybys = list(record["flybys"])
    for states, following in zip(segments, [*segments[1:], None], strict=True):
        arriving = to_ecliptic(states[-1].velocity)
        jump = np.linalg.norm(to_ecliptic(following[0].velocity) - arriving) if following else 0
        if abs(states[-1].epoch.mjd - flybys[0]["epoch_mjd"]) > 1e-6:
            spent += jump
            continue
        flyby = flybys.pop(0)
        position, velocity = catalogue.state(flyby["asteroid"], flyby["epoch_mjd"])
        assert np.linalg.norm(to_ecliptic(states[-1].position) - position) < 1
        assert flyby["sun_distance_au"] == pytest.approx(np.linalg.norm(position) / AU)
        speeds = [np.linalg.norm(arriving - velocity)]
        speeds += [np.linalg.norm(to_ecliptic(following[0].velocity) - velocity)] if following else []
        # Only a ship that is too fast both before and after pays for more than its change of velocity.
        if min(speeds) <= 5:
            assert min(speeds) - jump - 1e-6 <= flyby["relative_speed_km_s"] <= 5 + 1e-6
            assert flyby["delta_v_km_s"] == pytest.approx(jump, abs=1e-6)
        else:
            assert flyby["relative_speed_km_s"] == pytest.approx(5)
            assert flyby["delta_v_km_s"] >= sum(speeds) - 5 * len(speeds) - 1e-6
        spent += flyby["delta_v_km_s"]
        assert flyby["delta_v_so_far_km_s"] == pytest.approx(spent, abs=1e-5)
    assert flybys == []
    assert spent == pytest.approx(record["delta_v_km_s"], abs=1e-5)
    assert record["delta_v_km_s"] <= 4 + 1e-9

    text = (out / f"ship-{ship:02}.oem").read_text("ascii")
    assert all(flyby["name"].replace("Š", r"\u0160") in text for flyby in record["flybys"])


def test_the_page_shows_names_as_text_and_nothing_of_the_ring(found):
    out, answer = found
    page, _, own_script = (out / "report.html").read_text("utf-8").split("<script>")
    assert page.count("Šteins, &quot;&lt;/script&gt;&lt;b&gt;") == answer["asteroids"]
    assert own_script.count("</script>") == 1
    assert not any(word in page for word in (" ring", "tation", "J ="))


def test_a_new_search_replaces_all_of_an_earlier_one_or_nothing(found, table_file, tmp_path):
    before = contents(found[0]) | {"notes.txt": b"mine"}
    for name, content in before.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    with pytest.raises(gtoc11.NoSolutionError):
        run(table_file, tmp_path, "--delta-v", 1e-4, "--days", 30)
    assert contents(tmp_path) == before

    summary = run(table_file, tmp_path, "--days", 300)
    after = contents(tmp_path)
    assert after.keys() == before.keys() - {"ship-02.oem", "ship_2/visits.csv", "ship_2/trajectory.csv"}
    assert not (tmp_path / "ship_2").exists()
    assert [name for name in after if after[name] == before[name]] == ["notes.txt"]
    flybys = pd.read_csv(tmp_path / "flybys.csv")
    assert f"Found {len(flybys)} flyby" in summary
    assert flybys.date[0][:10] in summary


def test_every_option_reaches_the_search(no_search, table_file, tmp_path):
    earth = ["--earth", "2030-01-01", 1, 0.02, 0.1, -11, 114, 357]
    speeds = ["--launch-speed", 2, "--flyby-speed", 7, "--min-sun-distance", 0.6]
    _, values, limits = asked(
        table_file, tmp_path / "new", *earth, *speeds, "--ships", 3, "--time", "9s", "--seed", 5
    )
    assert values is None
    assert limits == {
        "launch": (62502, 62521),
        "days": 400,
        "delta_v_km_s": 4,
        "ships": 3,
        "launch_speed_km_s": 2,
        "flyby_speed_km_s": 7,
        "min_sun_distance_au": 0.6,
        "earth": (62502, 1, 0.02, 0.1, -11, 114, 357),
        "craft": None,
        "stay_days": None,
        "start": "earth",
        "finish": None,
        "arrival_speed_km_s": 0,
        "effort": "quick",
        "time": "9s",
        "seed": 5,
        "scheduler": None,
        "progress": False,
    }
    assert not (tmp_path / "new").exists()


def test_a_spacecraft_and_its_mission_reach_the_search(no_search, table_file, tmp_path):
    power = ["--array-kw", 9, "--bus-kw", 0.5, "--engine-kw", 4]
    mission = ["--stay", 20, "--start", "any", "--finish", "earth", "--arrival-speed", "inf"]
    craft = [*SHIP, "--dry-mass", 900, "--duty-cycle", 0.9, *power]
    limits = asked(table_file, tmp_path, *craft, *mission, "--scheduler", "some address")[2]
    assert limits["craft"] == Spacecraft(1500, 0.3, 3000, None, 900, 0.9, SolarPower(9, 0.5, 4))
    names = ("stay_days", "start", "finish", "arrival_speed_km_s", "scheduler")
    assert [limits[name] for name in names] == [20, "any", "earth", np.inf, "some address"]


def test_only_a_low_thrust_ship_may_go_without_a_budget(no_search, table_file, tmp_path):
    command = [
        "search",
        "--catalogue",
        table_file,
        "--out",
        tmp_path,
        "--launch",
        62502,
        62503,
        "--days",
        400,
    ]
    with pytest.raises(gtoc11.InputError, match="give --delta-v, or a low-thrust ship"):
        invoke(*command)
    with pytest.raises(AskedError) as question:
        invoke(*command, *SHIP)
    assert question.value.args[2]["delta_v_km_s"] is None


def test_a_start_that_the_catalogue_lacks_is_named(table_file, tmp_path):
    with pytest.raises(gtoc11.InputError, match=r"^--start: 'Vulcan' is neither .*table\.csv"):
        run(table_file, tmp_path, "--start", "Vulcan")
    with pytest.raises(gtoc11.InputError, match=r"^--start: .* only one ship"):
        run(table_file, tmp_path, "--start", 501, "--ships", 2)


@pytest.mark.parametrize("stage", ["search", "deep space"])
def test_ctrl_c_writes_the_best_so_far_and_says_so(monkeypatch, table_file, tmp_path, stage):
    def interrupt(*_):
        raise KeyboardInterrupt

    find = interface.find
    monkeypatch.setattr(gtoc11.Tours, "optimise", interrupt)
    if stage == "search":
        monkeypatch.setattr(interface, "find", lambda *asked: find(*asked)._replace(is_complete=False))
    options = ["--catalogue", table_file, "--out", tmp_path, *LIMITS, "--deep-space", "--json"]
    result = invoke("search", *options)
    assert (result.exit_code, json.loads(result.stdout)["is_complete"]) == (130, False)
    assert "cut short" in result.stderr
    assert "cut short" in (tmp_path / "report.html").read_text("utf-8").partition("<script>")[0]
    assert not gtoc11.Tours.load(tmp_path).is_complete
    assert invoke("tours", tmp_path).exit_code == 0

    before = contents(tmp_path)
    monkeypatch.setattr(interface, "find", interrupt)
    result = invoke("search", *options)
    assert (result.exit_code, contents(tmp_path)) == (130, before)
    assert "No file was written" in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("name,{},worth\n2001 BB,{},7\n2000 AA,{},3\n", ["--value", "Worth"], {1: 7, 2: 3}),
        ("id,{},worth\n9,{},7\n4,{},3\n", ["--value", 9], {4: 3, 9: 7}),
        ("id,{},H\n9,{},17\n4,{},21\n", ["--value", "H"], {4: 21, 9: 17}),
        ("id,{},mass (t)\n9,{},7\n4,{},3\n", ["--value", "mass"], {4: 3000, 9: 7000}),
        ("id,{},mass\n9,{},\n4,{},3\n", ["--value", "mass", "--mass", 5], {4: 3, 9: 5}),
        ("key,{},worth\n9,{},7\n4,{},3\n", ["--value", "worth", "--column", "id=key"], {4: 3, 9: 7}),
        ("#{:.0}\n9,{},7\n4,{},3\n", ["--value", 9], {4: 3, 9: 7}),
    ],
)
def test_values_stay_with_their_rows(no_search, tmp_path, text, options, values):
    orbit = "60000,1.2,0.1,3,40,10,20"
    (tmp_path / "table.csv").write_text(text.format("epoch,a,e,i,node,peri,M", orbit, orbit))
    catalogue, given, _ = asked(tmp_path / "table.csv", tmp_path, *options)
    assert dict(zip(catalogue.ids.tolist(), given.tolist(), strict=True)) == values


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("", ["--value", "worth"], r"table\.csv, line 3: 'worth' is empty"),
        ("high", ["--value", "worth"], r"table\.csv, line 3: 'worth' is 'high', not a number"),
        ("1e999", ["--value", "worth"], r"table\.csv, line 3: 'worth' is '1e999', not a finite number"),
        ("3", ["--value", "price"], r"table\.csv, line 1: no column is titled 'price'; its titles .*'worth'"),
        ("3", ["--value", "mass"], r"table\.csv, line 1: .* no column 'mass'.*--density.*`gtoc11 search`"),
        ("3", ["--density", 2000], "only --value mass"),
        ("3", ["--delta-v", -1], "^--delta-v: .* not -1"),
        ("3", ["--min-sun-distance", "nan"], "^--min-sun-distance: .* not nan"),
        ("3", ["--launch", 62600, 62500], "^--launch: .* after the first"),
        ("3", ["--delta-v", "inf"], "^--delta-v: an impulsive ship .* finite budget"),
        ("3", ["--stay", -1], "^--stay: .* not -1"),
        ("3", ["--stay", 400], "^--stay: .* does not fit"),
        ("3", ["--stay", 9, "--flyby-speed", 2], "^--flyby-speed: with stays"),
        ("3", ["--start", "any", "--launch-speed", 2], "^--launch-speed: .* no launcher"),
        ("3", ["--arrival-speed", 2], "^--arrival-speed: only a tour that finishes at the Earth"),
        ("3", ["--finish", "earth", "--arrival-speed", "nan"], "^--arrival-speed: .* not nan"),
        ("3", ["--thrust", 1, "--isp", 3000], "needs all of --ship-mass, --thrust and --isp"),
        ("3", ["--dry-mass", 500], "needs all of --ship-mass, --thrust and --isp"),
        ("3", [*SHIP, "--dry-mass", 1500], "^--dry-mass must be below --ship-mass"),
        ("3", [*SHIP, "--deep-space"], "^--deep-space is for impulsive flybys"),
    ],
)
def test_an_unusable_value_or_limit_is_named(no_search, tmp_path, cell, options, message):
    orbit = "60000,1.2,0.1,3,40,10,20"
    (tmp_path / "table.csv").write_text(f"id,epoch,a,e,i,node,peri,M,worth\n9,{orbit},7\n4,{orbit},{cell}\n")
    with pytest.raises(gtoc11.InputError, match=message):
        run(tmp_path / "table.csv", tmp_path, *options)


def test_names_survive_as_numbers_and_through_an_import(tmp_path):
    table = near_earth_table()[:2].assign(id=[2, 1], name=["433", "1620"])
    table.to_csv(tmp_path / "table.csv", index=False)
    command = ["catalogue", "import", str(tmp_path / "table.csv"), "--out", str(tmp_path / "own.txt")]
    CliRunner().invoke(app, [*command, "--mass", "1"], catch_exceptions=False)
    for source in (table, tmp_path / "table.csv", tmp_path / "own.txt"):
        assert gtoc11.Catalogue.load(source).names == ("1620", "433")
    with pytest.raises(gtoc11.InputError, match=r"no column 'mass'.*Catalogue.load.*mass_kg="):
        gtoc11.Catalogue.load(table).masses.sum()


@pytest.mark.parametrize(
    ("present", "out", "message"),
    [
        ("file", "file", "cannot be written"),
        ("file", "file/folder", "cannot be written"),
        ("report.html/file", ".", r"report\.html: cannot be written"),
        ("tours.csv", ".", r"tours\.csv: is an input"),
        ("run.json", ".", "holds a run"),
        ("ship-07.oem", ".", r"ship-07\.oem, which no search wrote"),
        ("tours.json", ".", r"tours\.json, which no search wrote"),
        ("ship_3/trajectory.csv", ".", r"ship_3/trajectory\.csv, which no search wrote"),
        ("ship_1", ".", r"ship_1.trajectory\.csv: cannot be written"),
    ],
)
def test_a_folder_is_refused_before_the_search(no_search, table_file, tmp_path, present, out, message):
    (tmp_path / present).parent.mkdir(exist_ok=True)
    (tmp_path / present).write_bytes(table_file.read_bytes())
    with pytest.raises(gtoc11.InputError, match=message):
        run(tmp_path / present if present == "tours.csv" else table_file, tmp_path / out)


def test_the_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "gtoc11", "search", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--launch DATE DATE" in done.stdout
    assert "numpy" not in done.stderr
