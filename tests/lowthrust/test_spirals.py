"""Transfers of tens to hundreds of turns about the Earth, and the limits on turns."""

import math
import time

import gtoc11
import numpy as np
import pytest
from flights import G0, MU_EARTH, Problem, circle
from gtoc11 import DAY
from gtoc11.lowthrust import Spacecraft

GEO = circle(42_164, MU_EARTH)


def edelbaum_km_s(first_km, last_km, turn_deg=0.0):
    first, last = (math.sqrt(MU_EARTH / radius) for radius in (first_km, last_km))
    return math.sqrt(first**2 + last**2 - 2 * first * last * math.cos(math.pi / 2 * math.radians(turn_deg)))


@pytest.mark.parametrize(("turn_deg", "most_saved"), [(0, 0.001), (10, 0.03)])
def test_hundreds_of_turns_cost_what_edelbaum_found(turn_deg, most_saved):
    """His yaw has one size throughout a turn. One that varies saves a little on a change of plane."""
    craft = Spacecraft(acceleration_m_s2=1e-3)
    problem = Problem("orbit", circle(7000, MU_EARTH, turn_deg), GEO, craft, MU_EARTH)
    path = problem.solve()
    assert 1 - most_saved < path.delta_v_km_s / edelbaum_km_s(7000, 42_164, turn_deg) < 1.005
    assert path.revolutions > 300
    problem.assert_flies(path)


def test_a_low_circle_is_raised_by_100_km():
    craft = Spacecraft(mass_kg=3000, thrust_n=0.15, isp_s=1600)
    path = Problem("orbit", circle(6778, MU_EARTH), circle(6878, MU_EARTH), craft, MU_EARTH).solve()
    assert path.delta_v_km_s == pytest.approx(edelbaum_km_s(6778, 6878), rel=1e-3)
    assert path.final_mass_kg == pytest.approx(3000 - 0.15e-3 / (1600 * G0) * path.seconds)


def test_gto_to_geo_at_0_7_n_takes_the_best_count_of_turns():
    """Kepler.jl converges to 1,214.59 hours, and another count of turns takes 3% longer."""
    mu = 398600.47
    start, end = (
        gtoc11.from_equinoctial(each, mu) for each in ([11625, 0.75, 0, 0.0612, 0, np.pi], [42165, *[0] * 5])
    )
    assert (
        Problem("orbit", start, end, Spacecraft(1500, 0.7, 1994.7500253871838), mu).solve().seconds
        < 1214.6 * 3600
    )


LOW, HIGHER = circle(7000, MU_EARTH), circle(7100, MU_EARTH)
BEYOND = {
    # About 26,000 turns, and about 2,600.
    "20,?000": Problem("orbit", LOW, GEO, Spacecraft(acceleration_m_s2=1.2e-5), MU_EARTH),
    "2,?000": Problem("fuel", LOW, HIGHER, Spacecraft(1500, 0.1, 3000), MU_EARTH, 180 * DAY),
}


@pytest.mark.parametrize("limit", BEYOND, ids=["time", "fuel"])
def test_a_transfer_beyond_the_limit_on_turns_is_refused_at_once(limit):
    started = time.process_time()
    with pytest.raises(gtoc11.InputError, match=rf"\b{limit} turns"):
        BEYOND[limit].solve()
    assert time.process_time() - started < 1
