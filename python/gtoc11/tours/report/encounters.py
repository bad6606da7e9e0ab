"""A search's tours as the figures that its summary, tables, ephemerides and page show."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gtoc11._core import AU, DAY
from gtoc11.astro.calendar import date_text
from gtoc11.astro.catalogue import names_by_id
from gtoc11.astro.oem import Arc
from gtoc11.lowthrust.flight import MASS, THRUST, Flight
from gtoc11.support.types import Floats
from gtoc11.text import plain
from gtoc11.tours.itinerary import Itinerary, Ship
from gtoc11.tours.paths import Stretch, at_waypoints, sample_at, smooth_spans, stretches
from gtoc11.tours.records import Flown
from gtoc11.tours.waypoints import DEEP_SPACE, LAUNCH, end_of

#: The rows of a shorter arc would not have epochs of their own in an OEM, which counts microseconds.
_SHORTEST_SEGMENT_DAYS = 1e-3 / DAY
_M_PER_KM = 1000.0


class Encounter(NamedTuple):
    """A visit to an asteroid. The fields are the columns of flybys.csv."""

    ship: int
    asteroid: int
    #: Empty if the table gives none.
    name: str
    epoch_mjd: float
    date: str
    value: float
    #: Between the two impulses of the flyby.
    relative_speed_km_s: float
    #: Of those two impulses, or of the thrust since the visit before.
    delta_v_km_s: float
    #: With the launch's own impulse and those in deep space.
    delta_v_so_far_km_s: float
    sun_distance_au: float
    #: Only in a search with stays.
    leave_mjd: float | None
    #: Only under low thrust.
    mass_kg: float | None

    def record(self) -> dict[str, object]:
        return {title: cell for title, cell in self._asdict().items() if cell is not None}

    @property
    def label(self) -> str:
        return f"asteroid {self.asteroid}" + f" ({self.name})" * bool(self.name)


@dataclass(frozen=True)
class TourReport:
    """One ship's tour."""

    ship: int
    flown: Flown
    #: The excess velocity that the launch gives for nothing.
    launch_speed_km_s: float
    #: Relative to the Earth, if the ship comes back to it.
    arrival_speed_km_s: float | None
    #: By the index of their waypoints.
    visits: dict[int, Encounter]

    @property
    def encounters(self) -> list[Encounter]:
        return list(self.visits.values())

    @property
    def names(self) -> dict[int, str]:
        return {each.asteroid: each.name for each in self.encounters} | {LAUNCH: "Earth"}

    @property
    def deep_space_impulses(self) -> int:
        return sum(point.target == DEEP_SPACE for point in self.flown.tour)

    @property
    def launch_mjd(self) -> float:
        return self.flown.tour[0].epoch

    @property
    def end_mjd(self) -> float:
        return end_of(self.flown.tour[-1])

    @property
    def days(self) -> float:
        return self.end_mjd - self.launch_mjd

    @property
    def value(self) -> float:
        return sum(each.value for each in self.encounters)

    @property
    def final_mass_kg(self) -> float | None:
        flight = self.flown.flight
        return flight and flight.solved.mass_share * flight.mass_kg

    def _comment(self, stretch: Stretch) -> str:
        if stretch.stop in self.visits:
            return f"{'At' if stretch.is_stay else 'To'} {self.visits[stretch.stop].label}"
        return "To the Earth" if self.flown.tour[stretch.stop].target == LAUNCH else "To a deep-space impulse"

    def smooth_arcs(self) -> list[Arc]:
        """Cut at each jump in the thrust too, since no polynomial follows one."""
        flight = self.flown.flight
        jumps = self.launch_mjd + np.array(flight.solved.switch_seconds if flight else []) / DAY
        return [
            Arc(start, end, stretch.arc.states, self._comment(stretch))
            for stretch in stretches(self.flown)
            for start, end in smooth_spans(*stretch.arc[:2], jumps, _SHORTEST_SEGMENT_DAYS)
            if end - start > _SHORTEST_SEGMENT_DAYS
        ]


