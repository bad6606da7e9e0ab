"""A tour as its waypoints: the launch, the flybys and the deep-space impulses."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gtoc11.support.html import html_table
from gtoc11.tours.records import Flyby, Vector, Waypoint

#: Targets, as in the solution file; any other is an asteroid's id.
LAUNCH = -1
DEEP_SPACE = 0

#: One ship's waypoints, from its start. Empty if unused.
Tour = tuple[Waypoint, ...]
Tours = tuple[Tour, ...]


def as_tours(tours: Iterable[Iterable[Waypoint]]) -> Tours:
    return tuple(map(tuple, tours))


def end_of(point: Waypoint) -> float:
    """The MJD at which the ship leaves it."""
    return point.epoch if point.leave is None else point.leave


def flybys(*tours: Tour) -> list[Flyby]:
    """Each asteroid with its epoch, ship by ship."""
    return [Flyby(point.target, point.epoch) for tour in tours for point in tour if point.target > 0]


def without_deep_space(tours: Tours) -> Tours:
    return as_tours((point for point in tour if point.target != DEEP_SPACE) for tour in tours)


def listed(tours: Tours) -> list[list[tuple[int, float]]]:
    """A new list of (asteroid, mjd) for each ship, without the deep-space impulses."""
    return [[(point.target, point.epoch) for point in tour] for tour in without_deep_space(tours)]


def describe(tours: Tours, delta_v_km_s: Sequence[float], noun: str = "flyby") -> str:
    ships, visits = sum(map(bool, tours)), len(flybys(*tours))
    counts = f"{ships} ship{'s' * (ships != 1)}, {visits} {noun}{'s' * (visits != 1)}"
    return f"{counts}, Δv {sum(delta_v_km_s):.2f} km/s"


def html_of(tours: Tours, delta_v_km_s: Sequence[float], caption: str) -> str:
    rows = [
        (ship, len(tour) - 1, f"{tour[0][1]:.1f}", f"{tour[-1][1]:.1f}", f"{delta_v:.3f}")
        for ship, (tour, delta_v) in enumerate(zip(listed(tours), delta_v_km_s, strict=True), 1)
        if tour
    ]
    return html_table(
        ["Ship", "Flybys", "Launch (MJD)", "Last flyby (MJD)", "Δv (km/s)"], rows, caption=caption
    )


class Visit(NamedTuple):
    ship: float
    target: float
    epoch: float
    #: Where the user gave it, such as "line 7".
    origin: str
    #: Of a deep-space impulse, in km.
    position: Vector | None = None
    #: The end of a stay.
    leave: float | None = None
