"""Searches that are cut short by Ctrl-C, or spread over a cluster."""

import itertools
import threading

import numpy as np
import pytest
from gtoc11.support.progress import Progress
from gtoc11.support.resources import workers_for
from gtoc11.support.workers import Workers
from gtoc11.tours import finding
from gtoc11.tours.request import Request, TourLimits
from gtoc11.tours.valuation import Valuation
from gtoc11.tours.waypoints import flybys
from small_tours import START, near_earth

LIMITS = TourLimits(
    launch=(START, START + 200),
    days=700,
    delta_v_km_s=5,
    ships=2,
    launch_speed_km_s=2,
    flyby_speed_km_s=None,
    min_sun_distance_au=0.3,
    earth=None,
)


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setitem(finding.WORK, "quick", 2e6)


def found(workers, values=None, catalogue=None):
    catalogue = catalogue or near_earth(200, 0)
    request = Request(catalogue, LIMITS, Valuation.of(catalogue.ids, values, START))
    return finding.find(request, "quick", None, 0, Progress(), workers)


class Interrupted(Workers):
    """Ctrl-C comes after so many batches of beams. Each batch is noted, with its count of asteroids."""

    def __init__(self, batches=None):
        self.batches = batches
        self.done = []

    def spread(self, work, shared, items, watch):
        if len(self.done) == self.batches:
            raise KeyboardInterrupt
        self.done.append((work.__name__, len(getattr(shared[1], "ids", shared[1]))))
        return super().spread(work, shared, items, watch)


def test_ctrl_c_gives_the_best_fleet_so_far():
    whole = found(workers := Interrupted())
    first_ship = sum(asteroids == 200 for _, asteroids in workers.done)
    outcomes = [found(Interrupted(batches)) for batches in (1, first_ship, first_ship + 1)]
    assert [outcome.is_complete for outcome in [*outcomes, whole]] == [False, False, False, True]
    assert outcomes[0].ships[0] and all(outcomes[2].ships)
    visits = [flybys(*(ship.tour for ship in each.ships if ship)) for each in [*outcomes, whole]]
    assert all(len({flyby.asteroid for flyby in each}) == len(each) for each in visits)
    assert all(len(sooner) <= len(later) for sooner, later in itertools.pairwise(visits))
    assert len(visits[0]) < len(visits[2])


def test_ctrl_c_before_the_first_tour_is_passed_on():
    with pytest.raises(KeyboardInterrupt):
        found(Interrupted(0))


def test_a_cluster_gives_the_local_tours_for_values_that_do_not_pickle(cluster):
    address, client, _ = cluster
    lock = threading.Lock()

    def values(ids, mjd):
        with lock:
            return 2 + np.sin(ids + mjd / 300)

    here = found(local := Interrupted(), values)
    assert {name for name, _ in local.done} == {"run_surveys", "_run_beams"}
    with workers_for(None, address) as workers:
        assert found(workers, values) == here
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(executed.values()) == 2 * len(local.done) and min(executed.values()) > 0
        # Among so few, beams try every leg, also to asteroids of no value.
        few = np.arange(6) % 2, near_earth(6, 0, 30)
        assert found(workers, *few) == found(local, *few)
        assert ("run_surveys", 6) in local.done
