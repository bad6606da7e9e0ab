"""Where a ship is between two waypoints."""

import numpy as np

from gtoc11 import _core
from gtoc11.support.types import Floats
from gtoc11.tours.records import Passage

#: Position (km) and velocity (km/s), each with the epochs' shape and a last axis of three.
State = tuple[Floats, Floats]


def after_passage(passage: Passage, passed: float, epochs: Floats) -> State:
    """The coast of a ship that left a waypoint at the epoch `passed`. The epochs are a list."""
    starts = [np.array(passage.position_km), np.array(passage.leaving_km_s), (epochs - passed) * _core.DAY]
    _core.propagate(
        starts, _core.MU_SUN, coasted := (np.empty((len(epochs), 3)), np.empty((len(epochs), 3))), None
    )
    return coasted
