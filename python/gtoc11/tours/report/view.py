"""The moving view of a search's tours: the numbers that view.js draws."""

import math
from functools import partial
from html import escape

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.astro.oem import Arc
from gtoc11.support import space
from gtoc11.support.types import Floats
from gtoc11.tours.report.encounters import Encounter, FleetReport, TourReport
from gtoc11.tours.report.tables import day_text

MARKUP = space.markup(
    "Point at a flyby for its figures. Diamonds are ships, a black dot is the asteroid that a ship meets "
    "next, and the large green one is the Earth.",
    without_scripts="With JavaScript, the tours are flown here in three dimensions.",
)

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
        self._start = min(tour.launch_mjd for tour in report.tours)
        self._end = max(tour.coasts[-1].end_mjd for tour in report.tours)
        days_flown = sum(tour.days for tour in report.tours)
        self._line_step = min(_FINE_STEP * max(days_flown / _FINE_DAYS, 1), _COARSE_STEP)

    def _track(self, arcs: list[Arc], step: float) -> str:
        epochs = [_epochs(arc, step) for arc in arcs]
        states = [arc.states(own) for arc, own in zip(arcs, epochs, strict=True)]
        positions, velocities = map(np.concatenate, zip(*states, strict=True))
        return space.track(np.concatenate(epochs) - self._start, positions / AU, velocities)

    def _flyby(self, flyby: Encounter, since_mjd: float) -> dict[str, object]:
        lines = [
            # Plotly reads tags in the text.
            f"Ship {flyby.ship} passes {escape(flyby.label, quote=False)}",
            f"{day_text(flyby.epoch_mjd)}, at {flyby.relative_speed_km_s:.2f} km/s",
            f"Δv {flyby.delta_v_km_s:.3f} km/s, and {flyby.delta_v_so_far_km_s:.3f} so far",
        ]
        if self._report.valued_by is not None:
            lines.append(f"Value {flyby.value:,.6g}")
        approach = Arc(since_mjd, flyby.epoch_mjd, partial(self._report.catalogue.state, flyby.asteroid))
        return {"lines": lines, "approach": self._track([approach], _COARSE_STEP)}

    def _ship(self, tour: TourReport) -> dict[str, object]:
        before = [tour.launch_mjd, *(flyby.epoch_mjd for flyby in tour.encounters)]
        return {
            "number": tour.ship,
            "colour": _COLOURS[(tour.ship - 1) % len(_COLOURS)],
            "track": self._track(tour.coasts, self._line_step),
            "flybys": list(map(self._flyby, tour.encounters, before)),
        }

    def _earth_year_days(self) -> float:
        (position,), (velocity,) = self._report.earth_state(np.array([self._start]))
        axis = 1 / (2 / np.linalg.norm(position) - velocity @ velocity / MU_SUN)
        return float(2 * np.pi * np.sqrt(axis**3 / MU_SUN) / DAY)

    def _farthest_au(self) -> float:
        coasts = [coast for tour in self._report.tours for coast in tour.coasts]
        positions = np.concatenate([coast.states(_epochs(coast, _COARSE_STEP))[0] for coast in coasts])
        return float(np.linalg.norm(positions, axis=1).max()) / AU

    def as_record(self) -> dict[str, object]:
        earth = self._report.earth_state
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
