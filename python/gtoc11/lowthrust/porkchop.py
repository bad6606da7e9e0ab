"""The map of a launch window: the propellant for each departure and each time of flight."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11._core import DAY, MU_SUN
from gtoc11.lowthrust.departures import Route
from gtoc11.lowthrust.spacecraft import first_mass_kg
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats, Integers, Mask

#: By default a step is at most this share of the quicker body's period, within these counts of points.
_STEP_PER_PERIOD = 1 / 20
_POINTS = (25, 100)
#: So many departures for each thread are mapped at a time, and so at most lost to Ctrl-C.
_DEPARTURES_PER_THREAD = 4


def default_points(route: Route, first: float, span_days: float) -> int:
    """For a range of so many days."""
    states = (body.state(np.array(first)) for body in (route.origin, route.target))
    binding = max(float(2 / np.linalg.norm(r) - v @ v / MU_SUN) for r, v in states)
    turns = span_days * DAY * math.sqrt(MU_SUN * binding**3) / math.tau
    return int(np.clip(math.ceil(turns / _STEP_PER_PERIOD) + 1, *_POINTS))


class Porkchop:
    """Each array has a row for each departure, and a column for each time of flight."""

    def __init__(self, route: Route, departures: Floats, days: Floats) -> None:
        self.route = route
        self.departures = departures
        self.days = days
        shape = len(departures), len(days)
        #: In the units of `_core.Cell`. The cost is infinite where there is no path, and so is the lack
        #: if none comes near.
        self._propellant = np.zeros(shape)
        self.cost = np.full(shape, np.inf)
        self._lack_km_s = np.zeros(shape)
        self._is_tried = np.zeros(shape, bool)
        #: A body on an eccentric orbit may be below the least distance on only some of the dates.
        self._is_too_near = route.clearance_km(*np.meshgrid(departures, days, indexing="ij")) < 0

    def survey(self, task: Task, starts: dict[tuple[int, int], _core.Cell]) -> None:
        """Fills the map, and `starts` with the cells that are good in their row.

        The departures are spread over the range from the first, so that a part of the work covers all of it.
        """
        task.total = count = len(self.departures)
        batches = math.ceil(count / (_DEPARTURES_PER_THREAD * _core.threads()))
        for rows in (np.arange(first, count, batches) for first in range(batches)):
            departures, days = np.meshgrid(self.departures[rows], self.days, indexing="ij")
            missions = self._route_for(rows).problems(departures.ravel(), days.ravel()).missions()
            for row, cells in zip(
                rows.tolist(), _core.survey(*missions, self.days * DAY, task.watch), strict=True
            ):
                self._propellant[row], self.cost[row], self._lack_km_s[row] = np.transpose(
                    [cell[:3] for cell in cells]
                )
                self.cost[row, self._is_too_near[row]] = np.inf
                self._is_tried[row] = True
                starts |= {
                    (row, column): cell
                    for column, (*_, cell) in enumerate(cells)
                    if cell and not self._is_too_near[row, column]
                }

    def _route_for(self, rows: Integers) -> Route:
        """The solver refuses a whole row for one end below the floor, so such a cell is solved without it.

        If all the cells are such, that refusal is the right answer.
        """
        if self._is_too_near.all():
            return self.route
        limits = self.route.limits
        floors = np.where(self._is_too_near[rows].ravel(), 0.0, limits.min_distance_km)
        return replace(self.route, limits=limits._replace(min_distance_km=floors))

    def spent(self) -> Floats:
        """The propellant in kg, or under a constant acceleration the Δv in km/s."""
        craft = self.route.craft
        return self._propellant * (1.0 if craft.isp_s is None else first_mass_kg(craft))

    def status(self) -> NDArray[np.str_]:
        craft = self.route.craft
        on_board = np.inf if craft.isp_s is None else first_mass_kg(craft) - craft.dry_mass_kg
        faults = {
            "not tried": ~self._is_tried,
            "an end too near the Sun": self._is_too_near,
            "too little thrust": self._lack_km_s > 0,
            "not converged": np.isinf(self.cost),
            "too little propellant": self.spent() > on_board,
        }
        return np.select(list(faults.values()), list(faults), "feasible")

    def is_feasible(self) -> Mask:
        feasible: Mask = self.status() == "feasible"
        return feasible

    def table(self) -> dict[str, NDArray[Any]]:
        departures, days = np.meshgrid(self.departures, self.days, indexing="ij")
        has_path = np.isfinite(self.cost) & (self._lack_km_s == 0)
        figures = {"delta_v_km_s": self.spent()}
        if self.route.craft.isp_s is not None:
            figures = {
                "propellant_kg": self.spent(),
                "final_mass_kg": first_mass_kg(self.route.craft) - self.spent(),
            }
        columns: dict[str, NDArray[Any]] = {"depart_mjd": departures, "days": days}
        columns |= {name: np.where(has_path, figure, 0.0) for name, figure in figures.items()}
        columns |= {"feasible": self.is_feasible(), "status": self.status()}
        return {name: column.ravel() for name, column in columns.items()}
