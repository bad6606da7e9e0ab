"""Named formats of tables: made-up orbits in each, damaged files, refusals and public excerpts."""

import csv
import json
import math
import re

import named_samples as samples
import numpy as np
import pytest
from gtoc11 import Catalogue, InputError
from gtoc11.tables import ecsv, sbdb_json
from gtoc11.tables.masses import MassModel
from gtoc11.tables.named import FORMATS
from gtoc11.tables.reading import import_catalogue
from gtoc11.tables.table import Document
from named_samples import FORMS, bodies
from numpy.testing import assert_allclose

ROWS = bodies()
WITHOUT_NUMBERS = {"cometels", "comet", "unnum"}
WITHOUT_MAGNITUDES = {"cometels", "comet", "sorcha", "gtoc4", "gtoc5", "gtoc12"}


@pytest.fixture
def write(tmp_path):
    def to_file(*lines):
        (tmp_path / "table").write_text("\n".join(lines) + "\n")
        return tmp_path / "table"

    return to_file


def format_of(path):
    content = path.read_text()
    module = next((module for module in FORMATS if module.recognises(content)), None)
    return module and module.read(Document(path, content)).format


def orbits(path, **options):
    return Catalogue.load(path, mass_kg=1e12, **options).table[:, 1:8]


def assert_orbits(path, rows=ROWS, **options):
    # CometEls gives the day of perihelion to four decimals, which is up to 1e-4 degrees of M.
    assert_allclose(orbits(path, **options), [body.orbit for body in rows], rtol=0, atol=2e-4)


def assert_refused(path, message, **options):
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}.*{message}"):
        orbits(path, **options)


def sphere_kg(diameter_km):
    return 2000 * math.pi / 6 * (1e3 * diameter_km) ** 3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", FORMS)
def test_each_format_gives_the_orbits_that_were_written_in_it(form, seed, write):
    (name, lines), rows = FORMS[form], bodies(seed)
    path = write(*lines(rows))
    assert name in format_of(path)
    assert_orbits(path, rows)
    table = Catalogue.load(path, density_kg_m3=2000, mass_kg=7).table
    ids = range(1, len(rows) + 1) if form in WITHOUT_NUMBERS else [body.number for body in rows]
    assert table[:, 0].tolist() == list(ids)
    masses = [sphere_kg(1329 / math.sqrt(0.14) * 10 ** (-body.H / 5)) for body in rows]
    assert_allclose(table[:, 8], 7 if form in WITHOUT_MAGNITUDES else masses)


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_has_lost_any_one_number_is_refused_or_keeps_its_orbits(form, write):
    text, refusals = "\n".join(FORMS[form][1](ROWS[:2])), 0
    for number in re.finditer(r" *-?\d*\.\d+(?:E[-+]\d+)?", text):
        path = write(text[: number.start()] + text[number.end() :])
        try:
            assert_orbits(path, ROWS[:2])
        except InputError:
            refusals += 1
    assert refusals >= 10


