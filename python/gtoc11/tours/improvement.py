"""Rounds that improve on a good tour, between its launch and its deadline.

These are the rounds of GTOC11's search, for one ship: beams branch off a pool of legs and add to it, and
the pool's legs splice into new routes. A route is then chosen by the budget, and not by its gain.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.support.types import Integers
from gtoc11.support.workers import Workers
from gtoc11.tours.beams import BeamPlan, run_beams
from gtoc11.tours.found import Found, within_limits
from gtoc11.tours.pace import Pace
from gtoc11.tours.pool import Pool
from gtoc11.tours.records import Beam, FirstLegs, Limits, Spacing
from gtoc11.tours.seasons import MAX_EPOCHS, Season, first_legs, shortlist
from gtoc11.tours.space import Legs, Penalties, SearchSpace
from gtoc11.tours.targets import Targets
from gtoc11.tours.tuning import SearchTuning
from gtoc11.tours.waypoints import as_tours

#: The grid is this many times as fine as a beam's frames.
_FINER = 4
#: The pool starts with the legs of so many of the best tours.
_FIRST_TOURS = 30
#: The second beam of a round pays this share of a typical value for the best tour's asteroids.
_EXPLORING_SHARE = 0.3


class _Layout(NamedTuple):
    """What a search space and its values are made from. Unlike them, it can be sent to another process."""

    ids: Integers
    limits: Limits
    step_days: float
    last_flyby: float
    first_legs: FirstLegs
    beam: Beam
    tuning: SearchTuning
    km_s_a_value: float

    def built(self, whole: Targets) -> tuple[SearchSpace, _core.Values]:
        targets = whole.among(self.ids)
        flights = targets.request.flights.under(self.limits)
        grid = targets.grid(self.limits, self.step_days, self.last_flyby)
        space = SearchSpace(flights, grid, self.first_legs, self.beam, self.tuning)
        return space, targets.values.scaled(self.km_s_a_value)


def _run_beams(
    whole: Targets, layout: _Layout, plan: BeamPlan, penalties: Sequence[Penalties], watch: _core.Watch
) -> list[Legs]:
    return run_beams(*layout.built(whole), plan, penalties, watch)


class Improvement:
    """The pool around the best of some `tours`, which come best first. `work` is that of one beam."""

    def __init__(self, pace: Pace, tours: list[Found], work: float) -> None:
        self._pace = pace
        self._work = work
        self._rounds = 0
        self.best = tours[0]
        request = pace.targets.request
        first, last = request.limits.launch
        days = request.limits.days
        # A ship that launches later than the first date only has less time, so the duration cannot bind.
        first = max(first, self.best.tour[-1].epoch - days, self.best.tour[0].epoch - pace.leg_days)
        season = Season(first, min(last, first + 2 * pace.leg_days))
        steps = min(int(days * _FINER / pace.frame_days) + 1, MAX_EPOCHS)
        step = days / (steps + 1e-6)
        stride = max(round(pace.frame_days / step), 1)
        self._layout = _Layout(
            ids=pace.targets.ids,
            limits=request.limits.between(*season),
            step_days=step,
            last_flyby=first + days,
            first_legs=first_legs(pace, season, step, pace.frame_days, work),
            beam=pace.beam(0, pace.km_s_a_value),
            tuning=SearchTuning(strides=(stride, stride + 1), rounds_a_stride=1, keeps_snapshots=False),
            km_s_a_value=pace.km_s_a_value,
        )
        space, values = self._layout.built(pace.targets)
        known = space.grid.nearest_legs([found.tour for found in tours[:_FIRST_TOURS]])
        self._pool = Pool(space, values, np.array(known, np.uint64))

    def round(self, width: int, random: np.random.Generator, workers: Workers) -> list[Found]:
        """The tours that one more round finds, best first."""
        pace = self._pace
        pool = self._pool
        space = pool.space
        none = space.no_penalties()
        exploring = none.copy()
        exploring[np.isin(pace.targets.ids, list(self.best.asteroids))] = _EXPLORING_SHARE * space.beam.scale
        stride = space.tuning.spacing(self._rounds).stride
        plan = BeamPlan(Spacing(int(random.integers(stride)), stride), width, pool.legs)
        shared = pace.targets.whole, self._layout, plan
        pool = pool.extended(workers.spread(_run_beams, shared, [none, exploring], _core.Watch()))
        self._pool = pool.pruned([], none, self._rounds, width)
        self._rounds += 1

        routes = self._pool.network().routes_within(none, shortlist(pace, 2 * self._work))
        tours = as_tours(space.grid.tours(routes))
        found = within_limits(pace.targets.request, tours, pool.values, pace.frame_days)
        self.best = max([self.best, *found[:1]], key=lambda each: each.rank)
        return found
