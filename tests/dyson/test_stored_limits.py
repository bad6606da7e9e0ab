"""Settings, stored JSON and solutions that are small enough to be opened, and would be costly to read."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import gtoc11
import pytest
from gtoc11.dyson.formats import solution
from gtoc11.dyson.formats.plan import read_plan
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.formats.summary import read_summary
from gtoc11.dyson.run.folder import open_folder

STORED = Path(__file__).parents[1] / "fixtures" / "v1" / "priced"


def refused(read, path, content, cause):
    path.write_text(content)
    with pytest.raises(gtoc11.InputError, match=f"{re.escape(str(path))}.*{cause}"):
        read(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("".join(f"k{key}{'.a' * 4900} = 1\n" for key in range(100)), "line 1: nested deeper"),
        ("\n[" + '"#" . ' * 1000 + "a]", "line 2: nested deeper"),
        ("a = {" + "'='." * 1000 + "a = 1}", "nested deeper"),
        ('a = ["""\n#"""", {' + "a." * 1000 + "a = 1}]", "line 2: nested deeper"),
        ("a = " + "[\n" * 5000, "line 9: nested deeper"),
        ("a = [" + "1,\n" * 20_000 + "]", "limit of 10,000 values"),
        ("".join(f"[t{key}]\n" for key in range(20_000)), "limit of 10,000 values"),
        ('" " = 1\n' + (" " * 9000 + "\n") * 100, "line 1: .*unknown key"),
    ],
    ids=["dotted", "table", "inline", "after a string", "brackets", "values", "tables", "spaces"],
)
def test_costly_settings_are_refused(content, cause, tmp_path):
    refused(read_settings, tmp_path / "settings.toml", content, cause)


def test_comments_count_towards_no_limit(tmp_path):
    (path := tmp_path / "settings.toml").write_text("# it's .......... [[[[[[[[[[\nproblem.ships = 3")
    assert read_settings(path).problem.ships == 3


def read_run(path):
    with open_folder(path.parent, {}):
        pass


COSTLY_JSON = {
    "keys and values": lambda: "[" + "{}," * 10_000_000 + "{}]",
    "nested deeper": lambda: "[" * 100_000,
    "32 levels": lambda: '{"a":' * 40 + "1" + "}" * 40,
    "10,000 characters": lambda: json.dumps({"k" * 20_000: 1}),
    "400 digits": lambda: "[" + "12" * 2000 + "]",
}


@pytest.mark.parametrize("cause", COSTLY_JSON)
def test_costly_json_is_refused_in_every_file(cause, tmp_path, caplog):
    content = COSTLY_JSON[cause]()
    for read, name in ((read_plan, "plan.json"), (read_summary, "summary.json"), (read_run, "run.json")):
        refused(read, tmp_path / name, content, cause)
    with open_folder(tmp_path / "run", {}) as folder:
        folder.store("search", {})
        (folder.path / "checkpoints" / "search.json").write_text(content)
        assert folder.load("search") is None
    assert re.search(rf"search\.json: .*{cause}", caplog.text)


def test_a_large_format_has_room_for_numbers_and_not_for_objects(tmp_path):
    refused(read_summary, tmp_path / "file.json", '{"a":' * 1_600_000, "lists, objects and keys")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
@pytest.mark.parametrize(
    ("name", "key", "count", "cause"),
    [("plan", "tours", 900_000, "100,000 waypoints"), ("summary", "steps", 1_000_000, "steps.0.seconds")],
)
def test_a_million_faults_within_the_limits_are_not_listed(name, key, count, cause, tmp_path):
    content = json.loads((STORED / f"{name}.json").read_text())
    content[key] = [[{}] * count] if key == "tours" else [{}] * count
    (path := tmp_path / "file.json").write_text(json.dumps(content))
    script = f"import sys, gtoc11.dyson.formats.{name} as format; format.read_{name}(sys.argv[1])"
    command = ["sh", "-c", 'ulimit -d 1500000; exec "$@"', "-", sys.executable, "-c", script, path]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    assert re.search(rf"InputError: .*file\.json: .*{cause}", said)


def test_the_largest_plan_is_within_the_limits(tmp_path):
    content = json.loads((STORED / "plan.json").read_text())
    content["tours"] = [content["tours"][0][1:2] * 500] * 100
    content["transfers"] = content["transfers"][:1] * 20_000
    (path := tmp_path / "plan.json").write_text(json.dumps(content))
    assert len(read_plan(path).plan.transfers) == 20_000


@pytest.mark.parametrize(
    ("line", "count", "cause"),
    [
        ("#\n", 60_000, "line 50001: .*not rows of numbers"),
        ("1," * 4000 + "\n", 300, "not rows of numbers"),
        ("1 0 0\n", 400_000, "limit of 100,000 blocks"),
        ("1,0,0\n", 1_200_000, "1,100,000 lines or 250 MB"),
    ],
    ids=["titles", "wide", "blocks", "respelt"],
)
def test_costly_solutions_are_refused(line, count, cause, tmp_path):
    refused(solution.read_solution, tmp_path / "solution.txt", line * count, cause)


@pytest.mark.parametrize("separator", [" ", "\t", ",", ", ", ";", "|"])
def test_rows_are_respelt_in_bulk_as_they_are_one_by_one(separator, monkeypatch):
    def respelt(content):
        try:
            text = solution._in_official_spelling("file", content, notes := {})
        except gtoc11.InputError as error:
            return str(error)
        return [line.split() for line in text.splitlines()], notes

    draw = random.Random(0)
    odd = ["", "x", "1 2", "#N/A", "1-2", "1.", "1,", ",5", "nan", "1D3", '"2"', '"2,5"', "2.5", "# a", "//"]
    for _ in range(150):
        usual = draw.choice([["1", "-2.5e3", ".5"], ["1", "2,5", "1,5d-3"], ['"1,5"', "2", '"3"']])
        rows = [
            [draw.choice(odd if draw.random() < 0.05 else usual) for _ in range(draw.choice([0, 1, 3, 11]))]
            for _ in range(30)
        ]
        content = "\n".join(separator.join(row) for row in rows)
        with monkeypatch.context() as patch:
            patch.setattr(solution, "_regular_lines", lambda *_: re.compile(""))
            expected = respelt(content)
        assert respelt(content) == expected


@pytest.mark.parametrize("row", ["1.5,2,3,4\n", '"1,5";"2";"3";"4";;\n', "1.5D0 2 3 4 # note\n"])
def test_rows_of_numbers_count_towards_no_limit_on_odd_lines(row):
    assert solution._in_official_spelling("file", row * 60_000, {}).count("1.5") == 60_000
