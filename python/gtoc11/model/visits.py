"""Launches and flybys that come from a user, checked and made into tours."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gtoc11.errors import InputError
from gtoc11.model.mission import Mission
from gtoc11.model.tours import LAUNCH, Tours, as_tours
from gtoc11.records import Waypoint


class Visit(NamedTuple):
    ship: float
    target: float
    epoch: float
    #: Where the user gave it, such as "line 7".
    origin: str


def checked_tours(visits: Sequence[Visit], mission: Mission, fault: Callable[[str], InputError]) -> Tours:
    """One tour for each ship up to the last that is named. Each ship's visits must be in order."""
    problem, known = mission.problem, np.isin([visit.target for visit in visits], mission.catalogue.ids)
    ships: dict[int, list[Visit]] = {}
    visited: dict[float, str] = {}
    for is_known, visit in zip(known, visits, strict=True):
        ship, asteroid, epoch, origin = visit
        if not (float(ship).is_integer() and 1 <= ship <= problem.ships):
            raise fault(f"{origin}: ship {ship:.15g} is not one of 1 to {problem.ships}")
        if not is_known and asteroid != LAUNCH:
            raise fault(f"{origin}: asteroid {asteroid:.15g} is not in {mission.catalogue.description}")
        if is_known and visited.setdefault(asteroid, origin) != origin:
            raise fault(f"{origin}: asteroid {asteroid:.15g} is already visited at {visited[asteroid]}")
        if not problem.start <= epoch <= problem.end:
            raise fault(f"{origin}: MJD {epoch:.15g} is outside the mission, {problem._span}")
        ships.setdefault(int(ship), []).append(visit)
    for number, tour in ships.items():
        for index, visit in enumerate(tour):
            if (visit.target == LAUNCH) != (index == 0):
                raise fault(
                    f"{visit.origin}: ship {number} needs one launch (asteroid -1), before all its flybys"
                )
        for before, after in itertools.pairwise(tour):
            if before.epoch >= after.epoch:
                when = "the same epoch as" if before.epoch == after.epoch else "an earlier epoch than"
                raise fault(f"{after.origin}: ship {number} is at {when} at {before.origin}")
    return as_tours(
        (Waypoint(int(visit.target), visit.epoch) for visit in ships.get(ship, []))
        for ship in range(1, max(ships, default=0) + 1)
    )
