"""Where a ship is at any date of its tour, whether it flies with impulses or with low thrust."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gtoc11._core import DAY
from gtoc11.astro.oem import Arc
from gtoc11.lowthrust.flight import POSITION, VELOCITY, Flight
from gtoc11.support.types import Floats
from gtoc11.tours.coasts import State, after_passage
from gtoc11.tours.records import Flown, Passage
from gtoc11.tours.waypoints import end_of


class Stretch(NamedTuple):
    """A leg or a stay."""

    arc: Arc
    #: The index of the waypoint that it leads to, or stays at.
    stop: int
    is_stay: bool


def sample_at(flight: Flight, start_mjd: float, epochs: Floats) -> Floats:
    """An MJD is rounded to a microsecond, so the last may lie just beyond the flight."""
    return flight.sample(((epochs - start_mjd) * DAY).clip(0, flight.solved.seconds))


def _thrusted(flight: Flight, start_mjd: float, epochs: Floats) -> State:
    rows = sample_at(flight, start_mjd, epochs)
    return rows[:, POSITION], rows[:, VELOCITY]


def _before_leaving(passage: Passage) -> Passage:
    x, y, z = np.subtract(passage.leaving_km_s, passage.impulses_km_s[1]).tolist()
    return passage._replace(leaving_km_s=(x, y, z))


def _arc(ship: Flown, stop: int, start: float, end: float, *, has_left: bool) -> Arc:
    """The motion before or after the ship leaves the waypoint `stop`."""
    if ship.flight is not None:
        return Arc(start, end, partial(_thrusted, ship.flight, ship.tour[0].epoch))
    passage = (ship.passages or [])[stop]
    coasting = passage if has_left else _before_leaving(passage)
    return Arc(start, end, partial(after_passage, coasting, end_of(ship.tour[stop])))


def visit_arc(ship: Flown, stop: int) -> Arc:
    """Between a waypoint's two impulses. It has no length at a flyby."""
    point = ship.tour[stop]
    return _arc(ship, stop, point.epoch, end_of(point), has_left=False)


def leg_arc(ship: Flown, stop: int) -> Arc:
    """From the waypoint before this one."""
    return _arc(ship, stop - 1, end_of(ship.tour[stop - 1]), ship.tour[stop].epoch, has_left=True)


def stretches(ship: Flown) -> Iterator[Stretch]:
    """In order of time. A tour that is only its start has one of no length."""
    for stop, point in enumerate(ship.tour):
        if stop:
            yield Stretch(leg_arc(ship, stop), stop, is_stay=False)
        if end_of(point) > point.epoch or len(ship.tour) == 1:
            yield Stretch(visit_arc(ship, stop), stop, is_stay=True)


def at_waypoints(ship: Flown) -> State:
    """At each arrival, after its impulse."""
    states = [visit_arc(ship, stop).states(np.array([point.epoch])) for stop, point in enumerate(ship.tour)]
    positions, velocities = map(np.concatenate, zip(*states, strict=True))
    return positions, velocities


def smooth_spans(start: float, end: float, jumps: Floats, shortest: float) -> list[tuple[float, float]]:
    """The time from `start` to `end`, cut at those of the rising `jumps` that leave no shorter part."""
    cuts = [start]
    for jump in jumps[(jumps > start) & (jumps < end - shortest)].tolist():
        if jump - cuts[-1] > shortest:
            cuts.append(jump)
    return list(itertools.pairwise([*cuts, end]))
