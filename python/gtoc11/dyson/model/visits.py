"""Launches, flybys and deep-space impulses that come from a user, checked and made into tours."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.problem import why_outside
from gtoc11.errors import InputError
from gtoc11.tours.records import Waypoint
from gtoc11.tours.waypoints import DEEP_SPACE, LAUNCH, Tours, Visit, as_tours

_FARTHEST_KM = 1000 * _core.AU


def _check_deep_space(tour: list[Visit], allowed: int, fault: Callable[[str], InputError]) -> None:
    """The refinement counts on at most one a leg, with room beside it for the impulses at both ends."""
    for before, visit, after in zip(tour, tour[1:], [*tour[2:], None], strict=False):
        if visit.target != DEEP_SPACE:
            continue
        if after is None or after.target == DEEP_SPACE:
            raise fault(f"{visit.origin}: a deep-space impulse must be followed by a flyby")
        if allowed < (4 if before.target == LAUNCH else 3):
            raise fault(f"{visit.origin}: impulses_per_leg = {allowed} leaves no room for one in deep space")


def checked_tours(visits: Sequence[Visit], mission: Mission, fault: Callable[[str], InputError]) -> Tours:
    """One tour for each ship up to the last that is named. Each ship's visits must be in order."""
    problem = mission.problem
    known = np.isin([visit.target for visit in visits], mission.catalogue.ids)
    ships: dict[int, list[Visit]] = {}
    visited: dict[float, str] = {}
    for is_known, visit in zip(known, visits, strict=True):
        ship, asteroid, epoch, origin, position, _ = visit
        if not (float(ship).is_integer() and 1 <= ship <= problem.ships):
            raise fault(f"{origin}: ship {ship:.15g} is not one of 1 to {problem.ships}")
        if asteroid == DEEP_SPACE and not (position and 0 < math.hypot(*position) < _FARTHEST_KM):
            raise fault(
                f"{origin}: asteroid 0 is a deep-space impulse, and needs its place within 1000 AU of the "
                "Sun in a file's columns x_km, y_km and z_km"
            )
        if not is_known and asteroid not in (LAUNCH, DEEP_SPACE):
            raise fault(f"{origin}: asteroid {asteroid:.15g} is not in {mission.catalogue.description}")
        if is_known and visited.setdefault(asteroid, origin) != origin:
            raise fault(f"{origin}: asteroid {asteroid:.15g} is already visited at {visited[asteroid]}")
        if not problem.start <= epoch <= problem.end:
            raise fault(f"{origin}: {why_outside(problem, epoch)}")
        ships.setdefault(int(ship), []).append(visit)
    for number, tour in ships.items():
        for index, visit in enumerate(tour):
            if (visit.target == LAUNCH) != (index == 0):
                raise fault(
                    f"{visit.origin}: ship {number} needs one launch (asteroid -1), before all its flybys"
                )
        _check_deep_space(tour, problem.impulses_per_leg, fault)
        for before, after in itertools.pairwise(tour):
            if before.epoch >= after.epoch:
                when = "the same epoch as" if before.epoch == after.epoch else "an earlier epoch than"
                raise fault(f"{after.origin}: ship {number} is at {when} at {before.origin}")
    return as_tours(
        (Waypoint(int(visit.target), visit.epoch, visit.position) for visit in ships.get(ship, []))
        for ship in range(1, max(ships, default=0) + 1)
    )
