"""One solved flight, and its history as rows."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11._core import DAY, MU_SUN
from gtoc11.errors import InputError
from gtoc11.support.types import Floats

#: The columns of `_core.Trajectory.sample`.
POSITION = slice(0, 3)
VELOCITY = slice(3, 6)
MASS = 6
THRUST = slice(7, 10)
AVAILABLE = 10
TITLES = (
    *("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"),
    *("mass_kg", "thrust_x_n", "thrust_y_n", "thrust_z_n", "available_n"),
)

#: A time may lie outside the flight by this share of it, as after a conversion of units.
_ROUNDING = 1e-9
#: A figure or a table has a row for each day, and no fewer than this for each turn that is begun.
_ROWS_PER_TURN = 200
#: A switch has a row this long before it and one this long after it.
_BESIDE_SWITCH_SECONDS = 1e-3
#: Sources differ in the Sun's μ by far less than this share.
_SAME_MU = 1e-3


def is_the_sun(mu: float | Floats) -> bool:
    return bool(np.all(np.abs(np.divide(mu, MU_SUN) - 1) < _SAME_MU))


class Flight(NamedTuple):
    """One row's answer. The solver works in shares of the first mass and of the full thrust."""

    solved: _core.Trajectory
    mass_kg: float
    thrust_n: float
    mu: float = MU_SUN
    #: A state of each of the two bodies, as a row of six, if they are known.
    orbits: Floats | None = None
    names: tuple[str, str] = ("Origin", "Target")
    depart_mjd: float | None = None

    @property
    def doubt(self) -> str | None:
        """The solver's sign that this may not be the best answer, or is not exact."""
        return self.solved.doubt

    def sample(self, seconds: Floats) -> Floats:
        """A row for each of the `seconds`, which have one axis."""
        end = self.solved.seconds
        if (outside := ~(abs(seconds - end / 2) <= end * (0.5 + _ROUNDING))).any():
            raise InputError(
                f"seconds must lie within the flight, from 0 to {end:.15g}; not {seconds[outside][0]:.15g}"
            )
        rows: Floats = np.array(self.solved.sample(seconds.clip(0, end))).reshape(-1, len(TITLES))
        rows[:, MASS] *= self.mass_kg
        rows[:, THRUST.start :] *= self.thrust_n
        return rows

    def arcs(self) -> list[tuple[float, float]]:
        """From and until which second the thrust is smooth."""
        return list(itertools.pairwise([0.0, *self.solved.switch_seconds, self.solved.seconds]))

    def burns(self) -> list[tuple[float, float]]:
        """From and until which second the engine is on."""
        arcs = self.arcs()
        are_on = [thrust.any() for thrust in self.sample(np.mean(arcs, axis=1))[:, THRUST]]
        runs = itertools.groupby(zip(arcs, are_on, strict=True), lambda pair: pair[1])
        burns = ([arc for arc, _ in run] for is_on, run in runs if is_on)
        return [(burn[0][0], burn[-1][1]) for burn in burns]

    def row_seconds(self) -> Floats:
        """Times that show the whole flight: even steps, and both sides of each switch."""
        path = self.solved
        steps = max(math.ceil(path.seconds / DAY), _ROWS_PER_TURN * (path.revolutions + 1))
        beside = np.add.outer(path.switch_seconds, [-_BESIDE_SWITCH_SECONDS, _BESIDE_SWITCH_SECONDS])
        seconds: Floats = np.union1d(np.linspace(0, path.seconds, steps + 1), beside.clip(0, path.seconds))
        return seconds

    def table(self, seconds: Floats | None = None) -> dict[str, Floats]:
        seconds = self.row_seconds() if seconds is None else seconds
        epochs = {} if self.depart_mjd is None else {"epoch_mjd": self.depart_mjd + seconds / DAY}
        # Adding zero removes the sign of -0.0.
        return {"seconds": seconds, **epochs, **dict(zip(TITLES, self.sample(seconds).T + 0.0, strict=True))}
