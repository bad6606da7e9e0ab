"""The search for one ship's tour under a budget: find the pace, survey the launch window, and improve.

Work is counted in coasts and Lambert solves, not in seconds, so that a seed gives the same tours on any
machine. Each step measures what a unit of width costs, and the next one sets its width from that.
"""

import math

import numpy as np

from gtoc11.support.workers import Workers
from gtoc11.tours.every_leg import try_every_leg
from gtoc11.tours.found import Found, Report
from gtoc11.tours.improvement import Improvement
from gtoc11.tours.pace import Pace
from gtoc11.tours.seasons import MAX_NODES, Season, best_seasons, seasons, survey
from gtoc11.tours.targets import Targets

#: The pace is found by at most so many pairs of beams of this width, with this share of the work each.
_PACE_STEPS = 7
_PACE_WIDTH = 6
_PACE_SHARE = 0.005
#: Each pair looks for so many times the flybys of the best tour, until the value grows by less than this.
_PACE_PROBE = 1.25
_PACE_GROWTH = 1.12
#: The shares of the work for all seasons, for the best third of them, and for the best two.
_SURVEY_SHARES = 0.2, 0.12, 0.1
#: The rest goes to rounds of improvement: so many for each of so many of the best seasons.
_ROUNDS = 4
_SEASONS_IMPROVED = 2
#: A round has two beam searches, each of a backward and a forward beam.
_BEAMS_A_ROUND = 4
#: Shorter tours have too few parts to splice, so their surveys get all the work.
_LEAST_FLYBYS_TO_IMPROVE = 6
#: The beams that try every leg get this many Lambert solves for a unit of work, on top of it. Theirs come in
#: long batches, and take a quarter of the time.
_SOLVES_A_WORK = 3.0
#: The narrowest beam, and the widest.
_WIDTHS = 6, 5000
#: A short mission's beams are cheap, and gain little from all the width that the work would buy. So a beam
#: is no wider than the search's work over this.
_LEAST_WORK_A_WIDTH = 4e5


class ShipSearch:
    """One ship's steps of the method in docs/tours.md. Each survey or round polishes its own tours."""

    def __init__(
        self, targets: Targets, work: float, random: np.random.Generator, report: Report, workers: Workers
    ) -> None:
        self._targets = targets
        self._work = work
        self._random = random
        self._report = report
        self._workers = workers
        self._pace = Pace.guessed(targets)
        self._goes_on = True
        #: A beam's work over its width, as the latest survey measured it.
        self._work_a_width = 1.0
        #: Best first.
        self._tours: list[Found] = []

    def run(self, pace: Pace | None = None) -> list[Found]:
        """The tours found, best first. A `pace` from an earlier search saves finding it again."""
        limits = self._targets.request.limits
        self._find_pace(seasons(limits), pace)
        improves = self._pace.flybys >= _LEAST_FLYBYS_TO_IMPROVE
        shares = np.array(_SURVEY_SHARES) / (1 if improves else sum(_SURVEY_SHARES))
        parts = seasons(limits, shares[0] * self._work / (_WIDTHS[0] * self._work_a_width))
        for share, count in zip(shares, (len(parts), math.ceil(len(parts) / 3), 2), strict=True):
            if self._goes_on:
                self._survey(self._best_seasons(parts, count), share)
        if self._goes_on:
            self._try_every_leg(seasons(limits, 0))
        if improves:
            self._improve(self._best_seasons(parts, _SEASONS_IMPROVED), 1 - sum(_SURVEY_SHARES))
        return self._tours

    @property
    def pace(self) -> Pace:
        return self._pace

    def _find_pace(self, parts: list[Season], known: Pace | None) -> None:
        """Narrow beams in random seasons, each pair at a faster pace, until the value stops growing."""
        if known:
            self._pace = known.among(self._targets)
        for _ in range(_PACE_STEPS):
            before = self._pace.value if self._tours or known else 0.0
            if before:
                # Frames that suit a slow tour are too far apart to show a faster one.
                self._pace = self._pace.times(_PACE_PROBE).among(self._targets)
            drawn = [parts[index] for index in self._random.integers(len(parts), size=2)]
            self._survey(drawn, _PACE_SHARE, _PACE_WIDTH)
            if not (self._goes_on and self._tours) or self._pace.value < _PACE_GROWTH * before:
                return

    def _best_seasons(self, parts: list[Season], count: int) -> list[Season]:
        return best_seasons(parts, count, [found.tour for found in self._tours])

    def _width(self, work: float) -> int:
        """That of a beam which may do this much work."""
        frames = self._targets.request.limits.days / self._pace.frame_days
        widest = min(_WIDTHS[1], MAX_NODES / frames, self._work / _LEAST_WORK_A_WIDTH)
        return round(max(min(work / self._work_a_width, widest), _WIDTHS[0]))

    def _survey(self, parts: list[Season], share: float, width: int | None = None) -> None:
        work = share * self._work / len(parts)
        surveys = survey(self._pace, parts, width or self._width(work), work, self._random, self._workers)
        self._work_a_width = max(float(np.mean([each.work_a_width for each in surveys])), 1.0)
        self._take([found for each in surveys for found in each.tours], share)

    def _try_every_leg(self, parts: list[Season]) -> None:
        ranked = self._best_seasons(parts, len(parts))[: len(parts)]
        known = self._tours[0].value if self._tours else 0.0
        work = _SOLVES_A_WORK * self._work
        if (found := try_every_leg(self._pace, ranked, known, work, self._random, self._workers)) is not None:
            self._take(found, 0)

    def _improve(self, parts: list[Season], share: float) -> None:
        """Half of the rounds are shared between the seasons, and the best one gets the rest."""
        share /= _ROUNDS * len(parts)
        work = share * self._work / _BEAMS_A_ROUND
        by_season = [[found for found in self._tours if season.holds(found)] for season in sorted(set(parts))]
        improvements = [Improvement(self._pace, tours, work) for tours in by_season if tours]
        shared = improvements * (_ROUNDS // 2)
        for turn in range(_ROUNDS * len(parts)):
            if not (self._goes_on and improvements):
                return
            improvement = (
                shared[turn] if turn < len(shared) else max(improvements, key=lambda each: each.best.rank)
            )
            self._take(improvement.round(self._width(work), self._random, self._workers), share)

    def _take(self, found: list[Found], share: float) -> None:
        """Ends a step: keeps its tours, takes the pace from the best so far, and asks whether to go on."""
        self._tours = sorted(self._tours + found, key=lambda each: each.rank, reverse=True)
        if self._tours:
            self._pace = Pace.of(self._targets, self._tours[0].tour, self._tours[0].value)
        self._goes_on = self._report(share, found)
