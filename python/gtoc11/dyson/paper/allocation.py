"""The dispatcher's objective (sections 4.1 to 4.3) for one table. It is Rust's schedule/dispatcher.rs."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.windows import MARGIN_DAYS, ROOM_DAYS
from gtoc11.dyson.records import Offers
from gtoc11.dyson.stages.fleet import mission_of, tours_of
from gtoc11.dyson.stages.table import RendezvousTable
from gtoc11.support.optimisers import Landscape
from gtoc11.tours.waypoints import DEEP_SPACE, flybys

#: The paper's 12 to 36 asteroids a station, as shares of its 313 / 12.
_COUNT_SHARES = (0.46, 1.38)
_GAP_RANGE_DAYS = 10.0


@dataclass(frozen=True)
class Objective:
    """All that the dispatcher needs of one table, in a form that can go to a worker."""

    ring_au: float
    #: The table's row for each offer.
    rows: list[int]
    offers: Offers
    #: For each ship, its Δv if it stops after 0, 1, 2, ... flybys.
    trimmed_delta_v: list[list[float]]

    @staticmethod
    def of(table: RendezvousTable, barred: Collection[int] = ()) -> "Objective":
        tours = tours_of(table.fleet)
        rows = np.flatnonzero(table.opportunities["mass_kg"] > 0)
        rows = np.setdiff1d(rows, list(barred))
        kept = table.opportunities[rows]
        numbers = {flyby.asteroid: number for number, flyby in enumerate(flybys(*tours))}
        offers = Offers(
            [numbers[asteroid] for asteroid in kept["asteroid"].tolist()],
            *(kept[name].tolist() for name in ("station", "arrival_mjd", "mass_kg")),
        )
        cuts = [
            [tour[:end] for end, point in enumerate(tour, 1) if point.target != DEEP_SPACE] for tour in tours
        ]
        costs = [mission_of(table.fleet).tours.delta_v(ends or [()]) for ends in cuts]
        return Objective(table.ring.radius_au, rows.tolist(), offers, costs)

    def core(self, mission: Mission) -> _core.Dispatcher:
        return _core.Dispatcher(mission.world, self.ring_au, self.offers, self.trimmed_delta_v)

    def landscape(self, mission: Mission) -> Landscape:
        stations = mission.problem.stations
        gap = mission.problem.gap_days + 2 * (MARGIN_DAYS + ROOM_DAYS)
        visits = sum(len(costs) - 1 for costs in self.trimmed_delta_v)
        fewest = max(1, round(_COUNT_SHARES[0] * visits / stations))
        most = max(fewest + 1, round(_COUNT_SHARES[1] * visits / stations))
        lower = [0.0] * stations + [float(fewest)] * stations + [gap]
        upper = [1.0] * stations + [float(most)] * stations + [gap + _GAP_RANGE_DAYS]
        return Landscape(
            self.core(mission).scores, np.array(lower), np.array(upper), slice(stations, 2 * stations)
        )
