"""A low-thrust flight as CSV."""

from collections.abc import Sequence

import numpy as np

from gtoc11._core import DAY
from gtoc11.support.csv_files import render_records
from gtoc11.support.types import Floats

_FLIGHT_TITLES = (
    *("seconds", "epoch_mjd"),
    *("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"),
    *("mass_kg", "thrust_x_n", "thrust_y_n", "thrust_z_n"),
)


def render_flight(departure_mjd: float, seconds: Floats, samples: Sequence[Floats]) -> str:
    """`samples` are the positions, velocities, masses and thrusts at those `seconds`."""
    # Adding zero removes the sign of -0.0.
    rows = np.column_stack([seconds, departure_mjd + seconds / DAY, *samples]) + 0.0
    return render_records([dict(zip(_FLIGHT_TITLES, row, strict=True)) for row in rows.tolist()])
