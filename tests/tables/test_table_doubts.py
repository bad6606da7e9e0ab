"""A table gives its right orbits, or a message with the cause and a remedy that works."""

import gzip
import pickle
import re

import gtoc11
import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from gtoc11 import Catalogue, Fleet, InputError
from gtoc11.tables import table as limits
from gtoc11.tables.dates import mjd_of_cell
from gtoc11.tables.masses import MassModel
from gtoc11.tables.reading import import_catalogue
from numpy.testing import assert_allclose

NAMES = ["id", "epoch", "a", "e", "i", "raan", "argp", "M", "mass"]
TABLE = Catalogue.synthetic(30, seed=4).table
FRAME = pd.DataFrame(TABLE, columns=NAMES).astype({"id": int})
YEARS = FRAME.a**1.5 * 365.256898 / 365.25
ORBIT = "58600,2.5,0.125,3.5,80.25,70.5,10.75"


@pytest.fixture
def write(tmp_path):
    def to_file(content, above="", **options):
        text = content if isinstance(content, str) else content.to_csv(index=False, **options)
        (tmp_path / "table.csv").write_text(above + text)
        return tmp_path / "table.csv"

    return to_file


def remedied(path, cause, **options):
    """Loads a table with the very option that its refusal offers."""
    with pytest.raises(InputError, match=cause) as refusal:
        Catalogue.load(path, **options)
    name, title = re.search(r"columns=\{'(\w+)': '?(.*?)'?\} in Python", str(refusal.value)).groups()
    return Catalogue.load(path, {name: None if title == "None" else title}, **options)


def test_the_map_names_each_column_unit_and_formula(write, cli, tmp_path):
    frame = FRAME.drop(columns="a").assign(q_km=FRAME.a * (1 - FRAME.e) * gtoc11.AU, per_y=YEARS)
    frame["epoch"] += 2400000.5
    frame.loc[3, "q_km"] = np.nan
    catalogue = pickle.loads(pickle.dumps(Catalogue.load(path := write(frame))))
    assert_allclose(catalogue.table, TABLE, rtol=1e-8)
    assert list(catalogue.columns) == NAMES
    assert catalogue.columns["epoch"][:3] == ("epoch", "JD", "as given")
    assert catalogue.columns["a"][:3] == ("q_km", "km", "q / (1 - e)")
    assert [source[:2] for source in catalogue.columns["a"].otherwise] == [("per_y", "yr")]
    assert (
        "a     'q_km' in km, q / (1 - e)"
        in cli("catalogue", "import", path, "--out", tmp_path / "out").stdout
    )
    assert Catalogue(TABLE).columns["i"][:2] == ("column 5", "deg")


def test_a_named_column_outranks_every_other(write):
    frame = FRAME.assign(M=0.0, f=0.0, l=FRAME.M + FRAME.raan + FRAME.argp)
    assert_allclose(Catalogue.load(write(frame), {"mean_longitude": "l"}).table, TABLE)
    with pytest.raises(InputError, match=r"disagree: M is .* by 'l', and 0 by .*'f'"):
        Catalogue.load(write(frame.drop(columns="M")))
    with pytest.raises(InputError, match=r"no column 'M'.*'l'"):
        Catalogue.load(write(frame.drop(columns=["M", "f"])))


@pytest.mark.parametrize("density", [None, 2000])
def test_a_named_column_that_would_not_be_used_is_refused(density, write):
    with pytest.raises(InputError, match="'diameter' is named, and gives no"):
        Catalogue.load(write(FRAME.assign(size=2.0)), {"diameter": "size"}, density)


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("q", FRAME.a * (1 - FRAME.e)),
        ("aphelion", FRAME.a * (1 + FRAME.e)),
        ("period", YEARS),
        ("period", YEARS * 365.25),
        ("mean_motion", 360 / 365.25 / YEARS),
        ("varpi", FRAME.raan + FRAME.argp),
        ("mean_longitude", FRAME.raan + FRAME.argp + FRAME.M),
        ("tp", FRAME.epoch - FRAME.M / 360 * YEARS * 365.25),
        ("a_km", FRAME.a * gtoc11.AU),
        ("epoch_jd", FRAME.epoch + 2400000.5),
    ],
)
def test_what_is_said_twice_must_agree_to_its_digits(title, values, write):
    frame = FRAME.assign(**{title: values})
    rounded = Catalogue.load(write(frame.round({"a": 2, "e": 2, "M": 0, title: 2})))
    assert f"agreement: '{title}'" in rounded.columns.notes[0]
    frame.loc[7, title] *= 1.1
    assert (remedied(write(frame), f"line 9: the columns disagree: .* by '{title}'").table == TABLE).all()


