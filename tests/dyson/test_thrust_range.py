"""The atlas and the exact transfers under thrusts far from the official one, and a score that falls short."""

import shutil
from dataclasses import replace

import gtoc11
import numpy as np
import pytest
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.paper import method
from gtoc11.dyson.priced import finishing
from gtoc11.dyson.priced.atlas import Size, chart_here
from gtoc11.dyson.records import Request, Window, Windows
from gtoc11.dyson.stages.refine import refined
from gtoc11.tours.records import Flyby

RING = gtoc11.Ring(1.1, 1, 95)
COUNT = 3


@pytest.fixture(scope="module", params=[(3e-6, 1.6), (1e-3, 2.7), (1e-2, 2.7), (1e-4, 9.0)], ids=str)
def charted(request):
    """Spirals of 35 turns, arcs of a half and of a sixth of a turn, and falls from far out."""
    (thrust, size), random = request.param, np.random.default_rng(0)
    shapes = random.uniform([0.95 * size, 0, 0], [1.05 * size, 0.08, 3], (COUNT, 3))
    angles, ones = random.uniform(0, 360, (COUNT, 3)), np.ones(COUNT)
    catalogue = gtoc11.Catalogue(np.c_[ones.cumsum(), 59400 * ones, shapes, angles, 1e14 * ones])
    problem = gtoc11.Problem(thrust_m_s2=thrust, mass_loss_per_s=0, stations=3, end="2220-01-01")
    mission = Mission(problem, catalogue)
    return mission, chart_here(mission, RING, catalogue.ids, Size(5, 8))


def test_the_atlas_keeps_its_transfers_and_joins_them(charted):
    _, atlas = charted
    assert atlas.failed_solves <= 0.05 * atlas.days.size
    # A long spiral may come round its orbit on another family than it began on.
    assert atlas.family_jumps <= COUNT


def test_the_atlas_offers_what_exact_transfers_give(charted):
    mission, atlas = charted
    start, end = mission.problem.start, mission.problem.end
    visits = [Flyby(asteroid, start) for asteroid in atlas.ids.tolist()]
    windows = Windows([1, 2, 3], [end - 6000, end - 3000], [1 / 3] * 3)
    guesses = atlas.opportunities(mission).guesses(visits, windows)
    exact = mission.transfers_to(RING).refine(
        [Request(guess, start, Window(start, end)) for guess in guesses]
    )
    assert len(guesses) == 3 * COUNT
    assert all(exact)
    assert [found.arrival - found.departure for found in exact] == pytest.approx(
        [guess.arrival - guess.departure for guess in guesses], rel=0.005
    )


def test_the_papers_table_holds_every_station(charted):
    mission, atlas = charted
    visits = [Flyby(asteroid, mission.problem.start) for asteroid in atlas.ids.tolist()]
    table = mission.transfers_to(RING).table(visits, 16, None)
    assert len({(row.asteroid, row.station) for row in table.transfers}) == 3 * COUNT


def test_a_short_mission_under_a_strong_thrust_scores_its_estimate(tmp_path, caplog):
    rules = {"ships": 2, "stations": 1, "end": "2126-01-01", "thrust_m_s2": 1e-3, "flyby_speed_km_s": 10}
    sizes = {"atlas_points": 6, "atlas_levels": 3, "rounds": 2, "annealing_moves": 300}
    sizes |= {"final_atlas_points": 8, "final_atlas_levels": 3}
    config = {"problem": rules, "priced": sizes, "ring": {"radius_au": 1.0}}
    result = gtoc11.solve(tmp_path, gtoc11.Catalogue.synthetic(60), effort="quick", config=config)
    figures = result.summary["figures"]
    assert figures["atlas"]["failed_solves"] < 0.01 * figures["atlas"]["solves"]
    assert result.score == pytest.approx(figures["search_estimate"], rel=0.05)
    assert not caplog.records


@pytest.mark.parametrize(("name", "module"), [("priced", finishing), ("paper", method)])
def test_a_score_far_below_the_estimate_gets_a_warning(
    name, module, belt, small_config, request, tmp_path, monkeypatch, caplog
):
    def one_a_station(schedule):
        plan = refined(schedule)
        return replace(plan, transfers=tuple({row.station: row for row in plan.transfers}.values()))

    def solve():
        return gtoc11.solve(folder, belt, method=name, effort="quick", config=small_config)

    folder = shutil.copytree(request.getfixturevalue(f"{name}_run").folder, tmp_path / "run")
    whole = solve()
    assert not caplog.records
    for path in [folder / "solution.txt", *folder.glob("checkpoints/refine*")]:
        path.unlink()
    monkeypatch.setattr(module, "refined", one_a_station)
    assert solve().score < 0.9 * whole.score
    assert "below the estimate" in caplog.text
