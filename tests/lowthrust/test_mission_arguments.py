"""The arguments of a real mission: their units, their broadcasting, and what nonsense gets."""

import pickle

import astropy.units as u
import gtoc11
import numpy as np
import pytest
from flights import MU_EARTH, circle
from gtoc11 import AU, DAY
from gtoc11.lowthrust import SolarPower, Spacecraft, min_fuel, min_time

ENGINE = 1500, 0.6, 3000
POWER = SolarPower(array_kw=10, bus_kw=0.6, engine_kw=6)
CRAFT = Spacecraft(*ENGINE, dry_mass_kg=900, duty_cycle=0.9, power=POWER)
ENDS = *gtoc11.planet_state("earth", 62867), *gtoc11.planet_state("mars", 62867 + 400)


def to_mars(craft=CRAFT, **limits):
    return min_fuel(*ENDS, 400 * DAY, craft, **limits)


def test_a_spacecraft_is_a_value_that_prints_as_it_is_made():
    assert repr(CRAFT) == (
        "Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000, dry_mass_kg=900, duty_cycle=0.9, "
        "power=SolarPower(array_kw=10, bus_kw=0.6, engine_kw=6))"
    )
    several = Spacecraft(*ENGINE, power=SolarPower([8, 10], 0, 6))
    assert "array_kw=<array of shape (2,)>" in repr(several)
    for value in (POWER, CRAFT, several):
        copy = pickle.loads(pickle.dumps(value))
        assert (copy, hash(copy)) == (value, hash(value))
    assert Spacecraft(*ENGINE, dry_mass_kg=900, duty_cycle=0.9) != CRAFT
    with pytest.raises(AttributeError):
        POWER.array_kw = 20


def test_quantities_are_converted():
    power = SolarPower(10_000 * u.W, 600 * u.W, 6 * u.kW)
    craft = Spacecraft(*ENGINE, dry_mass_kg=0.9 * u.t, duty_cycle=90 * u.percent, power=power)
    assert repr(craft) == repr(CRAFT)
    given = to_mars(
        craft,
        launch_speed_km_s=1500 * u.m / u.s,
        arrival_speed_km_s=500 * u.m / u.s,
        min_distance_km=0.9 * u.au,
    )
    plain = to_mars(launch_speed_km_s=1.5, arrival_speed_km_s=0.5, min_distance_km=0.9 * AU)
    assert given.final_mass_kg == pytest.approx(plain.final_mass_kg, rel=1e-8)


def test_each_row_of_a_batch_is_its_own_problem():
    def solve(array_kw, duty, dry, launch, arrival, floor):
        craft = Spacecraft(*ENGINE, dry_mass_kg=dry, duty_cycle=duty, power=SolarPower(array_kw, 0.6, 6))
        return to_mars(craft, launch_speed_km_s=launch, arrival_speed_km_s=arrival, min_distance_km=floor)

    columns = [[10], [14]], [0.9, 1], [[0], [900]], [1, 2], [[0.5], [np.inf]], [0, 0.9 * AU]
    masses = solve(*columns).final_mass_kg
    assert masses.shape == (2, 2)
    assert masses.ravel().tolist() == [solve(*row).final_mass_kg for row in np.broadcast(*columns)]


def test_none_is_a_flyby_and_the_first_sample_has_the_launch():
    path = to_mars(launch_speed_km_s=1, arrival_speed_km_s=None)
    assert path.final_mass_kg == to_mars(launch_speed_km_s=1, arrival_speed_km_s=np.inf).final_mass_kg
    assert np.linalg.norm(path.sample(0)[1] - ENDS[1]) == pytest.approx(1, abs=1e-6)


def test_a_duty_cycle_scales_the_thrust():
    scaled, weaker = (
        to_mars(craft) for craft in (Spacecraft(*ENGINE, duty_cycle=0.8), Spacecraft(1500, 0.48, 3000))
    )
    assert scaled.final_mass_kg == pytest.approx(weaker.final_mass_kg, rel=1e-9)


def test_too_little_propellant_says_how_much_is_lacking():
    left_kg = to_mars(Spacecraft(*ENGINE)).final_mass_kg
    with pytest.raises(gtoc11.NoSolutionError, match=r"\b12\.50* kg"):
        to_mars(Spacecraft(*ENGINE, dry_mass_kg=left_kg + 12.5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Spacecraft(*ENGINE, dry_mass_kg=1600), "dry_mass_kg must be below mass_kg, not 1600"),
        (lambda: Spacecraft(*ENGINE, dry_mass_kg=[0, -1]), "row 1: dry_mass_kg"),
        (lambda: Spacecraft(acceleration_m_s2=1e-4, dry_mass_kg=0.5), "dry_mass_kg must be 0"),
        (lambda: Spacecraft(*ENGINE, duty_cycle=90), "duty_cycle must be a share .* not 90"),
        (lambda: Spacecraft(*ENGINE, duty_cycle=0), "duty_cycle"),
        (lambda: Spacecraft(*ENGINE, power=10), "power must be a SolarPower"),
        (lambda: Spacecraft(1500, [1, 2, 3], 3000, power=SolarPower([8, 9], 0, 6)), "power"),
        (lambda: SolarPower(10, 10, 2.6), "bus_kw must be below array_kw"),
        (lambda: SolarPower(10, 1, 0), "engine_kw"),
        (lambda: SolarPower(10 * u.kg, 1, 2), "array_kw"),
        (lambda: to_mars(min_distance_km=1.1 * AU), "min_distance_km"),
        (lambda: to_mars(min_distance_km=-1), "min_distance_km"),
        (lambda: min_time(*ENDS, CRAFT, min_distance_km=1.1 * AU), "min_distance_km"),
        (lambda: to_mars(launch_speed_km_s=-1), "launch_speed_km_s"),
        (lambda: to_mars(launch_speed_km_s=np.inf), "launch_speed_km_s"),
        (lambda: to_mars(launch_speed_km_s=3 * u.km), "launch_speed_km_s"),
        (lambda: to_mars(arrival_speed_km_s=np.nan), "arrival_speed_km_s"),
        (lambda: min_time(*ENDS, CRAFT, "orbit", arrival_speed_km_s=1), "arrival_speed_km_s"),
        (lambda: min_time(*circle(7e3, MU_EARTH), *circle(8e3, MU_EARTH), CRAFT, mu=MU_EARTH), "power .* mu"),
    ],
)
def test_nonsense_names_its_argument(call, message):
    with pytest.raises(gtoc11.InputError, match=message):
        call()
