"""Which station each asteroid goes to, so that the lightest is heaviest."""

from functools import partial

import numpy as np

from gtoc11.dyson.model.windows import windows_between
from gtoc11.dyson.priced.windows import WindowAnnealer, WindowFit
from gtoc11.dyson.records import Balanced, Cooling, Rendezvous, Windows
from gtoc11.dyson.stages import refine
from gtoc11.support.highs import round_by_highs
from gtoc11.support.types import Floats
from gtoc11.support.workers import seeds
from gtoc11.tours.waypoints import Tours, flybys

#: Transfers are solved to so many of an asteroid's best stations, by priced mass, and to its own.
#: If none of those converges, all are tried.
_SHORTLIST = 3
#: Evening out within fixed gaps takes one move for so many of those with moving gaps.
_MOVES_A_SETTLING_MOVE = 8


class _Solved:
    """The transfers within one set of windows: rough at first, and exact once they are chosen.

    Each has its cell in a table, with a row for each flyby and a column for each station in the order of
    building.
    """

    def __init__(
        self, annealer: WindowAnnealer, tours: Tours, windows: Windows, own: list[int | None]
    ) -> None:
        self._mission = mission = annealer.mission
        limits = dict(zip(windows.order, windows_between(mission.problem, windows.boundaries), strict=True))
        self._refine = partial(refine.exact_transfers, mission, annealer.ring, tours, windows=limits)
        visits = flybys(*tours)
        self._rows = {flyby.asteroid: row for row, flyby in enumerate(visits)}
        self._columns = {station: column for column, station in enumerate(windows.order)}
        self._transfers: dict[tuple[int, int], Rendezvous] = {}
        self._exact: set[tuple[int, int]] = set()

        guesses = annealer.opportunities.guesses(visits, windows)
        self._estimated = self._table(guesses)
        priced = self._estimated * windows.prices
        shortlist = (-priced).argsort(kind="stable").argsort() < _SHORTLIST
        for row, column in enumerate(own):
            shortlist[row, column or 0] |= column is not None
        shortlist &= priced > 0
        self._solve([guess for guess in guesses if shortlist[self._cell(guess)]], rough=True)
        rest = (priced > 0) & ~shortlist & ~self.masses().any(axis=1, keepdims=True)
        self._solve([guess for guess in guesses if rest[self._cell(guess)]], rough=True)
        self.tried = shortlist | rest

    def _cell(self, transfer: Rendezvous) -> tuple[int, int]:
        return self._rows[transfer.asteroid], self._columns[transfer.station]

    def _table(self, transfers: list[Rendezvous]) -> Floats:
        masses = np.zeros((len(self._rows), len(self._columns)))
        for transfer, mass in zip(transfers, self._mission.delivered(transfers), strict=True):
            masses[self._cell(transfer)] = mass
        return masses

    def _solve(self, guesses: list[Rendezvous], *, rough: bool) -> None:
        for guess, transfer in zip(guesses, self._refine(guesses, rough=rough), strict=True):
            if transfer:
                self._transfers[self._cell(guess)] = transfer
            else:
                self._transfers.pop(self._cell(guess), None)

    def masses(self) -> Floats:
        return self._table(list(self._transfers.values()))

    def factors(self) -> Floats:
        """The masses over the atlas's; zero where there is no transfer."""
        return np.divide(self.masses(), self._estimated, out=np.zeros_like(self._estimated), where=self.tried)

    def chosen(self, state: Balanced) -> list[Rendezvous]:
        return [
            self._transfers[row, column]
            for row, column in enumerate(state.indices)
            if column is not None and (row, column) in self._transfers
        ]

    def lightest_kg(self, state: Balanced) -> float:
        return min(self._mission.station_masses(self.chosen(state)))

    def make_exact(self, state: Balanced) -> bool:
        """Whether all the chosen transfers could be made exact. Any that could not is removed."""
        rough = [transfer for transfer in self.chosen(state) if self._cell(transfer) not in self._exact]
        self._solve(rough, rough=False)
        self._exact.update(map(self._cell, rough))
        return all(self._cell(transfer) in self._transfers for transfer in rough)


def assign(
    annealer: WindowAnnealer,
    found: WindowFit,
    start: Balanced | None,
    moves: int,
    passes: int,
    random: np.random.Generator,
) -> list[Rendezvous]:
    """An exact transfer for each asteroid that is moved. Without a `start`, HiGHS gives one.

    Each pass evens out the stations on the atlas's masses, corrected by those of solved transfers, while
    the gaps move. It then solves the transfers within the new gaps, and evens out those. Only the best
    pass's choice is made exact, and it is evened out again if one of its transfers fails in that.
    """

    def balanced(start: Balanced, factors: Floats, cooling: Cooling) -> Balanced:
        tried = annealer.opportunities.balance(
            flybys(*found.tours), start.windows, start.indices, factors, cooling, seeds(random, 2)
        )
        return max(tried, key=lambda outcome: outcome.lightest_kg)

    solved = _Solved(annealer, found.tours, found.windows, start.indices if start else [])
    if not (masses := solved.masses()).any():
        return []
    state = start or Balanced(found.windows, 0.0, round_by_highs(masses))
    settling = Cooling(moves // _MOVES_A_SETTLING_MOVE, heat=0.5, move_gaps=False)
    best = solved, state
    factors = np.ones_like(masses)
    for done in range(passes):
        # A transfer that has once failed stays barred.
        factors = np.where(solved.tried & (factors > 0), solved.factors(), factors)
        heat = 1.0 if done < passes / 2 else 0.6
        state = balanced(state, factors, Cooling(moves, heat, move_gaps=True))
        solved = _Solved(annealer, found.tours, state.windows, state.indices)
        state = balanced(state, solved.factors(), settling)
        best = max(best, (solved, state), key=lambda outcome: _Solved.lightest_kg(*outcome))
    solved, state = best
    while not solved.make_exact(state):
        state = balanced(state, solved.factors(), settling)
    return solved.chosen(state)
