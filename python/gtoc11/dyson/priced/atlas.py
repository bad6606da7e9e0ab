"""The atlas of exact transfers to one ring, and its cache."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property, partial
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.records import Layout
from gtoc11.errors import NoSolutionError
from gtoc11.support.cache import CacheKind
from gtoc11.support.cached_work import remembered
from gtoc11.support.files import MEGABYTE
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats, Integers
from gtoc11.support.workers import Workers
from gtoc11.tours.waypoints import Tours, flybys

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
#: A change to what a chart holds raises this version.
_SHARDS = CacheKind("atlas", 4, "<f4", 1000 * MEGABYTE)
#: One transfer of a chart; NaN where none was found.
_ENTRY = np.dtype([("days", "f4"), ("sweep_rad", "f4"), ("costates", "f4", 6), ("joined", "f4")])


class Size(NamedTuple):
    """Of each asteroid's chart."""

    levels: int
    points: int

    @property
    def free_level(self) -> int:
        return LEVELS_DEG[self.levels].index(0)

    @property
    def layout(self) -> Layout:
        return Layout(self.points, [math.radians(level) for level in LEVELS_DEG[self.levels]])


@dataclass(frozen=True, eq=False)
class Atlas:
    ring: Ring
    ids: Integers
    size: Size
    #: By asteroid, level and departure point, the numbers of an entry.
    charts: NDArray[np.float32]
    #: A cluster gives it to each worker once.
    is_large: ClassVar[bool] = True

    @staticmethod
    def of(ring: Ring, ids: Integers, size: Size, days: Floats, sweeps: Floats) -> "Atlas":
        """Of one smooth family, without costates."""
        charts = np.zeros((*days.shape, 1), _ENTRY)
        charts["days"], charts["sweep_rad"], charts["joined"] = days[..., None], sweeps[..., None], 1
        return Atlas(ring, ids, size, charts.view(np.float32))

    def opportunities(self, mission: Mission) -> _core.Opportunities:
        charts = np.require(self.charts, requirements=["A", "C"])
        return _core.Opportunities(
            mission.transfers_to(self.ring), self.ids.tolist(), self.size.layout, charts
        )

    @property
    def days(self) -> NDArray[np.float32]:
        """By asteroid, level and departure point."""
        return np.asarray(self.charts.view(_ENTRY)["days"].squeeze(-1))

    @property
    def sweeps(self) -> NDArray[np.float32]:
        return np.asarray(self.charts.view(_ENTRY)["sweep_rad"].squeeze(-1))

    @property
    def failed_solves(self) -> int:
        return int(np.isnan(self.days).sum())

    @property
    def family_jumps(self) -> int:
        """Pairs of neighbouring points between which nothing is interpolated."""
        return int((self.charts.view(_ENTRY)["joined"][:, self.size.free_level] == 0).sum())

    @cached_property
    def quickest_days(self) -> Floats:
        """Each asteroid's least flight time; infinite if it has none."""
        return np.asarray(np.where(np.isnan(self.days), np.inf, self.days).min(axis=(1, 2)), np.float64)

    def first_arrival(self, mission: Mission, tours: Tours) -> float:
        """The earliest at which any asteroid can arrive, for an atlas of those that the tours visit."""
        epochs = [flyby.epoch for flyby in sorted(flybys(*tours))]
        first = float((epochs + self.quickest_days).min(initial=np.inf)) + mission.problem.wait_days
        if not first < mission.problem.end:
            raise NoSolutionError("none of the tours' asteroids can reach the ring before the mission ends")
        return first

    def turned(self, phase_deg: float) -> "Atlas":
        """The charts do not depend on the stations' phase."""
        return replace(self, ring=replace(self.ring, phase_deg=phase_deg))


def _chart(
    mission: Mission, ring: Ring, size: Size, ids: Sequence[int], watch: _core.Watch
) -> list[NDArray[np.float32]]:
    return list(mission.transfers_to(ring).chart(ids, size.layout, watch).reshape(len(ids), *size, -1))


def chart_here(mission: Mission, ring: Ring, ids: Integers, size: Size) -> Atlas:
    """A small atlas, on this machine and without the cache."""
    return Atlas(ring, ids, size, np.array(_chart(mission, ring, size, ids.tolist(), _core.Watch())))


def chart_visited(mission: Mission, ring: Ring, tours: Tours, size: Size) -> Atlas:
    return chart_here(mission, ring, np.unique([flyby.asteroid for flyby in flybys(*tours)]), size)


def chart_atlas(
    mission: Mission, ring: Ring, ids: Integers, size: Size, workers: Workers, task: Task
) -> Atlas:
    """The atlas of the asteroids `ids`, which rise."""
    # Of the rules, only the thrust shapes a transfer.
    thrust, shards = mission.problem.thrust_m_s2, []
    facts = [mission.catalogue.checksum, thrust, astuple(ring)[:3], LEVELS_DEG[size.levels], size.points]
    for first in range(0, len(ids), _SHARD):
        shard = ids[first : first + _SHARD].tolist()
        chart = partial(workers.spread, _chart, (mission, ring, size), shard, task.watch)
        shards.append(
            remembered(
                _SHARDS, [*facts, shard], (len(shard), *size, _ENTRY.itemsize // 4), chart, workers, task
            )
        )
    return Atlas(ring, ids, size, np.concatenate(shards))
