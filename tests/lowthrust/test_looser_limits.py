"""Loosening a limit never makes an answer worse, for least fuel and for least time."""

import gtoc11
import numpy as np
import pytest
from flights import Problem
from gtoc11 import AU, DAY
from gtoc11.lowthrust import SolarPower, Spacecraft, min_fuel, min_time

#: The share by which a looser problem's answer may be worse.
BREACH = 1e-3
ENGINE = {"mass_kg": 1500, "thrust_n": 0.5, "isp_s": 3000}
#: Each goes from the tightest to the loosest.
LADDERS = {
    "launch_speed_km_s": [0, 0.5, 2, 5],
    "arrival_speed_km_s": [0, 0.5, 2, 5, np.inf],
    "duty_cycle": [0.6, 0.8, 1],
    "array_kw": [7, 10, 30],
}
BOTH = pytest.mark.parametrize("objective", ["fuel", "time"])
SEEDS = pytest.mark.parametrize("seed", range(2))


def drawn(seed):
    """The Earth and Mars or Venus at a departure, and a time of flight."""
    random = np.random.default_rng(seed)
    mjd = random.integers(61000, 68000)
    earth, target = (gtoc11.planet_state(name, mjd) for name in ("earth", ("mars", "venus")[seed % 2]))
    return earth, target, random.uniform(700, 900) * DAY


def solved(objective, earth, target, seconds, array_kw=None, duty_cycle=1, dry_mass_kg=0, **limits):
    power = array_kw and SolarPower(array_kw, 0.5, 6)
    craft = Spacecraft(**ENGINE, duty_cycle=duty_cycle, dry_mass_kg=dry_mass_kg, power=power)
    if objective == "time":
        return min_time(*earth, *target, craft, **limits, mask=True)[0]
    return min_fuel(*earth, *gtoc11.propagate(*target, seconds), seconds, craft, **limits, mask=True)[0]


def assert_never_worse(objective, paths):
    """A failure after a success is a breach too. The loosest limit must also be of some use."""
    merits = (
        paths.final_mass_kg if objective == "fuel" else 1 / np.where(paths.seconds, paths.seconds, np.inf)
    )
    assert (merits >= np.maximum.accumulate(merits) * (1 - BREACH)).all(), (merits, paths.status)
    assert merits[-1] > merits[0]


@BOTH
@SEEDS
@pytest.mark.parametrize("name", LADDERS)
def test_more_speed_duty_or_power_is_never_worse(name, seed, objective):
    assert_never_worse(objective, solved(objective, *drawn(seed), **{name: LADDERS[name]}))


@BOTH
@SEEDS
def test_a_lower_dry_mass_is_never_worse(seed, objective):
    left_kg = solved(objective, *drawn(seed)).final_mass_kg
    dry_kg = left_kg + np.array([40, 10, -10, -left_kg])
    paths = solved(objective, *drawn(seed), dry_mass_kg=dry_kg)
    assert_never_worse(objective, paths)
    assert ((paths.final_mass_kg >= dry_kg - 1e-6) | (paths.status != "solved")).all()


@BOTH
@SEEDS
def test_a_lower_floor_is_never_worse(seed, objective):
    """The target is ahead on the same circle, so the free path dips to catch up."""
    lead = np.random.default_rng(seed).uniform(0.5, 0.9)
    ends = [gtoc11.from_equinoctial([AU, 0, 0, 0, 0, angle]) for angle in (0, lead)]
    floors = np.array([0.95, 0.92, 0.85, 0]) * AU
    paths = solved(objective, *ends, 500 * DAY, min_distance_km=floors)
    assert_never_worse(objective, paths)
    for path, floor in zip(paths, floors, strict=True):
        if path.status == "solved":
            assert np.linalg.norm(path.sample(np.linspace(0, path.seconds, 5000))[0], axis=1).min() >= floor


def test_the_quickest_flight_within_a_dry_mass_coasts_and_flies():
    ends = [gtoc11.planet_state(name, "2031-01-01") for name in ("earth", "mars")]
    problem = Problem("body", *ends, Spacecraft(1500, 0.6, 3000, dry_mass_kg=1150))
    path = problem.solve()
    assert path.final_mass_kg == pytest.approx(1150, rel=1e-5)
    assert len(path.switch_seconds) >= 2
    problem.assert_flies(path)


@pytest.mark.parametrize("arrival", [1.5, np.inf])
def test_the_quickest_flight_with_every_limit_flies(arrival):
    ends = [gtoc11.planet_state(name, "2031-01-01") for name in ("earth", "mars")]
    craft = Spacecraft(1500, 0.6, 3000, dry_mass_kg=900, duty_cycle=0.9, power=SolarPower(10, 0.5, 6))
    problem = Problem(
        "body", *ends, craft, launch_speed_km_s=2, arrival_speed_km_s=arrival, min_distance_km=0.9 * AU
    )
    problem.assert_flies(problem.solve())
