"""Which station each asteroid goes to, so that the lightest is heaviest."""

from typing import cast

import numpy as np
from scipy import optimize, sparse

from gtoc11 import _core
from gtoc11.model.checked import Floats
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Schedule, Transfer, flybys
from gtoc11.stages import refine
from gtoc11.stages.scheduling import Scheduled
from gtoc11.stages.workers import seeds

#: HiGHS rounds only the asteroids whose best stations are closest in priced mass, this many a station.
_DOUBTFUL_A_STATION = 2
#: It stops early, since the annealing goes on from there and Ctrl-C cannot reach inside HiGHS.
_NODE_LIMIT, _GAP = 20, 0.015
#: Unless asteroids are few, exact transfers are solved only where one has this share of its best priced mass.
_SHORTLIST = 0.65


def _program(masses: Floats, fixed: Floats) -> tuple[sparse.csr_array, Floats, Floats]:
    """A x <= b and the cost, for x the share of each row at each station that it reaches, then the
    lightest.
    """
    (rows, stations), count = masses.nonzero(), np.count_nonzero(masses)
    deliveries = sparse.coo_array(
        (-masses[rows, stations], (stations, np.arange(count))), (masses.shape[1], count)
    )
    shares = sparse.coo_array((np.ones(count), (rows, np.arange(count))), (len(masses), count))
    matrix = sparse.block_array(
        [[deliveries, sparse.coo_array(np.ones((masses.shape[1], 1)))], [shares, None]], format="csr"
    )
    return matrix, np.append(fixed, np.ones(len(masses))), np.append(np.zeros(count), -1.0)


def round_by_highs(masses: Floats) -> list[int | None]:
    """For each row of delivered masses its column, or `None` if it reaches none.

    The linear program settles most rows, and an integer program the rest.
    """
    stations, masses = masses.shape[1], masses / masses.max()
    matrix, limits, cost = _program(masses, np.zeros(stations))
    # scipy takes a sparse matrix here, though its stubs do not say so.
    relaxed = optimize.linprog(cost, cast(Floats, matrix), limits, method="highs-ds")
    prices = -relaxed.ineqlin.marginals[:stations].round(9) + 1e-9

    priced = masses * prices
    choice, ranked = priced.argmax(axis=1), np.sort(np.pad(priced, ((0, 0), (1, 0))), axis=1)
    doubtful = np.argsort(np.where(ranked[:, -1] > 0, ranked[:, -1] - ranked[:, -2], np.inf), kind="stable")[
        : _DOUBTFUL_A_STATION * stations
    ]
    settled = np.setdiff1d(np.arange(len(masses)), doubtful)
    matrix, limits, cost = _program(
        masses[doubtful],
        np.bincount(choice[settled], masses[settled, choice[settled]], stations).astype(float),
    )
    rounded = optimize.milp(
        cost,
        integrality=(cost == 0).astype(np.int64),
        constraints=optimize.LinearConstraint(matrix, ub=limits),
        options={"node_limit": _NODE_LIMIT, "mip_rel_gap": _GAP},
    )
    # Stopped at the node limit, HiGHS may have no integer point; each row then starts at its best station.
    if rounded.x is not None:
        rows, columns = masses[doubtful].nonzero()
        taken = rounded.x[:-1] > 0.5
        choice[doubtful[rows[taken]]] = columns[taken]
    return [int(column) if masses[row, column] else None for row, column in enumerate(choice)]


class _Exact:
    """The exact transfers within one schedule. Columns are in the order of building."""

    def __init__(self, mission: Mission, market: _core.Market, found: Scheduled, schedule: Schedule) -> None:
        rows = {asteroid: row for row, (asteroid, _) in enumerate(flybys(*found.fleet))}
        places = {station: place for place, station in enumerate(schedule.order)}
        windows = refine.windows_between(mission, schedule.boundaries)

        def table(transfers: list[Transfer]) -> Floats:
            masses = np.zeros((len(rows), len(places)))
            for transfer, mass in zip(transfers, mission.delivered(transfers), strict=True):
                masses[rows[transfer.asteroid], places[transfer.station]] = mass
            return masses

        guesses = [Transfer(*guess) for guess in market.guesses(flybys(*found.fleet), schedule)]
        estimated = table(guesses)
        priced = estimated * schedule.prices
        tried = (priced > 0) & (
            priced >= _SHORTLIST * priced.max(axis=1, keepdims=True) * (len(rows) > 5 * len(places))
        )
        requests = [
            (guess, windows[places[guess.station]])
            for guess in guesses
            if tried[rows[guess.asteroid], places[guess.station]]
        ]
        solved = [
            transfer
            for transfer in refine.exact_transfers(mission, found.ring, found.fleet, requests)
            if transfer
        ]
        self.transfers = {
            (rows[transfer.asteroid], places[transfer.station]): transfer for transfer in solved
        }
        self.masses, self.tried = table(solved), tried
        #: The exact masses over the atlas's; zero where there is no exact transfer.
        self.factors = np.divide(self.masses, estimated, out=np.zeros_like(estimated), where=tried)

    def chosen(self, places: list[int | None]) -> list[Transfer]:
        return [
            self.transfers[row, place]
            for row, place in enumerate(places)
            if place is not None and (row, place) in self.transfers
        ]


def _passes(moves: int) -> int:
    return 2 if moves < 1_000_000 else 4


def assign(
    mission: Mission,
    market: _core.Market,
    found: Scheduled,
    moves: int,
    random: np.random.Generator,
) -> list[Transfer]:
    """An exact transfer for each asteroid that is moved.

    Each pass evens out the stations on the atlas's masses, corrected by the exact ones, while the gaps
    move. It then solves the transfers exactly within the new gaps, and evens out those.
    """
    visits, schedule = flybys(*found.fleet), found.schedule
    exact = _Exact(mission, market, found, schedule)
    if not exact.transfers:
        return []

    def balanced(
        schedule: Schedule, places: list[int | None], factors: Floats, heat: float, move_gaps: bool
    ) -> tuple[Schedule, list[int | None]]:
        annealing = moves if move_gaps else moves // 8, heat, move_gaps
        _, moved, places = max(
            market.balance(visits, (schedule, places), factors, annealing, seeds(random, 2)),
            key=lambda outcome: outcome[0],
        )
        return Schedule(*moved), places

    places = round_by_highs(exact.masses)
    best, factors = exact.chosen(places), np.ones_like(exact.factors)
    for done in range(passes := _passes(moves)):
        # A transfer that has once failed stays barred.
        factors = np.where(exact.tried & (factors > 0), exact.factors, factors)
        schedule, places = balanced(schedule, places, factors, 1.0 if done < passes / 2 else 0.6, True)
        exact = _Exact(mission, market, found, schedule)
        _, places = balanced(schedule, places, exact.factors, 0.5, False)
        best = max(best, exact.chosen(places), key=lambda transfers: min(mission.station_masses(transfers)))
    return best
