"""Which station each asteroid goes to, so that the lightest is heaviest."""

import numpy as np
from scipy import optimize, sparse

from gtoc11 import _core
from gtoc11.model.checked import Floats
from gtoc11.stages.scheduling import seeds

#: HiGHS rounds only the asteroids whose best stations are closest in priced mass, this many a station.
_DOUBTFUL_A_STATION = 3
_NODE_LIMIT = 200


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


def assign(masses: Floats, moves: int, random: np.random.Generator) -> list[int | None]:
    """For each row of delivered masses its station (from 0), or `None` if it reaches none.

    The linear program gives prices, the integer program rounds it, and swaps even out what is left.
    """
    stations, masses = masses.shape[1], masses / masses.max()
    matrix, limits, cost = _program(masses, np.zeros(stations))
    relaxed = optimize.linprog(cost, matrix, limits, method="highs-ds")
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
        options={"node_limit": _NODE_LIMIT},
    )
    # Stopped at the node limit, HiGHS may have no integer point; each row then starts at its best station.
    if rounded.x is not None:
        rows, columns = masses[doubtful].nonzero()
        taken = rounded.x[:-1] > 0.5
        choice[doubtful[rows[taken]]] = columns[taken]

    def lightest(assignment: list[int | None]) -> float:
        return min(
            sum(masses[row, at] for row, at in enumerate(assignment) if at == station)
            for station in range(stations)
        )

    start = [int(station) if masses[row, station] else None for row, station in enumerate(choice)]
    return max(_core.balance_stations(masses, prices.tolist(), start, moves, seeds(random, 2)), key=lightest)