@pytest.mark.parametrize(
    "form",
    ["mpcorb", "cometels", "astorb", "numbr", "comet", "oef-kep", "openorb", "gtoc4", "gtoc5", "gtoc12"],
)
def test_a_row_that_is_cut_short_is_refused_with_its_line_and_format(form, write):
    name, writer = FORMS[form]
    *lines, last = writer(bodies(count=700))
    assert_refused(write(*lines, last[: len(last) // 2]), f"line {len(lines) + 1}: .*{name}")


@pytest.mark.parametrize("form", ["mpcorb", "cometels", "astorb"])
def test_a_damaged_first_row_does_not_pass_for_a_preamble(form, write):
    name, writer = FORMS[form]
    first, *others = writer(ROWS)
    assert_orbits(write("Orbits of 2025", "", first, *others))
    assert_refused(write("Orbits of 2025", " ".join(first.split()), *others), f"line 2: .*{name}")


@pytest.mark.parametrize("form", ["numbr", "unnum", "openorb", "sorcha", "gtoc4", "gtoc5", "gtoc12"])
def test_joined_files_repeat_their_header(form, write):
    name, writer = FORMS[form]
    path = write(*writer(ROWS[:3]), "", "# The rest", *writer(ROWS[3:]))
    assert name in format_of(path)
    assert_orbits(path)


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", " | "])
@pytest.mark.parametrize("form", ["numbr", "gtoc12"])
def test_a_table_that_was_saved_with_other_separators_still_loads(form, separator, write):
    lines = FORMS[form][1]([body._replace(name="Eros") for body in ROWS])
    assert_orbits(write(*(separator.join(line.replace("JPL ", "JPL").split()) for line in lines)))


@pytest.mark.parametrize("comment", ["# From JPL/HORIZONS and astorb", "# format = 'OEF2.0'", "# $$SOE"])
@pytest.mark.parametrize("titles", ["id,epoch,a,e,i,node,argperi,M", "ObjID,epoch,a,e,i,node,argperi,M"])
def test_an_ordinary_table_is_no_named_format(comment, titles, write):
    assert (
        format_of(write(comment, titles, *(",".join(map(str, [b.number, *b.orbit])) for b in ROWS))) is None
    )


def test_astorb_has_diameters_unnumbered_rows_and_fields_that_touch(write):
    rows = [ROWS[0]._replace(i=160.5), ROWS[1]._replace(number=None, name="2004 MN4")]
    first, second = samples.astorb(rows)
    found = import_catalogue(write(first[:59] + "848.4" + first[64:], second), None, MassModel(2000))
    assert found.table[:, 1:8].tolist() == [body.orbit for body in rows]
    assert (found.names[1], found.table[0, 8]) == ("2004 MN4", pytest.approx(sphere_kg(848.4)))


def test_a_comet_may_lack_its_epoch_or_be_ancient_and_open(write):
    first, second = samples.cometels(ROWS[:2])
    lines = first[:81] + " " * 8 + first[89:], second[:14] + "-146" + second[18:41] + "1.000000" + second[49:]
    found = import_catalogue(write(*lines), None, MassModel(mass_kg=1))
    assert_allclose(found.table[0, [1, 7]], [ROWS[0].tp, 0], rtol=0, atol=1e-4)
    assert [(row.line, "open orbit" in row.cause) for row in found.unusable] == [(2, True)]


def test_a_wide_value_pushes_a_row_of_jpl_along(write):
    rows = [ROWS[0]._replace(a=1234.5), ROWS[1]._replace(a=123.5), *ROWS[2:]]
    path = write(*samples.jpl_numbered(rows))
    found = import_catalogue(path, None, MassModel(mass_kg=1))
    assert ("NUMBR" in format_of(path), [row.line for row in found.unusable]) == (True, [3])
    assert found.table[:, 1:8].tolist() == [body.orbit for body in rows[1:]]


@pytest.mark.parametrize("layout", ["csv", "plain"])
def test_horizons_asks_which_epoch_of_one_body(layout, write):
    rows = [body._replace(number=433, name="Eros") for body in ROWS]
    other = ROWS[0]._replace(epoch=59000)
    path = write(samples.horizons_table(rows, layout), samples.horizons_table([other], layout))
    assert_refused(path, "Horizons.*433 Eros.*several epochs.*--epoch 58600 or epoch=58600")
    assert_orbits(path, [rows[2], other], epoch=59000)
    assert_refused(path, "no row for 433 Eros.* at MJD 59190;.* 59200", epoch=59190)
    assert_refused(path, f"no row for {other.number} .* 59000", epoch=59200)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Center_body_name": "Solar System Barycenter (0)"}, "barycentric.*CENTER='500@10'"),
        ({"Center_body_name": "Earth (399)"}, "not heliocentric.*Earth"),
        ({"Reference_frame": "ICRF"}, "equatorial.*REF_PLANE=ECLIPTIC"),
        (
            {"Reference_frame": "ICRF/J2000.0", "Coordinate_systm": "Earth Mean Equator and Equinox"},
            "equatorial",
        ),
        ({"Reference_frame": "Ecliptic of B1950.0"}, "another frame.*B1950"),
        ({"Output_type": "GEOMETRIC cartesian states"}, "state vectors.*EPHEM_TYPE=ELEMENTS"),
        ({"Output_units": "furlongs"}, "units"),
    ],
)
def test_horizons_tables_that_cannot_serve_are_refused_wherever_they_stand(changes, message, write):
    sound, other = samples.horizons_table(ROWS[:1]), samples.horizons_table(ROWS[1:2], **changes)
    for lines in ([other], [sound, other], [samples.horizons_answer(other)]):
        assert_refused(write(*lines), f"Horizons.*{message}")


def test_horizons_older_header_and_incomplete_answers(write):
    older = {
        "Reference_frame": "ICRF/J2000.0",
        "Coordinate_systm": "Ecliptic and Mean Equinox of Reference Epoch",
    }
    text = samples.horizons_table(ROWS[:1], **older)
    assert_orbits(write(text), ROWS[:1])
    assert_refused(write(text.partition("$$EOE")[0]), "Horizons table is cut short")
    assert_refused(write(text.partition("$$SOE")[0]), "Horizons holds no table")
    assert_refused(write(text, text.partition("$$SOE")[0]), "Horizons holds no table")
    assert_refused(write(text[text.index("JDTDB") :]), "Horizons table has lost the header")
    assert_refused(write(text, text), "twice")
    assert_refused(write(samples.horizons_answer(text)[:900]), "Horizons' JSON is damaged")


def test_a_query_of_megabytes_on_one_line(write):
    rows = bodies(count=15_000)
    path = write(json.dumps(samples.sbdb_answer(rows)))
    assert path.stat().st_size > 1.5e6
    assert_orbits(path, rows)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-60], "row 6 of JPL's SBDB.*cut short"),
        (lambda text: text + text, "second answer"),
        (lambda text: text.replace("null, ", "", 1), "row 1 .* 10 values for 11 fields"),
        (lambda text: text.replace("null", "[" * 100_000 + "]" * 100_000, 1), "row 1 .*nested"),
        (lambda text: text.replace('"1.0"', "[" * 40_000 + "]" * 40_000), "surrounds the rows"),
        (lambda text: text.replace('"epoch"', "{}"), "'fields'"),
        (lambda text: text[: text.index(', "fields"')] + ', "count": 0}', "has no rows"),
        (lambda _: '{"object": {"des": "433"}, "orbit": {"elements": []}}', "sbdb.api about one object"),
        (lambda _: '[{"a": 1}]', "neither JPL's SBDB query API nor Horizons"),
    ],
)
def test_json_that_is_no_whole_query_is_refused(change, message, write):
    assert_refused(write(change(json.dumps(samples.sbdb_answer(ROWS)))), message)


