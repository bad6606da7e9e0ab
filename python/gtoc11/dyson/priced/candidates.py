"""The asteroids that the search may visit, with their charts: exact for a few, and fitted for the rest."""

import time

import numpy as np

from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.priced.atlas import Atlas, Size, chart_atlas
from gtoc11.dyson.priced.screen import Screen
from gtoc11.dyson.priced.surrogate import Surrogate
from gtoc11.dyson.stages.job import Job
from gtoc11.errors import NoSolutionError
from gtoc11.support.types import Integers

#: A fit is used if it misses the flight time by less than this share. On the official belt it is 0.1%.
_FIT_ERROR = 0.005
#: So many times `exact_charts` of the best candidates are charted exactly wherever there is no fit.
_WITHOUT_FIT = 5
#: The exact charts behind a fit need no more departure points than this.
_SAMPLE_POINTS = 8


def _charted(job: Job, ring: Ring, ids: Integers, size: Size) -> Atlas:
    with job.progress.task("Atlas") as task:
        task.total = len(ids)
        return chart_atlas(job.mission, ring, np.unique(ids), size, job.workers, task)


def _exact(job: Job, ring: Ring, ids: Integers, size: Size) -> Atlas:
    atlas = _charted(job, ring, ids, size)
    solves, failed = atlas.days.size, atlas.failed_solves
    job.progress.say(
        f"Atlas: {len(ids):,} asteroids, {solves:,} transfers, of which {failed:,} were not found"
    )
    job.figures["atlas"] = {
        "asteroids": len(ids),
        "solves": solves,
        "failed_solves": failed,
        "family_jumps": atlas.family_jumps,
    }
    return atlas


def _fitted(job: Job, ring: Ring, ranked: Integers, size: Size) -> Atlas:
    count = job.settings.priced.exact_charts
    # The best candidates are visited most, so they are sampled most densely.
    ranks = np.arange(count) + ((len(ranked) - count) * np.linspace(0, 1, count) ** 1.5).astype(int)
    sample = _exact(job, ring, ranked[ranks], Size(size.levels, min(size.points, _SAMPLE_POINTS)))
    surrogate, best = Surrogate.fit(job.mission, sample), ranked[: _WITHOUT_FIT * count]
    if surrogate.error > _FIT_ERROR:
        job.progress.say(
            f"A fit misses these flight times by {surrogate.error:.1%}, so the search takes the best "
            f"{len(best):,} candidates, with exact charts. `exact_charts` in [priced] raises that"
        )
        return _exact(job, ring, best, size)
    atlas = surrogate.atlas(job.mission, np.sort(ranked), size.points)
    unfitted = np.isnan(atlas.days).all(axis=(1, 2))
    rows = np.flatnonzero(unfitted & np.isin(atlas.ids, best))
    if len(rows):
        atlas.charts[rows] = _charted(job, ring, atlas.ids[rows], size).charts
    fitted, left_out = int((~unfitted).sum()), int(unfitted.sum()) - len(rows)
    job.progress.say(
        f"Atlas: fitted to {fitted:,} asteroids, with a median error of {surrogate.error:.2%}; "
        f"of those beyond the fit, {len(rows):,} charted and {left_out:,} left out"
    )
    job.figures["atlas"] |= {"fitted": fitted, "fit_error": surrogate.error, "left_out": left_out}
    return atlas


def chart_candidates(job: Job, ring: Ring, screen: Screen) -> Atlas:
    settings, stations = job.settings.priced, job.mission.problem.stations
    started, ranked = time.monotonic(), screen.ranked(job.mission, ring, settings.candidates)
    if len(ranked) < stations:
        raise NoSolutionError(
            f"only {len(ranked)} asteroids can reach the ring in time: too few for {stations} stations"
        )
    chart = _exact if len(ranked) <= settings.exact_charts else _fitted
    atlas = chart(job, ring, ranked, Size(settings.atlas_levels, settings.atlas_points))
    job.log("atlas", started)
    return atlas
