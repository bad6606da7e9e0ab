"""GTOC11's named values that cross the boundary to Rust. Epochs are MJD, and stations count from 1.

Rust reads them by attribute, and makes them by keyword: see rust/bindings/src/records.rs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class RingElements(NamedTuple):
    """A ring as a solution file states it, unchecked."""

    radius_au: float
    inclination_deg: float
    raan_deg: float
    phase_deg: float


class Candidates(NamedTuple):
    """What the paper's beam chooses from."""

    asteroids: Sequence[int]
    #: That each would deliver.
    masses_kg: Sequence[float]
    #: The last flyby from which each would arrive in time.
    deadlines: Sequence[float]


class BeamSettings(NamedTuple):
    width: int
    first_leg_days: float
    leg_days: Sequence[float]
    launch_interval_days: float
    max_leg_delta_v_km_s: float
    max_total_delta_v_km_s: float
    #: Off, nodes are ranked by equation 2 as printed.
    credits_time: bool
    #: Off, every asteroid gets a Lambert solve.
    filtered: bool


class Rendezvous(NamedTuple):
    """One asteroid's transfer to one station: an interpolated opportunity, or an exact extremal."""

    asteroid: int
    station: int
    departure: float
    arrival: float
    #: The true longitude covered, in radians.
    sweep: float
    #: Of p (in AU), f, g, h, k and L at departure; of unit length.
    costates: tuple[float, float, float, float, float, float]


class Question(NamedTuple):
    asteroid: int
    departure: float
    #: `None` for any point of the ring.
    station: int | None


class Quickest(NamedTuple):
    transfer: Rendezvous
    min_sun_distance_au: float


class Matches(NamedTuple):
    """What phase matching finds."""

    transfers: list[Rendezvous]
    failed_solves: int
    #: Pairs of neighbouring departures on different families, between which nothing is interpolated.
    family_jumps: int


class Window(NamedTuple):
    """The earliest and the latest arrival at a station."""

    open: float
    close: float


class Request(NamedTuple):
    """A rendezvous that is to be made exact."""

    guess: Rendezvous
    earliest_departure: float
    window: Window


class Offers(NamedTuple):
    """The rendezvous table as the paper's dispatcher sees it, by columns."""

    #: Counted from 0, through the ships' tours in order.
    flybys: Sequence[int]
    stations: Sequence[int]
    arrivals: Sequence[float]
    masses_kg: Sequence[float]


class Trace(NamedTuple):
    """How the dispatcher's genes led to their schedule."""

    #: Each station's offers, in the order of building: after the first allocation, and in the end.
    first_sites: list[list[int]]
    sites: list[list[int]]
    #: Of the stations, at each pass of the rebalancing.
    least_kg: list[float]
    mean_kg: list[float]


class Layout(NamedTuple):
    """Where an atlas samples each asteroid's transfers."""

    points: int
    levels_rad: Sequence[float]


class Windows(NamedTuple):
    """When each station is built, and its price."""

    #: The stations in the order of building.
    order: list[int]
    #: The middle of each gap between two stations.
    boundaries: list[float]
    #: What a kilogram more at each station adds to the lightest; in the order of building, with sum one.
    prices: list[float]


class Annealed(NamedTuple):
    windows: Windows
    #: Before rounding. If stations are out of reach, minus their number.
    lightest_kg: float
    #: Moves that were turned down because their prices did not converge.
    unpriced: int


class Cooling(NamedTuple):
    moves: int
    #: Up to one: how much of the cooling is gone through. A low one stays near the start.
    heat: float
    move_gaps: bool


class Balanced(NamedTuple):
    windows: Windows
    lightest_kg: float
    #: For each flyby, the index of its station in the order of building, unless it reaches none.
    indices: list[int | None]


class Measure(NamedTuple):
    value: float
    limit: float
    is_upper: bool


class Observation(NamedTuple):
    line: int
    rule: str
    #: What is wrong, where there is no measure.
    detail: str
    measure: Measure | None


class Inspection(NamedTuple):
    #: From the file's figures, whether or not it keeps the rules.
    score: float
    delta_v_km_s: list[float]
    station_masses_kg: list[float]
    violations: list[Observation]
    unlisted_violations: int
    margins: list[Observation]


class ShipBlock(NamedTuple):
    ship: int
    #: The file's eleven columns.
    rows: NDArray[np.float64]


class TransferBlock(NamedTuple):
    asteroid: int
    station: int
    rows: NDArray[np.float64]
