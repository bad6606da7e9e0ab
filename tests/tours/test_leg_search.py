"""Searches with a spacecraft, stays, other starts and other finishes. scipy flies what they find."""

import itertools
import re
import subprocess
import sys
from pathlib import Path

import gtoc11
import numpy as np
import pytest
from gtoc11 import AU, DAY, MU_SUN, NoSolutionError
from gtoc11.lowthrust import SolarPower, Spacecraft
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from searches import GTOC4_EARTH, invoke

CRAFT = Spacecraft(1500, 0.3, 3000, dry_mass_kg=1000)
WINDOW = {"launch": ("2030-01-01", "2030-05-01"), "effort": "quick"}
GTOC4 = {
    "launch": (57023, 61041),
    "days": 3652.5,
    "launch_speed_km_s": 4,
    "earth": GTOC4_EARTH,
    "finish": "rendezvous",
}
GTOC4_CRAFT = Spacecraft(1500, 0.135, 3000, dry_mass_kg=500)


def orbits(count, a_au=(0.9, 1.25), e=0.12, i_deg=2.5, seed=0):
    random = np.random.default_rng(seed)
    elements = random.uniform([a_au[0], 0, 0, 0, 0, 0], [a_au[1], e, i_deg, 360, 360, 360], (count, 6))
    return gtoc11.Catalogue(np.c_[np.arange(1, count + 1), np.full(count, 62502), elements, np.ones(count)])


def body(catalogue, number, mjd):
    return np.hstack(gtoc11.planet_state("earth", mjd) if number == -1 else catalogue.state(number, mjd))


def flown_by_scipy(path, craft, first, last):
    """The state and the mass that the sampled thrust leads to, from one time of the flight to another."""
    r, v, mass_kg, _ = path.sample(first)
    state = np.r_[r, v, mass_kg]
    switches = path.switch_seconds
    for start, end in itertools.pairwise([first, *switches[(switches > first) & (switches < last)], last]):
        if end - start < 1:
            continue
        times = np.linspace(start + 1e-3, end - 1e-3, 8)
        thrust = CubicSpline(times, path.sample(times)[3])

        def rates(seconds, now, thrust=thrust):
            force, pull = thrust(seconds), -MU_SUN * now[:3] / np.linalg.norm(now[:3]) ** 3
            return np.r_[
                now[3:6], pull + force / now[6] / 1e3, -np.linalg.norm(force) / 9.80665 / craft.isp_s
            ]

        state = solve_ivp(rates, (start, end), state, "DOP853", rtol=1e-10, atol=1e-8).y[:, -1]
    return state


def assert_flies(fleet, catalogue, craft, speeds, ship=0):
    """`speeds` are the greatest at the start, at the visits between, and at the end."""
    tour, path = fleet.tours[ship], fleet.trajectories[ship]
    seconds = [min((mjd - tour[0][1]) * DAY, path.seconds) for _, mjd in tour]
    states = [np.hstack(path.sample(0)[:3])] + [
        flown_by_scipy(path, craft, *pair) for pair in itertools.pairwise(seconds)
    ]
    limits = [speeds[0], *[speeds[1]] * (len(tour) - 2), speeds[2]]
    for (number, mjd), state, speed in zip(tour, states, limits, strict=True):
        offset = state[:6] - body(catalogue, number, mjd)
        assert np.linalg.norm(offset[:3]) < 100
        assert np.linalg.norm(offset[3:]) < speed + 1e-4
    assert states[-1][6] == pytest.approx(fleet.final_mass_kg[ship], abs=1e-3)
    assert fleet.final_mass_kg[ship] >= craft.dry_mass_kg


def assert_checks(fleet, folder):
    fleet.export(folder)
    result = invoke("tours", folder)
    assert result.exit_code == 0, result.output


def test_a_sample_return_visits_two_asteroids_and_comes_home(tmp_path):
    two = gtoc11.Catalogue(
        [[1, 62502, 1.1, 0.05, 1, 0, 0, 120, 0], [2, 62502, 0.95, 0.08, 2, 40, 90, 250, 0]]
    )
    fleet = gtoc11.find_tours(
        two,
        craft=CRAFT,
        days=2600,
        stay_days=60,
        finish="earth",
        launch_speed_km_s=1,
        arrival_speed_km_s=3,
        **WINDOW,
    )
    (tour,) = fleet.tours
    assert (tour[0][0], sorted(number for number, _ in tour[1:-1]), tour[-1][0]) == (-1, [1, 2], -1)
    assert_flies(fleet, two, CRAFT, (1, 0, 3))
    for number, mjd in tour[1:-1]:
        r, v, _, thrust = fleet.trajectories[0].sample((mjd + np.array([1, 59.9]) - tour[0][1]) * DAY)
        assert np.abs(np.r_[r[1], v[1]] - body(two, number, mjd + 59.9)).max() < 10
        assert not thrust.any()
    assert_checks(fleet, tmp_path)


