"""What a table states of its units, its frame and its extent is heeded, in any kind of file."""

import gzip
import json

import pandas as pd
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.table import QTable
from gtoc11 import AU, Catalogue, InputError
from numpy.testing import assert_allclose

TABLE = Catalogue.synthetic(5, seed=4).table
FRAME = pd.DataFrame(TABLE, columns=["id", "epoch", "a", "e", "i", "raan", "argp", "M", "mass"]).astype(
    {"id": int}
)


@pytest.fixture
def write(tmp_path):
    def to_file(frame, above=""):
        (tmp_path / "table.csv").write_text(above + frame.to_csv(index=False))
        return tmp_path / "table.csv"

    return to_file


@pytest.fixture
def quantities():
    table = QTable.from_pandas(FRAME)
    table["a"] = (TABLE[:, 2] * AU * u.km).to(u.Mm)
    table["i"] = (TABLE[:, 4] * u.deg).to(u.rad)
    table["mass"] = (TABLE[:, 8] * u.kg).to(u.Gg)
    table["name"] = list("ABCDE")
    return table


@pytest.mark.parametrize("format", ["votable", "ascii.ipac", "fits", "parquet", "ascii.ecsv"])
def test_astropy_files_keep_their_units_and_names(quantities, format, tmp_path):
    quantities.write(path := tmp_path / "table", format=format)
    (packed := tmp_path / "packed").write_bytes(gzip.compress(path.read_bytes()))
    for catalogue in map(Catalogue.load, (path, packed)):
        assert_allclose(catalogue.table, TABLE, rtol=1e-12)
        assert catalogue.names == tuple("ABCDE")


@pytest.mark.parametrize("format", ["votable", "fits", "parquet"])
def test_a_damaged_file_or_another_frame_is_refused(quantities, format, tmp_path):
    quantities.meta["description"] = "barycentric"
    quantities.write(path := tmp_path / "table", format=format)
    with pytest.raises(InputError, match="says 'barycentric'"):
        Catalogue.load(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=f"(?i)table: this {format} file cannot be read"):
        Catalogue.load(path)


def test_a_part_of_a_file_is_warned_of(quantities, tmp_path, caplog):
    table = fits.table_to_hdu(quantities)
    fits.HDUList([fits.PrimaryHDU(), table, table.copy()]).writeto(tmp_path / "two.fits")
    Catalogue.load(tmp_path / "two.fits")
    quantities.write(path := tmp_path / "table.xml", format="votable")
    path.write_text(
        path.read_text().replace("</TABLE>", '</TABLE><INFO name="QUERY_STATUS" value="OVERFLOW"/>')
    )
    Catalogue.load(path)
    assert "only the first" in caplog.text
    assert "OVERFLOW" in caplog.text


@pytest.mark.parametrize("options", [{}, {"indent": 1}, {"lines": True}])
def test_records_in_json(options, tmp_path):
    (path := tmp_path / "table").write_text(text := FRAME.to_json(orient="records", **options))
    assert_allclose(Catalogue.load(path).table, TABLE)
    path.write_text(text.rstrip()[:-1])
    with pytest.raises(InputError, match="JSON"):
        Catalogue.load(path)


def test_records_in_memory_keep_their_units():
    records = json.loads(FRAME.to_json(orient="records"))
    assert_allclose(Catalogue([row | {"mass": row["mass"] / 1e6 * u.Gg} for row in records]).table, TABLE)
    for other in (TABLE.tolist(), [], 7):
        with pytest.raises(InputError, match="must be a path, a data frame"):
            Catalogue.load(other)


@pytest.mark.parametrize(
    ("name", "title", "values"),
    [
        ("mass", "mass [Msun]", FRAME.mass / u.Msun.to("kg")),
        ("mass", "mass (10¹⁸ kg)", FRAME.mass / 1e18),
        ("e", "e (%)", FRAME.e * 100),
        ("M", "M (hourangle)", FRAME.M / 15),
        ("epoch", "epoch (jyear)", 2000 + (FRAME.epoch - 51544.5) / 365.25),
    ],
)
def test_an_unusual_unit_in_a_title_is_converted(name, title, values, write):
    path = write(FRAME.drop(columns=name).assign(**{title: values}))
    assert_allclose(Catalogue.load(path).table, TABLE, rtol=1e-12)


def test_a_title_is_overruled_only_aloud(write, caplog):
    path = write(FRAME.rename(columns={"mass": "mass (t)"}))
    assert_allclose(Catalogue.load(path, {"mass_kg": "mass (t)"}).table, TABLE)
    assert "'mass (t)' is read in kg" in caplog.text


@pytest.mark.parametrize(
    ("remark", "name", "scale"),
    [
        ("Masses are in units of 10^15 kg", "mass (10^15 kg)", 1e15),
        ("Units: AU, deg, 1e12 kg", "mass (1e12 kg)", 1e12),
        ("mass [Gg]", "mass (Gg)", 1e6),
        ("mass in grams", "mass_grams", 1e-3),
    ],
)
def test_a_remarked_unit_is_asked_about_with_a_remedy_that_is_right(remark, name, scale, write):
    path = write(FRAME.assign(mass=FRAME.mass / scale), f"# {remark}\n")
    with pytest.raises(InputError) as refusal:
        Catalogue.load(path)
    assert f"columns={ {name: 'mass'} }" in str(refusal.value)
    assert_allclose(Catalogue.load(path, {name: "mass"}).table, TABLE)


@pytest.mark.parametrize("remark", ["mass in kg", "mass > 1e14 kg", "masses by Newton, up to 2.5e12 kg"])
def test_other_remarks_on_masses_change_nothing(remark, write):
    assert_allclose(Catalogue.load(write(FRAME, f"# {remark}\n")).table, TABLE)


@pytest.mark.parametrize("day", [36526, 47484, 47496, 51136])
@pytest.mark.parametrize("name", ["epoch", "tp"])
def test_a_spreadsheets_day_is_asked_about(name, day, write):
    path = write(FRAME.drop(columns=["epoch", "M"][: 1 + (name == "tp")]).assign(**{name: day}))
    with pytest.raises(InputError, match=f"spreadsheet's count of days.*{name}_mjd={name}"):
        Catalogue.load(path)
    assert Catalogue.load(path, {f"{name}_mjd": name}).table[0, 1] == day


def test_a_first_column_that_may_hold_the_ids_is_not_passed_over(write, caplog):
    frame = FRAME.assign(id=FRAME.id * 7, name="2004 MN4")
    assert Catalogue.load(write(frame.rename(columns={"id": "#"}))).ids.tolist() == [7, 14, 21, 28, 35]
    assert Catalogue.load(write(frame.rename(columns={"id": "Rang"}))).ids.tolist() == [1, 2, 3, 4, 5]
    assert "whether 'Rang' holds the ids" in caplog.text
