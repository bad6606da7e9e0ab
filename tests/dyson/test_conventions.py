"""Our ephemerides, stations and rows, against a solution that the official checker accepts."""

import gtoc11
import numpy as np
import pytest
from gtoc11.dyson.formats.solution import render_solution
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.tours.records import Waypoint
from numpy.linalg import norm


@pytest.fixture(scope="module")
def excerpt(shared):
    text = (shared / "data" / "accepted_excerpt.txt").read_text()
    return [line for line in text.splitlines() if not line.startswith("#")]


def test_the_accepted_rows_break_no_rule_but_for_the_gap_in_them(excerpt, official, tmp_path):
    ships = ["1 6 3", *excerpt[:9], *(f"{ship} 0 0" for ship in range(2, 11))]
    (path := tmp_path / "excerpt.txt").write_text(
        "\n".join([*ships, *excerpt[9:11], "81885 2 11", *excerpt[12:]])
    )
    verdict = gtoc11.verify(path, official)
    # The last row follows the tenth by 1,250 days, and the interpolation of the steps before it feels that.
    assert {found.rule.split()[0] for found in verdict.violations} <= {"step", "whole", "asteroid's"}
    assert min(found.line for found in verdict.violations) >= 33
    worst = {found.rule: found.value for found in verdict.margins}
    for rule in ("launch", "coast", "activation", "arrival"):
        assert worst[f"{rule} position error (km)"] < 10
        assert worst[f"{rule} velocity error (m/s)"] < 0.01
    assert worst["flyby distance (km)"] < 0.01
    assert 1 < worst["arrival mass error (kg)"] < 20


def test_our_rows_for_the_same_tour_follow_the_same_conventions(excerpt, official):
    theirs = np.loadtxt(excerpt[:9])
    tour = tuple(Waypoint(int(row[10]), row[0]) for row in theirs if row[10])
    text = (
        render_solution(Trajectories(gtoc11.Ring(1.1), (tour,), ()), Mission(gtoc11.Problem(), official))
        .decode()
        .splitlines()
    )
    _, impulses, flybys = map(int, text[0].split())
    ours = np.loadtxt(text[1 : 1 + impulses + flybys])
    assert (flybys, ours[0, 10]) == (3, -1)
    # The launch's velocity is after it, and an impulse's before it.
    for row in (0, 1):
        assert norm(ours[row, 1:4] - theirs[row, 1:4]) < 0.01
        assert norm(ours[row, 4:7] - theirs[row, 4:7]) < 1e-7
    assert norm(ours[0, 7:10] - theirs[0, 7:10]) < 1e-7
    assert not ours[ours[:, 10] > 0, 7:10].any()