def test_a_title_with_other_meanings_is_set_aside_if_it_does_not_fit(write):
    catalogue = Catalogue.load(write(FRAME.assign(n=range(100, 130), q="good")))
    assert (catalogue.table == TABLE).all()
    assert catalogue.columns.notes == ("Set aside: 'n', which does not fit as 'mean_motion'",)


def test_rounded_columns_do_not_stand_in_for_one_with_a_strange_title(write):
    frame = FRAME.rename(columns={"a": "size of orbit"}).assign(q=(FRAME.a * (1 - FRAME.e)).round(2))
    assert (
        remedied(write(frame), "'size of orbit' is not understood, and seems to be 'a'").table == TABLE
    ).all()


def test_a_period_without_a_unit_is_asked_about(write):
    frame = FRAME.drop(columns="a")
    assert_allclose(
        remedied(write(frame.assign(period=YEARS)), "in days or in years").table, TABLE, rtol=1e-8
    )
    assert_allclose(Catalogue.load(write(frame.assign(period=YEARS * 365.25))).table, TABLE, rtol=1e-8)


def test_angles_that_may_be_radians_are_asked_about(write):
    frame = FRAME.assign(M=np.radians(FRAME.M))
    assert_allclose(remedied(write(frame), "all below 2π.*'M' has no unit").table, TABLE)
    frame = FRAME.assign(**np.radians(FRAME[NAMES[4:8]]))
    for rows in (1, 30):
        with pytest.raises(InputError, match=r"every angle is below 2π.*--column i_rad=i.*raan, argp, M"):
            Catalogue.load(write(frame[:rows]))
    assert_allclose(Catalogue.load(write(frame), {f"{name}_rad": name for name in NAMES[4:8]}).table, TABLE)
    assert Catalogue.load(write("id,epoch,a,e,i,raan,argp,M,mass\n1,58600,2,0,1,2,3,4,5")).table[0, 7] == 4


def test_other_bare_units_are_asked_about(write):
    assert (
        remedied(write(FRAME.assign(epoch=2021.5)), "a year, an MJD or days from 2000").table[0, 1] == 2021.5
    )
    assert remedied(write(FRAME.assign(epoch=44378)), "spreadsheet's count of days").table[0, 1] == 44378
    sized = write(FRAME.drop(columns="mass").assign(diameter=2.0), "# Diameters in metres\n")
    assert remedied(sized, "Diameters in metres", density_kg_m3=3000).masses[0] == pytest.approx(4000 * np.pi)
    odd = write(FRAME.rename(columns={"mass": "mass (Moons)"}))
    assert remedied(odd, r"the unit of 'mass \(Moons\)' is not known", mass_kg=7).masses[0] == 7
    with pytest.raises(InputError, match=r"'tp' is 2021\.5, with no unit"):
        Catalogue.load(write(FRAME.drop(columns=["epoch", "M"]).assign(tp=2021.5)))
    in_tonnes = write(FRAME.assign(mass=FRAME.mass / 1e3), "# Masses are in tonnes\n")
    assert_allclose(remedied(in_tonnes, "says 'Masses are in tonnes'").table, TABLE)


@pytest.mark.parametrize(
    ("column", "above"),
    [
        ({"FORMAT": "BKEP"}, ""),
        ({"origin": "SOLAR_SYSTEM_BARYCENTER"}, ""),
        ({"center": "Sun", "ref_plane": "equatorial"}, ""),
        ({"frame": "ICRF"}, ""),
        ({}, "# Barycentric elements\n"),
        ({}, "# Frame: EME2000\n"),
    ],
)
def test_another_frame_is_refused_by_name(column, above, write):
    assert (remedied(write(FRAME.assign(**column), above), "must be heliocentric").table == TABLE).all()


