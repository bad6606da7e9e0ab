"""Tours for a mission of one's own: against enumeration, and flown again from the public kernels."""

import itertools
import pickle

import astropy.units as u
import gtoc11
import numpy as np
import pandas as pd
import pytest
from gtoc11.support.resources import workers_for
from gtoc11.tours import finding
from scipy.optimize import minimize
from searches import GTOC4_EARTH
from small_tours import EARTH, START, belt_value, earth_of, enumerated, near_earth, small_problem


def flown(catalogue, tour, earth=None, launch_speed_km_s=0, flyby_speed_km_s=None, **_):
    """A tour's Δv and its least distance from the Sun in AU, from Lambert's problem and scipy."""
    ids, epochs = map(np.array, zip(*tour, strict=True))
    r, v = np.hstack(
        [np.reshape(earth_of(earth)(epochs[0]), (2, 1, 3)), catalogue.state(ids[1:], epochs[1:])]
    )
    seconds = np.diff(epochs) * gtoc11.DAY
    leaving, arriving = gtoc11.lambert(r[:-1], r[1:], seconds)
    limit = np.inf if flyby_speed_km_s is None else flyby_speed_km_s
    total = max(np.linalg.norm(leaving[0] - v[0]) - launch_speed_km_s, 0)
    total += max(np.linalg.norm(arriving[-1] - v[-1]) - limit, 0)
    for before, after in zip(arriving[:-1] - v[1:-1], leaving[1:] - v[1:-1], strict=True):
        if 0 < limit < np.inf:
            total += minimize(
                lambda between, a=before, b=after: np.linalg.norm(between - a) + np.linalg.norm(b - between),
                np.zeros(3),
                constraints={"type": "ineq", "fun": lambda between: limit**2 - between @ between},
                tol=1e-12,
            ).fun
        else:
            total += (
                np.linalg.norm(after - before) if limit else np.linalg.norm([before, after], axis=1).sum()
            )
    path, _ = gtoc11.propagate(r[:-1], leaving, np.linspace(0, 1, 200)[:, None] * seconds)
    return total, np.linalg.norm(path, axis=-1).min() / gtoc11.AU


def assert_within_limits(fleet, catalogue, limits):
    visited = [asteroid for tour in fleet.tours for asteroid, _ in tour[1:]]
    assert len(set(visited)) == len(visited) > 0
    for tour, stated in zip(fleet.tours, fleet.delta_v_km_s, strict=True):
        if tour:
            delta_v, nearest = flown(catalogue, tour, **limits)
            assert delta_v == pytest.approx(stated, abs=1e-4)
            assert stated <= limits["delta_v_km_s"]
            assert nearest >= limits.get("min_sun_distance_au", 0.3)
            assert limits["launch"][0] <= tour[0][1] <= limits["launch"][1]
            assert tour[-1][1] - tour[0][1] <= limits["days"]


@pytest.mark.parametrize(("seed", "count"), [*((seed, 8) for seed in [*range(6), 204]), (2, 26), (19, 30)])
def test_a_small_problem_gets_at_least_the_best_of_all_tours_on_a_grid(seed, count):
    """With the seed 204, a ship finds its tour only once the other has its own."""
    catalogue, values, limits = small_problem(seed, count)
    fleet = gtoc11.find_tours(catalogue, values, effort="quick", **limits)
    assert_within_limits(fleet, catalogue, limits)
    best = enumerated(catalogue, values, limits, step=20)
    assert 0 < best <= sum(fleet.values) * (1 + 1e-12)


@pytest.mark.parametrize(("seed", "size"), [(2, 40), (9, 40), (14, 25)])
def test_one_more_asteroid_does_not_make_the_tour_worse(seed, size):
    """The second belt's best tour takes all its days and nearly all its Δv. The third's has a short leg."""
    assert 0 < belt_value(seed, 24, size=size) <= belt_value(seed, 25, size=size) * (1 + 1e-12)


