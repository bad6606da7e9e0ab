"""A fleet's tours as they are flown, with all that its files and its page are made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gtoc11.astro.checked import Checked
from gtoc11.support.types import Floats
from gtoc11.tours.coasts import State
from gtoc11.tours.paths import at_waypoints
from gtoc11.tours.records import Flown
from gtoc11.tours.request import Request
from gtoc11.tours.waypoints import DEEP_SPACE, LAUNCH, Tours, flybys

#: A ship meets a body if it comes so near. It is GTOC4's tolerance.
MEETING_KM = 1000.0


class Provenance(Checked):
    """Where the tours came from, in words. The fields are keys of tours.json."""

    catalogue: str
    #: Such as "column mass"; `None` if each asteroid is worth 1.
    values: str | None = None
    value_unit: str | None = None
    values_vary_with_date: bool = False
    #: Such as "quick effort, seed 0".
    work: str
    #: False after Ctrl-C.
    is_complete: bool = True


class Ship(NamedTuple):
    #: From 1.
    number: int
    flown: Flown


@dataclass(frozen=True, eq=False)
class Itinerary:
    request: Request
    #: `None` for a ship without a tour.
    flown: tuple[Flown | None, ...]
    provenance: Provenance

    @property
    def tours(self) -> Tours:
        return tuple(ship.tour if ship else () for ship in self.flown)

    @property
    def ships(self) -> list[Ship]:
        """Those that have a tour."""
        return [Ship(number, ship) for number, ship in enumerate(self.flown, 1) if ship]

    @cached_property
    def values(self) -> list[Floats]:
        """For each ship, that of each asteroid that it visits."""
        return self.request.valuation.by_flyby(self.tours)

    def body_state(self, target: int, mjd: float) -> State:
        request = self.request
        return request.earth_state(mjd) if target == LAUNCH else request.catalogue.state(target, mjd)

    def fault(self) -> str | None:
        """What a quick look shows to be wrong. `checking` flies the tours, and checks every limit."""
        visited = [flyby.asteroid for flyby in flybys(*self.tours)]
        if len(set(visited)) < len(visited):
            return "an asteroid is visited twice"
        for number, ship in self.ships:
            if not all(self.request.fits((ship.tour,), [ship.delta_v_km_s])):
                return f"ship {number} breaks the launch window, the duration or the budget"
            for point, position in zip(ship.tour, at_waypoints(ship)[0], strict=True):
                if point.target != DEEP_SPACE:
                    miss = np.linalg.norm(position - self.body_state(point.target, point.epoch)[0])
                    if not miss <= MEETING_KM:
                        return f"ship {number} misses body {point.target} by {miss:,.0f} km"
        return None
