"""Tours and transfers: all that a solution is rebuilt from."""

from collections.abc import Iterable
from dataclasses import dataclass

from gtoc11.model.ring import Ring
from gtoc11.records import Flyby, Rendezvous, Waypoint

#: Targets, as in the solution file; any other is an asteroid's id.
LAUNCH = -1
DEEP_SPACE = 0

#: One ship's waypoints, joined by prograde Lambert arcs of less than a revolution. Empty if unused.
Tour = tuple[Waypoint, ...]
Tours = tuple[Tour, ...]


def as_tours(tours: Iterable[Iterable[Waypoint]]) -> Tours:
    return tuple(map(tuple, tours))


def flybys(*tours: Tour) -> list[Flyby]:
    """Each asteroid with its epoch, ship by ship."""
    return [Flyby(point.target, point.epoch) for tour in tours for point in tour if point.target > 0]


def without_deep_space(tours: Tours) -> Tours:
    return as_tours((point for point in tour if point.target != DEEP_SPACE) for tour in tours)


def trimmed(tours: Tours, transfers: Iterable[Rendezvous]) -> Tours:
    """Each tour up to its last asteroid that is moved (the paper's section 4.3)."""
    moved = {transfer.asteroid for transfer in transfers}
    return tuple(
        tour[: max((index + 1 for index, point in enumerate(tour) if point.target in moved), default=0)]
        for tour in tours
    )


@dataclass(frozen=True)
class Trajectories:
    """A plan's numbers, apart from its rules and its catalogue."""

    ring: Ring
    tours: Tours
    transfers: tuple[Rendezvous, ...]
