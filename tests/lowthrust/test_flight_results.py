"""A trajectory as a table, a figure and a file."""

import pickle

import gtoc11
import numpy as np
import pandas as pd
import pytest
from astropy.table import Table
from astropy.time import Time
from flights import MU_EARTH, available_n, circle
from gtoc11 import DAY
from gtoc11.lowthrust import SolarPower, Spacecraft, min_fuel, min_time
from matplotlib.image import imread
from oem import OrbitEphemerisMessage
from scipy.spatial.transform import Rotation

CRAFT = Spacecraft(1500, 0.6, 3000, duty_cycle=0.9, power=SolarPower(10, 0.6, 6))
DEPART = 62867
ENDS = *gtoc11.planet_state("earth", DEPART), *gtoc11.planet_state("mars", DEPART + 400)
TO_EQUATOR = Rotation.from_euler("x", 84381.448 / 3600, degrees=True).apply


@pytest.fixture(scope="module")
def leg():
    return min_fuel(*ENDS, 400 * DAY, CRAFT, launch_speed_km_s=1)


@pytest.fixture(scope="module")
def spiral():
    ends = *circle(7000, MU_EARTH, 5), *circle(9000, MU_EARTH)
    return min_time(*ends, Spacecraft(500, 2, 2000), "orbit", MU_EARTH)


def miss_km(file, path, turned=np.asarray):
    """Of the ephemeris, between its rows."""
    ephemeris, days = OrbitEphemerisMessage.open(file), np.linspace(0.013, 0.987, 15) * path.seconds / DAY
    read = [ephemeris(Time(DEPART, day, format="mjd", scale="tdb")).position for day in days]
    return np.linalg.norm(read - turned(path.sample(days * DAY)[0].copy()), axis=1).max()


def test_the_table_holds_the_samples_and_the_available_thrust(leg):
    rows = pd.DataFrame(leg.table())
    assert Table(leg.table()).colnames == list(rows)
    assert rows["seconds"].iloc[[0, -1]].tolist() == [0, leg.seconds]
    assert 0 < np.diff(rows["seconds"]).min() <= np.diff(rows["seconds"]).max() <= DAY * (1 + 1e-9)
    np.testing.assert_array_equal(rows.iloc[:, 1:11], np.column_stack(leg.sample(rows["seconds"].to_numpy())))
    below = available_n(CRAFT, np.linalg.norm(rows[["x_km", "y_km", "z_km"]], axis=1)) - rows["available_n"]
    assert -1e-12 < below.min() <= below.max() < 1e-3 * 0.54
    assert rows["available_n"].min() < 0.4
    np.testing.assert_equal(pickle.loads(pickle.dumps(leg)).table(), leg.table())


def test_the_csv_holds_the_table_exactly(leg, tmp_path):
    leg.save(tmp_path / "leg.csv")
    rows = np.genfromtxt(tmp_path / "leg.csv", delimiter=",", names=True)
    np.testing.assert_equal({name: rows[name] for name in rows.dtype.names}, leg.table())
    leg.save(str(tmp_path / "leg.csv"), depart="2031-01-01")
    assert pd.read_csv(tmp_path / "leg.csv")["epoch_mjd"].iloc[[0, -1]].tolist() == [DEPART, DEPART + 400]


def test_an_ephemeris_about_the_sun_is_turned_to_the_equator(leg, tmp_path):
    leg.save(file := tmp_path / "leg.oem", depart="2031-01-01")
    segments = OrbitEphemerisMessage.open(file).segments
    assert [each.metadata["CENTER_NAME"] for each in segments] == ["SUN"] * (len(leg.switch_seconds) + 1)
    assert miss_km(file, leg, TO_EQUATOR) < 0.2


def test_a_spirals_ephemeris_is_about_the_earth(spiral, tmp_path):
    assert spiral.revolutions > 20
    spiral.save(file := tmp_path / "spiral.oem", depart=DEPART)
    assert OrbitEphemerisMessage.open(file).segments[0].metadata["CENTER_NAME"] == "EARTH"
    assert miss_km(file, spiral) < 0.2
    spiral.save(file, depart=DEPART, centre="Venus", plane="ecliptic")
    assert OrbitEphemerisMessage.open(file).segments[0].metadata["CENTER_NAME"] == "VENUS"
    assert miss_km(file, spiral, TO_EQUATOR) < 0.2


def test_the_figure_names_the_bodies_and_shows_the_side_and_the_available_thrust(leg, tmp_path):
    above, thrust, side, _ = leg.plot(tmp_path / "leg.png", names=("Earth", "$Mars")).axes
    assert [text.get_text() for text in above.texts] == ["Earth", "$Mars"]
    assert side.get_ylabel() == "z (AU)"
    (available,) = (line for line in thrust.lines if line.get_label() == "available")
    np.testing.assert_array_equal(available.get_ydata(), leg.table()["available_n"])
    assert imread(tmp_path / "leg.png").std() > 0.02


def test_a_spiral_is_drawn_in_km(spiral, tmp_path):
    assert spiral.plot(tmp_path / "spiral.png").axes[0].get_xlabel() == "x (km)"


def test_a_flight_of_no_time_has_its_table_figure_and_csv(tmp_path):
    path = min_time(*ENDS[:2], *ENDS[:2], CRAFT)
    assert path.table()["seconds"].tolist() == [0]
    path.plot(tmp_path / "none.png")
    path.save(tmp_path / "none.csv")
    with pytest.raises(gtoc11.InputError, match="no time"):
        path.save(tmp_path / "none.oem", depart=DEPART)


def test_a_refusal_says_what_is_missing_and_writes_nothing(leg, tmp_path):
    about_a_rock = min_time(*circle(100, 1), *circle(110, 1), Spacecraft(acceleration_m_s2=1e-3), "orbit", 1)
    batch = min_fuel(*ENDS, [400 * DAY], CRAFT, launch_speed_km_s=1)
    refusals = {
        "depart=": lambda: leg.save(tmp_path / "leg.oem"),
        r"\.csv or \.oem": lambda: leg.save(tmp_path / "leg.txt"),
        "one date": lambda: leg.save(tmp_path / "leg.oem", depart=[DEPART, DEPART]),
        "plane": lambda: leg.save(tmp_path / "leg.oem", depart=DEPART, plane="galaxy"),
        "centre=": lambda: about_a_rock.save(tmp_path / "leg.oem", depart=DEPART),
        "names": lambda: leg.plot(tmp_path / "leg.png", names="Mars"),
        r"paths\[0\]": batch.table,
    }
    for message, call in refusals.items():
        with pytest.raises(gtoc11.InputError, match=message):
            call()
    assert not list(tmp_path.iterdir())
