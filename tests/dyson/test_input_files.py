"""Tours as people have them, and damaged files of every kind that a run reads."""

import json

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
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from small_files import CATALOGUE, FORMS, TABLE

TOURS = "1 -1 95739.5\n1 7 96100.25\n1 2 96300.5\n2 -1 95800.5\n2 40 96200.5\n"
MISSION = Mission(gtoc11.Problem(), gtoc11.Catalogue(TABLE))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_tours(form, write):
    tours = read_tours(write(FORMS[form]("ship asteroid epoch_mjd\n", TOURS)), MISSION)
    assert [[point[:2] for point in tour] for tour in tours] == [
        [(-1, 95739.5), (7, 96100.25), (2, 96300.5)],
        [(-1, 95800.5), (40, 96200.5)],
    ]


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
