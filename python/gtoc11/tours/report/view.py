"""The moving view of a search's tours: the numbers that view.js draws."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from html import escape

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.astro.oem import Arc
from gtoc11.lowthrust.flight import MASS, THRUST, Flight
from gtoc11.support import space
from gtoc11.support.types import Floats
from gtoc11.tours.paths import stretches
from gtoc11.tours.report.encounters import Encounter, FleetReport, TourReport
from gtoc11.tours.report.tables import day_text

#: The colours that the ring's page has for its ships, which are matplotlib's.
_COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"),
    *("#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"),
)
#: Between a track's rows, a circular orbit at the body's distance turns by so many radians. A line that is
#: drawn needs the fine step; a body that only moves is interpolated well with the coarse one.
_FINE_STEP = 0.05
_COARSE_STEP = 0.25
#: Beyond so many days of all tours together, the fine step grows, to keep the page small.
_FINE_DAYS = 80_000
#: The distance is looked up so often to place the rows.
_SURVEY_DAYS = 2.0
#: The view reaches so much farther than the ships do, to show the asteroids as they come.
_MARGIN = 1.3
#: It runs on for so long, so that the last flyby is passed in single precision too.
_AFTER_DAYS = 0.01
#: The path shows a burn where the thrust is above this share of the full one.
_LEAST_SHOWN_THRUST = 0.01


def markup(report: FleetReport) -> str:
    request = report.itinerary.request
    legend = (
        f"Point at a {report.noun} for its figures. Diamonds are ships, a black dot is the asteroid that a "
        "ship meets next, and the large green one is the Earth."
    )
    legend += " The path is red where the engine runs." * (request.craft is not None)
    legend += " It is black during a stay." * bool(request.limits.stay_days)
    view = space.markup(legend, "With JavaScript, the tours are flown here in three dimensions.")
    return view + '<div id="engine" style="height: 22rem"></div>' * (request.craft is not None)


def _engine(flight: Flight, start_day: float) -> dict[str, list[float]]:
    """The mass at the start of each step of the thrust and at the end, and the thrust from then on."""
    seconds = np.array([0.0, *flight.solved.switch_seconds, flight.solved.seconds])
    thrust = np.linalg.norm(flight.sample((seconds[:-1] + seconds[1:]) / 2)[:, THRUST], axis=1)
    columns = {
        "days": start_day + seconds / DAY,
        "massKg": flight.sample(seconds)[:, MASS],
        "thrustN": np.append(thrust, thrust[-1]),
    }
    return {name: [float(f"{number:.7g}") for number in column] for name, column in columns.items()}


def _burns(tour: TourReport, flight: Flight) -> Iterator[Arc]:
    """Under thrust, each leg's arc gives the states of the whole flight."""
    states, spans = next(stretches(tour.flown)).arc.states, np.array(flight.arcs())
    thrust = np.linalg.norm(flight.sample(spans.mean(axis=1))[:, THRUST], axis=1)
    steps = zip(tour.launch_mjd + spans / DAY, thrust > _LEAST_SHOWN_THRUST * flight.thrust_n, strict=True)
    for is_on, run in itertools.groupby(steps, lambda step: step[1]):
        if is_on:
            epochs = np.concatenate([span for span, _ in run])
            yield Arc(epochs[0], epochs[-1], states)


def _epochs(arc: Arc, step: float) -> Floats:
    """With both ends, and closer together near the Sun."""
    survey = np.linspace(
        arc.start_mjd, arc.end_mjd, math.ceil((arc.end_mjd - arc.start_mjd) / _SURVEY_DAYS) + 1
    )
    distances = np.linalg.norm(arc.states(survey)[0], axis=1)
    radians_a_day = np.sqrt(MU_SUN / distances**3) * DAY
    turned = np.concatenate([[0], np.cumsum(radians_a_day[1:] * np.diff(survey))])
    return np.interp(np.linspace(0, turned[-1], math.ceil(turned[-1] / step) + 1), turned, survey)


