"""What holds of any optimum: more thrust, more time and free turns are never worse."""

import gtoc11
import numpy as np
import pytest
from gtoc11 import DAY
from gtoc11.lowthrust import Spacecraft, min_fuel, min_time

#: The share by which an easier problem's answer may be worse.
BREACH = 1e-3
SEEDS = range(6)
CRAFT = Spacecraft(mass_kg=1500, thrust_n=0.3, isp_s=3000)


@pytest.fixture(scope="module")
def near_earth(shared):
    return gtoc11.Catalogue.load(shared / "data" / "gtoc4_asteroids.txt", mass_kg=1)


def drawn(seed):
    """The Earth and Mars or Venus at a departure, and a time of flight."""
    random = np.random.default_rng(seed)
    mjd = random.integers(61000, 68000)
    earth, target = (gtoc11.planet_state(name, mjd) for name in ("earth", ("mars", "venus")[seed % 2]))
    return earth, target, random.uniform(600, 1100) * DAY


def masses_left(start, target, seconds, craft, revolutions=None):
    """On meeting a target that coasts from the departure. A row without an answer has zero."""
    end = gtoc11.propagate(*target, seconds)
    return min_fuel(*start, *end, seconds, craft, revolutions, mask=True)[0].final_mass_kg


def assert_never_worse(merits):
    """Each problem is easier than those before it, so a failure after a success is a breach too."""
    assert merits.any()
    assert (merits >= np.maximum.accumulate(merits) * (1 - BREACH)).all(), merits


@pytest.mark.parametrize("seed", SEEDS)
def test_more_thrust_never_burns_more(seed):
    assert_never_worse(masses_left(*drawn(seed), Spacecraft(1500, np.geomspace(0.3, 6, 5), 3000)))


@pytest.mark.parametrize("seed", SEEDS)
def test_more_thrust_never_takes_longer(seed):
    earth, target, _ = drawn(seed)
    paths = min_time(*earth, *target, Spacecraft(1500, np.geomspace(0.15, 3, 5), 3000))
    assert_never_worse(1 / paths.seconds)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_longer_flight_never_burns_more(seed):
    earth, target, seconds = drawn(seed)
    assert_never_worse(
        masses_left(earth, target, seconds * np.geomspace(0.8, 1.6, 5), Spacecraft(1500, 0.8, 3000))
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_free_turns_never_burn_more_than_a_given_count(seed):
    earth, target, seconds = drawn(seed)
    asked = earth, target, 1.5 * seconds, Spacecraft(1500, 0.6, 3000)
    assert_never_worse(np.array([masses_left(*asked, np.arange(1, 7)).max(), masses_left(*asked)]))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_hop_in_the_belt_is_no_worse_with_more_time_and_thrust(seed):
    random = np.random.default_rng(seed)
    origin = np.array(
        [random.uniform(2.3, 3) * gtoc11.AU, *random.uniform(-0.1, 0.1, 4), random.uniform(0, 6)]
    )
    target = origin + random.uniform(-1, 1, 6) * [0.1 * gtoc11.AU, 0.03, 0.03, 0.01, 0.01, 0.1]
    crafts = Spacecraft(1000, [0.3, 0.3, 0.6, 0.6], 4000)
    seconds = np.array([730, 1100, 1100, 1460]) * DAY
    assert_never_worse(masses_left(*map(gtoc11.from_equinoctial, (origin, target)), seconds, crafts))


def test_mars_in_800_days_leaves_as_much_at_1_n_as_at_0_6_n():
    earth, mars = gtoc11.planet_state("earth", 62867), gtoc11.planet_state("mars", 62867 + 800)
    weak, strong = min_fuel(*earth, *mars, 800 * DAY, Spacecraft(1500, [0.6, 1], 3000)).final_mass_kg
    assert strong >= weak > 1218.8


def test_gtoc4s_row_326_burns_no_more_in_1500_days_than_in_1400(near_earth):
    ends = gtoc11.planet_state("earth", "2030-01-01"), near_earth.state(326, "2030-01-01")
    masses = masses_left(*ends, np.array([1400, 1500]) * DAY, CRAFT)
    assert (1500 - masses).max() < 189.4
    assert_never_worse(masses)


def test_gtoc4s_row_798_finds_the_count_of_turns_that_leaves_1232_kg(near_earth):
    ends = gtoc11.planet_state("earth", "2030-01-01"), near_earth.state(798, "2030-01-01")
    assert masses_left(*ends, 1600 * DAY, CRAFT) > 1232
