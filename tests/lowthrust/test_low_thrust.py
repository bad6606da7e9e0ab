"""Least time and least fuel, against published optima, scipy's integrator and Pontryagin's conditions."""

import datetime
import pickle
import re
import signal
import threading

import gtoc11
import numpy as np
import pytest
from astropy import units as u
from flights import G0, MU_EARTH, assert_near, circle, flown, read_rows
from gtoc11 import AU, DAY, MU_SUN
from gtoc11.lowthrust import Spacecraft, min_fuel, min_time
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

CRAFT = Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
EARTH = gtoc11.planet_state("earth", "2031-01-01")
MARS = gtoc11.planet_state("mars", "2031-01-01")
FLIGHT = 500 * DAY
MARS_LATER = gtoc11.propagate(*MARS, FLIGHT)


@pytest.fixture(scope="module")
def quickest():
    return min_time(*EARTH, *MARS, CRAFT)


@pytest.fixture(scope="module")
def cheapest():
    return min_fuel(*EARTH, *MARS_LATER, FLIGHT, CRAFT)


@pytest.mark.parametrize("name", ["published", "random"])
def test_each_known_optimum_is_reached_by_a_thrust_that_flies(shared, name):
    rows = read_rows(shared / "data" / f"low_thrust_{name}.csv")
    assert len(rows) == {"published": 14, "random": 30}[name]
    for row in rows:
        row.assert_right(end_share=1e-7, mass_share=1e-9)


def test_bryson_and_hos_orbit_raising():
    """Applied Optimal Control, section 2.5: a thrust of 0.1405 and a flow of 0.0749 reach 1.525 in 3.32."""
    craft = Spacecraft(mass_kg=1, thrust_n=140.5, isp_s=0.1405 / 0.0749 / G0)
    path = min_time(*circle(1, 1), *circle(1.525, 1), craft, "orbit", mu=1)
    assert path.seconds == pytest.approx(3.32, abs=0.005)
    assert path.final_mass_kg == pytest.approx(1 - 0.0749 * path.seconds)


def test_a_slow_spiral_costs_what_edelbaum_found():
    low, high = circle(20_000, MU_EARTH), circle(42_164, MU_EARTH)
    path = min_time(*low, *high, Spacecraft(acceleration_m_s2=1e-3), "orbit", MU_EARTH)
    assert path.delta_v_km_s == pytest.approx(low[1][1] - high[1][1], rel=2e-3)
    assert path.revolutions > 20


def test_two_burns_come_near_to_hohmanns_transfer():
    inner, outer = circle(AU), circle(1.5 * AU)
    axis = 1.25 * AU
    perihelion, aphelion = (np.sqrt(MU_SUN * (2 / radius - 1 / axis)) for radius in (AU, 1.5 * AU))
    hohmann = perihelion - inner[1][1] + outer[1][1] - aphelion
    # Each burn lasts about 60 days, and needs room on both sides of its apse.
    start = gtoc11.propagate(*inner, -60 * DAY)
    end = gtoc11.propagate(-outer[0], -outer[1], 60 * DAY)
    seconds = np.pi * np.sqrt(axis**3 / MU_SUN) + 120 * DAY
    path = min_fuel(*start, *end, seconds, Spacecraft(acceleration_m_s2=5e-4))
    assert hohmann < path.delta_v_km_s < 1.005 * hohmann
    assert len(path.switch_seconds) == 4


def test_the_sampled_thrust_reaches_the_target(quickest, cheapest):
    for path in (quickest, cheapest):
        *end, mass = flown(path, EARTH, CRAFT)
        assert_near(end, gtoc11.propagate(*MARS, path.seconds))
        assert_near((*end, mass), path.sample(path.seconds)[:3])
        assert path.delta_v_km_s == pytest.approx(3000 * G0 * np.log(1500 / mass))
    assert len(quickest.switch_seconds) == 0 < len(cheapest.switch_seconds)


