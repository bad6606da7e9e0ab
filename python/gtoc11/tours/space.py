"""Where the search looks: the asteroids on a grid of epochs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.tours.records import Beam, FirstLegs, Spacing
from gtoc11.tours.tuning import SearchTuning

#: Each number names a leg's two ends on the grid.
Legs = NDArray[np.uint64]
#: The legs that each ship flies, in order.
Routes = list[list[int]]
#: What a visit to each asteroid is charged, in km/s.
Penalties = NDArray[np.float32]
#: The penalty that bars an asteroid, in km/s.
BARRED = 1000.0


def legs_of(routes: Routes) -> list[int]:
    return [leg for route in routes for leg in route]


class SearchSpace:
    """Asteroids on a grid of epochs, with the legs that are tried between them.

    `flights` flies tours under the mission's limits. A beam takes all but its width from `beam`.
    """

    def __init__(
        self, flights: _core.Tours, grid: _core.Grid, first_legs: FirstLegs, beam: Beam, tuning: SearchTuning
    ) -> None:
        self.flights = flights
        self.grid = grid
        self.asteroids = len(grid)
        self.first_legs = first_legs
        self.beam = beam
        self.tuning = tuning
        self._frames: dict[Spacing, _core.Frames] = {}

    def frames(self, spacing: Spacing) -> _core.Frames:
        """The asteroids at the epochs that a beam looks at. They are large, so only the latest are kept."""
        if spacing not in self._frames:
            self._frames.clear()
            self._frames[spacing] = _core.Frames(
                self.grid, spacing, self.first_legs, self.tuning.keeps_snapshots
            )
        return self._frames[spacing]

    def no_penalties(self) -> Penalties:
        return np.zeros(self.asteroids, np.float32)

    def penalties(
        self, base: Penalties, routes: Routes, sharing_penalty: float, exempt: Sequence[int] = ()
    ) -> Penalties:
        """`base`, plus the sharing penalty on the asteroids of every ship that is not `exempt`."""
        penalties = base.copy()
        for ship, route in enumerate(routes):
            penalties[self.grid.members(route)] += 0 if ship in exempt else sharing_penalty
        return penalties