def test_values_in_json_are_counted_before_they_are_parsed(write, monkeypatch):
    monkeypatch.setattr(sbdb_json, "MAX_VALUES", 50)
    assert_refused(write(json.dumps(samples.sbdb_answer(ROWS))), "limit of 50 values")


def test_oef_files_that_cannot_serve_are_refused(write):
    assert_refused(write(*samples.oef_one_line(ROWS, frame="EQUM J2000")), "line 4: AstDyS.*equatorial.*ECLM")
    assert_refused(write(*samples.oef_one_line(ROWS, "CAR")), "AstDyS.*Cartesian")
    assert_refused(write(*samples.oef_multi_line(ROWS, ["KEP", "CAR"])), "AstDyS.*Cartesian")
    lines = samples.oef_multi_line(ROWS)
    assert_refused(write(*lines, *[" COV 1"] * 1000), "limit of 1,000 lines")
    assert_refused(write(*(line for line in lines if "MJD" not in line)), "line 5: .*no MJD record")
    assert_refused(write(*(line for line in lines if line != str(ROWS[1].number))), "record follows no name")


def test_oef_has_a_mark_for_an_unknown_magnitude(write):
    path = write(*samples.oef_one_line([ROWS[0]._replace(H=-9.99)]))
    assert Catalogue.load(path, density_kg_m3=2000, mass_kg=7).table[0, 8] == 7


def test_equinoctial_elements_as_astdys_gives_them(write):
    elements = "2.6808535916678031 0.032872036471001 0.036254405825130 0.103391596538937 -0.042907901689093"
    path = write(*samples.oef_header("ML"), "11234", f" EQU {elements} 235.8395861037268", " MJD 61000 TDT")
    # The same orbit of (11234), as another program converts it.
    assert_allclose(
        orbits(path)[0], [61000, 2.680854, 0.04893825, 12.7744, 112.5386, 289.6601, 193.6408], atol=1e-3
    )


@pytest.mark.parametrize(
    ("kind", "message"),
    [("BCOM", "barycentric"), ("CAR", "Cartesian"), ("KEP", "not the ones"), ("X", "no kind")],
)
def test_des_rows_of_another_kind_are_refused(kind, message, write):
    assert_refused(
        write(*samples.openorb(ROWS[:2]), samples.openorb(ROWS, kind)[3]), f"line 4: DES.*{message}"
    )


def test_des_states_are_refused_as_states(write):
    path = write("ObjID FORMAT x y z xdot ydot zdot epochMJD_TDB", "S1 CART 1 0 0 0 0.017 0 58600")
    assert_refused(path, "DES.*Cartesian.*KEP or COM")


@pytest.fixture
def astropy_table():
    table, time, units = (pytest.importorskip(f"astropy.{name}") for name in ("table", "time", "units"))
    _, _, epoch, a, e, i, raan, argp, mean, _ = map(np.array, zip(*ROWS, strict=True))
    return table.QTable(
        {
            "name": [f'{body.number} "{body.name}", #1' for body in ROWS],
            "epoch": time.Time(epoch, format="mjd", scale="tdb"),
            "a": (a * units.AU).to(units.km),
            "e": e,
            "incl": (i * units.deg).to(units.rad),
            "Omega": raan * units.deg,
            "w": (argp * units.deg).to(units.arcsec),
            "M": (mean * units.deg).to(units.rad),
            "mass": table.MaskedColumn([2.0, 3, 4, 5, 6, 7], mask=[0, 1, 0, 0, 0, 0], unit="1e12 kg"),
        }
    )


