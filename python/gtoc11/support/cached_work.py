"""Work that is done once, and kept in the cache."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtoc11.errors import InputError
from gtoc11.support.cache import CacheKind
from gtoc11.support.progress import Task
from gtoc11.support.workers import Workers

#: As in the names of stored arrays.
_ARITHMETIC_FACTS = {"fused": False, "plain": True, "mixed": "mixed"}


def remembered(
    kind: CacheKind,
    facts: Sequence[object],
    shape: tuple[int, ...],
    compute: Callable[[], Sequence[Any]],
    workers: Workers,
    task: Task,
) -> NDArray[Any]:
    """The rows that `facts` fix, from the cache or else by `workers`. Each is one step of the task."""
    if (rows := kind.load([*facts, _ARITHMETIC_FACTS[workers.arithmetic()]], shape)) is not None:
        task.watch.advance(len(rows))
        return rows
    rows = np.array(compute())
    try:
        # Asked again, since a worker with other arithmetic may have joined.
        kind.store([*facts, _ARITHMETIC_FACTS[workers.arithmetic()]], rows)
    except InputError as error:
        # A cache that refuses one file refuses the rest for the same reason.
        task.warnings = task.warnings or [f"This work is not cached: {error}"]
    return rows