@pytest.mark.parametrize("kind", ["quickest", "cheapest"])
def test_the_costates_give_the_thrust_and_the_switches_as_documented(kind, request):
    path = request.getfixturevalue(kind)

    def rates(_, state, is_on):
        r, v, costate_r, costate_v = state[:12].reshape(4, 3)
        threshold, mass = state[12:]
        distance, primer = np.linalg.norm(r), np.linalg.norm(costate_v)
        gradient = MU_SUN * (3 * np.outer(r, r) / distance**5 - np.eye(3) / distance**3)
        push = is_on * 0.6e-3 / mass
        acceleration = -MU_SUN * r / distance**3 - push * costate_v / primer
        flow = push / (3000 * G0)
        return [
            *v,
            *acceleration,
            *(-gradient @ costate_v),
            *-costate_r,
            flow * (primer - threshold),
            -flow * mass,
        ]

    def switch(_, state, is_on):
        return (np.linalg.norm(state[9:12]) - state[12]) * (1 if is_on else -1)

    switch.terminal = True
    switch.direction = -1
    state = np.array([*EARTH[0], *EARTH[1], *path.costates, 1500])
    is_on = path.costates[6] < 1
    options = {
        "events": switch if kind == "cheapest" else None,
        "rtol": 1e-12,
        "atol": 1e-20,
        "max_step": 5 * DAY,
    }
    ends = [0]
    while ends[-1] < path.seconds:
        arc = solve_ivp(rates, (ends[-1], path.seconds), state, "DOP853", args=(is_on,), **options)
        primers = arc.y[9:12, 1:-1].T
        thrusts = -0.6 * is_on * primers / np.linalg.norm(primers, axis=1, keepdims=True)
        np.testing.assert_allclose(path.sample(arc.t[1:-1])[3], thrusts, atol=1e-6)
        state = arc.y[:, -1]
        ends.append(arc.t[-1])
        is_on = not is_on
    np.testing.assert_allclose(ends[1:-1], path.switch_seconds, atol=10)
    assert np.linalg.norm(path.costates[3:6]) == pytest.approx(1)
    assert kind == "cheapest" or state[12] == pytest.approx(0, abs=1e-8)


def test_the_answer_turns_with_the_frame_even_upside_down(quickest):
    turn = Rotation.from_euler("xz", [170, 40], degrees=True).apply
    path = min_time(*turn([*EARTH, *MARS]), CRAFT)
    assert path.seconds == pytest.approx(quickest.seconds, rel=1e-8)
    np.testing.assert_allclose(path.sample(1e7)[3], turn(quickest.sample(1e7)[3]), atol=1e-6)


def test_a_constant_acceleration_keeps_its_mass_which_is_one_kilogram_unless_given():
    for mass, craft in [
        (1, Spacecraft(acceleration_m_s2=4e-4)),
        (50, Spacecraft(50, acceleration_m_s2=4e-4)),
    ]:
        path = min_time(*EARTH, *MARS, craft)
        _, _, masses, thrusts = path.sample([0, path.seconds])
        assert [path.final_mass_kg, *masses] == [mass] * 3
        assert np.linalg.norm(thrusts, axis=1) == pytest.approx(4e-4 * mass)
        assert path.delta_v_km_s == pytest.approx(4e-7 * path.seconds)
        assert_near(flown(path, EARTH, craft)[:2], gtoc11.propagate(*MARS, path.seconds))


def test_a_batch_broadcasts_and_each_row_is_its_own_problem():
    days, thrusts = np.array([480, 500, 520]), np.array([[0.6], [0.8]])
    ends = gtoc11.propagate(*MARS, days * DAY)
    paths = min_fuel(*EARTH, *ends, days * DAY, Spacecraft(1500, thrusts, 3000))
    assert paths.seconds.shape == paths.revolutions.shape == paths.switch_seconds.shape == (2, 3)
    assert (paths.costates.shape, len(paths), len(paths[0]), len(list(paths[1, 1:]))) == ((2, 3, 7), 2, 3, 2)
    times = np.linspace(0, paths.seconds, 4)
    samples = paths.sample(times)
    for row, column in np.ndindex(2, 3):
        craft = Spacecraft(1500, thrusts[row, 0], 3000)
        alone = min_fuel(*EARTH, ends[0][column], ends[1][column], days[column] * DAY, craft)
        assert paths[row][column].final_mass_kg == paths.final_mass_kg[row, column] == alone.final_mass_kg
        np.testing.assert_array_equal(paths.switch_seconds[row, column], alone.switch_seconds)
        for together, own in zip(samples, alone.sample(times[:, row, column]), strict=True):
            np.testing.assert_array_equal(together[:, row, column], own)
    nothing = min_time([], [], *MARS, CRAFT)
    assert (nothing.costates.shape, nothing.sample(0)[0].shape) == ((0, 7), (0, 3))


def test_quantities_and_durations_are_converted(cheapest):
    craft = Spacecraft(1.5 * u.t, 600 * u.mN, 50 * u.min)
    start = (EARTH[0] * u.km).to(u.au), (EARTH[1] * u.km / u.s).to(u.m / u.s)
    mu = MU_SUN * 1e9 * u.m**3 / u.s**2
    path = min_fuel(*start, *MARS_LATER, datetime.timedelta(days=500), craft, mu=mu)
    assert path.final_mass_kg == pytest.approx(cheapest.final_mass_kg, rel=1e-8)
    assert_near(path.sample(100 * u.day)[:3], cheapest.sample(100 * DAY)[:3])