def test_a_ship_turns_at_an_asteroid_of_no_value_to_reach_more():
    catalogue, values, limits = small_problem(32, 30)
    values[3:] = 0
    fleet = gtoc11.find_tours(catalogue, values, effort="quick", **limits)
    assert_within_limits(fleet, catalogue, limits)
    without = gtoc11.find_tours(gtoc11.Catalogue(catalogue.table[:3]), values[:3], effort="quick", **limits)
    assert fleet.values[0] > 1.1 * without.values[0]


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setitem(finding.WORK, "standard", 2e6)


@pytest.fixture(scope="module")
def many():
    return near_earth(200, 0)


LIMITS = {"launch": (START, START + 200), "days": 700, "delta_v_km_s": 5, "launch_speed_km_s": 2}


@pytest.mark.usefixtures("little_work")
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"flyby_speed_km_s": 0, "delta_v_km_s": 12, "earth": EARTH},
        {"flyby_speed_km_s": 2, "launch_speed_km_s": 0, "ships": 3},
        {"min_sun_distance_au": 0.97, "launch": (START + 100, START + 100)},
        {"delta_v_km_s": 0},
    ],
    ids=str,
)
def test_tours_keep_to_their_limits_also_with_deep_space_impulses(many, changes):
    limits = LIMITS | changes
    fleet = gtoc11.find_tours(many, **limits)
    assert_within_limits(fleet, many, limits)
    assert fleet.values == tuple(len(tour) - 1 for tour in fleet.tours)
    better = fleet.optimise()
    assert better.values == fleet.values
    assert all(np.less_equal(better.delta_v_km_s, fleet.delta_v_km_s))
    assert sum(better.delta_v_km_s) < sum(fleet.delta_v_km_s) or not limits["delta_v_km_s"]
    for tour in better.tours:
        assert limits["launch"][0] <= tour[0][1] <= limits["launch"][1]
        assert tour[-1][1] - tour[0][1] <= limits["days"]


@pytest.mark.usefixtures("little_work")
def test_a_seed_gives_the_same_tours_on_any_threads_and_the_fleet_pickles(many):
    def found(threads, seed):
        with workers_for(threads, None):
            return gtoc11.find_tours(many, seed=seed, **LIMITS)

    fleet = found(1, 5)
    assert len(fleet.tours[0]) > 7
    assert fleet.tours == found(3, 5).tours != found(1, 6).tours
    copy = pickle.loads(pickle.dumps(fleet))
    assert (copy.tours, copy.optimise().values) == (fleet.tours, fleet.values)


@pytest.mark.usefixtures("little_work")
@pytest.mark.parametrize("opens", [100, 1500, 2900])
def test_the_whole_launch_window_is_searched_for_values_that_depend_on_the_date(many, opens):
    def values(ids, mjd):
        return (ids % 2) * (abs(mjd - START - opens - 100) < 100)

    fleet = gtoc11.find_tours(many, values, **LIMITS | {"launch": (START, START + 3000), "days": 300})
    ids, epochs = np.transpose(fleet.optimise().tours[0][1:])
    assert fleet.values[0] == values(ids, epochs).sum() >= 3