def test_flybys_keep_to_the_speed_the_sun_and_the_solar_power(tmp_path):
    near = orbits(60, (0.8, 1.5), 0.3)
    craft = Spacecraft(1500, 0.3, 3000, dry_mass_kg=1300, duty_cycle=0.9, power=SolarPower(6, 0.5, 6))
    limits = {"launch_speed_km_s": 3, "flyby_speed_km_s": 5, "min_sun_distance_au": 0.95}
    fleet = gtoc11.find_tours(near, craft=craft, days=900, **limits, **WINDOW)
    assert fleet.values[0] >= 3
    assert_flies(fleet, near, craft, (3, 5, 5))
    r, _, _, thrust = fleet.trajectories[0].sample(np.linspace(0, fleet.trajectories[0].seconds, 5000))
    distance = np.linalg.norm(r, axis=1) / AU
    assert distance.min() >= 0.95
    assert (np.linalg.norm(thrust, axis=1) <= 0.27 * ((6 / distance**2 - 0.5) / 6).clip(0, 1) + 1e-9).all()
    assert_checks(fleet, tmp_path)


def test_two_ships_share_no_asteroid_and_take_the_valuable_ones(tmp_path):
    near = orbits(30)
    values = np.where(np.arange(30) % 5 == 0, 100.0, 1.0)
    fleet = gtoc11.find_tours(near, values, craft=CRAFT, days=700, ships=2, launch_speed_km_s=3, **WINDOW)
    visited = [number for tour in fleet.tours for number, _ in tour[1:]]
    assert len(set(visited)) == len(visited)
    assert min(fleet.values) >= 100
    assert sum(fleet.values) == values[np.array(visited) - 1].sum()
    assert_flies(fleet, near, CRAFT, (3, np.inf, np.inf), ship=1)
    assert_checks(fleet, tmp_path)


def test_a_spiral_reaches_the_main_belt():
    belt, craft = orbits(40, (2.2, 2.6), 0.15, 6), Spacecraft(1500, 0.35, 3000, dry_mass_kg=700)
    fleet = gtoc11.find_tours(belt, craft=craft, days=2600, stay_days=50, launch_speed_km_s=2, **WINDOW)
    assert fleet.values[0] >= 2
    assert_flies(fleet, belt, craft, (2, 0, 0))


def test_a_seed_gives_the_same_flown_tour_on_one_thread_and_on_a_cluster(cluster):
    asked = {"craft": CRAFT, "days": 500, "launch_speed_km_s": 3, "finish": "rendezvous", **WINDOW}
    near = orbits(12)
    here = gtoc11.find_tours(near, threads=1, **asked)
    assert gtoc11.find_tours(near, scheduler=cluster[0], **asked).tours == here.tours
    assert_flies(here, near, CRAFT, (3, np.inf, 0))


def test_a_ship_without_propellant_for_any_visit_has_no_tour():
    craft = Spacecraft(1500, 0.3, 3000, dry_mass_kg=1499)
    with pytest.raises(NoSolutionError, match="no tour fits"):
        gtoc11.find_tours(orbits(5, (2.2, 2.6)), craft=craft, days=1000, stay_days=10, **WINDOW)


def least_two_impulses(start, end, seconds):
    """Over every count of revolutions that a body near the Earth can make."""
    costs = []
    for revolutions, branch in itertools.product(range(int(seconds / DAY / 250) + 1), ("left", "right")):
        v0, v1, good = gtoc11.lambert(
            start[:3], end[:3], seconds, revolutions=revolutions, branch=branch, mask=True
        )
        costs += [np.linalg.norm(v0 - start[3:]) + np.linalg.norm(v1 - end[3:])] * bool(good)
    return min(costs)


def test_impulsive_stays_are_no_dearer_than_the_best_of_a_grid(tmp_path):
    pair = orbits(2, seed=3)
    fleet = gtoc11.find_tours(pair, start=1, stay_days=40, days=1200, launch=(62502, 62502), effort="quick")
    assert [number for number, _ in fleet.tours[0]] == [1, 2]
    dates = itertools.combinations(np.arange(62542, 63662.1, 40), 2)
    grid = min(least_two_impulses(body(pair, 1, a), body(pair, 2, b), (b - a) * DAY) for a, b in dates)
    assert 0.7 * grid < fleet.delta_v_km_s[0] <= grid
    assert fleet.optimise().delta_v_km_s[0] <= fleet.delta_v_km_s[0]
    assert_checks(fleet, tmp_path)


@pytest.mark.parametrize(
    "terms",
    [
        {"stay_days": 30, "finish": "earth", "arrival_speed_km_s": 4, "launch_speed_km_s": 3},
        {"finish": "earth", "arrival_speed_km_s": None, "flyby_speed_km_s": 3},
        {"finish": "rendezvous", "launch_speed_km_s": 3},
        {"start": "any"},
        {"start": "any", "stay_days": 0, "ships": 2},
    ],
    ids=lambda terms: "-".join(terms),
)
def test_an_impulsive_tour_starts_and_finishes_as_asked(terms, tmp_path):
    fleet = gtoc11.find_tours(orbits(20), days=1500, delta_v_km_s=9, **terms, **WINDOW)
    tour = fleet.tours[0]
    assert (tour[0][0] == -1, tour[-1][0] == -1) == ("start" not in terms, terms.get("finish") == "earth")
    assert fleet.values[0] == sum(number > 0 for number, _ in tour) >= 2
    assert_checks(fleet, tmp_path)


