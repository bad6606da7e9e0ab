"""A search's tours as the figures that its summary, tables, ephemerides and page show."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from gtoc11._core import AU
from gtoc11.astro.calendar import date_text
from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.oem import Arc
from gtoc11.support.types import Floats
from gtoc11.text import plain
from gtoc11.tours.coasts import State, after_passage
from gtoc11.tours.fleet import Itinerary
from gtoc11.tours.records import Passage, Waypoint
from gtoc11.tours.waypoints import DEEP_SPACE


class Encounter(NamedTuple):
    """A flyby. The fields are the columns of flybys.csv."""

    ship: int
    asteroid: int
    #: Empty if the table gives none.
    name: str
    epoch_mjd: float
    date: str
    value: float
    #: Between the two impulses of the flyby.
    relative_speed_km_s: float
    #: Of those two impulses.
    delta_v_km_s: float
    #: With the launch's own impulse and those in deep space.
    delta_v_so_far_km_s: float
    sun_distance_au: float

    @property
    def label(self) -> str:
        return f"asteroid {self.asteroid}" + f" ({self.name})" * bool(self.name)


@dataclass(frozen=True)
class TourReport:
    """One ship's tour."""

    ship: int
    #: The excess velocity that the launch gives for nothing.
    launch_speed_km_s: float
    encounters: list[Encounter]
    deep_space_impulses: int
    #: From each waypoint to the next.
    coasts: list[Arc]

    @property
    def launch_mjd(self) -> float:
        return self.coasts[0].start_mjd

    @property
    def days(self) -> float:
        return self.coasts[-1].end_mjd - self.launch_mjd

    @property
    def value(self) -> float:
        return sum(each.value for each in self.encounters)

    @property
    def delta_v_km_s(self) -> float:
        return self.encounters[-1].delta_v_so_far_km_s


def _relative_speed(catalogue: Asteroids, point: Waypoint, passage: Passage) -> float:
    _, asteroid_velocity = catalogue.state(point.target, point.epoch)
    passing = np.subtract(passage.leaving_km_s, passage.impulses_km_s[1])
    return float(np.linalg.norm(passing - asteroid_velocity))


def _tour_report(itinerary: Itinerary, index: int, names: Mapping[int, str]) -> TourReport:
    tour = itinerary.tours[index]
    passages = itinerary.passages[index]
    impulses = np.linalg.norm([passage.impulses_km_s for passage in passages], axis=2)
    launch_speed = float(impulses[0, 0])
    impulses[0, 0] = 0
    paid = impulses.sum(axis=1)
    so_far = paid.cumsum()
    encounters = {
        stop: Encounter(
            ship=index + 1,
            asteroid=point.target,
            name=plain(names.get(point.target, "")),
            epoch_mjd=point.epoch,
            date=date_text(point.epoch),
            value=float(itinerary.flyby_values[index][stop]),
            relative_speed_km_s=_relative_speed(itinerary.catalogue, point, passages[stop]),
            delta_v_km_s=float(paid[stop]),
            delta_v_so_far_km_s=float(so_far[stop]),
            sun_distance_au=float(np.linalg.norm(passages[stop].position_km)) / AU,
        )
        for stop, point in enumerate(tour)
        if point.target > 0
    }
    coasts = [
        Arc(
            start.epoch,
            end.epoch,
            partial(after_passage, passages[stop - 1], start.epoch),
            f"To {encounters[stop].label if stop in encounters else 'a deep-space impulse'}",
        )
        for stop, (start, end) in enumerate(itertools.pairwise(tour), 1)
    ]
    in_deep_space = sum(point.target == DEEP_SPACE for point in tour)
    return TourReport(index + 1, launch_speed, list(encounters.values()), in_deep_space, coasts)


@dataclass(frozen=True)
class FleetReport:
    catalogue: Asteroids
    earth_state: Callable[[Floats], State]
    #: Of the ships that have a tour.
    tours: list[TourReport]
    #: The column that gave the values; `None` if each asteroid is worth 1.
    valued_by: str | None

    @classmethod
    def of(cls, itinerary: Itinerary, names: Mapping[int, str], valued_by: str | None) -> Self:
        tours = [_tour_report(itinerary, index, names) for index, tour in enumerate(itinerary.tours) if tour]
        return cls(itinerary.catalogue, itinerary.earth_state, tours, valued_by)

    @property
    def encounters(self) -> list[Encounter]:
        return [each for tour in self.tours for each in tour.encounters]

    @property
    def value(self) -> float:
        return sum(tour.value for tour in self.tours)

    @property
    def headline(self) -> str:
        count = len(self.encounters)
        worth = f" worth {self.value:,.6g}" * (self.valued_by is not None)
        return f"{count:,} flyby{'s' * (count != 1)}{worth}"
