"""Every title is understood, converted, or refused by name."""

import json
import re

import gtoc11
import numpy as np
import pytest
from gtoc11 import Catalogue, Fleet, InputError
from numpy.testing import assert_allclose

NAMES = ["id", "epoch", "a", "e", "i", "raan", "argp", "M", "mass"]
TABLE = np.array(
    [
        [2, 59396, 2.5, 0.125, 3.5, 80.25, 70.5, 10.75, 1.5e14],
        [7, 59000.5, 2.25, 0.05, 1.5, 10.5, 20.5, 230.5, 2e13],
    ]
)
ID, EPOCH, A, E, INCLINATION, NODE, ARGP, MEAN, MASS = TABLE.T
NODES = ["Ω", "Omega", "LAN (deg)", "long. asc. node", "Longitude of the ascending node", "asc_node", "RAAN0"]
PERIAPSES = ["ω", "omega", "w", "arg. periap. (deg)", "Argument of perihelion", "argPeri", "AoP [°]", "Peri."]


@pytest.fixture
def write(tmp_path):
    def to_file(titles, columns=TABLE.T, separator=",", above=""):
        rows = [titles] * bool(titles) + [list(row) for row in zip(*columns, strict=True)]
        text = above + "".join(separator.join(map(str, row)) + "\n" for row in rows)
        (tmp_path / "file.txt").write_text(text, encoding="utf-8")
        return tmp_path / "file.txt"

    return to_file


def changed(name, title, values=None):
    """The titles and the columns, with one of them replaced."""
    titles, columns, index = list(NAMES), list(TABLE.T), NAMES.index(name)
    titles[index], columns[index] = title, columns[index] if values is None else values
    return titles, columns


@pytest.mark.parametrize("separator", [",", "\t", " ", "   "])
@pytest.mark.parametrize("order", [range(9), [0, 1, 2, 3, 4, 6, 5, 7, 8]], ids=["official", "swapped"])
def test_the_node_and_the_periapsis_are_told_by_title_in_either_order(order, separator, write):
    pairs = [(node, argp) for node in NODES for argp in PERIAPSES] + [("W", "w"), ("OM", "om"), ("om", "w")]
    for pair in pairs:
        titles = [*NAMES[:5], *pair, *NAMES[7:]]
        path = write([titles[index] for index in order], TABLE.T[list(order)], separator)
        assert (Catalogue.load(path).table == TABLE).all(), pair


@pytest.mark.parametrize(
    "header",
    [
        "ID,EPOCH,A,E,I,OMEGA,OMEGA,M,M",
        "Ast. ID,Epoch (MJD),Semi-major axis a (AU),Eccentricity (-),Inclination i,Node,Perihelion,"
        "Mean anomaly at epoch,m",
        "#,t0,a0,e0,i0,Omega0,omega0,M0,m0",
        "spkid,epoch_mjd,a_au,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg,mass_kg",
        "Kennung,Epoche,Halbachse,Exzentrizität,Neigung,Knoten,Perihel,Mittlere Anomalie,Masse",
        "V1,V2,V3,V4,V5,V6,V7,V8,V9",
        "-,MJD,AU,-,deg,deg,deg,deg,kg",
        "id,epoch,a,e,i,raan,argp,m (deg),M (kg)",
    ],
)
@pytest.mark.parametrize("separator", [",", "\t", "  "])
def test_ordinary_titles_in_the_official_order_load(header, separator, write):
    assert (Catalogue.load(write(header.split(","), separator=separator)).table == TABLE).all()


ECCENTRIC = np.radians(MEAN)
for _ in range(30):
    ECCENTRIC = np.radians(MEAN) + E * np.sin(ECCENTRIC)
TRUE = 2 * np.arctan(np.sqrt((1 + E) / (1 - E)) * np.tan(ECCENTRIC / 2))
PERIOD = 2 * np.pi * np.sqrt((A * gtoc11.AU) ** 3 / gtoc11.MU_SUN) / gtoc11.DAY


@pytest.mark.parametrize(
    ("name", "title", "values"),
    [
        ("epoch", "MJD2000", EPOCH - 51544),
        ("epoch", "MJD2000 (days)", EPOCH - 51544),
        ("epoch", "EPOCHJD", EPOCH + 2400000.5),
        ("epoch", "epoch (JD)", EPOCH + 2400000.5),
        ("epoch", "epoch", EPOCH + 2400000.5),
        ("epoch", "epoch_cal", ["2021-07-01.0", "2020-05-31.5"]),
        ("epoch", "epoch.cal", ["20210701.0", "20200531.5"]),
        ("epoch", "date", ["2021-Jul-01", "2020-05-31T12:00"]),
        ("a", "a [km]", A * gtoc11.AU),
        ("a", "q", A * (1 - E)),
        ("a", "ad", A * (1 + E)),
        ("a", "per_y", PERIOD / 365.25),
        ("a", "n", 360 / PERIOD),
        ("e", "q", A * (1 - E)),
        ("i", "i (rad)", np.radians(INCLINATION)),
        ("argp", "longitude of perihelion", NODE + ARGP),
        ("M", "true_anomaly", np.degrees(TRUE)),
        ("M", "eccentric anomaly (rad)", ECCENTRIC),
        ("M", "mean longitude", NODE + ARGP + MEAN),
        ("M", "tp", EPOCH - MEAN / 360 * PERIOD + 2400000.5),
        ("mass", "GM", MASS * 6.6743e-20),
        ("mass", "mass (t)", MASS / 1e3),
        ("mass", "mass (10^12 kg)", MASS / 1e12),
    ],
)
def test_another_quantity_or_unit_is_converted(name, title, values, write):
    assert_allclose(Catalogue.load(write(*changed(name, title, values))).table, TABLE, rtol=1e-10)


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(
    ("name", "title"),
    [
        *((name, "zork") for name in NAMES[1:]),
        ("mass", "H"),
        ("mass", "diameter"),
        ("a", "Q"),
        ("epoch", "epoch_j2000"),
        ("raan", "phi"),
    ],
)
def test_any_other_title_is_refused_by_name_with_the_way_out(name, title, separator, write):
    path = write(*changed(name, title), separator)
    with pytest.raises(InputError, match=f"file.txt, line 1: .*'{title}'.*columns=.*--column {name}="):
        Catalogue.load(path).masses.sum()
    assert (Catalogue.load(path, columns={name: title}).table == TABLE).all()


