"""The atlas of exact transfers to one ring, and its cache."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.formats.cache import ATLAS_SHARDS
from gtoc11.model.checked import Floats, Integers
from gtoc11.model.mission import Mission
from gtoc11.model.ring import Ring
from gtoc11.stages.caching import remembered
from gtoc11.stages.task import Task
from gtoc11.stages.workers import Workers

#: Degrees of phase (below zero) or of sweep (above) away from the phase-free transfer, by how many there are.
LEVELS_DEG = {
    1: (0,),
    2: (0, 60),
    3: (0, 35, 110),
    4: (-6, 0, 35, 110),
    5: (-6, 0, 20, 55, 120),
    6: (-6, 0, 14, 36, 72, 140),
    7: (-6, 0, 10, 25, 48, 85, 150),
    8: (-8, -3, 0, 10, 25, 48, 85, 150),
}
#: Asteroids in a shard: the unit that is cached, and so the most that an interruption loses.
_SHARD = 3072


@dataclass(frozen=True, eq=False)
class Atlas:
    ring: Ring
    ids: Integers
    #: By asteroid, level and departure point: days, sweep and costates; NaN where no transfer was found.
    charts: NDArray[np.float32]

    def market(self, mission: Mission) -> _core.Market:
        _, levels, points, _ = self.charts.shape
        return _core.Market(
            mission.transfers_to(self.ring),
            self.ids.tolist(),
            points,
            _radians(levels),
            np.require(self.charts, requirements=["A", "C"]),
        )

    @property
    def failed_solves(self) -> int:
        return int(np.isnan(self.charts[..., 0]).sum())

    @property
    def quickest_days(self) -> Floats:
        """Each asteroid's least flight time; infinite if it has none."""
        days = self.charts[..., 0]
        return np.asarray(np.where(np.isnan(days), np.inf, days).min(axis=(1, 2)), np.float64)

    def turned(self, phase_deg: float) -> "Atlas":
        """The charts do not depend on the stations' phase."""
        return replace(self, ring=replace(self.ring, phase_deg=phase_deg))


def _radians(levels: int) -> list[float]:
    return [math.radians(level) for level in LEVELS_DEG[levels]]


def _chart(
    mission: Mission, ring: Ring, size: tuple[int, int], ids: Sequence[int], watch: _core.Watch
) -> list[NDArray[np.float32]]:
    levels, points = size
    charts = mission.transfers_to(ring).chart(ids, points, _radians(levels), watch)
    return list(charts.reshape(len(ids), levels, points, -1))


def chart_atlas(
    mission: Mission,
    ring: Ring,
    ids: Integers,
    size: tuple[int, int],
    workers: Workers,
    task: Task,
    *,
    cached: bool = True,
) -> Atlas:
    """The atlas of the asteroids `ids`, which rise. `size` is the number of levels and of points."""
    # Of the rules, only the thrust shapes a transfer.
    thrust, (levels, points), shards = mission.problem.thrust_m_s2, size, []
    facts = [mission.catalogue.checksum, thrust, astuple(ring)[:3], LEVELS_DEG[levels], points]
    for first in range(0, len(ids), _SHARD):
        shard = ids[first : first + _SHARD].tolist()
        chart = partial(workers.spread, _chart, (mission, ring, size), shard, task.watch)
        shape = len(shard), levels, points, 8
        shards.append(
            remembered(ATLAS_SHARDS, [*facts, shard], shape, chart, task) if cached else np.array(chart())
        )
    return Atlas(ring, ids, np.concatenate(shards))
