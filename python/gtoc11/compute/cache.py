"""Work that is done once, and kept in the cache."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.compute.progress import Task
from gtoc11.errors import InputError
from gtoc11.formats.cache import Shelf


def remembered(
    shelf: Shelf,
    facts: Sequence[object],
    shape: tuple[int, ...],
    compute: Callable[[], Sequence[Any]],
    task: Task,
) -> NDArray[Any]:
    """The rows that `facts` fix, from the shelf or else computed. Each is one step of the task."""
    # Fused and plain arithmetic round differently.
    facts = [*facts, _core.instruction_set() == "scalar"]
    if (rows := shelf.load(facts, shape)) is not None:
        task.watch.advance(len(rows))
        return rows
    rows = np.array(compute())
    try:
        shelf.store(facts, rows)
    except InputError as error:
        # A cache that refuses one file refuses the rest for the same reason.
        task.warnings = task.warnings or [f"This work is not cached: {error}"]
    return rows
