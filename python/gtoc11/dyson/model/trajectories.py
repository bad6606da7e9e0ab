"""Tours and transfers: all that a solution is rebuilt from."""

from collections.abc import Iterable
from dataclasses import dataclass

from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.records import Rendezvous
from gtoc11.tours.waypoints import Tours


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