def test_values_are_immutable_pickle_and_print_briefly(cheapest):
    thrusts = np.linspace(0.5, 0.7, 5)
    crafts = Spacecraft(1500, thrusts, 3000)
    thrusts[0] = 9
    assert crafts.thrust_n[0] == 0.5
    paths = min_time(*EARTH, *MARS, crafts)
    for value, name in [(CRAFT, "mass_kg"), (crafts, "thrust_n"), (cheapest, "costates"), (paths, "seconds")]:
        before = getattr(value, name)
        copy = pickle.loads(pickle.dumps(value))
        np.testing.assert_array_equal(getattr(copy, name), before)
        assert not np.ndim(before) or not (before.flags.writeable or getattr(copy, name).flags.writeable)
        assert repr(copy) == repr(value)
        assert len(repr(value)) < 80
        with pytest.raises(AttributeError):
            setattr(value, name, 1)
    assert {pickle.loads(pickle.dumps(crafts)), CRAFT, Spacecraft(1500, 0.6, 3000)} == {crafts, CRAFT}
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(cheapest)).sample(1e7)[0], cheapest.sample(1e7)[0]
    )


def test_too_little_time_gives_the_least(quickest):
    seconds = 0.8 * quickest.seconds
    with pytest.raises(gtoc11.NoSolutionError, match="least") as caught:
        min_fuel(*EARTH, *gtoc11.propagate(*MARS, seconds), seconds, CRAFT)
    days = [float(number) for number in re.findall(r"([\d.]+) days", str(caught.value))]
    assert pytest.approx(quickest.seconds / DAY, abs=0.1) in days


LOW = circle(7000, MU_EARTH)
REFUSALS = [
    (lambda: min_time(EARTH[0], 1.5 * EARTH[1], *MARS, CRAFT), "open"),
    (lambda: min_time(*EARTH, MARS[0], 1.5 * MARS[1], CRAFT), "open"),
    (lambda: min_time(*EARTH, MARS[0], -MARS[1], CRAFT), "120"),
    (
        lambda: min_time(*LOW, *circle(42_164, MU_EARTH), Spacecraft(1500, 0.005, 3000), "orbit", MU_EARTH),
        "turns",
    ),
    (lambda: min_time([EARTH[0], [np.nan, 0, 0]], EARTH[1], *MARS, CRAFT), "row 1: .*finite"),
    (lambda: min_time(*EARTH, *MARS, CRAFT, target="planet"), "body, orbit"),
    (lambda: min_time(*EARTH, *MARS, CRAFT, mu=0), "mu must be a positive"),
    (lambda: min_time(*EARTH, *MARS, (1500, 0.6, 3000)), "must be a Spacecraft"),
    (lambda: min_time(EARTH[0][:2], EARTH[1], *MARS, CRAFT), "r0 must have shape"),
    (lambda: min_time([EARTH[0]] * 3, EARTH[1], *MARS, Spacecraft([1, 2], 1, 1)), "rows do not match"),
    (lambda: min_fuel(*EARTH, *MARS, 0, CRAFT), "positive"),
    (lambda: min_fuel(*EARTH, *MARS, FLIGHT, CRAFT, 1.5), "whole number"),
    (lambda: min_fuel(*EARTH, *MARS, FLIGHT, CRAFT, np.nan), "whole number"),
    (lambda: min_time(*EARTH, *MARS, CRAFT).sample(-1), "within the flight"),
    (lambda: min_time(*EARTH, *MARS, CRAFT).sample(np.nan), "within the flight"),
    (lambda: min_time(*EARTH, *MARS, Spacecraft(1500, [0.5, 0.6], 3000)).sample([0, 1e9]), "row 1: seconds"),
    (lambda: Spacecraft(1500, 0.6), "was given mass_kg, thrust_n$"),
    (lambda: Spacecraft(1500, 0.6, 3000, 1e-4), "or else acceleration_m_s2"),
    (lambda: Spacecraft(1500, [0.6, -1], 3000), "row 1: thrust_n must be a positive"),
    (lambda: Spacecraft(1500, 0.6, 30 * u.km / u.s), "isp_s must be in s"),
]


@pytest.mark.parametrize(("call", "message"), REFUSALS)
def test_unusable_input_is_named(call, message):
    with pytest.raises(gtoc11.InputError, match=message):
        call()


def test_a_question_without_an_answer_says_why():
    with pytest.raises(gtoc11.NoSolutionError, match="mass"):
        min_time(*EARTH, *MARS, Spacecraft(1500, 0.6, 30))
    with pytest.raises(gtoc11.NoSolutionError, match="thrust"):
        min_fuel(*EARTH, *MARS_LATER, FLIGHT, CRAFT, revolutions=1)


