"""The search for one ship's tour under low thrust, or with stays, or with another start or finish.

Its beams, in rust/tour/src/sequence, serve any kind of leg. Their tours are estimates until they are flown.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.support.types import Integers
from gtoc11.support.workers import Workers, seeds
from gtoc11.tours.flying import Attempt, budget_km_s, mission_of, with_impulses, with_thrust, world_of
from gtoc11.tours.found import Found, Report, rank_of
from gtoc11.tours.records import Flown, Order
from gtoc11.tours.seasons import Season, best_seasons, seasons
from gtoc11.tours.targets import Targets, period_days
from gtoc11.tours.waypoints import Tour, Tours, flybys

#: A beam's work counts for so many coasts and Lambert solves of the search for plain tours.
_WORK_RATIO = 2.0
#: Until a tour is found, it is taken to have so many visits. While none is, that falls by this factor.
_FIRST_VISITS = 12
_FEWER = 3
#: The pace is found by at most so many pairs of beams of this width. Each looks for so many times the visits
#: of the best tour, until the value grows by less than this.
_PACE_STEPS = 6
_PACE_WIDTH = 8
_PACE_PROBE = 1.1
_PACE_GROWTH = 1.15
#: The shares of the work for all seasons, for the best third of them, and for the best two.
_SHARES = 0.15, 0.2, 0.65
_WIDTHS = 8, 4000
#: Frames in a usual leg, to a flyby and to a rendezvous; and the most in a tour.
_FRAMES_A_LEG = 8, 9
_MAX_FRAMES = 3000
#: A usual leg is at most this share of a revolution, to a flyby and to a rendezvous.
_USUAL_TURNS = 0.5, 1.5
#: A leg is at most so many usual ones long, or so many revolutions.
_LONGEST = 4.0, 2.5
#: The power of the Δv by which a tour's value grows is drawn from one of these ranges: for flybys, and for
#: rendezvous, whose legs often gain little from more time.
_ELASTICITIES = (0.2, 0.3), (0.25, 0.6)
#: Optimising a whole tour saves about this share of what its beam counted.
_RELAXING_SAVES = 0.06
#: A tour is flown if it seems to need at most this multiple of the budget, for flybys and for stays.
_TOLERANCES = 1.015, 1.12
#: A step flies so many tours side by side; and in all about so many legs, or more while it has no tour.
_SIDE_BY_SIDE = 2
_FLOWN_LEGS = 300, 1200
_MOST_FLIGHTS = 40
#: A flight evens out the legs between rendezvous, so their beams count on up to this multiple of the thrust.
_BOLDEST = 1.06
#: Dates count as the same within about so many days.
_SAME_DAYS = 20
#: After a step all of whose tours lacked thrust, the beams count on this share of what they did.
_DISTRUST = 0.95


@dataclass(frozen=True)
class Pace:
    """What a good tour is like, by the best so far."""

    visits: float
    #: In the user's unit.
    value: float
    trust: float = 1.0


class _Beam(NamedTuple):
    season: Season
    order: Order


class _Estimate(NamedTuple):
    """A beam's tour, before it is flown."""

    tour: Tour
    value: float
    delta_v_km_s: float

    @property
    def rank(self) -> tuple[float, float]:
        return rank_of(self.value, self.delta_v_km_s)


def _world(targets: Targets) -> _core.Tours:
    limits = targets.request.limits
    return world_of(targets.request, limits.launch[1] + limits.days)


def _run_beams(
    whole: Targets, ids: Integers, beams: Sequence[_Beam], watch: _core.Watch
) -> list[tuple[list[tuple[Tour, float]], int]]:
    """The tours with their Δv, and the work of each beam, on one worker."""
    targets, request, world = whole.among(ids), whole.request, _world(whole)
    missions = [
        (mission_of(request, world, request.limits.between(*season), targets.values), order)
        for season, order in beams
    ]
    found = _core.best_sequences(targets.ids.tolist(), missions, watch)
    return [([(tuple(tour), delta_v) for tour, delta_v in tours], work) for tours, work in found]


