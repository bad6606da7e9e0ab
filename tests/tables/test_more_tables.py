"""Small public tables that are easily misread, each with its orbits as worked out without gtoc11."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from gtoc11 import Catalogue, InputError
from gtoc11.cli.commands import app
from numpy.testing import assert_allclose
from typer.testing import CliRunner

ORBIT = "epoch_mjd", "a_au", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"
FLIGHT = "--depart", "2031-01-01", "--mass", 1000, "--thrust", 0.5, "--isp", 3000, "--json"
OPTIONS = {
    "no_epoch.csv": {"epoch": "2025-11-21"},
    "mass_in_comment.csv": {"columns": {"mass (1e18 kg)": "mass"}},
    "mass_unstated.csv": {"columns": {"mass (1e18 kg)": "mass"}},
}
UNITS = {"mass": "mass_kg", "period": "period_d", "epoch": "epoch_mjd", "M": "M_deg"}
ECSV = dict(zip(UNITS, ("mass_unit", "period_unit", "epoch_year", "angle_unit"), strict=True))


@pytest.fixture
def folder(shared):
    return shared / "data" / "more_tables"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_every_table_has_its_orbits_masses_and_ids(folder, tmp_path):
    expected = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    others = {"README.md", "expected.csv", "highs_masses.txt"}
    assert {row["file"] for row in expected} == {path.name for path in folder.iterdir()} - others
    for row in expected:
        path = folder / row["file"]
        if row["file"] == "gtoc2.txt":
            with pytest.raises(InputError, match=r"no header.*another order.*GTOC2") as refusal:
                Catalogue.load(path)
            titles = str(refusal.value).split("`")[-2]
            (path := tmp_path / "titled.txt").write_text(f"{titles}\n{(folder / 'gtoc2.txt').read_text()}")
        catalogue = Catalogue.load(path, **OPTIONS.get(row["file"], {}))
        own = catalogue.rows(catalogue.find(row["id"]) if row["id"] else int(row["row"]))
        assert_allclose(own[1:8], [float(row[name]) for name in ORBIT], rtol=1e-8, err_msg=row["file"])
        assert own[8] == pytest.approx(float(row["mass_kg"] or own[8])), row["file"]


@pytest.mark.parametrize(
    ("file", "options", "keys", "name", "arrival"),
    [
        ("sbdb_names.csv", [], [162173, "162173 Ryugu", "(162173) Ryugu"], "Ryugu", 63280.747),
        ("no_epoch.csv", ["--epoch", "2025-11-21"], ["Ryugu"], "Ryugu", 63280.747),
        ("comet_names.txt", [], ["67P", "Churyumov-Gerasimenko"], "3 (67P/Churyumov", 63504.230),
        ("number_or_row.dat", [], ["Vesta", "(4)", "id:2"], "Vesta", 63323.979),
        ("packed_extended.dat", [], ["2025 DA620"], "3 (2025 DA620)", None),
        ("gtoc3_like.txt", [], [49], "49 (2008BO16)", None),
    ],
)
def test_transfer_flies_to_the_body_that_is_asked_for(folder, file, options, keys, name, arrival):
    for key in keys:
        found = json.loads(run("transfer", "earth", key, "--catalogue", folder / file, *options, *FLIGHT))
        assert name in found["to"]
        assert arrival is None or found["arrival_mjd"] == pytest.approx(arrival, abs=1e-3)


def test_a_number_is_not_taken_for_a_row(folder):
    with pytest.raises(InputError, match=r"\(4\) Vesta or \(7\) Iris.*id:2 or id:4"):
        run("transfer", "earth", 4, "--catalogue", folder / "number_or_row.dat", *FLIGHT)


def test_names_formats_and_ids(folder):
    assert Catalogue.load(folder / "packed_extended.dat").names == ("2025 DZ619", "2026 DY620", "2025 DA620")
    assert Catalogue.load(folder / "comet_all_short.txt").columns.format == "CometEls"
    assert Catalogue.load(folder / "comet_short_day.txt").table[2, 1] == pytest.approx(53894.096, abs=1e-9)
    assert Catalogue.load(folder / "gtoc3_like.txt").ids.tolist() == [37, 49, 76]
    records = json.loads((folder / "records.json").read_text())
    assert np.array_equal(Catalogue.load(records).table, Catalogue.load(folder / "records.json").table)


@pytest.mark.parametrize(
    ("file", "warning"),
    [("sbdb_paged.json", "4 of the query's 2,463 rows"), ("mass_unstated.csv", "density of 2.9e-15")],
)
def test_a_part_or_an_unlikely_mass_is_warned_of(folder, file, warning, tmp_path, caplog):
    assert warning in run("catalogue", "import", folder / file, "--density", 2000, "--out", tmp_path / "out")
    assert warning in caplog.text


def test_a_comment_on_the_masses_stops_only_what_needs_them(folder):
    with pytest.raises(InputError, match=r"says 'mass in 1e18 kg'.*\{'mass \(1e18 kg\)': 'mass'\}"):
        Catalogue.load(folder / "mass_in_comment.csv")
    assert run("transfer", "earth", 4, "--catalogue", folder / "mass_in_comment.csv", *FLIGHT)


def test_the_account_says_where_the_anomaly_came_from(folder):
    columns = Catalogue.load(folder / "tp_and_m.csv").columns
    assert (columns["M"].column, columns["M"].otherwise) == ("tp", ())
    assert columns.notes[0].startswith("Set aside: 'M'")


@pytest.mark.parametrize("name", UNITS)
def test_no_option_relabels_a_stated_unit(folder, name):
    path = folder / f"ecsv_{ECSV[name]}.ecsv"
    assert np.array_equal(Catalogue.load(path, {name: name}).table, Catalogue.load(path).table)
    with pytest.raises(InputError, match=f"name it as {name}, to convert it"):
        Catalogue.load(path, {UNITS[name]: name})


def test_without_the_libraries_a_refusal_names_them(folder, tmp_path):
    """In a process of its own, since a title's meaning is remembered."""
    calls = [
        (f"ecsv_{ECSV[name]}.ecsv", columns)
        for name in UNITS
        for columns in (None, {name: name}, {UNITS[name]: name})
    ]
    calls += [(file, None) for file in ("votable.xml", "ipac.tbl", "fits.fits", "parquet.parquet")]
    script = f"""
import sys
sys.modules.update(astropy=None, pandas=None)
import gtoc11
for file, columns in {calls!r}:
    try:
        gtoc11.Catalogue.load(file, columns)
    except gtoc11.InputError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True)
    said = done.stdout.splitlines()
    assert len(said) == len(calls), done.stderr
    assert all(
        "pip install" in line and not any(map(line.__contains__, ("as mass_kg", "_deg"))) for line in said
    )
    for line, format in zip(said[-4:], ("VOTable", "IPAC", "FITS", "Parquet"), strict=True):
        assert f"this is {format}" in line
