"""How a solution's score, masses and rules are shown."""

import re
from dataclasses import replace

import numpy as np
import pytest
from gtoc11.cli import results
from gtoc11.dyson.formats.solution import read_solution
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.settings import RingSettings
from gtoc11.dyson.priced.ring import choose_ring
from gtoc11.dyson.report.scene import Scene
from gtoc11.support.display import display
from gtoc11.support.drawing import drawing
from gtoc11.support.progress import Task


@pytest.fixture
def scene(paper_run):
    solution = read_solution(paper_run.folder / "solution.txt")
    return Scene.of(solution, paper_run.plan._mission, paper_run.verdict, "run", paper_run.summary)


@pytest.fixture
def page_text(monkeypatch):
    """A scene's page without its pictures and its view, and with a space for each run of tags."""
    with drawing():
        from gtoc11.dyson.report import page

        monkeypatch.setattr(page, "pictures", lambda _: [])
        monkeypatch.setattr(page.view, "scripts", lambda _: [])
        yield lambda scene: re.sub(r"(\s*<[^>]*>\s*)+", " ", page.render_page(scene))


def test_a_tiny_score_and_its_masses_are_never_shown_as_zero(scene, page_text, capsys):
    verdict = replace(scene.verdict, score=1e-8, station_masses_kg=(1234.5, 2000.0, 3000.0))
    results.show_outcome(verdict)
    with display(True).task("Search") as task:
        task.step(1e-8)
    page = page_text(replace(scene, verdict=verdict))
    for shown in (*capsys.readouterr(), verdict._repr_html_(), page):
        assert re.search("J [=≈] 1.000e-08", shown)
    assert re.search(r"Mass \(10³ kg\) 1 \d+ 1.2345 ", page)


def test_the_report_lists_the_rules_that_differ_and_no_other(scene, page_text):
    def page(**rules):
        return page_text(replace(scene, mission=Mission(Problem(**rules), scene.mission.catalogue)))

    shown = page(ships=2, end="2131-01-01", thrust_m_s2=1e-5, earth=(59397.0, *Problem().earth[1:]))
    rows = "ships 2 10 end (MJD) 99391 103044 thrust_m_s2 1e-05 0.0001 earth: epoch (MJD) 59397 59396"
    assert f"Rule Here Official {rows} Settings that differ from the paper" in shown
    assert "Rules that differ" not in page()


def test_the_choice_of_the_ring_does_not_show_its_merit_as_a_score(belt):
    """The merit is a mass in kg over an area, about 10¹² times J."""
    shown = []

    class Watched(Task):
        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            if name == "best":
                shown.append(value)

    mission = Mission(Problem(ships=1), belt)
    choose_ring(mission, RingSettings(), list(range(1, 41)), np.random.default_rng(0), Watched())
    # Once as the task is made, and once for each generation.
    assert shown == [None] * (1 + 25)
