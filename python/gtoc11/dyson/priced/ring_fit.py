"""The ring and the schedule for tours that were made elsewhere."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import RingSettings
from gtoc11.dyson.priced.atlas import Size, chart_visited
from gtoc11.dyson.priced.windows import WindowAnnealer, WindowFit
from gtoc11.dyson.stages.ring_search import least_radius
from gtoc11.support.workers import Workers, seeds
from gtoc11.tours.waypoints import Tours

_ATLAS = Size(levels=5, points=12)
#: The spread of the radii tried, as a share: at first, and the least that it shrinks to.
_SPREADS = (0.04, 0.008)
_PHASES = 2


def _try_rings(
    mission: Mission,
    tours: Tours,
    fixed: RingSettings,
    moves: int,
    jobs: Sequence[tuple[Ring, int]],
    watch: _core.Watch,
) -> list[WindowFit]:
    results = []
    for ring, seed in jobs:
        random = np.random.default_rng(seed)
        atlas = chart_visited(mission, ring, tours, _ATLAS)
        tried = []
        first = atlas.first_arrival(mission, tours)
        for _ in range(_PHASES):
            turned = (
                atlas
                if fixed.phase_deg is not None
                else atlas.turned(round(random.uniform(0, 360 / mission.problem.stations), 2))
            )
            tried.append(
                WindowAnnealer(mission, turned.opportunities(mission), turned.ring).afresh(
                    tours, first, moves, random
                )
            )
        results.append(max(tried, key=lambda found: (found.estimate, found.lightest_kg)))
        watch.advance(1)
    return results


def fit_round(
    mission: Mission,
    tours: Tours,
    centre: Ring,
    fixed: RingSettings,
    rounds: int,
    moves: int,
    random: np.random.Generator,
    workers: Workers,
) -> WindowFit:
    """The better of two radii either side of `centre`, nearer to it as the `rounds` go by."""
    spread = max(_SPREADS[0] * 0.7**rounds, _SPREADS[1]) * random.uniform(0.3, 1)
    radii = [
        fixed.radius_au
        or max(round(centre.radius_au * (1 + side * spread), 4), least_radius(mission.problem))
        for side in (-1, 1)
    ]
    jobs = list(zip([replace(centre, radius_au=radius) for radius in radii], seeds(random, 2), strict=True))
    return max(
        workers.spread(_try_rings, (mission, tours, fixed, moves), jobs, _core.Watch()),
        key=lambda found: (found.estimate, found.lightest_kg),
    )