@pytest.mark.parametrize("delimiter", [" ", ","])
@pytest.mark.parametrize(
    ("time", "methods"),
    [("mjd", {}), ("jd", {"mass": "data_mask"}), ("iso", {}), ("isot", {}), ("jyear", {"epoch": "jd1_jd2"})],
)
def test_ecsv_as_astropy_writes_it(astropy_table, delimiter, time, methods, tmp_path):
    astropy_table["epoch"].format, path = time, tmp_path / "table.ecsv"
    astropy_table.write(path, delimiter=delimiter, serialize_method=methods)
    assert format_of(path) == "ECSV"
    assert_orbits(path)
    table = Catalogue.load(path, mass_kg=7).table
    assert table[:, 0].tolist() == [body.number for body in ROWS]
    assert_allclose(table[:3, 8], [2e12, 7, 4e12])


@pytest.mark.parametrize("time", ["jyear", "decimalyear", "unix"])
def test_a_time_in_ecsv_is_never_taken_for_an_mjd(astropy_table, time, tmp_path):
    astropy_table["epoch"].format = time
    astropy_table.write(path := tmp_path / "table.ecsv")
    assert_orbits(path)


@pytest.mark.parametrize("frame", ["barycentric", "equatorial"])
def test_the_frame_in_an_ecsv_header_is_heeded(astropy_table, frame, tmp_path):
    astropy_table.meta["frame"] = frame
    astropy_table.write(path := tmp_path / "table.ecsv")
    assert_refused(path, frame)


def ecsv_lines(*meta):
    names = ["id", "epoch", "a", "e", "i", "node", "argp", "M"]
    header = ["%ECSV 1.0", "---", "datatype:", *(f"- {{name: {name}}}" for name in names), *meta]
    rows = [" ".join(map(str, [body.number, *body.orbit])) for body in ROWS]
    return [*(f"# {line}" for line in header), " ".join(names), *rows]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (ecsv_lines("meta: " + "[" * 5000), "nested deeper"),
        (ecsv_lines("meta: &loop [*loop]"), "line 12: the ECSV header cannot be read"),
        (ecsv_lines("meta:", *["- [" + "1," * 99 + "]"] * 260), "limit of 25,000 values"),
        (ecsv_lines(*["#" + "x" * 999] * (ecsv.MAX_HEADER_CHARACTERS // 1000)), "longer than the limit"),
        (ecsv_lines("datatype: 3"), "no 'datatype' list"),
        ([line.replace("node argp", "argp node") for line in ecsv_lines()], "line 12: the titles are not"),
        ([*ecsv_lines(), "1 2 3"], "line 19: 3 fields where the ECSV header has 8"),
        ([*ecsv_lines(), '"1 2 3'], "line 19: the quotes"),
    ],
)
def test_damaged_ecsv_is_refused(lines, message, write):
    assert_refused(write(*lines), message)


def test_aliases_and_tags_in_ecsv_cost_and_run_nothing(write):
    aliases = [f"  k{n + 1}: &k{n + 1} [*k{n}, *k{n}, *k{n}]" for n in range(60)]
    assert_orbits(write(*ecsv_lines("meta:", "  k0: &k0 !!python/object/apply:sys.exit [1]", *aliases)))


OPTIONS = {
    "planets_l_and_f.csv": {"columns": {"mean_longitude": "l", "varpi": "w", "raan": "omega"}},
    "neo_orbits_rounded.csv": {"columns": {"i": 6, "M": 9}},
    "ossos_epoch_in_comment.txt": {"epoch": 59800},
}


def test_every_public_excerpt_has_its_published_orbits(shared):
    folder = shared / "data" / "tables"
    expected = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    names = {path.name for path in folder.iterdir()} - {"README.md", "expected.csv"}
    assert {row["file"] for row in expected} == names
    for name, row, *values in (list(row.values())[:9] for row in expected):
        path, orbit = folder / name, list(map(float, values))
        if name == "layup_barycentric.csv":
            assert_refused(path, "barycentric")
        elif name == "horizons_elements.txt":
            assert_refused(path, "several epochs")
            assert_allclose(orbits(path, epoch=orbit[0]), [orbit], rtol=1e-14)
        else:
            found = import_catalogue(path, model=MassModel(mass_kg=1e12), **OPTIONS.get(name, {}))
            assert_allclose(found.table[int(row) - 1, 1:8], orbit, rtol=1e-8, err_msg=name)
            assert found.unusable == []
