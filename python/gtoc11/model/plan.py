"""Tours and transfers: all that a solution is rebuilt from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from gtoc11.model.ring import Ring

#: Targets, as in the solution file; any other is an asteroid's id.
LAUNCH = -1
DEEP_SPACE = 0


class Waypoint(NamedTuple):
    target: int
    epoch: float
    #: Of a deep-space impulse, in km.
    position: tuple[float, float, float] | None = None


#: One ship's waypoints, joined by prograde Lambert arcs of less than a revolution. Empty if unused.
Tour = tuple[Waypoint, ...]
Fleet = tuple[Tour, ...]


def as_fleet(tours: Iterable[Iterable[tuple[int, float, list[float] | None]]]) -> Fleet:
    """Tours from the form in which Rust returns them."""
    return tuple(
        tuple(Waypoint(target, epoch, (at and (at[0], at[1], at[2])) or None) for target, epoch, at in tour)
        for tour in tours
    )


def flybys(*tours: Tour) -> list[tuple[int, float]]:
    """Each asteroid with its epoch, ship by ship."""
    return [(point.target, point.epoch) for tour in tours for point in tour if point.target > 0]


class Transfer(NamedTuple):
    asteroid: int
    #: From 1.
    station: int
    departure: float
    arrival: float
    #: The true longitude covered, in radians.
    sweep: float
    #: Of p (in AU), f, g, h, k and L at departure; of unit length.
    costates: tuple[float, float, float, float, float, float]


@dataclass(frozen=True)
class Plan:
    ring: Ring
    tours: Fleet
    transfers: tuple[Transfer, ...]


class Schedule(NamedTuple):
    #: Stations (from 1) in the order of building.
    order: list[int]
    #: The middle of each gap between two stations, as MJD.
    boundaries: list[float]
    #: What a kilogram more at each station adds to the lightest; in the order of building, with sum one.
    prices: list[float]
