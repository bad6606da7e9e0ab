"""From the good cells of a map to the best dates, by a pattern search on exact flights.

The planets' true motion is no ellipse, and the cost has kinks where a burn begins or the thrust runs out.
A search that only compares flights minds neither.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from gtoc11 import _core
from gtoc11._core import DAY
from gtoc11.lowthrust.departures import Trip
from gtoc11.lowthrust.flight import Flight
from gtoc11.lowthrust.porkchop import Porkchop
from gtoc11.lowthrust.trajectory import Answer, gathered
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats

#: So many of the best cells are solved exactly, and so many of those that lie apart are polished.
_EXACT_CELLS = 32
_POLISHED = 4
#: A search ends at this step, in days, or after so many rounds.
_LAST_STEP = 0.02
_MAX_ROUNDS = 60
#: A move must gain this share of the cost.
_LEAST_GAIN = 1e-7
#: A search is dropped when it trails the best by this many times the spread of the costs around it.
_HOPELESS_SPREADS = 2.0
#: Of the departure and the time of flight. The diagonal (1, -1) keeps the date of the arrival.
_MOVES = np.array([move for move in itertools.product((-1, 0, 1), repeat=2) if any(move)])


@dataclass
class _Point:
    #: The departure's MJD, and the days of flight.
    dates: Floats
    cost: float
    answer: Answer | None
    #: For least fuel, the path from which its neighbours start.
    cell: _core.Cell | None
    step: float = 0.0


class Polish:
    """The search for the least fuel, or for the least time. `best` is at any moment the best so far."""

    def __init__(self, cells: Porkchop, days: tuple[float, float], is_for_time: bool) -> None:
        self._cells = cells
        self._route = cells.route
        self._is_for_time = is_for_time
        self._bounds = np.array([[cells.departures[0], days[0]], [cells.departures[-1], days[1]]])
        self._spacing = np.array(
            [np.ptp(axis) / max(len(axis) - 1, 1) for axis in (cells.departures, cells.days)]
        )
        self._points: list[_Point] = []

    @property
    def best(self) -> _Point | None:
        """A flight comes before a path that lacks thrust."""
        return min(
            self._points, key=lambda point: (not isinstance(point.answer, Flight), point.cost), default=None
        )

    def trip(self) -> Trip | None:
        if (best := self.best) is None or best.answer is None:
            return None
        departure, days = best.dates.tolist()
        route = replace(self._route, days=None if self._is_for_time else days)
        return Trip(route, departure, gathered([route.dated(best.answer, departure)], ()))

    def _solved(self, dates: Floats, starts: list[_core.Cell | None]) -> list[_Point]:
        if self._is_for_time:
            answers = replace(self._route, days=None).solve(dates[:, 0].copy())
            costs = [
                answer.solved.seconds / DAY if isinstance(answer, Flight) else np.inf for answer in answers
            ]
            return [_Point(*each, None) for each in zip(dates, costs, answers, strict=True)]
        problems = self._route.problems(dates[:, 0], dates[:, 1])
        moved = _core.move_cells(*problems.missions(), dates[:, 1] * DAY, [cell for cell in starts if cell])
        answers = problems.answers([(found and found[1]) or LookupError() for found in moved])
        return [
            _Point(own, found[0].cost, answer if found[1] else None, found[0])
            if found
            else _Point(own, np.inf, None, None)
            for own, found, answer in zip(dates, moved, answers, strict=True)
        ]

    def begin(
        self, places: list[tuple[int, int]], starts: list[_core.Cell | None], most: int = _EXACT_CELLS
    ) -> None:
        """Solves the first of these cells exactly, and keeps the best few that lie apart."""
        dates = np.array(
            [(self._cells.departures[row], self._cells.days[column]) for row, column in places[:most]]
        )
        for point in sorted(
            self._solved(dates, starts[:most]) if places else [], key=lambda point: point.cost
        ):
            axes = 1 if self._is_for_time else 2
            is_new = all(
                (abs(point.dates - old.dates) > 1.5 * self._spacing)[:axes].any() for old in self._points
            )
            if is_new and point.cost < np.inf and len(self._points) < _POLISHED:
                self._points.append(replace(point, step=0.5 * self._spacing[:axes].max()))

    def _around(self, point: _Point) -> Floats:
        moves = _MOVES[_MOVES[:, 1] == 0] if self._is_for_time else _MOVES
        dates: Floats = np.unique((point.dates + point.step * moves).clip(*self._bounds), axis=0)
        is_wanted = (dates != point.dates).any(axis=1)
        if not self._is_for_time:
            is_wanted &= self._route.clearance_km(dates[:, 0], dates[:, 1]) >= 0
        return np.compress(is_wanted, dates, axis=0)

    def run(self, task: Task) -> None:
        for _ in range(_MAX_ROUNDS):
            going = [(index, point) for index, point in enumerate(self._points) if point.step >= _LAST_STEP]
            trials = [self._around(point) for _, point in going]
            if not sum(map(len, trials)):
                return
            starts = [point.cell for (_, point), own in zip(going, trials, strict=True) for _ in own]
            solved = iter(self._solved(np.vstack(trials), starts))
            for (index, point), own in zip(going, trials, strict=True):
                self._points[index] = self._after(point, list(itertools.islice(solved, len(own))))
            task.step()

    def _after(self, point: _Point, around: list[_Point]) -> _Point:
        # A flight never gives way to a path that lacks thrust.
        rivals = [other for other in around if other.answer or not point.answer]
        best = min(rivals, key=lambda other: other.cost, default=point)
        if best.cost < point.cost * (1 - _LEAST_GAIN):
            return replace(best, step=point.step)
        spread = max((other.cost for other in around), default=point.cost) - point.cost
        leader = self.best or point
        is_hopeless = (
            point.cost - _HOPELESS_SPREADS * spread > leader.cost or spread < _LEAST_GAIN * point.cost
        )
        return replace(point, step=0.0 if is_hopeless else point.step / 2)

    def compare_afresh(self) -> None:
        """Solves the best dates from no start, with every shape of path."""
        if (best := self.best) is None or self._is_for_time:
            return
        (answer,) = self._route.problems(best.dates[:1], best.dates[1:]).least_fuel()
        if not isinstance(best.answer, Flight) or (
            isinstance(answer, Flight) and answer.solved.delta_v_km_s < best.answer.solved.delta_v_km_s
        ):
            best.answer = answer
