"""What tours cost, and the paper's search for them."""

import json

import gtoc11
import numpy as np
import pytest
from gtoc11.dyson.formats.tours import read_tours
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper.merit import simplified_delta_v
from gtoc11.dyson.paper.pruning import prune
from gtoc11.dyson.paper.tours import search_chains
from gtoc11.tours.waypoints import DEEP_SPACE, as_tours, flybys

PUBLISHED_M_S = [
    14261.473,
    17147.721,
    16764.969,
    18381.558,
    16659.698,
    19728.864,
    17376.584,
    16335.086,
    15061.754,
    16142.227,
]
RING = gtoc11.Ring(1.11)


def test_the_winning_tours_cost_what_their_authors_publish(cli, shared, official_file):
    done = cli("tours", shared / "data" / "winning_tours.csv", "--catalogue", official_file, "--json")
    assert 1e3 * np.array(json.loads(done.stdout)["delta_v_km_s"]) == pytest.approx(PUBLISHED_M_S, abs=0.1)


def test_deep_space_impulses_save_delta_v_and_move_no_flyby(shared, official):
    mission = Mission(gtoc11.Problem(), official)
    fleet = read_tours(shared / "data" / "winning_tours.csv", mission)
    better = as_tours(mission.tours.optimise(fleet, None))
    assert flybys(*better) == flybys(*fleet)
    assert any(point.target == DEEP_SPACE for tour in better for point in tour)
    assert (np.array(mission.tours.delta_v(better)) <= mission.tours.delta_v(fleet)).all()
    assert sum(mission.tours.delta_v(better)) < sum(PUBLISHED_M_S) / 1e3 - 0.05


@pytest.fixture(scope="module")
def mission(belt):
    return Mission(gtoc11.Problem(ships=3), belt)


@pytest.mark.parametrize(("width", "leg_days"), [(20, 180), (10, 90), (10, 330)])
def test_the_neighbour_filter_loses_nothing_against_brute_force(mission, width, leg_days):
    settings = PaperSettings(pruning="bounds", beam_width=width, leg_days=leg_days)
    assert search_chains(mission, settings, RING) == search_chains(mission, settings, RING, filtered=False)


def test_chains_keep_the_papers_rules(mission):
    fleet = search_chains(mission, PaperSettings(pruning="bounds", beam_width=50), RING)
    visited = [asteroid for asteroid, _ in flybys(*fleet)]
    assert len(set(visited)) == len(visited) > 60
    assert set(visited) <= set(
        prune(
            mission,
            PaperSettings(
                pruning="bounds",
            ),
        )
    )
    for ship, tour in enumerate(fleet):
        legs = np.diff([point.epoch for point in tour]).round(6)
        assert (tour[0].epoch, legs[0]) == (pytest.approx(95739 + 36.525 * ship), 349)
        assert set(legs[1:]) <= {150, 180, 210}
        spent = simplified_delta_v(mission, tuple(tour[:end] for end in range(2, len(tour) + 1)))
        assert np.diff(spent).max() <= 1.5 + 1e-4
        assert mission.tours.delta_v([tour])[0] <= spent[-1] <= 30


def test_skipping_drops_the_tail_and_never_costs_more(mission):
    fleet = search_chains(mission, PaperSettings(pruning="bounds", beam_width=10), RING)
    needed = [asteroid for tour in fleet for asteroid, _ in flybys(tour)[:-3:2]]
    skipped = as_tours(mission.tours.skip(fleet, needed))
    assert set(needed) <= {asteroid for asteroid, _ in flybys(*skipped)}
    assert all(tour[-1].target in needed for tour in skipped)
    assert len(flybys(*skipped)) < 0.7 * len(flybys(*fleet))
    assert (np.array(mission.tours.delta_v(skipped)) < mission.tours.delta_v(fleet)).all()