def test_a_mask_marks_the_rows_without_an_answer(cheapest):
    seconds = np.ma.array([FLIGHT, 50 * DAY, FLIGHT, FLIGHT], mask=[0, 0, 1, 0])
    turns = np.ma.array([cheapest.revolutions, 0, 0, cheapest.revolutions], mask=[0, 0, 0, 1])
    paths, good = min_fuel(*EARTH, *MARS_LATER, seconds, CRAFT, turns, mask=True)
    assert good.tolist() == [True, False, False, False]
    assert paths.final_mass_kg[0] == pytest.approx(cheapest.final_mass_kg)
    for field in (paths.seconds, paths.final_mass_kg, paths.delta_v_km_s, paths.costates, *paths.sample(DAY)):
        assert field[0].any()
        assert not field[1:].any()
    with pytest.raises(gtoc11.NoSolutionError) as caught:
        pickle.loads(pickle.dumps(paths))[1].sample(0)
    assert str(caught.value) in repr(paths[1])
    with pytest.raises(gtoc11.NoSolutionError, match=r"^row 1: "):
        min_fuel(*EARTH, *MARS_LATER, seconds[:2], CRAFT)


def test_a_batch_answers_ctrl_c():
    """Left alone, it would take many minutes."""
    crafts = Spacecraft(1500, np.linspace(0.1, 0.2, 100_000), 3000)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            min_fuel(*EARTH, *MARS, 3000 * DAY, crafts)
    finally:
        signal.signal(signal.SIGINT, before)


def test_every_time_above_the_least_is_solved_and_more_time_never_costs_more():
    seconds = np.arange(270, 751, 10) * DAY
    paths, good = min_fuel(*EARTH, *gtoc11.propagate(*MARS, seconds), seconds, CRAFT, mask=True)
    assert (seconds[~good] / DAY).tolist() == []
    assert np.diff(paths.final_mass_kg).min() > -1e-6


def test_arriving_early_and_coasting_with_the_target_bounds_the_fuel():
    seconds = np.array([750, 760, 770, 790]) * DAY
    paths = min_fuel(*EARTH, *gtoc11.propagate(*MARS, seconds), seconds, CRAFT)
    assert np.diff(paths.final_mass_kg).min() > -1e-6


def test_the_least_time_does_not_jump_from_day_to_day():
    dates = gtoc11.mjd("2031-03-25") + np.arange(0, 90, 2)
    paths = min_time(*gtoc11.planet_state("earth", dates), *gtoc11.planet_state("mars", dates), CRAFT)
    assert abs(np.diff(paths.seconds)).max() < 5 * DAY


@pytest.mark.parametrize("acceleration", [1e-3, 2e-3])
def test_a_strong_engine_comes_near_to_hohmanns_transfer(acceleration):
    outer = circle(1.5 * AU)
    start, end = gtoc11.propagate(*circle(AU), -20 * DAY), gtoc11.propagate(-outer[0], -outer[1], 20 * DAY)
    seconds = np.pi * np.sqrt((1.25 * AU) ** 3 / MU_SUN) + 40 * DAY
    path = min_fuel(*start, *end, seconds, Spacecraft(acceleration_m_s2=acceleration))
    assert path.delta_v_km_s == pytest.approx(5.411, abs=0.005)


def test_far_too_many_turns_have_no_solution():
    with pytest.raises(gtoc11.NoSolutionError):
        min_fuel(*EARTH, *MARS_LATER, FLIGHT, CRAFT, revolutions=6)


@pytest.mark.parametrize(
    ("origin", "target", "date"), [("mars", "earth", "2033-01-01"), ("earth", "mars", "2031-01-15")]
)
@pytest.mark.parametrize("spare_days", [0.01, 0.5, 5])
def test_a_time_just_above_the_least_is_solved(origin, target, date, spare_days):
    start, end = gtoc11.planet_state(origin, date), gtoc11.planet_state(target, date)
    quickest = min_time(*start, *end, CRAFT)
    seconds = quickest.seconds + spare_days * DAY
    path = min_fuel(*start, *gtoc11.propagate(*end, seconds), seconds, CRAFT)
    assert path.final_mass_kg > quickest.final_mass_kg


def test_a_transfer_may_stall_its_motion_round_the_sun_to_wait_for_its_target(shared):
    """Shooting from random costates, on heyoka, finds 47,481,366.2 s. One turn more takes 11% longer."""
    asteroids = gtoc11.Catalogue.load(shared / "data" / "gtoc4_asteroids.txt", mass_kg=1)
    start, target = asteroids.state(799, 58714), asteroids.state(735, 58714)
    craft = Spacecraft(mass_kg=910, thrust_n=0.4528, isp_s=3580)
    path = min_time(*start, *target, craft)
    assert path.seconds == pytest.approx(47_481_366.2, rel=1e-6)
    assert_near(flown(path, start, craft)[:2], gtoc11.propagate(*target, path.seconds), share=1e-6)