def refereed(shared, rules, fleet, folder):
    fleet.export(folder)
    files = [folder / "ship_1" / name for name in ("trajectory.csv", "visits.csv")]
    command = [sys.executable, shared / "tools" / "tour_referee.py", rules, *files]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return int(words[1].removeprefix("asteroids="))


def test_a_quick_search_passes_the_best_known_gtoc4_tour(shared, tmp_path):
    fleet = gtoc11.find_tours(
        shared / "data" / "gtoc4_asteroids.txt", craft=GTOC4_CRAFT, effort="quick", **GTOC4
    )
    assert refereed(shared, "gtoc4", fleet, tmp_path) >= 50


def test_a_quick_search_passes_the_published_gtoc7_probe(shared, tmp_path):
    craft = Spacecraft(2000, 0.3, 3000, dry_mass_kg=800)
    rules = {"launch": (60000, 62000), "days": 2191.5, "start": "any", "stay_days": 30}
    fleet = gtoc11.find_tours(
        shared / "data" / "gtoc7_asteroids.csv.xz", craft=craft, effort="quick", **rules
    )
    assert refereed(shared, "probe", fleet, tmp_path) > 12


def test_the_best_known_gtoc4_tour_is_flown_from_dates_rounded_to_a_day(shared, tmp_path):
    published = np.loadtxt(shared / "data" / "gtoc4_best_tour.csv", delimiter=",", skiprows=1)
    tour = [(int(number), round(mjd)) for number, mjd, _ in published]
    fleet = gtoc11.fly_tour(shared / "data" / "gtoc4_asteroids.txt", tour, GTOC4_CRAFT, **GTOC4)
    assert refereed(shared, "gtoc4", fleet, tmp_path) == 49
    assert fleet.final_mass_kg[0] >= 526 > published[-1, 2]
    tour[20] = 7, tour[20][1]
    with pytest.raises(NoSolutionError, match=r"far too weak.* leg 20, .* to asteroid 7.* lacks about"):
        gtoc11.fly_tour(shared / "data" / "gtoc4_asteroids.txt", tour, GTOC4_CRAFT, **GTOC4)


def test_the_manuals_command_flies_our_best_gtoc4_tour(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    command = re.search(r"gtoc11 (fly results/.*?)\n\n", Path("docs/performance.md").read_text(), re.S)[1]
    places = {"GTOC4_LIST": shared / "data" / "gtoc4_asteroids.txt", "gtoc4": tmp_path / "flown"}
    result = invoke(*(places.get(word, word) for word in command.replace("\\", "").split()))
    assert result.exit_code == 0, result.output
    assert refereed(shared, "gtoc4", gtoc11.Tours.load(places["gtoc4"]), tmp_path / "again") >= 53


def test_one_leg_at_fixed_dates_burns_what_min_fuel_does():
    near, dates = orbits(3), (62502, 63400)
    fleet = gtoc11.fly_tour(
        near, zip((1, 2), dates, strict=True), CRAFT, finish="rendezvous", free_dates=False
    )
    exact = gtoc11.lowthrust.min_fuel(*near.state(1, dates[0]), *near.state(2, dates[1]), 898 * DAY, CRAFT)
    assert fleet.final_mass_kg[0] == pytest.approx(exact.final_mass_kg, rel=2e-4)


def test_a_tour_that_cannot_be_flown_says_which_leg_lacks_how_much():
    # The third orbit is tilted by 8° from the others, which takes some 4 km/s.
    rows = [
        [1, 62502, 1, 0, 0, 0, 0, 0, 1],
        [2, 62502, 1.02, 0, 0, 0, 0, 5, 1],
        [3, 62502, 1.02, 0, 8, 0, 0, 5, 1],
    ]
    three, terms = gtoc11.Catalogue(rows), {"stay_days": 10, "free_dates": False}
    with pytest.raises(NoSolutionError, match=r"leg 2, from asteroid 2 to asteroid 3, lacks [12]\.\d+ km/s$"):
        gtoc11.fly_tour(three, [(1, 62502), (2, 62900), (3, 63080)], CRAFT, **terms)
    tour = [(1, 62502), (2, 62900), (3, 63600)]
    needed = 1500 - gtoc11.fly_tour(three, tour, CRAFT, **terms).final_mass_kg[0]
    with pytest.raises(NoSolutionError, match=rf"lacks {needed - 100:.3f} kg of propellant.* dry on leg 2"):
        gtoc11.fly_tour(three, tour, Spacecraft(1500, 0.3, 3000, dry_mass_kg=1400), **terms)