class _Content:
    def __init__(self, report: FleetReport) -> None:
        self._report = report
        self._request = report.itinerary.request
        self._start = min(tour.launch_mjd for tour in report.tours)
        self._end = max(tour.end_mjd for tour in report.tours)
        days_flown = sum(tour.days for tour in report.tours)
        self._line_step = min(_FINE_STEP * max(days_flown / _FINE_DAYS, 1), _COARSE_STEP)

    def _track(self, arcs: list[Arc], step: float) -> str:
        epochs = [_epochs(arc, step) for arc in arcs]
        states = [arc.states(own) for arc, own in zip(arcs, epochs, strict=True)]
        positions, velocities = map(np.concatenate, zip(*states, strict=True))
        return space.track(np.concatenate(epochs) - self._start, positions / AU, velocities)

    def _flyby(self, flyby: Encounter, since_mjd: float) -> dict[str, object]:
        verb, how = "passes", f", at {flyby.relative_speed_km_s:.2f} km/s"
        if flyby.leave_mjd is not None:
            verb, how = "stays at", f" to {day_text(flyby.leave_mjd)}"
        lines = [
            # Plotly reads tags in the text.
            f"Ship {flyby.ship} {verb} {escape(flyby.label, quote=False)}",
            day_text(flyby.epoch_mjd) + how,
            f"Δv {flyby.delta_v_km_s:.3f} km/s, and {flyby.delta_v_so_far_km_s:.3f} so far",
        ]
        if flyby.mass_kg is not None:
            lines.append(f"Mass {flyby.mass_kg:,.1f} kg")
        if self._report.is_valued:
            lines.append(f"Value {flyby.value:,.6g}")
        approach = Arc(since_mjd, flyby.epoch_mjd, partial(self._request.catalogue.state, flyby.asteroid))
        return {"lines": lines, "approach": self._track([approach], _COARSE_STEP)}

    def _ship(self, tour: TourReport) -> dict[str, object]:
        before = [tour.launch_mjd, *(flyby.epoch_mjd for flyby in tour.encounters)]
        parts, flight = list(stretches(tour.flown)), tour.flown.flight
        return {
            "number": tour.ship,
            "colour": _COLOURS[(tour.ship - 1) % len(_COLOURS)],
            "track": self._track([part.arc for part in parts], self._line_step),
            "stays": [self._track([part.arc], self._line_step) for part in parts if part.is_stay],
            "burns": [self._track([arc], self._line_step) for arc in _burns(tour, flight)] if flight else [],
            "engine": flight and _engine(flight, tour.launch_mjd - self._start),
            "flybys": list(map(self._flyby, tour.encounters, before)),
        }

    def _earth_year_days(self) -> float:
        (position,), (velocity,) = self._request.earth_state(np.array([self._start]))
        axis = 1 / (2 / np.linalg.norm(position) - velocity @ velocity / MU_SUN)
        return float(2 * np.pi * np.sqrt(axis**3 / MU_SUN) / DAY)

    def _farthest_au(self) -> float:
        arcs = [part.arc for tour in self._report.tours for part in stretches(tour.flown)]
        positions = np.concatenate([arc.states(_epochs(arc, _COARSE_STEP))[0] for arc in arcs])
        return float(np.linalg.norm(positions, axis=1).max()) / AU

    def as_record(self) -> dict[str, object]:
        earth = self._request.earth_state
        year = min(self._earth_year_days(), _FINE_DAYS)
        return {
            "startMjd": self._start,
            "days": self._end + _AFTER_DAYS - self._start,
            "reach": _MARGIN * self._farthest_au(),
            # A body is shown only before the last row of its track.
            "earth": self._track([Arc(self._start, self._end + 1, earth)], _COARSE_STEP),
            "earthOrbit": self._track([Arc(self._start, self._start + year, earth)], _FINE_STEP),
            "ships": [self._ship(tour) for tour in self._report.tours],
        }


def scripts(report: FleetReport) -> list[str]:
    return space.scripts("gtoc11.tours.report", "showTours", _Content(report).as_record())
