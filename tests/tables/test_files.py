"""Catalogues, tours and settings as people have them, and the limits on them."""

import gzip
import io
import itertools
import json
import lzma
import subprocess
import sys
import zipfile
from pathlib import Path

import gtoc11
import numpy as np
import pytest
from gtoc11.dyson.formats.plan import read_plan
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.formats.solution import read_solution
from gtoc11.dyson.formats.summary import read_summary
from gtoc11.dyson.formats.tours import read_tours
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.stages.check import check
from gtoc11.support.files import packed_for
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

ROWS = [
    "2 59396 2.5 0.125 3.5 80.25 70.5 10.75 1.5e+14",
    "7 59000.5 2.25 0.05 1.5 10.5 20.5 30.5 2.25e+13",
    "40 60000 3.125 0.25 12.5 300.5 5.5 359.5 7.5e+12",
]
CATALOGUE = "\n".join(ROWS) + "\n"
TABLE = np.loadtxt(ROWS)
TOURS = "1 -1 95739.5\n1 7 96100.25\n1 2 96300.5\n2 -1 95800.5\n2 40 96200.5\n"
MISSION = Mission(gtoc11.Problem(), gtoc11.Catalogue(TABLE))


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("folder/Candidate Asteroids.txt", content)
    return buffer.getvalue()


def reversed_columns(text):
    return "".join(" ".join(line.split()[::-1]) + "\n" for line in text.splitlines())


#: Each takes the header and the rows.
FORMS = {
    "xz": lambda _, rows: lzma.compress(rows.encode()),
    "gz": lambda _, rows: gzip.compress(rows.encode()),
    "zip": lambda _, rows: zipped(rows),
    "tabs and CRLF": lambda _, rows: rows.replace(" ", "\t").replace("\n", "\r\n"),
    "CR": lambda _, rows: rows.replace("\n", "\r"),
    "commas": lambda head, rows: (head + rows).replace(" ", ","),
    "commas and spaces": lambda head, rows: (head + rows).replace(" ", ", "),
    "decimal commas": lambda head, rows: (head + rows).replace(" ", ";").replace(".", ","),
    "upper case": lambda head, rows: head.upper() + rows,
    "columns reversed": lambda head, rows: reversed_columns(head + rows),
    "rows reversed": lambda _, rows: "\n".join(rows.splitlines()[::-1]),
    "title and comments": lambda head, rows: (
        f"My list, 2021\n\n{head}# note\n" + rows.replace("\n", " # ok\n\n")
    ),
    "byte-order mark": lambda head, rows: (head + rows).encode("utf-8-sig"),
    "UTF-16": lambda head, rows: (head + rows).encode("utf-16"),
    "UTF-16 without a mark": lambda _, rows: rows.encode("utf-16-le"),
    "code page": lambda _, rows: f"Astéroïdes\n{rows}".encode("cp1252"),
    "Fortran": lambda _, rows: rows.replace("e+", "D+").replace(".5\n", ".5d0\n"),
}


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="file.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return to_file


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_catalogue_and_tours(form, write):
    catalogue = gtoc11.Catalogue.load(write(FORMS[form]("id epoch a e i raan argp M mass\n", CATALOGUE)))
    assert (catalogue.table == TABLE).all()
    tours = read_tours(write(FORMS[form]("ship asteroid epoch_mjd\n", TOURS)), MISSION)
    assert [[point[:2] for point in tour] for tour in tours] == [
        [(-1, 95739.5), (7, 96100.25), (2, 96300.5)],
        [(-1, 95800.5), (40, 96200.5)],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("40 60000", "7 60000", "line 3: the id 7 is repeated"),
        ("0.05", "1.0", "line 2: e = 1 is not in"),
        ("2.25e+13", "-2.25e+13", "line 2: the mass .* is negative"),
        (" 30.5", "", "line 2: 8 fields where 9"),
        ("3.125", "4.67e8", "line 3: a = .* in km"),
        ("0.05", "nan", "line 2: .* not a finite number"),
        ("0.05", "0,05", "line 2: .* ambiguous"),
        ("0.05", "O.05", "line 2: 'e' is 'O.05', not a number"),
        ("2.5 0.125", "#VALUE! 0.125", "line 1: 'a' is '#VALUE!', not a number"),
        ("2.5 0.125 3.5 80.25 70.5", "? ? ? ? ?", "line 1: 'a' is '.', not a number"),
        ("59396", "2459396.5", "line 1: .* not an MJD"),
        ("2 59396", "id epoch a e i raan argp M\n2 59396", "line 1: .*'mass'"),
        ("2 59396", "id epoch a e i(gon) raan argp M mass\n2 59396", r"line 1: .*'i\(gon\)'"),
    ],
)
def test_a_wrong_catalogue_gets_file_line_and_cause(old, new, message, write):
    with pytest.raises(gtoc11.InputError, match=f"file.txt, {message}"):
        gtoc11.Catalogue.load(write(CATALOGUE.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 40", "2 7", "line 5: asteroid 7 is already visited at line 2"),
        ("2 40", "2 41", "line 5: asteroid 41 is not in"),
        ("2 40", "11 40", "line 5: ship 11 is not one of"),
        ("96300.5", "196300.5", "line 3: .* outside the mission"),
        ("2 -1 95800.5\n", "", "line 4: ship 2 needs one launch"),
        ("2 40", "2 0", "line 5: asteroid 0 is a deep-space impulse, and needs .* x_km"),
    ],
)
def test_wrong_tours_get_file_line_and_cause(old, new, message, write):
    with pytest.raises(gtoc11.InputError, match=f"file.txt, {message}"):
        read_tours(write(TOURS.replace(old, new)), MISSION)


