"""Beams that try every leg, as finely and as widely as their work allows.

The other beams look for cheap legs of the usual length, at the one rate of km/s a value that suits a long
tour. Where asteroids are scarce, the best tour may rather wait for years, spend half its budget on one leg,
or turn at an asteroid of no value. Work is counted here in Lambert solves.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gtoc11 import _core
from gtoc11.support.workers import Workers
from gtoc11.tours.found import Found, within_limits
from gtoc11.tours.pace import Pace
from gtoc11.tours.records import Beam, Shortlist
from gtoc11.tours.seasons import MAX_NODES, POLISH_WORK, Season, planned, run_surveys
from gtoc11.tours.waypoints import Tour, Tours, as_tours

#: Each season gets a beam at each of these multiples of the pace's rate. An asteroid of little value may be
#: worth all the Δv that is left, which only a high rate shows.
_RATES = 1.0, 4.0
#: The frames that a typical leg spans: the most that the work allows. More seasons, and asteroids of no
#: value, are added for as long as it allows the second figure.
_FRAMES_A_LEG = range(24, 5, -1)
_AMPLE_FRAMES_A_LEG = 12
#: From one frame to another, a node costs as much as this many solves.
_NODE_WORK = 1.0
_WIDTHS = 50, 5000
#: A vertex keeps at least so many nodes with the same set of asteroids, or one for so much width.
_NODES_A_SET = 4
_WIDTH_A_NODE = 500
#: These legs are dearer than the pace's, and so is a bad epoch. So the slack is this many times its own.
_SLACK = 1.5
#: The timing credit, as a share of the speed relative to an asteroid. It is generous, since a leg of only a
#: frame or two may cost several times as much on the grid as it does at its best epochs.
_CREDIT_SHARE = 0.5
#: Each beam lists tours of so many legs in all. Ships that share the asteroids also need tours of less
#: value, so the first of each list are polished whatever they are worth.
_LISTED_LEGS = 10_000
_TOURS_FOR_A_FLEET = 300
#: The share of the work for polishing the others, and how many are polished at a time.
_POLISH_SHARE = 0.4
_POLISHED_TOGETHER = 16
#: A polished tour that costs up to this many times the budget is slid each way by each of these, in legs.
_NEAR_MISS = 1.1
_SLIDES = 0.1, 0.1, 0.05, 0.025, 0.012


@dataclass(frozen=True)
class _Scales(Pace):
    """A pace that rules out no leg for its length or its cost."""

    frames_a_leg: int = _AMPLE_FRAMES_A_LEG

    @staticmethod
    def at(pace: Pace, frames_a_leg: int = _AMPLE_FRAMES_A_LEG) -> "_Scales":
        return _Scales(pace.targets, pace.flybys, pace.value, pace.first_leg_km_s, frames_a_leg)

    @cached_property
    def frame_days(self) -> float:
        return self.leg_days / self.frames_a_leg

    @cached_property
    def dearest_launch_km_s(self) -> float:
        return self.shortlist(0).max_delta_v_km_s

    @cached_property
    def longest_first_leg_days(self) -> float:
        return min(self.targets.request.limits.days, self.period_days(1.0))

    def shortlist(self, legs: int) -> Shortlist:
        budget = self.targets.request.limits.delta_v_km_s
        return Shortlist(budget + _SLACK * (super().shortlist(legs).max_delta_v_km_s - budget), legs)

    def beam(self, width: int, km_s_a_value: float) -> Beam:
        return (
            super()
            .beam(width, km_s_a_value)
            ._replace(
                longest_leg_days=self.longest_first_leg_days,
                long_leg_days=self.leg_days,
                max_allowance_km_s=self.dearest_launch_km_s,
                timing_credit_km_s=_CREDIT_SHARE * self.passing_km_s,
                filters=False,
                nodes_a_set=max(_NODES_A_SET, width // _WIDTH_A_NODE),
            )
        )

    def frames(self, season: Season) -> float:
        return (self.targets.request.limits.days + season.last_launch - season.first_launch) / self.frame_days

    def frame_pairs(self, season: Season) -> float:
        """Those between which the beams of a season try legs. The longer a leg, the fewer frames try it."""
        a_frame = self.frames_a_leg * math.log1p(2 * self.longest_first_leg_days / self.leg_days)
        return len(_RATES) * self.frames(season) * a_frame

    def solves(self, season: Season) -> float:
        return self.frame_pairs(season) * len(self.targets.ids) ** 2


def try_every_leg(
    pace: Pace, parts: list[Season], known: float, work: float, random: np.random.Generator, workers: Workers
) -> list[Found] | None:
    """Tours in the first of the seasons, or `None` if the work is too little for even coarse frames in one.

    Beside those that a fleet needs, only tours that are worth at least the `known` value are looked for.
    """
    affordable = work / _Scales.at(pace).solves(parts[0])
    parts = parts[: max(int(affordable), 1)]
    targets = pace.targets.padded(int(len(pace.targets.ids) * math.sqrt(affordable / len(parts))))
    choices = (_Scales.at(pace.among(targets), frames) for frames in _FRAMES_A_LEG)
    scales = next((each for each in choices if len(parts) * each.solves(parts[0]) <= work), None)
    if scales is None:
        return None
    width = work / (len(parts) * scales.frame_pairs(parts[0]) * _NODE_WORK)
    width = round(np.clip(min(width, MAX_NODES / scales.frames(parts[0])), *_WIDTHS))
    beam_work = work / (len(parts) * len(_RATES))
    plans = [
        planned(scales, season, width, beam_work, random, rate)._replace(
            shortlist=scales.shortlist(_LISTED_LEGS)
        )
        for season in parts
        for rate in _RATES
    ]
    lists = [
        tours for tours, _ in workers.spread(run_surveys, (targets.whole, targets.ids), plans, _core.Watch())
    ]
    first = _TOURS_FOR_A_FLEET // len(parts) if targets.request.limits.ships > 1 else 0
    found = _polished(scales, tuple(tour for tours in lists for tour in tours[:first]))
    others = tuple(tour for tours in lists for tour in tours[first:])
    return found + _best_polished(
        scales, others, max([known, *(each.value for each in found)]), _POLISH_SHARE * work
    )


def _polished(pace: Pace, tours: Tours) -> list[Found]:
    values = pace.targets.values.scaled(pace.km_s_a_value)
    return within_limits(pace.targets.request, tours, values, pace.frame_days)


def _retimed(pace: Pace, tours: Tours) -> list[tuple[float, Tour]]:
    """Those that can be flown, polished whatever they cost, each after its Δv."""
    flights = pace.targets.request.flights
    flyable = tuple(itertools.compress(tours, np.isfinite(flights.delta_v_if_flyable(tours))))
    values = pace.targets.values.scaled(pace.km_s_a_value)
    polished = as_tours(flights.polish(flyable, values, pace.frame_days, False))
    return list(zip(flights.delta_v(polished), polished, strict=True))


def _slid(pace: Pace, delta_v: float, tour: Tour) -> Tour:
    """The tour at a cheaper launch date. A polish cannot move that if the tour takes all the days allowed."""
    first, last = pace.targets.request.limits.launch
    for legs in _SLIDES:
        launches = np.clip(tour[0].epoch + legs * pace.leg_days * np.array([-1, 1]), first, last).tolist()
        tours = as_tours(
            (point._replace(epoch=launch + (point.epoch - tour[0].epoch)) for point in tour)
            for launch in launches
        )
        delta_v, tour = min([(delta_v, tour), *_retimed(pace, tours)], key=lambda each: each[0])
    return tour


def _best_polished(pace: Pace, tours: Tours, known: float, work: float) -> list[Found]:
    """Polishes the cheapest of the tours that are worth as much as the best so far, while the work lasts."""
    request = pace.targets.request
    budget = request.limits.delta_v_km_s
    costs = np.array(request.flights.delta_v_if_flyable(tours))
    # With room for rounding, so that a cheaper tour of the same value is not passed over.
    worth = np.array([values.sum() for values in request.valuation.by_flyby(tours)]) * (1 + 1e-12)
    known = max(known, worth[costs <= budget].max(initial=0) * (1 - 1e-12))
    waiting = np.argsort(costs, kind="stable")
    found: list[Found] = []
    while work > 0 and len(waiting := waiting[worth[waiting] >= known]):
        taken = tuple(tours[index] for index in waiting[:_POLISHED_TOGETHER])
        waiting = waiting[_POLISHED_TOGETHER:]
        near = [each for each in _retimed(pace, taken) if budget < each[0] <= _NEAR_MISS * budget]
        slid = tuple(_slid(pace, *each) for each in near)
        work -= 2 * POLISH_WORK * (sum(map(len, taken)) + len(_SLIDES) * sum(map(len, slid)))
        found += _polished(pace, taken + slid)
        known = max([known, *(each.value for each in found)])
    return found
