"""`best_transfer`: the best dates of a window, its map, and what it says when there are none."""

import pickle
from dataclasses import replace

import astropy.units as u
import gtoc11
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time
from flights import Problem
from gtoc11 import DAY, _core
from gtoc11.lowthrust import Spacecraft, best_transfer, min_fuel, min_time
from gtoc11.lowthrust.free_dates import Polish
from matplotlib.image import imread

CRAFT = Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
WINDOW = {"depart": (62700, 62900), "days": (230, 380), "grid": (6, 6)}


def to_mars(craft=CRAFT, **changes):
    return best_transfer("earth", "mars", craft, **WINDOW | changes)


def assert_flies(found, craft=CRAFT, **limits):
    ends = [
        gtoc11.planet_state(*each)
        for each in [("earth", found.depart_mjd), ("mars", found.depart_mjd + found.days)]
    ]
    Problem("fuel", *ends, craft, seconds=found.path.seconds, **limits).assert_flies(found.path)


def exact_masses(departures, days):
    ends = *gtoc11.planet_state("earth", departures), *gtoc11.planet_state("mars", departures + days)
    return min_fuel(*ends, days * DAY, CRAFT, mask=True)[0].final_mass_kg


@pytest.fixture(scope="module")
def found():
    return to_mars()


def test_pykeps_window_to_mars_is_no_worse_and_flies():
    """The notebook's ten segments leave 1,275.382 kg. A free thrust does better, which the flight proves."""
    craft = Spacecraft(1500, 0.4, 3000)
    best = to_mars(craft, depart=(58904, 59844), days=(100, 350), grid=None, launch_speed_km_s=1)
    assert best.path.final_mass_kg > 1275.382
    assert best.path.final_mass_kg == pytest.approx(1277.28, abs=0.01)
    assert_flies(best, craft, launch_speed_km_s=1)


def test_no_cell_of_a_fine_grid_is_better(found):
    masses = exact_masses(np.linspace(*WINDOW["depart"], 13)[:, None], np.linspace(290, 380, 7))
    near = exact_masses(found.depart_mjd + np.array([-2, -0.3, 0.3, 2]), found.days)
    assert found.path.final_mass_kg >= max(masses.max(), near.max()) - 1e-4
    assert_flies(found)


def test_the_map_is_near_the_exact_flights(found):
    cells = pd.DataFrame(found.table())
    exact = exact_masses(cells["depart_mjd"].to_numpy(), cells["days"].to_numpy())
    assert 0 < cells["feasible"].sum() < len(cells) == 36
    feasible, exact_kg = cells["feasible"], 1500 - exact
    assert (feasible == (cells["status"] == "feasible")).all()
    errors = abs(cells["propellant_kg"] / exact_kg - 1)[feasible]
    assert errors.median() < 0.01 and errors.max() < 0.02
    # The map may miss a flight only if its engine hardly ever rests.
    burning = exact_kg * 3000 * 9.80665 / 0.6 / DAY / cells["days"]
    assert (burning[~feasible & (exact > 0)] > 0.99).all()


@pytest.mark.parametrize("objective", ["fuel", "time"])
def test_dates_on_which_a_body_is_below_the_floor_spoil_only_their_cells(objective):
    """The Earth is within 0.988 AU from late November on."""
    floor = {"min_distance_km": 0.988 * gtoc11.AU}
    best = to_mars(depart=(62780, 62860), days=(320, 380), grid=(3, 3), objective=objective, **floor)
    assert (best.table()["status"] == "an end too near the Sun").tolist() == [False] * 6 + [True] * 3
    assert_flies(best, **floor)


def test_the_least_time_is_no_later_than_that_of_any_departure():
    quickest = to_mars(objective="time", depart=(62800, 63000), days=(100, 400))
    departures = np.linspace(62800, 63000, 21)
    days = (
        min_time(
            *gtoc11.planet_state("earth", departures), *gtoc11.planet_state("mars", departures), CRAFT
        ).seconds
        / DAY
    )
    # `min_time` takes Mars to keep to an ellipse, which is worth a few hundredths of a day.
    assert days.min() - 2 < quickest.days < days.min() + 0.03
    assert quickest.edges == ()
    assert_flies(quickest)


def test_a_least_time_below_the_range_gives_the_cheapest_of_the_shortest_flights():
    quickest = to_mars(objective="time", days=(330, 400))
    assert (quickest.days, quickest.edges) == (pytest.approx(330), ("the shortest flight",))
    assert quickest.path.final_mass_kg >= exact_masses(np.linspace(*WINDOW["depart"], 9), 330).max() - 1e-4


def test_a_best_on_an_edge_says_so(caplog):
    late = to_mars(depart=(62880, 62900), days=(290, 310), grid=(3, 3))
    assert late.edges == ("the first departure", "the longest flight")
    assert (late.depart_mjd, late.days) == (62880, pytest.approx(310))
    (warning,) = caplog.messages
    assert "the first departure and the longest flight" in warning
    assert "at the first departure" in repr(late)


@pytest.mark.parametrize("fixed", [{"depart": 62800}, {"days": 350}, {"depart": 62800, "days": 350}])
def test_one_value_stands_for_a_range(fixed, tmp_path):
    best = to_mars(**fixed)
    assert best.depart_mjd == fixed.get("depart", best.depart_mjd)
    assert best.days == pytest.approx(fixed.get("days", best.days))
    assert best.path.final_mass_kg >= exact_masses(62800, 350) - 1e-4
    best.plot(tmp_path / "map.png")