@pytest.mark.parametrize("separator", [",", " "])
def test_a_header_of_strange_titles_is_not_taken_for_a_title(separator, write):
    titles = ["uno", "due", "tre", "quattro", "cinque", "sei", "sette", "otto", "nove"]
    with pytest.raises(InputError, match="not understood: 'uno', 'due'"):
        Catalogue.load(path := write(titles, separator=separator))
    assert (Catalogue.load(path, dict(zip(NAMES, titles, strict=True))).table == TABLE).all()
    prose = "My list of the two asteroids that we like\n"
    assert (Catalogue.load(write([], separator=separator, above=prose)).table == TABLE).all()


def test_words_that_make_titles_in_two_ways_are_refused(write):
    titles, columns = changed("argp", "longitude of perihelion", NODE + ARGP)
    titles[5] = "node"
    assert_allclose(Catalogue.load(write(titles, columns, "  ")).table, TABLE)
    with pytest.raises(InputError):
        Catalogue.load(write(titles, columns, " "))


def test_a_date_that_may_be_a_spreadsheets_count_of_days_is_refused(write):
    assert (Catalogue.load(write(*changed("epoch", "date"))).table == TABLE).all()
    with pytest.raises(InputError, match="line 2: the date 44378 may be"):
        Catalogue.load(write(*changed("epoch", "date", [44378, 44379])))


def test_a_row_of_units_may_repeat_those_of_the_titles(write):
    header = "id,epoch_mjd,a (AU),e,i_deg,raan,argp,M,mass_kg\n"
    path = write(["-", "days", "au", "-", *["°"] * 4, "kg"], above=header)
    assert (Catalogue.load(path).table == TABLE).all()


def test_ids_under_a_strange_title_are_not_replaced_by_row_numbers(write):
    with pytest.raises(InputError, match="whether 'zork' holds the ids"):
        Catalogue.load(write(["zork", *NAMES[:0:-1]], [ID, *TABLE.T[:0:-1]]))


def test_radians_are_declared_in_a_row_of_units_or_in_the_name_and_never_passed_over(write):
    columns = [*TABLE.T[:4], *np.radians(TABLE.T[4:8]), MASS]
    for marks in (
        ["-", "MJD", "AU", "-", *["rad"] * 4, "kg"],
        ["", "(MJD)", "(AU)", "", *["(rad)"] * 4, "(kg)"],
    ):
        for separator in ", ":
            path = write(marks, columns, separator, above=separator.join(NAMES) + "\n")
            assert_allclose(Catalogue.load(path).table, TABLE)
    with pytest.raises(InputError, match="speaks of radians"):
        Catalogue.load(path := write(NAMES, columns, above="# angles in radians\n"))
    assert_allclose(Catalogue.load(path, {f"{name}_rad": name for name in NAMES[4:8]}).table, TABLE)


def test_columns_are_named_by_number_in_a_file_without_a_header(write):
    path = write([], TABLE.T[[0, 1, 2, 3, 4, 6, 5, 7, 8]])
    assert (Catalogue.load(path, {"argp": 6, "raan": 7}).table == TABLE).all()
    with pytest.raises(InputError, match="no column 'raan'"):
        Catalogue.load(path, {"argp": 6})


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"zork": "a"}, "no column named 'zork'; the names are id, epoch"),
        ({"a": "zork"}, "no column is titled 'zork'; its titles are 'id'"),
        ({"a": "e", "e": "e"}, "cannot be both"),
        ({"i": "i (gon)"}, "the unit of 'i (gon)' is not known; convert it to deg"),
        (["a"], "must be a dictionary"),
    ],
)
def test_a_wrong_choice_of_columns_is_named(columns, message, write):
    with pytest.raises(InputError, match=re.escape(message)):
        Catalogue.load(write(*changed("i", "i (gon)")), columns)


def test_the_titles_of_tours_are_understood_converted_or_refused(write, cli, tmp_path):
    belt, epochs = Catalogue(TABLE), np.array([95739.5, 96100.25])
    tours = [[(-1, 95739.5), (7, 96100.25)]]
    for title, offset in (("Flyby epoch", 0), ("JD", 2400000.5), ("t (MJD2000)", -51544)):
        path = write(["Ast. ID", title, "Mother ship"], [[-1, 7], epochs + offset, [1, 1]])
        assert Fleet.load(path, belt).tours == tours
    path = write(["ship", "rock", "zork"], [[1, 1], [-1, 7], epochs]).rename(tmp_path / "tours.csv")
    with pytest.raises(
        InputError, match=r"line 1: .*'rock', 'zork'.*--column asteroid=TITLE on `gtoc11 tours`"
    ):
        Fleet.load(path, belt)
    fleet = Fleet.load(path, belt, columns={"asteroid": "rock", "epoch": "zork"})
    assert fleet.tours == tours
    options = [
        "--column",
        "asteroid=rock",
        "--column",
        "epoch_mjd=zork",
        "--catalogue",
        write(NAMES),
        "--json",
    ]
    assert json.loads(cli("tours", path, *options).stdout)["delta_v_km_s"] == list(fleet.delta_v_km_s)
