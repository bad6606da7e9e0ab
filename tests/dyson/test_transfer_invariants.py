"""What must hold of the quickest transfers, on real orbits where a slower extremal is easy to take."""

import gtoc11
import numpy as np
import pytest

RING = gtoc11.Ring(1.1, 1, 95, 0)
STATIONS = np.arange(1, 13)
#: Above the solver's error, and far below the gap between two extremals.
TOLERANCE_DAYS = 1e-3
#: The epoch (MJD), a (AU), e, i, Ω, ω and M (degrees). Betulia is steep, and Geographos crosses the ring.
ORBITS = {
    "1998 SC15": [60600, 1.273, 0.4144, 16.08, 198.68, 277.49, 337.60],
    "1580 Betulia": [54800, 2.1968, 0.4877, 52.09, 62.32, 159.54, 3.52],
    "1620 Geographos": [54800, 1.2456, 0.3355, 13.34, 337.27, 276.81, 136.95],
}
STARTS_MJD = np.array([97015, 97065, 97215])


def alone(name):
    return gtoc11.Catalogue([[1, *ORBITS[name], 1e12]])


@pytest.fixture(scope="module", params=ORBITS)
def arrivals(request):
    """The MJDs at the ring for each start, and at the stations for each start and station."""
    asked = alone(request.param), 1, STARTS_MJD[:, None], RING
    return [gtoc11.min_time_transfer(*asked, station).arrival_mjd for station in (None, STATIONS)]


def test_no_station_is_reached_sooner_than_the_ring(arrivals):
    ring, stations = arrivals
    assert (ring - stations).max() <= TOLERANCE_DAYS


def test_a_later_start_never_arrives_sooner(arrivals):
    # The earlier start could coast until the later one, and then fly the same path.
    assert np.diff(np.hstack(arrivals), axis=0).min() >= -TOLERANCE_DAYS


def test_1998_sc15_reaches_the_ring_within_its_time_to_station_9():
    # Another extremal takes 1,632.59 days.
    assert gtoc11.min_time_transfer(alone("1998 SC15"), 1, 97015, RING).days <= 1582.19


def test_asteroid_10662_takes_a_time_between_those_of_nearby_starts(official):
    days = gtoc11.min_time_transfer(official, 10662, [97650, 97700, 97750], RING).days
    assert days[[0, 2]] == pytest.approx([3304, 3290], abs=0.5)
    assert days[0] > days[1] > days[2]


@pytest.mark.parametrize(("station", "starts_mjd"), [(2, [99218, 99264]), (None, [96400, 96500])])
def test_a_later_start_from_the_steep_asteroid_83333_arrives_no_sooner(official, station, starts_mjd):
    # Other extremals make the earlier starts arrive 222 and 185 days after the later ones.
    earlier, later = gtoc11.min_time_transfer(official, 83333, starts_mjd, RING, station).arrival_mjd
    assert earlier <= later + TOLERANCE_DAYS
