"""One ship's visits and trajectory against the limits. A fault's text begins with its file and line."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gtoc11._core import AU, DAY
from gtoc11.astro.planets import planet_state
from gtoc11.support.types import Floats
from gtoc11.tours import stored
from gtoc11.tours.checking.motion import DELTA_V, MASS, POSITION, VELOCITY, Engine, LostError, fly, on_ellipse
from gtoc11.tours.stored import Record
from gtoc11.tours.trajectory_csv import Rows
from gtoc11.tours.waypoints import LAUNCH, Visit

#: A flight may stray so far from its rows, its bodies and its limits. The first two are GTOC4's.
KM = 1000.0
KM_S = 1e-3
KG = 0.01
DAYS = 1e-7
#: As a share of the full thrust. It allows for the spline between the rows.
THRUST_SHARE = 1e-5
#: Any more Δv or less mass than the limits allow is rounding.
_ROUNDING = 1e-6


class BrokenError(Exception):
    """A fault after which the rest of the trajectory cannot be judged."""


class ShipFigures(NamedTuple):
    """Of a tour as it was flown again."""

    ship: int
    asteroids: int
    days: float
    delta_v_km_s: float
    #: `None` for an impulsive ship.
    final_mass_kg: float | None
    #: From a body, at an arrival or a departure.
    worst_miss_km: float


class _Event(NamedTuple):
    """An arrival, or the end of a stay."""

    visit: Visit
    mjd: float
    #: The greatest speed relative to the body.
    speed_km_s: float
    ends_stay: bool


def _end(visit: Visit) -> float:
    return visit.epoch if visit.leave is None else visit.leave


def _name(visit: Visit) -> str:
    return "the Earth" if visit.target == LAUNCH else f"asteroid {visit.target:.15g}"


class ShipCheck:
    def __init__(self, record: Record, folder: Path, visits: Sequence[Visit], rows: Rows) -> None:
        """`folder` is the ship's own."""
        self._record = record
        self._limits = record.limits
        self._engine = Engine.of(record.craft)
        self._orbits: dict[float, Sequence[float]] = {body.id: body.elements for body in record.bodies}
        self._folder = folder
        self._visits = visits
        self._rows = rows
        self.faults: list[str] = []

    def _at_visit(self, visit: Visit, cause: str) -> str:
        return f"{self._folder / stored.VISITS}, {visit.origin}: {cause}"

    def _at_row(self, row: int, cause: str) -> str:
        return f"{self._folder / stored.TRAJECTORY}, line {self._rows.lines[row]}: {cause}"

    def _sequence_faults(self) -> Iterator[tuple[Visit, str]]:
        limits, first, last = self._limits, self._visits[0], self._visits[-1]
        if not limits.launch[0] - DAYS <= first.epoch <= limits.launch[1] + DAYS:
            yield (
                first,
                "the start is outside the launch window, MJD {:.15g} to {:.15g}".format(*limits.launch),
            )
        if (days := _end(last) - first.epoch) > limits.days + DAYS:
            yield last, f"the tour takes {days:.6f} days, and the limit is {limits.days:.15g}"
        start = LAUNCH if limits.start == "earth" else limits.start
        if (first.target == LAUNCH) if start == "any" else (first.target != start):
            yield first, f"the tour starts at {_name(first)}, and the limits' start is {limits.start}"
        if (last.target == LAUNCH) != (limits.finish == "earth"):
            yield last, f"the tour ends at {_name(last)}, and the limits' finish is {limits.finish or 'none'}"
        for visit in self._visits[1:-1]:
            if visit.target == LAUNCH:
                yield visit, "the Earth can only come first or last"
        for visit in self._visits:
            stay = _end(visit) - visit.epoch
            if limits.stay_days is None or visit.target == LAUNCH:
                if stay:
                    yield visit, f"the limits have no stay at {_name(visit)}"
            elif stay < limits.stay_days - DAYS:
                yield visit, f"the stay lasts {stay:.6f} days, and the least is {limits.stay_days:.15g}"

    def _speed_limit(self, index: int) -> float:
        limits = self._limits
        if self._visits[index].target == LAUNCH:
            return limits.arrival_speed_km_s if index else limits.launch_speed_km_s
        ends_at_rest = index == len(self._visits) - 1 and limits.finish == "rendezvous"
        if index == 0 or ends_at_rest or limits.stay_days is not None:
            return 0.0
        return math.inf if limits.flyby_speed_km_s is None else limits.flyby_speed_km_s

    def _events(self) -> Iterator[_Event]:
        for index, visit in enumerate(self._visits):
            if visit.target != LAUNCH and visit.target not in self._orbits:
                raise BrokenError(self._at_visit(visit, f"{stored.RECORD} has no orbit of {_name(visit)}"))
            if _end(visit) < visit.epoch or (index and visit.epoch <= _end(self._visits[index - 1])):
                raise BrokenError(self._at_visit(visit, "the dates must rise"))
            yield _Event(visit, visit.epoch, self._speed_limit(index), ends_stay=False)
            if _end(visit) > visit.epoch:
                yield _Event(visit, _end(visit), 0.0, ends_stay=True)

    def _row_of(self, event: _Event) -> int:
        """Of those at one instant it is the last, which lies between a visit's two impulses."""
        apart = abs(self._rows.epochs - event.mjd)
        if apart.min() > DAYS:
            cause = f"{stored.TRAJECTORY} has no row at MJD {event.mjd:.15g}"
            raise BrokenError(self._at_visit(event.visit, cause))
        return int(np.flatnonzero(apart == apart.min())[-1])

    def _check_table(self, first: int, last: int) -> None:
        """What can be seen without flying. The two rows are those of the first and the last visit."""
        rows, engine = self._rows, self._engine
        index = np.arange(len(rows.seconds))
        seconds, thrust = rows.seconds, np.linalg.norm(rows.thrust_n, axis=1)
        rules = {
            "the seconds must not fall": np.diff(seconds, prepend=0) < 0,
            "the epoch and the seconds disagree": abs(rows.epochs[0] + seconds / DAY - rows.epochs) > DAYS,
            "the trajectory goes beyond the visits": (index < first) | (index > last),
            f"the first mass is not {engine.first_mass_kg:.15g} kg": (
                (index == 0) & (abs(rows.states[:, MASS] - engine.first_mass_kg) > _ROUNDING)
            ),
            f"the thrust is above the {engine.full_thrust_n:.6g} N of the engine at its duty cycle": (
                thrust > engine.full_thrust_n * (1 + THRUST_SHARE)
            ),
        }
        for cause, broken in rules.items():
            if broken.any():
                raise BrokenError(self._at_row(int(broken.argmax()), cause))

    def _meet(self, event: _Event, state: Floats) -> float:
        """Returns the miss, in km."""
        visit = event.visit
        if visit.target == LAUNCH and self._limits.earth is None:
            body = np.concatenate(planet_state("earth", event.mjd))
        else:
            body = on_ellipse(self._orbits.get(visit.target, self._limits.earth or ()), event.mjd)
        km, km_s = (math.dist(state[part], body[part]) for part in (POSITION, VELOCITY))
        if not km <= KM:
            raise BrokenError(self._at_visit(visit, f"the ship misses {_name(visit)} by {km:,.0f} km"))
        if not km_s <= event.speed_km_s + KM_S:
            cause = f"the speed relative to {_name(visit)} is {km_s:.4f} km/s"
            self.faults.append(self._at_visit(visit, f"{cause}, and the limit is {event.speed_km_s:g}"))
        return km

    def _flown(self, first: int, last: int, event: _Event) -> Floats:
        """The state at the row `last`, which is that of the `event`."""
        rows, engine, limits = self._rows, self._engine, self._limits
        try:
            leg = fly(engine, rows, first, last)
        except LostError as error:
            raise BrokenError(self._at_row(first, f"the leg from here cannot be flown: {error}")) from None
        apart = leg.states[:, :DELTA_V] - rows.states[first : last + 1]
        parts = (POSITION, VELOCITY, slice(MASS, None))
        misses = np.column_stack([np.linalg.norm(apart[:, part], axis=1) for part in parts])
        for row in np.flatnonzero(~(misses <= (KM, KM_S, KG)).all(axis=1))[:1].tolist():
            cause = "the flight is {:,.0f} km, {:.4f} km/s and {:.3f} kg from this row".format(*misses[row])
            raise BrokenError(self._at_row(first + row, cause))
        causes = []
        if leg.least_distance_km < limits.min_sun_distance_au * AU - KM:
            near = f"the ship comes within {leg.least_distance_km / AU:.6f} AU of the Sun"
            causes.append(f"{near}, and the limit is {limits.min_sun_distance_au:g}")
        if leg.excess_thrust_n > THRUST_SHARE * engine.full_thrust_n:
            causes.append(
                f"the thrust is {leg.excess_thrust_n:.3g} N above what the engine and its power allow"
            )
        if event.ends_stay and (
            rows.thrust_n[first + 1 : last].any() or rows.impulses_km_s[first:last].any()
        ):
            causes.append("the engine is on")
        where = f"{'during the stay at' if event.ends_stay else 'on the way to'} {_name(event.visit)}"
        self.faults += [self._at_visit(event.visit, f"{where}, {cause}") for cause in causes]
        return np.asarray(leg.states[-1])

    def _check_spending(self, delta_v_km_s: float, mass_kg: float) -> None:
        budget, dry = self._limits.delta_v_km_s, self._record.craft.dry_mass_kg if self._record.craft else 0
        if delta_v_km_s > budget + _ROUNDING * max(budget, 1):
            self.faults.append(
                self._at_row(-1, f"the Δv is {delta_v_km_s:.6f} km/s, and the limit {budget:g}")
            )
        # The table's own mass must keep to the limit, and the flown one has the tolerance of any row.
        if (least := min(self._rows.states[-1, MASS], mass_kg + KG)) < dry - _ROUNDING or not mass_kg > 0:
            self.faults.append(self._at_row(-1, f"the last mass is {least:.3f} kg, and the dry mass {dry:g}"))

    def figures(self, number: int) -> ShipFigures | None:
        """Fills `faults`. There are no figures if the tour cannot be flown to its end."""
        self.faults += [self._at_visit(visit, cause) for visit, cause in self._sequence_faults()]
        try:
            events = list(self._events())
            places = [self._row_of(event) for event in events]
            self._check_table(places[0], places[-1])
            misses = [self._meet(events[0], self._rows.states[0])]
            delta_v, mass = float(np.linalg.norm(self._rows.impulses_km_s[-1])), self._engine.first_mass_kg
            for event, (first, last) in zip(events[1:], itertools.pairwise(places), strict=True):
                state = self._flown(first, last, event)
                misses.append(self._meet(event, state))
                delta_v += state[DELTA_V]
                mass += state[MASS] - self._rows.states[first, MASS]
        except BrokenError as error:
            self.faults.append(str(error))
            return None
        self._check_spending(delta_v, mass)
        asteroids = sum(visit.target != LAUNCH for visit in self._visits)
        final_mass = float(mass) if self._record.craft else None
        days = events[-1].mjd - events[0].mjd
        return ShipFigures(number, asteroids, days, float(delta_v), final_mass, max(misses))
