"""HiGHS, for two integer programs: an assignment that evens out columns, and a packing of sets."""

import importlib
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

import numpy as np
import scipy  # It loads a subpackage on first use, and `optimize` takes a second.

from gtoc11.support.c_output import SILENCE
from gtoc11.support.types import Floats

#: Only the rows whose best columns are closest in priced value are rounded, this many a column.
_DOUBTFUL_A_COLUMN = 2
#: It stops early, since callers go on from there and Ctrl-C cannot reach inside HiGHS.
_NODE_LIMIT = 20
_GAP = 0.015
#: A packing looks at so many nodes, which settles small ones exactly.
_PACKING_NODES = 200

_Result = TypeVar("_Result")


def _on_a_new_thread(solve: Callable[[], _Result]) -> _Result:
    def silently() -> _Result:
        # HiGHS prints some notes on its own workings with `printf`, which no option turns off.
        with SILENCE:
            return solve()

    # HiGHS keeps a pool for each thread that calls it, until that thread ends. A forked child inherits the
    # pool without its threads, and would wait for them for ever. A new thread inherits none, and leaves none.
    with ThreadPoolExecutor(1) as fresh:
        return fresh.submit(silently).result()


def best_packing(sets: Sequence[Collection[int]], values: Sequence[float], most: int) -> list[int]:
    """The indices of up to `most` disjoint sets, with the greatest sum of values that is found."""
    columns = np.repeat(np.arange(len(sets)), [len(members) for members in sets])
    _, rows = np.unique([member for members in sets for member in members], return_inverse=True)
    uses = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)))
    constraints = [
        scipy.optimize.LinearConstraint(uses, ub=1),
        scipy.optimize.LinearConstraint(np.ones((1, len(sets))), ub=most),
    ]
    packed = _on_a_new_thread(
        lambda: scipy.optimize.milp(
            -np.array(values) / max(values),
            integrality=np.ones(len(sets), np.int64),
            constraints=constraints,
            options={"node_limit": _PACKING_NODES, "mip_rel_gap": 0},
        )
    )
    return [] if packed.x is None else np.flatnonzero(packed.x > 0.5).tolist()


def load_highs() -> None:
    """`round_by_highs` does this itself; a caller may have a better moment for it."""
    importlib.import_module("scipy.optimize")


def _program(values: Floats, fixed: Floats) -> tuple["scipy.sparse.csr_array", Floats, Floats]:
    """A x <= b and the cost, for x the share of each row at each column that it reaches, then the
    least sum.
    """
    rows, columns = values.nonzero()
    count = np.count_nonzero(values)
    sums = scipy.sparse.coo_array(
        (-values[rows, columns], (columns, np.arange(count))), (values.shape[1], count)
    )
    shares = scipy.sparse.coo_array((np.ones(count), (rows, np.arange(count))), (len(values), count))
    matrix = scipy.sparse.block_array(
        [[sums, scipy.sparse.coo_array(np.ones((values.shape[1], 1)))], [shares, None]], format="csr"
    )
    return matrix, np.append(fixed, np.ones(len(values))), np.append(np.zeros(count), -1.0)


def round_by_highs(values: Floats) -> list[int | None]:
    """For each row its column, or `None` if it reaches none.

    The linear program settles most rows, and an integer program the rest.
    """
    return _on_a_new_thread(lambda: _rounded(values))


def _rounded(values: Floats) -> list[int | None]:
    width = values.shape[1]
    values = values / values.max()
    matrix, limits, cost = _program(values, np.zeros(width))
    # scipy takes a sparse matrix here, though its stubs do not say so.
    relaxed = scipy.optimize.linprog(cost, cast(Floats, matrix), limits, method="highs-ds")
    prices = -relaxed.ineqlin.marginals[:width].round(9) + 1e-9

    priced = values * prices
    choice = priced.argmax(axis=1)
    ranked = np.sort(np.pad(priced, ((0, 0), (1, 0))), axis=1)
    doubtful = np.argsort(np.where(ranked[:, -1] > 0, ranked[:, -1] - ranked[:, -2], np.inf), kind="stable")[
        : _DOUBTFUL_A_COLUMN * width
    ]
    settled = np.setdiff1d(np.arange(len(values)), doubtful)
    matrix, limits, cost = _program(
        values[doubtful],
        np.bincount(choice[settled], values[settled, choice[settled]], width).astype(float),
    )
    rounded = scipy.optimize.milp(
        cost,
        integrality=(cost == 0).astype(np.int64),
        constraints=scipy.optimize.LinearConstraint(matrix, ub=limits),
        options={"node_limit": _NODE_LIMIT, "mip_rel_gap": _GAP},
    )
    # Stopped at the node limit, HiGHS may have no integer point; each row then starts at its best column.
    if rounded.x is not None:
        rows, columns = values[doubtful].nonzero()
        taken = rounded.x[:-1] > 0.5
        choice[doubtful[rows[taken]]] = columns[taken]
    return [int(column) if values[row, column] else None for row, column in enumerate(choice)]
