"""The named values of tours that cross the boundary to Rust. Epochs are MJD.

Rust reads them by attribute, and makes them by keyword: see rust/bindings/src/records.rs.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from gtoc11.lowthrust.flight import Flight

Vector = tuple[float, float, float]


class Waypoint(NamedTuple):
    #: An asteroid's id, -1 for the Earth, or 0 for a deep-space impulse.
    target: int
    epoch: float
    #: Of a deep-space impulse, in km.
    position: Vector | None = None
    #: The end of a stay, if there is one.
    leave: float | None = None


class Flyby(NamedTuple):
    asteroid: int
    epoch: float


class Passage(NamedTuple):
    """What a ship does at a waypoint. The first two hold at the end of its stay."""

    position_km: Vector
    leaving_km_s: Vector
    #: Before and after it; at a launch, the first is the excess velocity.
    impulses_km_s: tuple[Vector, Vector]


class Flown(NamedTuple):
    """A ship's tour, and how it is flown: with impulses at its `passages`, or as one low-thrust `flight`."""

    tour: tuple[Waypoint, ...]
    delta_v_km_s: float
    passages: list[Passage] | None
    flight: "Flight | None"


class Limits(NamedTuple):
    """What every ship must keep to."""

    first_launch: float
    last_launch: float
    last_flyby: float
    #: From a ship's own launch to its last flyby.
    days: float
    launch_speed_km_s: float
    #: Infinite where any speed will do.
    flyby_speed_km_s: float
    min_sun_distance_au: float


class DailyStates(NamedTuple):
    """The Earth's position and velocity, a day apart from the MJD `first`."""

    first: float
    states: Sequence[Sequence[float]]


class Spacing(NamedTuple):
    """The epochs of a grid that a beam looks at, which are its frames."""

    offset: int
    stride: int


class FirstLegs(NamedTuple):
    """Which legs from the Earth are tried."""

    last_launch: float
    #: The shortest and the longest.
    days: tuple[float, float]
    #: Epochs of the grid between launch dates.
    stride: int
    #: The dates of a long leg lie at least this share of it apart.
    spacing: float = 0.0
    #: Each pair of dates tries one in so many of the asteroids.
    one_in: int = 1
    #: Beyond the free launch.
    max_delta_v_km_s: float = math.inf
    #: The cosine and sine of how far ahead of the Earth a leg is aimed, and the square of the cosine of how
    #: far from there it may end.
    cone: Vector | None = None
    #: Whether each asteroid keeps only its cheapest launch date for each arrival.
    one_date_each: bool = False


class Beam(NamedTuple):
    """How a beam by epochs searches. `Settings` in rust/tour/src/beam/mod.rs explains each field."""

    width: int
    longest_leg_days: float
    long_leg_days: float
    max_allowance_km_s: float
    timing_credit_km_s: float
    rare_value: int = 0
    max_delta_v_km_s: float = math.inf
    day_value_km_s: float = 0.0
    scale: float = 1.0
    filters: bool = True
    nodes_a_set: int = 0


class Terms(NamedTuple):
    """What a mission may have beyond its `Limits`."""

    stay_days: float | None
    #: An asteroid's id, -1 for the Earth, or `None` for any asteroid.
    start: int | None
    ends_in_rendezvous: bool
    #: The greatest speed at a return to the Earth, if there is one.
    home_speed_km_s: float | None
    delta_v_km_s: float
    #: `lowthrust.spacecraft.solver_numbers`, or `None` for impulses.
    craft: Sequence[float] | None


class Order(NamedTuple):
    """How a beam for sequences searches. `Order` in rust/tour/src/sequence/order.rs explains each field."""

    width: int
    step_days: float
    leg_days: float
    longest_leg_days: float
    tour_value: float
    visit_value: float
    elasticity: float
    credit: float
    tolerance: float
    #: The share of the engine's thrust that the beam counts on.
    trust: float
    least_value: float
    seed: int


class Shortlist(NamedTuple):
    """Which routes are worth polishing, under a budget of Δv."""

    #: The most that one may cost on the grid.
    max_delta_v_km_s: float
    #: The list grows until it has so many legs.
    legs: int


class Negotiation(NamedTuple):
    """How the ships negotiate over their routes."""

    #: How often each ship chooses again.
    sweeps: int = 0
    #: For sharing an asteroid.
    first_penalty_km_s: float = 0.1
    last_penalty_km_s: float = 0.1
    #: As a share of the sharing penalty.
    multiplier_step: float = 0.0
    #: How many times a few ships are taken out and put back in another order, at the end.
    rebuilds: int = 0


class Choice(NamedTuple):
    """How a negotiation ended."""

    #: Value less Δv of all the routes, which share no asteroid.
    gain_km_s: float
    routes: list[list[int]]
    multipliers: NDArray[np.float32]
    #: Routes that ended before a repeated asteroid, because no whole one was found.
    cut_short: int
