"""A tour's best epochs, off the grid."""

from gtoc11 import _core
from gtoc11.tours.waypoints import Tours, as_tours

#: The polish starts from this step.
_FIRST_STEP_DAYS = 2.5


def polish(flights: _core.Tours, values: _core.Values, tours: Tours, *, deep_space: bool = False) -> Tours:
    """Each tour at its best epochs, unless it gains more as it is."""
    return as_tours(flights.polish(tours, values, _FIRST_STEP_DAYS, deep_space))
