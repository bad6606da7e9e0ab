"""A ship's flight.json: the arcs of stepwise thrust that define its flight. docs/files.md defines it.

The file names its numbers. Only this module knows their order in `_core.Trajectory`, which may change.
"""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from gtoc11 import _core
from gtoc11.astro.checked import Checked, FieldError
from gtoc11.errors import ConvergenceError
from gtoc11.lowthrust.flight import Flight
from gtoc11.support.files import fault
from gtoc11.support.versioned import read_versioned, render_versioned
from gtoc11.text import plain
from gtoc11.tours.records import Vector

_FORMAT = "gtoc11-flight"
_VERSION = 1
_MAX_VALUES = 5_000_000

#: The solver's point has 14 numbers. A steered arc needs these: p, f, g, h, k, L, and the thrust spent.
_POINT_SIZE = 14
_OF_POINT = [0, 1, 2, 3, 4, 5, 12]
#: The solver's arc is a point, the time, the throttle and the direction. The file has the time first.
_ARC_SIZE = _POINT_SIZE + 5
_OF_ARC = [14, *_OF_POINT, 15, 16, 17, 18]
#: Ten figures and three axes come before the last point and the arcs.
_FIGURES = 10
_HEAD_SIZE = _FIGURES + 9

_Positive = Annotated[float, Field(gt=0)]
_NotNegative = Annotated[float, Field(ge=0)]
_State = Annotated[list[float], Field(min_length=6, max_length=6)]


class _StoredFlight(Checked):
    names: tuple[str, str]
    #: A state of the first and of the last body, for a plot.
    body_states: tuple[_State, _State] | None
    mass_kg: _Positive
    thrust_n: _Positive
    seconds: _NotNegative
    revolutions: int = Field(ge=0, le=10**6)
    length_unit_km: _Positive
    time_unit_s: _Positive
    axes: tuple[Vector, Vector, Vector]
    acceleration: _Positive
    flow: _NotNegative
    array: _NotNegative
    bus: _NotNegative
    end_time: float
    end: list[float] = Field(min_length=len(_OF_POINT), max_length=len(_OF_POINT))
    arcs: list[Annotated[list[float], Field(min_length=len(_OF_ARC), max_length=len(_OF_ARC))]] = Field(
        min_length=1
    )

    @model_validator(mode="after")
    def _check_arcs(self) -> Self:
        times, semilatus_rectum, *_ = np.transpose(self.arcs)
        if (np.diff([*times, self.end_time]) < 0).any() or (semilatus_rectum <= 0).any():
            raise FieldError("their times must rise, and each p must be positive", ("arcs",))
        if not abs((self.end_time - times[0]) * self.time_unit_s - self.seconds) < 1:
            raise FieldError("it is not the duration of the arcs", ("seconds",))
        if not max(self.end[-1], *(arc[len(_OF_POINT)] for arc in self.arcs)) * self.flow < 1:
            raise FieldError("it leaves the spacecraft no mass", ("flow",))
        return self


def render_flight(flight: Flight) -> str:
    numbers = np.array(flight.solved.__getnewargs__()[0])
    figures, axes, end, arcs = np.split(numbers, [_FIGURES, _HEAD_SIZE, _HEAD_SIZE + _POINT_SIZE])
    length, time, acceleration, flow, seconds, end_time, revolutions, _, array, bus = figures.tolist()
    # An arc that follows its costates has no direction of its own.
    if not np.isfinite(arcs).all():
        raise ConvergenceError("only a flight of stepwise thrust can be stored")
    content = {
        "names": [plain(name) for name in flight.names],
        "body_states": None if flight.orbits is None else flight.orbits.tolist(),
        "mass_kg": flight.mass_kg,
        "thrust_n": flight.thrust_n,
        "seconds": seconds,
        "revolutions": int(revolutions),
        "length_unit_km": length,
        "time_unit_s": time,
        "axes": axes.reshape(3, 3).tolist(),
        "acceleration": acceleration,
        "flow": flow,
        "array": array,
        "bus": bus,
        "end_time": end_time,
        "end": end[_OF_POINT].tolist(),
        "arcs": arcs.reshape(-1, _ARC_SIZE)[:, _OF_ARC].tolist(),
    }
    return render_versioned(_FORMAT, _VERSION, content, indent=None)


def read_flight(path: Path, depart_mjd: float, days: float) -> Flight:
    """That of a tour which starts then, and takes so long."""
    try:
        stored = _StoredFlight(**read_versioned(path, _FORMAT, _VERSION, _MAX_VALUES))
    except FieldError as error:
        raise fault(path, None, str(error)) from None
    if not abs(stored.seconds - days * _core.DAY) < 1:
        raise fault(path, None, f"it lasts {stored.seconds / _core.DAY:.6f} days, and its tour {days:.6f}")
    end, arcs = np.zeros(_POINT_SIZE), np.zeros((len(stored.arcs), _ARC_SIZE))
    end[_OF_POINT], arcs[:, _OF_ARC] = stored.end, stored.arcs
    figures = [stored.length_unit_km, stored.time_unit_s, stored.acceleration, stored.flow, stored.seconds]
    figures += [stored.end_time, stored.revolutions, 0, stored.array, stored.bus]
    solved = _core.Trajectory(np.concatenate([figures, np.ravel(stored.axes), end, arcs.ravel()]).tolist())
    orbits = None if stored.body_states is None else np.array(stored.body_states)
    return Flight(
        solved, stored.mass_kg, stored.thrust_n, orbits=orbits, names=stored.names, depart_mjd=depart_mjd
    )
