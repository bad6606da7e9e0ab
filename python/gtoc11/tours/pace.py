"""The scales of a search under a budget, which follow from the pace of the best tour so far.

A beam ranks tours by value less Δv, so it needs the km/s that a unit of value is worth. That rate is the
Lagrange multiplier of the budget. The asteroids in reach of a leg grow as its Δv squared and its days
cubed, so a tour's value grows as its Δv to the power 2/5; among near-Earth asteroids 0.3 fits better. The
rate is then the Δv over 0.3 of the value.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gtoc11 import _core
from gtoc11.tours.records import Beam, Shortlist
from gtoc11.tours.targets import Targets, period_days
from gtoc11.tours.waypoints import Tour

#: The power of the Δv by which a tour's value grows.
_ELASTICITY = 0.3
#: Until a tour is found, it is taken to have so many flybys, each of the asteroids' mean value.
_FIRST_FLYBYS = 12
#: A leg's Δv is taken to lie within these (km/s), whatever the budget.
_LEG_KM_S = 0.01, 10.0
#: Missing the best epoch by a frame's spacing costs about this share of a leg's Δv.
_TIMING_SHARE = 0.55
#: A leg spans at least and at most so many frames.
_FRAMES_A_LEG = 7, 80
#: The timing credit, as a share of the speed relative to an asteroid.
_CREDIT_SHARE = 0.06
#: In typical legs: where a leg counts as long, and the longest.
_LONG_LEGS = 2.0, 4.0
#: A first leg may cost this many times the best tour's, and the value of so many of the best asteroids more.
_DEAREST_LAUNCH = 1.1, 2.0
#: A later leg may cost its asteroid's value, and so many typical legs more.
_DEAREST_LEG = 8.0
#: A route may exceed the budget on the grid by this share of it, and this share of one leg's Δv.
_SLACK = 0.08, 0.8


@dataclass(frozen=True)
class Pace:
    """How fast a good tour among the targets collects value and spends Δv."""

    targets: Targets
    flybys: int
    #: As a share of the greatest of one asteroid.
    value: float
    #: The Δv up to the first flyby, if that is known.
    first_leg_km_s: float | None = None

    @staticmethod
    def guessed(targets: Targets) -> "Pace":
        flybys = min(_FIRST_FLYBYS, len(targets.ids))
        mean = targets.most_value / targets.greatest / len(targets.ids)
        return Pace(targets, flybys, flybys * max(mean, 1e-9))

    @staticmethod
    def of(targets: Targets, tour: Tour, value: float) -> "Pace":
        """From a tour, and its value in the user's unit."""
        (first_leg,) = targets.request.flights.delta_v([tour[:2]])
        return Pace(targets, len(tour) - 1, value / targets.greatest, first_leg)

    def among(self, targets: Targets) -> "Pace":
        return replace(self, targets=targets, flybys=min(self.flybys, len(targets.ids)))

    def times(self, factor: float) -> "Pace":
        """That of a tour with so many times the flybys."""
        return replace(self, flybys=round(factor * self.flybys), value=factor * self.value)

    @cached_property
    def leg_km_s(self) -> float:
        budget = self.targets.request.limits.delta_v_km_s
        left = max(budget - (self.first_leg_km_s or 0), budget / 4)
        return float(np.clip(left / self.flybys, *_LEG_KM_S))

    @cached_property
    def dearest_launch_km_s(self) -> float:
        most = self.shortlist(0).max_delta_v_km_s
        if self.first_leg_km_s is None:
            return most
        return min(most, _DEAREST_LAUNCH[0] * self.first_leg_km_s + _DEAREST_LAUNCH[1] * self.km_s_a_value)

    @cached_property
    def leg_days(self) -> float:
        """A tour that its budget ends early has time to spare, and its legs are still under a revolution."""
        return min(self.targets.request.limits.days / self.flybys, self.period_days(0.5) / 3)

    @cached_property
    def km_s_a_value(self) -> float:
        return self.leg_km_s * self.flybys / (_ELASTICITY * self.value)

    def period_days(self, quantile: float) -> float:
        """Of the targets' orbits, or of the Earth's if that is longer."""
        earth = self.targets.request.limits.earth
        return period_days(
            max(float(np.quantile(self.targets.orbits.a_au, quantile)), earth[1] if earth else 1)
        )

    @cached_property
    def passing_km_s(self) -> float:
        """A typical speed of a ship relative to an asteroid that it passes."""
        orbits = self.targets.orbits
        circular = np.sqrt(_core.MU_SUN / (orbits.a_au * _core.AU))
        typical = float(np.median(circular * np.hypot(orbits.e, np.radians(orbits.i_deg))))
        limit = self.targets.request.limits.flyby_speed_km_s
        return max(min(typical, math.inf if limit is None else limit), self.leg_km_s)

    @cached_property
    def frame_days(self) -> float:
        """The time between the epochs that a beam looks at."""
        frames = self.passing_km_s / (_TIMING_SHARE * self.leg_km_s)
        return max(self.leg_days / float(np.clip(frames, *_FRAMES_A_LEG)), 0.25)

    @cached_property
    def longest_first_leg_days(self) -> float:
        return min(self.targets.request.limits.days, self.period_days(0.9))

    def shortlist(self, legs: int) -> Shortlist:
        budget = self.targets.request.limits.delta_v_km_s
        return Shortlist(budget * (1 + _SLACK[0]) + _SLACK[1] * self.leg_km_s, legs)

    def beam(self, width: int, km_s_a_value: float) -> Beam:
        """For values at this rate."""
        days = self.targets.request.limits.days
        long, longest = (share * self.leg_days for share in _LONG_LEGS)
        most = self.shortlist(0).max_delta_v_km_s
        return Beam(
            width=width,
            longest_leg_days=min(longest, self.longest_first_leg_days),
            long_leg_days=long,
            max_allowance_km_s=min(most, _DEAREST_LEG * self.leg_km_s),
            timing_credit_km_s=_CREDIT_SHARE * self.passing_km_s,
            max_delta_v_km_s=most,
            day_value_km_s=max(km_s_a_value * self.value - self.leg_km_s * self.flybys, 0) / days,
            scale=self.leg_km_s / _ELASTICITY,
        )
