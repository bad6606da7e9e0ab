"""The search of a whole launch window: a beam for each part of it, and wider ones for the best parts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.support.types import Integers
from gtoc11.support.workers import Workers
from gtoc11.tours.found import Found, within_limits
from gtoc11.tours.pace import Pace
from gtoc11.tours.records import Beam, FirstLegs, Limits, Shortlist, Spacing
from gtoc11.tours.request import TourLimits
from gtoc11.tours.targets import Targets
from gtoc11.tours.waypoints import Tour, Tours, as_tours

#: Launches compete in one beam if they lie within this share of the duration of each other; or within the
#: second, if work is short.
_SEASON_SHARES = 0.125, 0.6
_MAX_SEASONS = 64
#: A grid has at most so many epochs. A beam keeps at most so many nodes in all, which bounds its memory.
MAX_EPOCHS = 8000
MAX_NODES = 4e6
#: Epochs of the grid from one frame to the next.
_STRIDE = 2
#: Each beam's rate of km/s a value, and its frames' spacing, are varied by up to this share.
_JITTER = 0.08
#: First legs get about this share of a beam's work, or this much.
#: Their dates lie one of these shares of their time apart.
_LAUNCH_SHARE = 0.5
_LEAST_LAUNCH_WORK = 2e5
_LAUNCH_SPACINGS = 0.0, 0.01, 0.02, 0.04, 0.08, 0.16
#: If that is still too many, each pair of dates tries a part of the asteroids, of at least so many.
_LEAST_TRIED = 1000
#: Polishing a leg is about as much work as this many coasts, and gets this share of the work.
POLISH_WORK = 2500
_POLISH_SHARE = 0.08
#: A beam's shortlist has at least so many legs.
_LEAST_POLISH = 100


class Season(NamedTuple):
    """A part of the launch window."""

    first_launch: float
    last_launch: float

    def holds(self, found: Found) -> bool:
        return self.first_launch <= found.tour[0].epoch <= self.last_launch


def seasons(limits: TourLimits, affordable: float = math.inf) -> list[Season]:
    """Equal parts of the launch window. There are fewer and longer ones if only so many are `affordable`."""
    first, last = limits.launch
    most, least = (math.ceil((last - first) / (share * limits.days)) for share in _SEASON_SHARES)
    count = int(np.clip(min(most, max(affordable, least)), 1, _MAX_SEASONS))
    edges = np.linspace(first, last, count + 1).tolist()
    return list(map(Season, edges, edges[1:]))


def best_seasons(parts: list[Season], count: int, tours: Sequence[Tour]) -> list[Season]:
    """Those with the first of these tours. Two beams run side by side, so a lone season comes twice."""

    def place(season: Season) -> int:
        starts = (season.first_launch <= tour[0].epoch <= season.last_launch for tour in tours)
        return next((index for index, holds in enumerate(starts) if holds), len(tours))

    return (sorted(parts, key=place) * 2)[: max(count, 2)]


class SurveyPlan(NamedTuple):
    """One beam, as it can be sent to another process."""

    limits: Limits
    step_days: float
    km_s_a_value: float
    spacing: Spacing
    first_legs: FirstLegs
    beam: Beam
    shortlist: Shortlist


class _Order(NamedTuple):
    """One beam, as Rust takes it."""

    grid: _core.Grid
    spacing: Spacing
    first_legs: FirstLegs
    values: _core.Values
    beam: Beam
    shortlist: Shortlist


@dataclass(frozen=True)
class Survey:
    """What one beam found for a season."""

    #: Best first.
    tours: list[Found]
    #: Its coasts and Lambert solves, over its width.
    work_a_width: float


def shortlist(pace: Pace, work: float) -> Shortlist:
    return pace.shortlist(max(int(_POLISH_SHARE * work / POLISH_WORK), _LEAST_POLISH))


def first_legs(pace: Pace, season: Season, step_days: float, frame_days: float, work: float) -> FirstLegs:
    """As many as the work allows."""
    days = np.arange(1, pace.longest_first_leg_days + 1, frame_days)

    def solves(spacing: float) -> float:
        dates = 1 + (season.last_launch - season.first_launch) / np.maximum(spacing * days, step_days)
        arrivals = frame_days / np.maximum(spacing * days, frame_days)
        # Geometry rules out most of the short legs.
        return float((dates * arrivals * (days / days[-1]).clip(min=0.05)).sum()) * len(pace.targets.ids)

    # A beam pays about this for its snapshots, however narrow it is.
    snapshots = len(pace.targets.ids) * pace.targets.request.limits.days / frame_days
    allowed = max(_LAUNCH_SHARE * max(work, snapshots), _LEAST_LAUNCH_WORK)
    spacing = next((each for each in _LAUNCH_SPACINGS if solves(each) < allowed), _LAUNCH_SPACINGS[-1])
    return FirstLegs(
        last_launch=season.last_launch,
        days=(1.0, pace.longest_first_leg_days),
        stride=1,
        spacing=spacing,
        one_in=max(min(int(solves(spacing) / allowed), len(pace.targets.ids) // _LEAST_TRIED), 1),
        max_delta_v_km_s=pace.dearest_launch_km_s,
    )


def planned(
    pace: Pace, season: Season, width: int, work: float, random: np.random.Generator, factor: float = 1.0
) -> SurveyPlan:
    """A beam at about `factor` times the pace's rate. Its `work` sizes its launches and its polish."""
    limits = pace.targets.request.limits.between(*season)
    jitter = 1 + random.uniform(-_JITTER, _JITTER, 2)
    rate, frame_days = np.array([factor * pace.km_s_a_value, pace.frame_days]) * jitter
    step = max(frame_days / _STRIDE, (limits.last_flyby - limits.first_launch) / MAX_EPOCHS)
    stride = max(round(frame_days / step), 1)
    return SurveyPlan(
        limits=limits,
        step_days=step,
        km_s_a_value=rate,
        spacing=Spacing(int(random.integers(stride)), stride),
        first_legs=first_legs(pace, season, step, stride * step, work),
        beam=pace.beam(width, rate),
        shortlist=shortlist(pace, work),
    )


def run_surveys(
    whole: Targets, ids: Integers, plans: Sequence[SurveyPlan], watch: _core.Watch
) -> list[tuple[Tours, int]]:
    """The shortlisted tours and the work of each beam, on one worker."""
    targets = whole.among(ids)
    orders = [
        _Order(
            grid=targets.grid(plan.limits, plan.step_days, plan.limits.last_flyby),
            spacing=plan.spacing,
            first_legs=plan.first_legs,
            values=targets.values.scaled(plan.km_s_a_value),
            beam=plan.beam,
            shortlist=plan.shortlist,
        )
        for plan in plans
    ]
    return [(as_tours(tours), work) for tours, work in _core.best_tours(orders, watch)]


def survey(
    pace: Pace, parts: list[Season], width: int, work: float, random: np.random.Generator, workers: Workers
) -> list[Survey]:
    """One beam of this width for each season. The `work` is that of one."""
    targets = pace.targets
    request = targets.request

    def polished(plan: SurveyPlan, tours: Tours) -> list[Found]:
        return within_limits(request, tours, targets.values.scaled(plan.km_s_a_value), pace.frame_days)

    plans = [planned(pace, season, width, work, random) for season in parts]
    beams = workers.spread(run_surveys, (targets.whole, targets.ids), plans, _core.Watch())
    return [
        Survey(polished(plan, tours), done / width) for plan, (tours, done) in zip(plans, beams, strict=True)
    ]
