"""The planets, against JPL's ephemeris."""

import numpy as np
import pytest
from gtoc11 import InputError, planet_state
from numpy.linalg import norm

#: DE423 on 2121-01-01 TDB, read with jplephem and turned to the ecliptic: km and km/s.
DE423 = {
    "mercury": ([50224236, 9782782, -3793495], [-18.743082, 49.963777, 5.803835]),
    "venus": ([42747617, 99064767, -1076610], [-32.267568, 13.713967, 2.051286]),
    "earth": ([-22552330, 145371753, -39402], [-29.908789, -4.685526, 0.002627]),
    "mars": ([-127235586, 208812919, 7475810], [-19.791301, -10.537112, 0.260078]),
    "jupiter": ([-290125631, 725004448, 3403683], [-12.307718, -4.244146, 0.29257]),
    "saturn": ([20422441, 1350613473, -24035935], [-10.186721, 0.123923, 0.40479]),
    "uranus": ([-819909173, 2684663614, 20534485], [-6.579057, -2.311729, 0.076743]),
    "neptune": ([-3949272403, -2227655333, 136915089], [2.624376, -4.703244, 0.036346]),
}
#: The manual's errors, in the same order.
KM = (1500, 3700, 16, 27e3, 290e3, 590e3, 1200e3, 290e3)
M_S = (1.6, 2.1, 0.005, 4.9, 17, 37, 32, 23)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("name", "km", "m_s"), list(zip(DE423, KM, M_S, strict=True)))
def test_a_planet_is_as_near_to_jpl_as_the_manual_says(name, km, m_s):
    r, v = planet_state(name.title(), "2121-01-01")
    assert norm(r - DE423[name][0]) < km
    assert norm(v - DE423[name][1]) * 1000 < m_s


@pytest.mark.parametrize("name", ["earth", "mars"])
def test_epochs_keep_their_shape_over_the_whole_span(name):
    r, v = planet_state(name, [["1000-01-01", "3000-01-01"], ["MJD 2030", 95739]])
    assert r.shape == v.shape == (2, 2, 3)
    np.testing.assert_allclose(r[1, 0], planet_state(name, "1864-06-08")[0], rtol=1e-14)
    assert planet_state(name, [])[0].shape == (0, 3)


@pytest.mark.parametrize(
    ("name", "epoch", "message"),
    [
        ("pluto", 60000, "one of mercury, venus"),
        (4, 60000, "one of mercury, venus"),
        ("earth", "0999-12-31", "known from 1000-01-01 to 3000-01-01"),
        ("mars", [60000, "3000-01-02"], "known from 1000-01-01 to 3000-01-01"),
        ("mars", 2459396.5, "a Julian date"),
        ("mars", np.nan, "not an MJD"),
        ("mars", 2030, "a year or an MJD"),
    ],
)
def test_what_is_not_known_is_refused(name, epoch, message):
    with pytest.raises(InputError, match=message):
        planet_state(name, epoch)
