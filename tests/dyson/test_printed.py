"""The preset that runs the paper as printed."""

import json
import shutil
import tomllib
from pathlib import Path

import gtoc11
import pytest
from gtoc11.cli.commands import app
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.model.settings import unlike_the_paper
from gtoc11.dyson.paper import tune
from typer.testing import CliRunner

V1 = Path(__file__).parents[1] / "fixtures" / "v1"
PRINTED = {"preset": "printed"}
#: From the paper's text.
THE_PAPERS = {
    # 2.1
    "pruning": "bounds",
    "max_a_au": 2.8,
    "max_e": 0.1584,
    "max_i_deg": 8.897,
    "min_mass_kg": 5.8497e13,
    "max_leg_delta_v_km_s": 1.5,
    "max_total_delta_v_km_s": 30,
    # 2.2
    "first_leg_days": 349,
    "leg_days": 180,
    "ring_radius_au": 1.11,
    "launch_interval_days": 36.525,
    # 2.3
    "ranking": "printed",
    "beam_width": 600,
    "leg_spread_days": 30,
    # 3.2
    "departures_per_orbit": 16,
    # 4.4
    "dispatcher_population": 4000,
    "swarms": 5,
    "stall_generations": 100,
}
SMALL = {"ships": 1, "stations": 2, "end": "2127-01-01"}


def paper_settings(effort="standard", **given):
    return read_settings({"paper": given}).at(effort).paper


def first_stage(out, belt, **paper):
    config = {"problem": SMALL, "paper": paper}
    run = gtoc11.solve(out, belt, method="paper", effort="quick", config=config, until="tours")
    return run.summary["settings"]["paper"]


@pytest.mark.parametrize("effort", ["quick", "standard", "deep"])
def test_the_preset_gives_the_papers_values_at_any_effort(effort):
    settings = paper_settings(effort, **PRINTED)
    assert settings.model_dump(include=set(THE_PAPERS)) == THE_PAPERS
    assert settings.finalist_radii == settings.ring_radii
    assert settings == paper_settings(**PRINTED)


@pytest.mark.parametrize(
    "given",
    [{"beam_width": 2000}, {"pruning": "any-e"}, {"finalist_radii": 1}, {"dispatcher_generations": 9}],
)
def test_a_key_beside_the_preset_wins_and_changes_no_other(given):
    assert paper_settings(**PRINTED, **given).model_dump() == paper_settings(**PRINTED).model_dump() | given


def test_every_radius_gets_swarms_however_many_there_are():
    assert paper_settings(**PRINTED, ring_radii=9).finalist_radii == 9


def test_an_unknown_preset_is_answered_with_the_known_ones(tmp_path):
    (path := tmp_path / "settings.toml").write_text('[paper]\npreset = "paper"\n')
    with pytest.raises(gtoc11.InputError, match=r"settings\.toml.*2.*'effort' or 'printed'"):
        read_settings(path)


def test_a_printed_run_goes_on_as_printed_and_as_nothing_else(belt, tmp_path):
    used = first_stage(tmp_path, belt, **PRINTED, beam_width=20)
    assert {key: used[key] for key in THE_PAPERS} == THE_PAPERS | {"beam_width": 20}
    assert first_stage(tmp_path, belt) == first_stage(tmp_path, belt, **PRINTED) == used
    with pytest.raises(gtoc11.InputError, match="preset was printed, and is now effort"):
        first_stage(tmp_path, belt, preset="effort")


def test_a_folder_from_before_the_preset_is_not_passed_off_as_printed(tmp_path):
    belt = gtoc11.Catalogue.synthetic(20_000)
    folder = shutil.copytree(V1 / "paper", tmp_path / "run")
    stored = json.loads((folder / "run.json").read_text())["settings"]

    def go_on(**paper):
        config = {"problem": stored["problem"], "paper": paper}
        return gtoc11.solve(folder, belt, method="paper", effort="quick", config=config, until="tours")

    with pytest.raises(gtoc11.InputError, match="preset was effort, and is now printed"):
        go_on(**PRINTED)
    assert go_on().summary["settings"]["paper"].items() >= (stored["paper"] | {"ranking": "timed"}).items()


@pytest.mark.parametrize(
    ("paper", "options", "expected"),
    [
        ("", [], (40, "any-e")),
        ("max_e = 0.2", [], (40, "bounds")),
        ('preset = "printed"', [], (200, "bounds")),
        ('preset = "printed"', ["--population", "6"], (6, "bounds")),
    ],
)
def test_tune_follows_the_settings_as_solve_does(paper, options, expected, tmp_path, monkeypatch):
    asked = []

    def record(mission, settings, size, *_):
        asked.append((size, settings.pruning))
        return {"first_leg_days": 350.0, "leg_days": 181.0, "ring_radius_au": 1.1}, 1.0

    monkeypatch.setattr(tune, "tune", record)
    (path := tmp_path / "settings.toml").write_text(f"[problem]\nships = 1\n[paper]\n{paper}\n")
    done = CliRunner().invoke(app, ["tune", "-q", "--config", str(path), *options], catch_exceptions=False)
    assert asked == [expected]
    assert tomllib.loads(done.stdout)["paper"].items() >= tomllib.loads(paper).items()


def test_the_settings_that_differ_from_the_papers_are_named():
    assert unlike_the_paper(paper_settings(**PRINTED).model_dump()) == {}
    assert unlike_the_paper(paper_settings(**PRINTED, ring_radii=2, finalist_radii=3).model_dump()) == {}
    assert unlike_the_paper(paper_settings().model_dump()) == {
        "pruning": ("any-e", "bounds"),
        "ranking": ("timed", "printed"),
        "beam_width": (2000, 600),
        "dispatcher_population": (1000, 4000),
        "finalist_radii": (2, 5),
        "stall_generations": (40, 100),
    }


@pytest.mark.parametrize("again", [False, True])
def test_a_runs_report_names_them(paper_run, cli, tmp_path, again):
    if again:
        cli("report", paper_run.folder, "--out", tmp_path / "report.html")
    page = ((tmp_path if again else paper_run.folder) / "report.html").read_text()
    section = page.partition("Settings that differ from the paper")[2].partition("</section>")[0]
    assert "<td>beam_width</td><td>30</td><td>600</td>" in section
    assert "leg_days" not in section