def test_the_right_frame_may_be_stated(write):
    above = "# Heliocentric, ecliptic of ICRF; Barycentric Dynamical Time; equatorial radius in km\n"
    assert (Catalogue.load(write(FRAME.assign(FORMAT="KEP", center="Sun"), above)).table == TABLE).all()


def test_one_epoch_serves_all_rows(write, cli, tmp_path):
    path = write(FRAME.drop(columns="epoch"), "# Epoch: JD 2459396.5\n")
    with pytest.raises(InputError, match=r"epoch= or --epoch, as the file's 'Epoch: JD 2459396\.5'"):
        Catalogue.load(path)
    for epoch in (59396, 2459396.5, "2021-07-01", Time("2021-07-01", scale="tdb")):
        assert (Catalogue.load(path, epoch=epoch).table == TABLE).all()
    cli("catalogue", "import", path, "--epoch", "JD 2459396.5", "--out", tmp_path / "out")
    assert (Catalogue.load(tmp_path / "out").table == TABLE).all()
    assert set(remedied(write(FRAME), "59396, and not the 60000 given", epoch=60000).table[:, 1]) == {60000}


@pytest.mark.parametrize(
    ("title", "cells", "ids"),
    [
        ("full_name", ["4 Vesta (A807 FA)", "1972 Yi Xing (1964 VQ1)", "1954 DE SITTER"], [4, 1972, 1954]),
        ("full_name", ["4 Vesta", "1991 VG"], [1, 2]),
        ("designation", ["00433", "A0345", "~0000"], [433, 100345, 620000]),
        ("id", ["433", "A0345"], [433, 100345]),
        ("designation", ["00433", "K04M04N"], [1, 2]),
        ("index,spkid", ["0,20000433", "1,20001566"], [433, 1566]),
        ("index,name", ["0,Big", "1,Small"], [1, 2]),
        ("index,name", ["5,Big", "9,Small"], [5, 9]),
        ("name", ['"#3 body"', '"Body #1"', "Body #2", '"% of it"'], [1, 2, 3, 4]),
        ("name,id", ["Body #2,5", "http://x,6"], [5, 6]),
    ],
)
def test_every_row_keeps_its_number_and_its_name(title, cells, ids, write):
    rows = "".join(f"{cell},{ORBIT}\n" for cell in cells)
    found = import_catalogue(write(f"{title},epoch,a,e,i,om,w,ma\n{rows}"), None, MassModel(mass_kg=1))
    assert found.table[:, 0].tolist() == ids
    if title == "name":
        assert found.names == [cell.strip('"') for cell in cells]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["#3 body", "Eros"], "line 2: '#3 body' may be a name or the start of a comment"),
        (["Eros", "#3 body"], "line 3: '#3 body' may be a name"),
        (["Eros", '"Ida', "Gaspra", 'Vesta"'], "line 3: a quote opens here"),
    ],
)
def test_no_row_vanishes(rows, message, write):
    with pytest.raises(InputError, match=message):
        Catalogue.load(
            write("name,epoch,a,e,i,om,w,ma\n" + "".join(f"{n},{ORBIT}\n" for n in rows)), mass_kg=1
        )


def test_dates_before_the_common_era_are_in_the_julian_calendar(write):
    # The examples of Meeus's Astronomical Algorithms, chapter 7.
    examples = {"-123-12-31.0": 1676496.5, "-1000-02-29.0": 1355866.5, "837-04-10.3": 2026871.8}
    for text, julian_date in (examples | {"-10010817.9": 1355671.4, "1600-01-01.0": 2305447.5}).items():
        assert mjd_of_cell(text) + 2400000.5 == pytest.approx(julian_date, abs=1e-6)
    path = write(
        "name,e,q,i,om,w,tp_cal\nOld,1.0,0.43,71,330,261,-146-06-28.0\nNew,0.5,1,7,33,26,2019-04-27.0"
    )
    found = import_catalogue(path, None, MassModel(mass_kg=1))
    assert (found.table[:, 1].tolist(), found.unusable[0].name) == ([58600], "Old")


