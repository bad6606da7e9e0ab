"""Real missions with known answers: each is no worse, and scipy flies it within every limit."""

import os
from pathlib import Path

import gtoc11
import numpy as np
import pytest
from flights import MU_EARTH, Problem, circle, read_rows
from gtoc11 import DAY
from gtoc11.lowthrust import Spacecraft
from searches import GTOC4_EARTH

# The rows are read at collection, so that each is a test of its own with its name.
SHARED = os.environ.get("GTOC11_SHARED")
ROWS = read_rows(Path(SHARED, "data", "low_thrust_missions.csv")) if SHARED else []

#: The elements at MJD 55400, the launch and the days, from lfsimoes/beam_paco__gtoc5.
GTOC5_LEGS = {
    "2001 GP2": (
        (1.03771366, 0.073929667, 1.2795131, 196.8610563, 111.2781155, 181.7782831),
        59127.205255,
        53.879,
    ),
    "2007 XB23": (
        (1.0413019, 0.054313369, 8.5298696, 260.3023816, 192.9872335, 152.6575181),
        60656.598960,
        66.441,
    ),
    "2009 QR": (
        (1.34250901, 0.267372929, 3.4154172, 150.5152246, 209.6448544, 194.812382),
        60176.080828,
        67.243,
    ),
}
EARTH_KM = 6378.137


@pytest.mark.usefixtures("shared")
def test_every_row_is_read():
    assert len({row.name for row in ROWS}) == 18


@pytest.mark.parametrize("row", ROWS, ids=[row.name for row in ROWS])
def test_a_mission_is_right_and_flies(row):
    row.assert_right()


def gtoc5_leg(name, seconds=None):
    elements, launch, _ = GTOC5_LEGS[name]
    bodies = gtoc11.Catalogue([[1, *GTOC4_EARTH, 1], [2, 55400, *elements, 1]])
    ends = bodies.state(1, launch), bodies.state(2, launch + (seconds or 0) / DAY)
    kind = "fuel" if seconds else "body"
    return Problem(kind, *ends, Spacecraft(4000, 0.3, 3000), seconds=seconds, launch_speed_km_s=5)


@pytest.mark.parametrize("name", GTOC5_LEGS)
def test_a_first_leg_of_gtoc5_takes_its_published_time(name):
    problem = gtoc5_leg(name)
    path = problem.solve()
    assert path.seconds / DAY == pytest.approx(GTOC5_LEGS[name][2], rel=0.01)
    problem.assert_flies(path)


@pytest.mark.parametrize("name", GTOC5_LEGS)
def test_a_first_leg_of_gtoc5_flies_in_a_little_more_than_its_published_time(name):
    problem = gtoc5_leg(name, 1.005 * GTOC5_LEGS[name][2] * DAY)
    problem.assert_flies(problem.solve())


def test_a_catch_up_in_a_low_orbit_stays_above_the_ground():
    start = circle(EARTH_KM + 400, MU_EARTH)
    ahead = gtoc11.from_equinoctial([EARTH_KM + 400, 0, 0, 0, 0, np.radians(60)], MU_EARTH)
    asked = "body", start, ahead, Spacecraft(1000, 100, 320), MU_EARTH
    free, floored = Problem(*asked).solve(), Problem(*asked, min_distance_km=EARTH_KM)
    assert np.linalg.norm(free.sample(np.linspace(0, free.seconds, 1000))[0], axis=1).min() < EARTH_KM - 400
    path = floored.solve()
    assert free.seconds < path.seconds < 1.5 * free.seconds
    floored.assert_flies(path)