def test_settings_take_iso_dates_and_any_encoding(write):
    problem = read_settings(
        write('[problem]\r\nstart = 2121-01-01\r\nend = "2141-01-01"\r\n'.encode("utf-16"))
    ).problem
    assert (problem.start, problem.end) == (95739, 103044)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[problem]\nshps = 3", "line 2: problem.shps: unknown key; the nearest is 'ships'"),
        ("stations = 3", "line 1: stations: unknown key; the nearest is 'problem.stations'"),
        ("[priced]\n\nbeam_width = 20001", "line 3: priced.beam_width: .* 20000"),
        ("[ring]\nradius_au = 0.5", "line 2: ring.radius_au: the rules allow no ring below 0.65"),
        ("[problem]\nend = 2100-01-01", "line 2: problem.end: must be after the start"),
        ("[problem]\nships = 2,5", "line 2: not valid TOML"),
        ("version = 2", "line 1: .* newer gtoc11"),
    ],
)
def test_wrong_settings_get_file_line_and_cause(content, message, write):
    with pytest.raises(gtoc11.InputError, match=f"file.txt, {message}"):
        read_settings(write(content))


def test_a_key_of_the_refinement_follows_annealing_moves_only_if_it_is_left_out():
    def sizes(**given):
        priced = read_settings({"priced": given}).at("quick").priced
        return priced.final_atlas_points, priced.balancing_moves, priced.balancing_passes

    assert sizes() == sizes(annealing_moves=1500) == (12, 600_000, 2)
    assert sizes(annealing_moves=6000) == (24, 1_050_000, 4)
    assert sizes(annealing_moves=6000, final_atlas_points=8, balancing_passes=1) == (8, 1_050_000, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize(
    ("arguments", "content", "status", "message"),
    [
        (
            ["catalogue", "info"],
            lambda: gzip.compress(b"1 " * 5_000_000) * 500,
            2,
            "larger than the limit of 600 MB",
        ),
        (["catalogue", "info"], lambda: "1" * 20_000, 2, "line 1: longer than the limit"),
        (["catalogue", "info"], lambda: gzip.compress(b"\n" * 11_000_000), 2, "limit of 10,000,000 lines"),
        (["verify"], lambda: "1 900000000000000 900000000000000\n", 1, "declares 900000000000000"),
    ],
    ids=["bomb", "line", "rows", "counts"],
)
def test_limits_hold_under_a_cap_on_memory_and_time(arguments, content, status, message, write):
    command = ["sh", "-c", 'ulimit -d 1500000; ulimit -t 60; exec "$@"', "-", sys.executable, "-m", "gtoc11"]
    done = subprocess.run([*command, *arguments, write(content())], capture_output=True, text=True)
    assert (done.returncode, message in done.stdout + done.stderr) == (status, True), done.stderr


@pytest.mark.parametrize("suffix", ["zip", "xz", "gz", "bz2"])
def test_an_archive_with_any_byte_damaged_is_read_or_refused(suffix, write):
    packed = packed_for(Path(f"astéroïdes.{suffix}"), CATALOGUE.encode())
    assert packed != CATALOGUE.encode()
    for place, byte in itertools.product(range(len(packed)), (b"\xbf", b"\x01")):
        try:
            catalogue = gtoc11.Catalogue.load(write(packed[:place] + byte + packed[place + 1 :]))
        except gtoc11.InputError as error:
            assert "file.txt" in str(error)
        else:
            assert (catalogue.table == TABLE).all()


@pytest.mark.parametrize("step", [None, {"seconds": 1}, {"seconds": 1, "estimate": [1, 2], "score": "x"}])
def test_a_damaged_summary_is_named(step, write, request):
    stored = request.path.parents[1] / "fixtures" / "v1" / "priced" / "summary.json"
    assert read_summary(stored)["method"] == "priced"
    with pytest.raises(gtoc11.InputError, match=r"file\.txt: steps\.0"):
        read_summary(write(json.dumps(json.loads(stored.read_text()) | {"steps": [step]})))


SPLINTERS = [
    "",
    " ",
    "\n",
    "\r",
    ",",
    ";",
    '"',
    "#",
    "-",
    ".",
    "e",
    "D",
    "9" * 400,
    "nan",
    "1e999",
    "0",
    "\0",
    "é",
    "٣",
    "²",
    "[",
    "=",
    "2121-13-01",
]


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(SPLINTERS)), min_size=1, max_size=5
    )
)
def test_damaged_files_are_read_or_refused_and_never_crash(edits, write, request):
    fixtures = request.path.parents[1] / "fixtures" / "v1"
    solution = (
        "1 2 0\n"
        + "96000 1e8 0 0 0 30 0 0 1 0 0\n" * 2
        + "1.1 0 0 0\n1\n7 1 2\n"
        + "97000 1e8 0 0 0 30 0 1e-4 0 0 5\n" * 2
    )
    readers = {
        "id,epoch,a,e,i,raan,argp,M,mass\n" + CATALOGUE.replace(" ", ","): lambda path: (
            gtoc11.Catalogue.load(path).table
        ),
        TOURS: lambda path: [point.epoch for tour in read_tours(path, MISSION) for point in tour],
        (fixtures / "settings.toml").read_text(): lambda path: read_settings(path).problem.end,
        (fixtures / "paper" / "plan.json").read_text(): lambda path: read_plan(path).plan.ring.radius_au,
        solution: lambda path: check(read_solution(path), MISSION).delta_v_km_s,
    }
    for text, read in readers.items():
        for place, length, splinter in edits:
            start = int(place * len(text))
            text = text[:start] + splinter + text[start + length :]
        try:
            assert np.isfinite(read(write(text))).all()
        except gtoc11.InputError as error:
            assert "file.txt" in str(error)


def test_a_deep_run_of_the_first_release_keeps_its_one_search():
    priced = read_settings(None).at("deep", {"priced": {"candidates": 500, "rounds": 42}}).priced
    assert (priced.searches, priced.finalists, priced.exact_charts, priced.rounds) == (1, 1, 500, 42)
    assert read_settings(None).at("deep").priced.searches == 2
