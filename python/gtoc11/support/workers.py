"""How a stage hands out independent pieces of work."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar

import numpy as np

from gtoc11._core import Watch, instruction_set

_Result = TypeVar("_Result")
#: Fused and plain multiply-adds round differently, and a cluster may have both kinds of processor.
Arithmetic = Literal["fused", "plain", "mixed"]


def seeds(random: np.random.Generator, count: int) -> list[int]:
    """One for each piece of work, so that it draws the same wherever it runs."""
    return [int(seed) for seed in random.integers(2**63, size=count)]


class Workers:
    """This machine's threads."""

    def arithmetic(self) -> Arithmetic:
        """That of the processors that have done the work so far."""
        return "plain" if instruction_set() == "scalar" else "fused"

    def spread(
        self, work: Callable[..., list[_Result]], shared: tuple[Any, ...], items: Sequence[Any], watch: Watch
    ) -> list[_Result]:
        """`work(*shared, items, watch)`: one result for each item, and one step of `watch`.

        An item's result must not depend on which others it is given with. A shared value with a true
        `is_large` goes to each worker of a cluster only once.
        """
        return work(*shared, items, watch)