@pytest.mark.usefixtures("little_work")
def test_values_follow_the_rows_of_a_table_without_masses_and_keep_their_unit(many):
    titles = ["id", "epoch_mjd", "a_au", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"]
    frame = pd.DataFrame(many.table[::-1, :8], columns=titles)
    ((launch, *_, (prize, _)),) = gtoc11.find_tours(many, seed=1, **LIMITS).tours
    masses = np.where(frame["id"] == prize, 1e6, 1.0) * u.kg
    limits = {
        "days": 700 * 24 * u.h,
        "delta_v_km_s": 5000 * u.m / u.s,
        "launch": ("2023-02-25", launch[1] + 1),
    }
    fleet = gtoc11.find_tours(frame, masses, **LIMITS | limits)
    assert prize in dict(fleet.tours[0])
    assert fleet.values[0] == (1e6 + len(fleet.tours[0]) - 2) * u.kg


def test_a_time_limit_replaces_the_effort(many, monkeypatch):
    """By this clock, each step of the search takes a second."""
    clock = itertools.count()
    monkeypatch.setattr("gtoc11.tours.interface.monotonic", lambda: next(clock))
    monkeypatch.setattr(finding, "monotonic", lambda: next(clock))
    fleet = gtoc11.find_tours(many, effort="deep", time="30s", **LIMITS)
    assert 20 < next(clock) < 36
    assert_within_limits(fleet, many, LIMITS)


def test_a_pass_may_end_before_the_clock_has_moved(monkeypatch):
    monkeypatch.setattr("gtoc11.tours.interface.monotonic", lambda: 0.0)
    monkeypatch.setattr(finding, "monotonic", lambda: 0.0)
    fleet = gtoc11.find_tours(near_earth(2, 0, 20), ships=4, time="30s", **LIMITS | {"earth": EARTH})
    assert sum(fleet.values) == 2


def test_ships_for_which_nothing_is_left_are_reported(caplog):
    fleet = gtoc11.find_tours(near_earth(2, 0, 20), ships=4, effort="quick", **LIMITS | {"earth": EARTH})
    assert (sum(fleet.values), fleet.tours[2:]) == (2, [[], []])
    assert "of the 4 ships" in caplog.text


@pytest.mark.parametrize(
    ("values", "changes", "cause"),
    [
        (None, {"delta_v_km_s": 0.001, "launch_speed_km_s": 0, "days": 20}, "no tour fits.*0.001 km/s"),
        (None, {"min_sun_distance_au": 2}, "no tour fits"),
        (np.zeros(200), {}, "no asteroid has a value above zero"),
    ],
)
def test_it_says_so_when_no_tour_fits(many, values, changes, cause):
    with pytest.raises(gtoc11.NoSolutionError, match=cause):
        gtoc11.find_tours(many, values, effort="quick", **LIMITS | changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"launch": START}, "two dates"),
        ({"launch": (START, START - 1)}, "after the first"),
        ({"launch": (2030, 2035)}, "year"),
        ({"days": 3 * u.kg}, "days"),
        ({"delta_v_km_s": -1}, "delta_v_km_s"),
        ({"flyby_speed_km_s": np.nan}, "flyby_speed_km_s"),
        ({"ships": 1.5}, "ships"),
        ({"earth": (START, 1, 1.2, 0, 0, 0, 0)}, "earth.*e < 1"),
        ({"values": "science"}, r"frame\['science'\]"),
        ({"values": [1, 2]}, "200 rows"),
        ({"values": np.r_[1, np.nan, np.ones(198)]}, r"values\[1\], of asteroid 2"),
        ({"values": lambda ids, mjd: np.where(ids == 7, np.inf, 1)}, "asteroid 7"),
        ({"values": lambda ids, mjd: [1, 2]}, "one number for each"),
        ({"effort": "hard"}, "effort"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_bad_argument_is_named(many, changes, cause):
    with pytest.raises(gtoc11.InputError, match=cause):
        gtoc11.find_tours(many, **LIMITS | changes)


@pytest.mark.usefixtures("little_work")
def test_a_part_of_gtoc4s_window_gives_more_flybys_than_the_published_tour_has_by_then(shared):
    catalogue = gtoc11.Catalogue.load(shared / "data" / "gtoc4_asteroids.txt", mass_kg=1)
    published = np.loadtxt(shared / "data" / "gtoc4_published_tour.csv", delimiter=",", skiprows=1)[:, 1:]
    limits = {"launch_speed_km_s": 4, "earth": GTOC4_EARTH, "launch": (58600, 58700)}
    assert flown(catalogue, published, **limits)[0] == pytest.approx(22.186, abs=1e-3)
    part = published[:13]
    limits |= {"days": part[-1, 1] - part[0, 1], "delta_v_km_s": flown(catalogue, part, **limits)[0]}
    fleet = gtoc11.find_tours(catalogue, **limits)
    assert_within_limits(fleet, catalogue, limits)
    assert fleet.values[0] > 12