def test_a_body_of_a_catalogue_is_met():
    catalogue = gtoc11.Catalogue([[7, 62800, 1.2, 0.1, 3, 40, 10, 20, 1]])
    best = best_transfer("earth", 7, CRAFT, **WINDOW, catalogue=catalogue, arrival_speed_km_s=1)
    ends = gtoc11.planet_state("earth", best.depart_mjd), catalogue.state(7, best.depart_mjd + best.days)
    Problem("fuel", *ends, CRAFT, seconds=best.path.seconds, arrival_speed_km_s=1).assert_flies(best.path)
    assert "Earth to Asteroid 7" in repr(best)


def test_a_constant_acceleration_maps_the_delta_v():
    best = to_mars(Spacecraft(acceleration_m_s2=4.5e-4))
    cells = best.table()
    assert best.path.delta_v_km_s < 1.01 * cells["delta_v_km_s"][cells["feasible"]].min()


def test_dates_and_days_may_be_astropys(found):
    dates = Time(WINDOW["depart"], format="mjd", scale="tdb")
    again = to_mars(depart=dates, days=(WINDOW["days"] * u.day).to(u.hour), launch_speed_km_s=0 * u.m / u.s)
    assert again.path.final_mass_kg == pytest.approx(found.path.final_mass_kg, rel=1e-7)


def test_the_result_pickles_and_plots(found, tmp_path):
    copy = pickle.loads(pickle.dumps(found))
    assert repr(copy) == repr(found)
    assert repr(found).startswith("<BestTransfer: Earth to Mars on 2030-")
    np.testing.assert_equal(copy.table(), found.table())
    figure = copy.plot(tmp_path / "map.png")
    assert {"infeasible", "best"} <= set(figure.axes[0].get_legend_handles_labels()[1])
    assert imread(tmp_path / "map.png").std() > 0.1
    assert copy.path.table()["epoch_mjd"][0] == found.depart_mjd


def interrupt(monkeypatch, owner, name, calls):
    """Ctrl-C, after so many calls."""
    real, count = getattr(owner, name), iter(range(10**6))

    def interrupted(*arguments):
        if next(count) == calls:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(owner, name, interrupted)


@pytest.mark.parametrize("objective", ["fuel", "time"])
@pytest.mark.parametrize(
    "step", [(_core, "survey", 1), (Polish, "begin", 0), (Polish, "_after", 2)], ids=lambda step: step[1]
)
def test_ctrl_c_keeps_the_best_so_far(step, objective, monkeypatch, caplog):
    monkeypatch.setattr(_core, "threads", lambda: 1)
    interrupt(monkeypatch, *step)
    cut = to_mars(objective=objective)
    assert not cut.is_complete
    assert "cut short" in repr(cut) and "cut short" in caplog.text
    assert ("not tried" in cut.table()["status"]) == (step[1] == "survey")
    assert_flies(cut)


def test_ctrl_c_before_any_flight_is_passed_on(monkeypatch):
    interrupt(monkeypatch, _core, "survey", 0)
    with pytest.raises(KeyboardInterrupt):
        to_mars()


@pytest.mark.parametrize("objective", ["fuel", "time"])
def test_ctrl_c_before_a_feasible_flight_does_not_say_that_there_is_none(objective, monkeypatch):
    interrupt(monkeypatch, Polish, "run", 0)
    with pytest.raises(KeyboardInterrupt):
        to_mars(days=(180, 210), grid=(3, 3), objective=objective)


def test_too_little_propellant_says_how_much_is_lacking(found):
    craft = replace(CRAFT, dry_mass_kg=found.path.final_mass_kg + 25)
    with pytest.raises(gtoc11.NoSolutionError, match=r"lacks (25\.00|24\.99)\d kg"):
        to_mars(craft)


@pytest.mark.parametrize("objective", ["fuel", "time"])
@pytest.mark.parametrize("days", [(20, 40), (180, 210)])
def test_too_few_days_are_named(days, objective):
    with pytest.raises(gtoc11.NoSolutionError, match="days"):
        to_mars(days=days, grid=(3, 3), objective=objective)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depart": (62900, 62700)}, "depart must go from the least to the most"),
        ({"depart": (62700, 62800, 62900)}, "depart must be a pair"),
        ({"days": (300, 200)}, "days must go from"),
        ({"days": (-1, 200)}, "days must be"),
        ({"days": (0, 0)}, "days must end above 0"),
        ({"objective": "mass"}, "objective"),
        ({"grid": (1, 5)}, "grid must be two whole numbers"),
        ({"launch_speed_km_s": [1, 2]}, "one launch_speed_km_s at a time"),
        ({"min_distance_km": 1.2 * gtoc11.AU}, "min_distance_km"),
        ({"craft": Spacecraft(1500, [0.5, 0.6], 3000)}, "one spacecraft at a time"),
        ({"target": "Vesta"}, "target, 'Vesta', is none of .* catalogue="),
        ({"target": "Earth"}, "both Earth"),
    ],
)
def test_nonsense_names_its_argument(changes, message):
    with pytest.raises(gtoc11.InputError, match=message):
        best_transfer(**{"origin": "earth", "target": "mars", "craft": CRAFT} | WINDOW | changes)
