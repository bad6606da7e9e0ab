"""The beams, which find legs that are worth more than they cost. The search is Rust's tour/epoch_beam.rs."""

import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.model.mission import Mission
from gtoc11.priced.atlas import Atlas
from gtoc11.priced.tuning import Tuning
from gtoc11.records import Sizes, Windows

Legs = NDArray[np.uint64]
#: What each asteroid of the atlas costs to use, in km/s.
Tolls = NDArray[np.float32]


class Frames(NamedTuple):
    """The epochs of the grid that a beam looks at."""

    offset: int
    stride: int

    @staticmethod
    def of_round(tuning: Tuning, rounds: int) -> "Frames":
        turn = rounds // tuning.rounds_a_stride
        stride = tuning.strides[turn % len(tuning.strides)]
        return Frames((5 * turn + turn // len(tuning.strides)) % stride, stride)


class Pricing(NamedTuple):
    """What fixes an asteroid's worth."""

    windows: Windows
    #: The total mass that makes up, in J, for 1 km/s more of one ship's Δv.
    kg_per_km_s: float
    #: Whether each window takes any station.
    is_open: bool = False


class SearchSpace:
    """The Rust objects that are built from an atlas. Each process builds them once."""

    def __init__(self, mission: Mission, atlas: Atlas, tuning: Tuning) -> None:
        problem = mission.problem
        # After this epoch, hardly any asteroid can arrive in time.
        last_flyby = (
            problem.end - problem.wait_days - float(np.quantile(atlas.quickest_days, 0.005, method="lower"))
        )
        step = max(tuning.step_days, (problem.end - problem.start) / tuning.max_epochs)
        self.built_for, self._members = (problem, tuning), len(atlas.ids)
        self.opportunities = atlas.opportunities(mission)
        self.grid = _core.Grid(self.opportunities, step, last_flyby)
        self._positions: dict[Frames, _core.PositionCache] = {}
        self._worth: tuple[Pricing, _core.Worth] | None = None

    def positions(self, frames: Frames) -> _core.PositionCache:
        """Only the latest is kept, since each is large."""
        if frames not in self._positions:
            self._positions.clear()
            self._positions[frames] = _core.PositionCache(self.grid, frames.offset, frames.stride)
        return self._positions[frames]

    def worth(self, pricing: Pricing) -> _core.Worth:
        """The latest is kept, since a round's beams and its choice of routes share it."""
        if self._worth is None or self._worth[0] != pricing:
            self._worth = pricing, _core.Worth(self.opportunities, *pricing)
        return self._worth[1]

    def no_tolls(self) -> Tolls:
        return np.zeros(self._members, np.float32)

    def charges(
        self, tolls: Tolls, routes: Sequence[Sequence[int]], free: Sequence[int], fine: float
    ) -> Tolls:
        """The tolls, and a fine on the asteroids of every ship that is not `free`."""
        charges = tolls.copy()
        for ship, route in enumerate(routes):
            charges[self.grid.members(route)] += 0 if ship in free else fine
        return charges


_SPACES: weakref.WeakKeyDictionary[Atlas, SearchSpace] = weakref.WeakKeyDictionary()


def search_space(mission: Mission, atlas: Atlas, tuning: Tuning) -> SearchSpace:
    if atlas not in _SPACES or _SPACES[atlas].built_for != (mission.problem, tuning):
        _SPACES[atlas] = SearchSpace(mission, atlas, tuning)
    return _SPACES[atlas]


def run_beams(
    mission: Mission,
    atlas: Atlas,
    tuning: Tuning,
    pricing: Pricing,
    frames: Frames,
    width: int,
    known: Legs,
    tolls: Sequence[Tolls],
    watch: _core.Watch,
) -> list[Legs]:
    """One beam search for each set of tolls. Each may branch off the `known` legs, and come back to them."""
    # Arrays that come over a network may be misaligned.
    space, tolls = (
        search_space(mission, atlas, tuning),
        [np.require(each, requirements=["A", "C"]) for each in tolls],
    )
    worth, sizes = space.worth(pricing), Sizes(width, tuning.scaled(tuning.beam_pairs, width))
    pool = _core.Pool(space.grid, np.require(known, requirements=["A", "C"]), 0, worth)
    return space.positions(frames).search(worth, pool, tolls, sizes, watch)