def _thrust_delta_v(flight: Flight, seconds: Floats) -> Floats:
    """Up to each of these times."""
    times = np.union1d(flight.row_seconds(), seconds.clip(0, flight.solved.seconds))
    middles = flight.sample((times[:-1] + times[1:]) / 2)
    accelerations = np.linalg.norm(middles[:, THRUST], axis=1) / middles[:, MASS] / _M_PER_KM
    so_far = np.concatenate([[0], np.cumsum(accelerations * np.diff(times))])
    # The midpoint rule is good to a few parts in a million, and the last visit is to have the tour's own sum.
    return np.asarray(np.interp(seconds, times, so_far * (flight.solved.delta_v_km_s / (so_far[-1] or 1))))


def _spending(ship: Flown, epochs: Floats) -> tuple[Floats, Floats | None]:
    """For each waypoint: the Δv that counts for it, and the mass."""
    if flight := ship.flight:
        so_far = _thrust_delta_v(flight, (epochs - epochs[0]) * DAY)
        return np.diff(so_far, prepend=0), sample_at(flight, epochs[0], epochs)[:, MASS]
    impulses = np.linalg.norm([passage.impulses_km_s for passage in ship.passages or ()], axis=2)
    # The first is the launcher's.
    impulses[0, 0] = 0
    return impulses.sum(axis=1), None


def _tour_report(itinerary: Itinerary, ship: Ship, names: Mapping[int, str]) -> TourReport:
    tour = ship.flown.tour
    positions, velocities = at_waypoints(ship.flown)
    paid, masses = _spending(ship.flown, np.array([point.epoch for point in tour]))
    so_far = paid.cumsum()
    values = iter(itinerary.values[ship.number - 1].tolist())

    def speed(stop: int) -> float:
        return float(np.linalg.norm(velocities[stop] - itinerary.body_state(*tour[stop][:2])[1]))

    visits = {
        stop: Encounter(
            ship=ship.number,
            asteroid=point.target,
            name=plain(names.get(point.target, "")),
            epoch_mjd=point.epoch,
            date=date_text(point.epoch),
            value=next(values),
            relative_speed_km_s=speed(stop),
            delta_v_km_s=float(paid[stop]),
            delta_v_so_far_km_s=float(so_far[stop]),
            sun_distance_au=float(np.linalg.norm(positions[stop])) / AU,
            leave_mjd=None if itinerary.request.limits.stay_days is None else end_of(point),
            mass_kg=None if masses is None else float(masses[stop]),
        )
        for stop, point in enumerate(tour)
        if point.target > 0
    }
    # The limit holds to the solver's tolerance, and a launch without a launcher is to show no speed at all.
    launch_speed = min(speed(0), itinerary.request.limits.launch_speed_km_s)
    arrival_speed = speed(-1) if tour[-1].target == LAUNCH else None
    return TourReport(ship.number, ship.flown, launch_speed, arrival_speed, visits)


@dataclass(frozen=True)
class FleetReport:
    itinerary: Itinerary
    #: Of the ships that have a tour.
    tours: list[TourReport]

    @classmethod
    def of(cls, itinerary: Itinerary) -> Self:
        names = names_by_id(itinerary.request.catalogue)
        return cls(itinerary, [_tour_report(itinerary, ship, names) for ship in itinerary.ships])

    @property
    def encounters(self) -> list[Encounter]:
        return [each for tour in self.tours for each in tour.encounters]

    @property
    def value(self) -> float:
        return sum(tour.value for tour in self.tours)

    @property
    def is_valued(self) -> bool:
        """Whether an asteroid may be worth something other than 1."""
        return self.itinerary.provenance.values is not None

    @property
    def noun(self) -> str:
        return self.itinerary.request.limits.noun

    @property
    def headline(self) -> str:
        limits, count = self.itinerary.request.limits, len(self.encounters)
        what = f"{count:,} {self.noun}{'s' * (count != 1)}"
        if (limits.finish, limits.stay_days, limits.start) == ("rendezvous", None, "earth"):
            passed, met = count - len(self.tours), len(self.tours)
            what = f"{passed:,} flyby{'s' * (passed != 1)} and {met} rendezvous"
        return what + f" worth {self.value:,.6g}" * self.is_valued
