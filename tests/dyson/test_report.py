"""The report of a solution, with its tables and figures."""

import csv
import os
import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import gtoc11
import numpy as np
import pytest
from gtoc11.dyson.model.verdict import Finding
from gtoc11.dyson.report import animation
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
