"""An ephemeris of a path whose arcs do not join exactly."""

import numpy as np
import pytest
from gtoc11 import AU, ConvergenceError
from gtoc11.astro.oem import Arc, render_oem


def ephemeris(jump_km):
    def states(epochs):
        x = AU + jump_km * (epochs > 62510.3)
        return np.c_[x, 0 * x, 0 * x], np.zeros((len(x), 3))

    return render_oem("SHIP", "SHIP", "", [Arc(62500, 62530, states)])


def test_a_seam_of_a_few_km_is_written_in_few_rows():
    assert 8 < ephemeris(3).count("\n2030-") < 100


def test_a_leap_is_refused():
    with pytest.raises(ConvergenceError, match="no step"):
        ephemeris(3000)