@pytest.mark.parametrize("separator", [",", ";", " ", "\t"])
def test_tours_without_their_epochs_name_the_column(separator, write):
    path = write("ship,asteroid\n1,-1\n1,7\n".replace(",", separator))
    with pytest.raises(InputError, match="line 1: the header has no column 'epoch_mjd'"):
        Fleet.load(path, Catalogue(TABLE))


def test_data_frames_are_read_by_their_titles(write):
    swapped = FRAME[["id", "epoch", "a", "e", "i", "argp", "raan", "M", "mass"]]
    dated = swapped.assign(epoch=pd.Timestamp("2021-07-01")).set_index("id")
    assert (Catalogue.load(write(FRAME.drop(columns="id").to_csv())).table == TABLE).all()
    frames = swapped, dated, swapped.convert_dtypes(), swapped.to_records(), pd.DataFrame(TABLE), Table(TABLE)
    for frame in frames:
        assert (Catalogue(frame).table == TABLE).all()
        assert (Catalogue.load(frame).table == TABLE).all()
    with pytest.raises(InputError, match="the data frame, row 2: 'e' is empty"):
        Catalogue.load(FRAME.assign(e=FRAME.e.mask(FRAME.id == 3)).convert_dtypes())


@pytest.mark.parametrize("kind", [Table, QTable])
def test_astropy_tables_keep_their_units_times_and_masks(kind):
    table = kind({name: FRAME[name].to_numpy() for name in NAMES[::-1]})
    table["epoch"] = Time(TABLE[:, 1], format="mjd", scale="tdb")
    table["a"] = (TABLE[:, 2] * u.AU).to(u.Mm)
    table["e"] = 100 * TABLE[:, 3] * u.percent
    table["i"] = (TABLE[:, 4] * u.deg).to(u.hourangle)
    table["M"] = (TABLE[:, 7] * u.deg).to(u.rad)
    table["mass"] = (TABLE[:, 8] * u.kg).to(u.M_earth)
    assert_allclose(Catalogue(table).table, TABLE, rtol=1e-9)
    table["mass"] = MaskedColumn(TABLE[:, 8], mask=TABLE[:, 0] == 2, unit="kg")
    assert Catalogue.load(table, mass_kg=3 * u.t).masses[1] == 3000
    table["i"] = TABLE[:, 4] * u.kg
    with pytest.raises(InputError, match=r"not understood: 'i \(kg\)'"):
        Catalogue.load(table, mass_kg=1)


def test_tours_come_from_a_data_frame():
    visits = pd.DataFrame(
        {"date": pd.to_datetime(["2121-01-01", "2122-01-01"]), "asteroid": [-1, 7], "ship": 1}
    )
    for fleet in (Fleet(FRAME, visits), Fleet.load(visits, FRAME)):
        assert fleet.tours == [[(-1, 95739), (7, 96104)]]


ROW = b"1 58600 2.5 0.125 3.5 80.25 70.5 10.75 1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: ROW * 2_000_000, "line 2: the id 1 is repeated"),
        (lambda: b"1 1\n" * (limits.MAX_ROWS + 20_000), "limit of 5,000,000 rows"),
        (lambda: (b"1," * 2999 + b"1\n") * 100, "line 1: 3,000 columns are more than the limit of 1,000"),
        (lambda: b"words\n" * 1_000_000 + ROW, "no rows of 9 numbers were found in the first 10,000 lines"),
    ],
    ids=["repeats", "rows", "columns", "preamble"],
)
def test_limits_are_checked_while_reading(content, message, tmp_path):
    (tmp_path / "large.gz").write_bytes(gzip.compress(content(), 1))
    with pytest.raises(InputError, match=f"large.gz.*{message}"):
        Catalogue.load(tmp_path / "large.gz")


@pytest.mark.parametrize("damaged", [0, 1])
def test_a_last_column_with_spaces_does_not_hide_a_lost_field(damaged, write):
    rows = [f"{number} Ceres {ORBIT.replace(',', ' ')} 3.3 0.15 JPL 33" for number in (1, 2)]
    rows[damaged] = rows[damaged].replace(" 10.75", "")
    with pytest.raises(InputError, match=f"line {damaged + 2}: a field is missing"):
        Catalogue.load(write("\n".join(["Num Name Epoch a e i Node w M H G Ref", *rows])), mass_kg=1)
