"""A catalogue keeps its bodies' names, finds each by them, and needs no masses."""

import pickle

import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11 import Catalogue, InputError
from gtoc11.cli.commands import app
from typer.testing import CliRunner

KEYS = {
    "162173 Ryugu (1999 JU3)": [
        162173,
        np.int64(162173),
        "RYUGU",
        "(162173) Ryugu",
        "1999ju3",
        "J99J03U",
        "G2173",
    ],
    "(4) Vesta": ["(4)", "4 vesta", "4 Vesta (A807 FA)", "id:2"],
    "2025 DA620": ["2025 da620", "_PD0000", "(2025 DA620)"],
    "(7) Iris": ["7 Iris", "id:4"],
    "67P/Churyumov-Gerasimenko": ["67p", "churyumov gerasimenko", "0067P", "67P Churyumov-Gerasimenko"],
    "167P/CINEOS": ["167P"],
    "73P/Schwassmann-Wachmann 3-B": ["73P-B", "73P-B/Schwassmann-Wachmann"],
    "73P/Schwassmann-Wachmann 3": ["73P"],
    "C/1995 O1 (Hale-Bopp)": ["C/1995 O1", "1995 O1", "hale-bopp", "CJ95O010"],
    "1972 Yi Xing (1964 VQ1)": [1972.0, "Yi Xing"],
    "4953 1990 MU": [4953, "1990 MU"],
    "(2867) Šteins": ["steins"],
}


def orbits(**columns):
    count = len(next(iter(columns.values())))
    orbit = {
        "epoch": 61000,
        "a": 2.5,
        "e": 0.1,
        "i": 10,
        "node": 80,
        "peri": 70,
        "M": 10.0 * np.arange(count),
    }
    return pd.DataFrame(columns | orbit)


def imported(table, folder):
    table.to_csv(folder / "table.csv", index=False)
    command = ["catalogue", "import", str(folder / "table.csv"), "--out", str(folder / "out.txt")]
    CliRunner().invoke(app, command, catch_exceptions=False)
    return Catalogue.load(folder / "out.txt")


def test_a_body_is_found_by_each_of_its_names_however_the_catalogue_was_kept(tmp_path):
    table = orbits(full_name=list(KEYS))
    loaded = Catalogue.load(table)
    for catalogue in (
        loaded,
        Catalogue(table),
        pickle.loads(pickle.dumps(loaded)),
        imported(table, tmp_path),
    ):
        assert catalogue.names == tuple(KEYS)
        for row, (name, keys) in enumerate(KEYS.items(), 1):
            assert [catalogue.find(key) for key in (name, *keys)] == [row] * (1 + len(keys)), name


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (4, r"\(4\) Vesta or \(7\) Iris.*id:2 or id:4"),
        ("Schwassmann-Wachmann", "ids 7 and 8"),
        ("(4) Pallas", "neither"),
        ("(3)", "neither"),
        ("7P", "neither"),
        ("", "neither"),
        (1999, "asteroid 1999 is not in"),
        *((key, "one name or one whole number") for key in (None, 1.5, True, [1], np.nan)),
    ],
)
def test_a_body_is_never_guessed(key, message):
    with pytest.raises(InputError, match=message):
        Catalogue.load(orbits(full_name=list(KEYS))).find(key)


def test_a_row_is_not_silently_taken_for_a_number_that_the_table_lacks(caplog):
    catalogue = Catalogue.load(orbits(name=["(7) Iris", "2004 MN4"]))
    assert (catalogue.find("id:1"), catalogue.find(7), Catalogue.synthetic(5).find(4)) == (1, 1, 4)
    assert not caplog.text
    assert catalogue.find(1) == 1
    assert "id of (7) Iris" in caplog.text


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ({"number": ["433", ""], "name": ["Eros", "2004 MN4"]}, ("(433) Eros", "2004 MN4")),
        ({"pdes": ["433", "2004 MN4"], "name": ["Eros", None]}, ("(433) Eros", "2004 MN4")),
        ({"pdes": ["433", "46P"], "name": ["Eros", "Wirtanen"]}, ("(433) Eros", "46P/Wirtanen")),
        ({"spkid": [20000433, 1000109], "name": ["Eros", "46P"]}, ("(433) Eros", "46P")),
        ({"id": [9, 5], "pdes": ["K04M04N", "433"], "name": ["", "Eros"]}, ("(433) Eros", "2004 MN4")),
        ({"id": [433, 5], "designation": ["A898 PA", ""], "name": ["Eros", "Z"]}, ("Z", "Eros (A898 PA)")),
    ],
)
def test_numbers_and_designations_in_other_columns_are_kept(columns, names, tmp_path):
    for catalogue in (Catalogue.load(orbits(**columns)), imported(orbits(**columns), tmp_path)):
        assert catalogue.names == names
        assert catalogue.find(433) == catalogue.find("Eros")


@pytest.mark.parametrize(
    ("masses", "message"),
    [
        ({}, "no column 'mass'.*--density"),
        ({"GM": [1e-9, None]}, "row 1: asteroid Ida has no mass.*--density"),
    ],
)
def test_what_needs_masses_asks_for_them(masses, message, tmp_path):
    table = orbits(name=["Eros", "Ida"], **masses)
    catalogue = pickle.loads(pickle.dumps(Catalogue.load(table)))
    assert np.isfinite(catalogue.table).all()
    for work in (
        lambda: catalogue.masses,
        lambda: gtoc11.solve(tmp_path / "run", catalogue),
        lambda: gtoc11.solve(tmp_path / "run", table),
        lambda: gtoc11.Fleet(catalogue, []),
    ):
        with pytest.raises(InputError, match=message):
            work()
    assert Catalogue.load(table, mass_kg=3).masses[1] == 3


def test_a_catalogue_without_masses_stays_so_and_is_described(tmp_path):
    with pytest.raises(InputError, match=r"out\.txt.*no column 'mass'"):
        imported(orbits(name=["Eros", "Ida"]), tmp_path).masses.sum()
    said = CliRunner().invoke(app, ["catalogue", "info", str(tmp_path / "out.txt")]).stdout
    assert "not every asteroid has one" in said
    assert "mass_kg" not in said
