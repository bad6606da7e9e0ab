"""How a stage hands out independent pieces of work."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from gtoc11._core import Watch

_Result = TypeVar("_Result")


def seeds(random: np.random.Generator, count: int) -> list[int]:
    """One for each piece of work, so that it draws the same wherever it runs."""
    return [int(seed) for seed in random.integers(2**63, size=count)]


class Workers:
    """This machine's threads."""

    def spread(
        self, work: Callable[..., list[_Result]], shared: tuple[Any, ...], items: Sequence[Any], watch: Watch
    ) -> list[_Result]:
        """`work(*shared, items, watch)`: one result for each item, and one step of `watch`.

        An item's result must not depend on which others it is given with. A shared value with a true
        `is_large` goes to each worker of a cluster only once.
        """
        return work(*shared, items, watch)