class LegSearch:
    """`report` hears of each step's share of the `work` and its tours, and says whether to go on."""

    def __init__(
        self, targets: Targets, work: float, random: np.random.Generator, report: Report, workers: Workers
    ) -> None:
        self._targets = targets
        self._request = request = targets.request
        self._work = work / _WORK_RATIO
        self._random = random
        self._report = report
        self._workers = workers
        self._meets = request.limits.stay_days is not None or request.limits.flyby_speed_km_s == 0
        limits = request.limits.between(*request.limits.launch)
        self._mission = mission_of(request, _world(targets), limits, targets.values)
        self._goes_on = True
        self._work_a_width = 1.0
        self.pace = self._guess(_FIRST_VISITS)
        #: Best first.
        self._tours: list[Found] = []
        self._estimates: list[_Estimate] = []
        self._flown: set[tuple[int, ...]] = set()

    def run(self, pace: Pace | None) -> list[Found]:
        """The tours found, best first. A `pace` from an earlier search saves finding it again."""
        limits = self._request.limits
        self._find_pace(seasons(limits), pace)
        parts = seasons(limits, _SHARES[0] * self._work / (_WIDTHS[0] * self._work_a_width))
        for share, count in zip(_SHARES, (len(parts), math.ceil(len(parts) / 3), 2), strict=True):
            if self._goes_on:
                chosen = best_seasons(parts, count, [each.tour for each in self._estimates])
                width = share * self._work / len(chosen) / self._work_a_width
                self._survey(chosen, round(np.clip(width, *_WIDTHS)))
                self._goes_on = self._report(share, self._fly())
        return self._tours

    def _guess(self, visits: float) -> Pace:
        visits = min(visits, len(self._targets.ids))
        return Pace(visits, visits * self._targets.most_value / len(self._targets.ids))

    def _find_pace(self, parts: list[Season], known: Pace | None) -> None:
        self.pace = known or self.pace
        for _ in range(_PACE_STEPS):
            before = self._estimates[0].value if self._estimates else known.value if known else 0.0
            self._survey([parts[index] for index in self._random.integers(len(parts), size=2)], _PACE_WIDTH)
            if not self._estimates:
                if self.pace.visits < 2:
                    break
                self.pace = self._guess(max(self.pace.visits / _FEWER, 1))
            elif self._estimates[0].value < _PACE_GROWTH * before:
                break
        self._goes_on = self._report(0, self._fly())

    def _order(self, width: int, seed: int) -> Order:
        limits, pace, greatest = self._request.limits, self.pace, self._targets.greatest
        a_au = self._targets.orbits.a_au
        period = period_days(max(float(np.median(a_au)), 1))
        cycle = limits.days / pace.visits
        leg = min(max(cycle - (limits.stay_days or 0), cycle / 4), _USUAL_TURNS[self._meets] * period)
        step = max(leg / _FRAMES_A_LEG[self._meets], limits.days / _MAX_FRAMES)
        tolerance = _TOLERANCES[self._meets] if self._request.craft else 1.0
        return Order(
            width=width,
            step_days=step,
            leg_days=leg,
            longest_leg_days=max(_LONGEST[0] * leg, _LONGEST[1] * period),
            tour_value=pace.value / greatest,
            visit_value=pace.value / greatest / pace.visits,
            elasticity=self._random.uniform(*_ELASTICITIES[self._meets]),
            credit=tolerance * (1 + _RELAXING_SAVES * (1 if self._request.craft else 3)),
            tolerance=tolerance,
            trust=pace.trust * (self._random.uniform(1, _BOLDEST) if self._meets else 1),
            least_value=(self._tours[0].value if self._tours else 0) / greatest * (1 - 1e-6),
            seed=seed,
        )

    def _survey(self, parts: list[Season], width: int) -> None:
        """One beam for each season."""
        drawn = zip(parts, seeds(self._random, len(parts)), strict=True)
        beams = [_Beam(season, self._order(width, seed)) for season, seed in drawn]
        shared = self._targets.whole, self._targets.ids
        done = self._workers.spread(_run_beams, shared, beams, _core.Watch())
        self._work_a_width = max(float(np.mean([work for _, work in done])) / width, 1.0)
        pairs = [pair for tours, _ in done for pair in tours]
        values = self._request.valuation.by_flyby(tuple(tour for tour, _ in pairs))
        self._estimates += [
            _Estimate(tour, float(value.sum()), delta_v)
            for (tour, delta_v), value in zip(pairs, values, strict=True)
        ]
        self._estimates.sort(key=lambda each: each.rank, reverse=True)
        if self._estimates:
            best = self._estimates[0]
            visits = len(flybys(best.tour))
            self.pace = Pace(_PACE_PROBE * visits, _PACE_PROBE * best.value, self.pace.trust)

    def _found(self, flown: Flown) -> Found | None:
        """If it keeps to the limits."""
        request, tours = self._request, (flown.tour,)
        value = float(request.valuation.by_flyby(tours)[0].sum())
        if not (value > 0 and flown.delta_v_km_s <= budget_km_s(request)):
            return None
        asteroids = frozenset(flyby.asteroid for flyby in flybys(flown.tour))
        fits = all(request.fits(tours, [flown.delta_v_km_s]))
        return Found(flown.tour, asteroids, value, flown.delta_v_km_s, flown) if fits else None

    def _worth_flying(self) -> Tours:
        """Those not flown yet that might be better than the best that has been."""
        fresh = (each for each in self._estimates if _key(each.tour) not in self._flown)
        if not self._tours:
            return tuple(each.tour for each in fresh)
        best = self._tours[0]
        bar = rank_of(best.value, best.delta_v_km_s * _TOLERANCES[self._meets])
        return tuple(each.tour for each in fresh if each.rank >= bar)

    def _fly(self) -> list[Found]:
        """The tours that this step adds."""
        found: list[Found] = []
        flights: list[Attempt] = []
        legs = 0
        while legs < _FLOWN_LEGS[not self._tours] and len(flights) < _MOST_FLIGHTS:
            if not (tours := self._worth_flying()[:_SIDE_BY_SIDE]):
                break
            self._flown.update(map(_key, tours))
            legs += sum(map(len, tours))
            if self._request.craft:
                flights += with_thrust(self._request, self._mission, tours, free_dates=True)
            else:
                flights += with_impulses(self._mission, tours)
            flown = (each for each in flights[-len(tours) :] if isinstance(each, Flown))
            new = list(filter(None, map(self._found, flown)))
            found += new
            self._tours = sorted(self._tours + new, key=lambda each: each.rank, reverse=True)
        if flights and all(isinstance(each, list | dict) for each in flights):
            self.pace = replace(self.pace, trust=_DISTRUST * self.pace.trust)
        return found


def _key(tour: Tour) -> tuple[int, ...]:
    """Tours with the same bodies at about the same dates are flown only once."""
    return tuple(number for point in tour for number in (point.target, int(point.epoch // _SAME_DAYS)))
