"""The report of a solution, with its tables and figures."""

import csv
import os
import re
import shutil
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import gtoc11
import numpy as np
import pytest
from gtoc11.dyson.model.verdict import Finding
from gtoc11.dyson.report import animation, margins
from gtoc11.dyson.report.page import _formula
from PIL import Image


def test_a_run_needs_no_settings_and_its_tables_agree_with_the_verdict(priced_run, cli, tmp_path):
    cli(
        "report",
        priced_run.folder,
        "--out",
        tmp_path / "page.html",
        "--csv",
        tmp_path,
        "--figures",
        tmp_path,
        "--format",
        "svg",
    )
    page = re.sub("<script>.*?</script>", "", (tmp_path / "page.html").read_text(), flags=re.S)
    assert f"J = {priced_run.score:,.2f}" in page
    assert "Tsinghua" not in page
    assert all(link.startswith("data:image/png") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.count("<img") == len([ElementTree.parse(path) for path in tmp_path.glob("*.svg")]) == 7
    flybys, transfers = (
        list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))
        for name in ("flybys", "transfers")
    )
    masses = np.bincount(
        [int(row["station"]) - 1 for row in transfers], [float(row["arrival_mass_kg"]) for row in transfers]
    )
    assert masses == pytest.approx(priced_run.verdict.station_masses_kg)
    assert {row["asteroid"] for row in transfers} <= {row["asteroid"] for row in flybys}
    assert max(float(row["relative_speed_km_s"]) for row in flybys) <= 2
    assert float(flybys[-1]["delta_v_so_far_km_s"]) == pytest.approx(priced_run.verdict.delta_v_km_s[-1])


def test_the_report_shows_the_formula_of_j_with_numbers_that_give_the_score(priced_run):
    page = re.sub("<[^>]*>", "", (priced_run.folder / "report.html").read_text().partition("<script>")[0])
    assert "J = 1e-10 × M / (a² × S)" in page
    assert "(1 + Δv / 50)²" in page
    ((*numbers, score),) = re.findall(r"Here J = (\S+) × (\S+) / \((\S+)² × (\S+)\) = ([\d,]+\.\d+)", page)
    factor, mass, radius, ships = map(float, numbers)
    assert factor * mass / (radius**2 * ships) == pytest.approx(priced_run.score, rel=3e-5)
    assert score == f"{priced_run.score:,.2f}"
    assert not re.search(r"\.\d{4,}e-", page)


def test_the_formula_follows_the_rules_and_counts_the_ships_at_home(priced_run):
    rules = gtoc11.Problem(ships=3, score_per_kg=2e-9, delta_v_scale_km_s=20)
    verdict = replace(priced_run.verdict, delta_v_km_s=(10.0,), station_masses_kg=(3e12, 1e12), ring_au=2.0)
    scene = SimpleNamespace(mission=SimpleNamespace(problem=rules), verdict=verdict)
    text = re.sub("<[^>]*>", "", _formula(scene))
    assert "(1 + Δv / 20)²" in text
    assert "Here J = 2e-09 × 1.00000e+12 / (2² × 4.25)" in text


@pytest.mark.parametrize(
    ("value", "limit", "broken", "shown"),
    [
        (2.066489341e-13, 0.01, False, ("< 0.00001", "0.01", "0.01")),
        (4.440892099e-16, 1e-9, False, ("< 1e-12", "1e-09", "1e-09")),
        (0.08529746762, 10, False, ("0.085", "10", "9.915")),
        (5.99999999, 6, False, ("6", "6", "< 0.001")),
        (103040.43219, 103044, False, ("103040.432", "103044", "3.568")),
        (2.027793017e13, 0, False, ("2.028e+13", "0", "2.028e+13")),
        (0, 0, False, ("0", "0", "0")),
        (2.00000001, 2, True, ("2.00000001", "2", "-1e-08")),
        (0.312345678912, 0.4, True, ("0.312346", "0.4", "-0.0877")),
    ],
)
def test_a_margin_shows_no_rounding_noise_and_hides_no_breach(value, limit, broken, shown):
    assert margins.rows([Finding(7, "rule", "", value, limit, broken)]) == [("rule", *shown, 7)]


def test_a_notebook_shows_short_tables_with_text_as_text(priced_run):
    def cells(value):
        return [[cell.text for cell in row] for row in ElementTree.fromstring(value._repr_html_()).iter("tr")]

    verdict, plan = priced_run.verdict, priced_run.plan
    assert [float(row[-1]) for row in cells(plan.fleet)[1:]] == pytest.approx(verdict.delta_v_km_s, abs=1e-3)
    assert [float(row[-1]) for row in sorted(cells(plan)[1:])] == pytest.approx(
        verdict.station_masses_kg, 1e-4
    )
    assert f"J = {verdict.score:,.3f}" in verdict._repr_html_()
    broken = replace(verdict, valid=False, violations=(Finding(7, "format", "<b>&"),))
    assert cells(broken)[1] == ["7", "<b>&"]


def test_the_animation_moves(priced_run, belt, tmp_path, monkeypatch):
    from gtoc11.dyson.reporting import write_report

    monkeypatch.setattr(animation, "_FRAMES", 6)
    write_report(
        priced_run.folder,
        belt,
        None,
        tmp_path / "page.html",
        figures=None,
        image_format="png",
        csv=None,
        animation=tmp_path / "ring.gif",
    )
    with Image.open(tmp_path / "ring.gif") as film:
        assert film.n_frames == 6


@pytest.mark.parametrize(
    "content",
    [
        "<script>x</script> 1 2\n",
        "1 1 0\n" + "1e300 " * 11,
        "1 2 0\n" + ("96000 " + "0 " * 10 + "\n") * 2 + "0 0 0 0\n1\n5 1 1\n" + "1 " * 11,
    ],
    ids=["markup", "huge", "degenerate"],
)
def test_a_broken_file_gets_a_report_and_its_name_stays_text(content, cli, tmp_path):
    (path := tmp_path / "<b>[bold]$x$.txt").write_text(content)
    done = cli("report", path, "--csv", tmp_path, status=1)
    page = (tmp_path / "report.html").read_text()
    assert "Invalid" in done.stdout
    assert not done.stderr
    assert "Invalid solution" in page
    assert "An invalid solution scores 0." in page
    assert "Here J" not in page
    assert "&lt;b&gt;[bold]$x$.txt" in page
    assert "<script" not in page


def test_a_notebooks_backend_and_the_users_settings_leave_the_report_as_it_is(priced_run, cli, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight\n")
    notebook = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    (tmp_path / "out").symlink_to("/dev/stdout")
    done = cli("report", priced_run.folder, "--out", "out", cwd=tmp_path, env=notebook)
    same = done.stdout == (priced_run.folder / "report.html").read_text()
    assert same


def test_a_report_that_fails_costs_the_run_nothing(
    priced_run, belt, small_config, tmp_path, monkeypatch, caplog
):
    def broken(scene):
        raise RuntimeError("no fonts")

    monkeypatch.setattr("gtoc11.dyson.report.page.pictures", broken)
    folder = shutil.copytree(priced_run.folder, tmp_path / "run")
    assert gtoc11.solve(folder, belt, effort="quick", config=small_config).score == priced_run.score
    assert re.search("not written.*RuntimeError: no fonts.*report.html is an older one", caplog.text)
