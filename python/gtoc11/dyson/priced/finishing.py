"""From the rounds' best tours to a plan of exact transfers."""

import numpy as np

from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import PricedSettings
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.priced.dispatcher import dispatch
from gtoc11.dyson.priced.state import RoundState
from gtoc11.dyson.priced.windows import WindowFit
from gtoc11.dyson.stages.fleet import Fleet, unchecked_fleet
from gtoc11.dyson.stages.job import Job
from gtoc11.dyson.stages.refine import refined
from gtoc11.errors import ConvergenceError, NoSolutionError
from gtoc11.support.progress import Task
from gtoc11.support.value import required


def _fleet(job: Job, fit: WindowFit) -> Fleet:
    return unchecked_fleet(job.mission, job.given, fit.tours, fit.ring, fit.windows)


def finish(job: Job, name: str, title: str, fleet: Fleet, settings: PricedSettings) -> Trajectories:
    """The fleet dispatched to its own ring and refined, as one checkpoint."""

    def compute(task: Task, random: np.random.Generator) -> Trajectories:
        task.total = 4
        return refined(dispatch(fleet, required("ring", fleet.ring, Ring), settings, random, task))

    return job.step(name, title, Trajectories, compute)


def try_to_publish(job: Job, name: str, title: str, fit: WindowFit, settings: PricedSettings) -> None:
    """Finishes and writes a solution that the run can do without."""
    if job.publishes and job.until != "tours" and fit.estimate > 0:
        try:
            job.publish(finish(job, name, title, _fleet(job, fit), settings))
        except (ConvergenceError, NoSolutionError) as error:
            job.progress.say(f"{title}: none, since {error}")


def best_fleet(job: Job, state: RoundState, finalists: int) -> Fleet:
    """The best fleet of the last state, for the next stage. The other finalists are published here."""
    if state.best is None:
        raise NoSolutionError("no tours were found")
    for rank, fit in enumerate(state.finalists[1:finalists], 2):
        try_to_publish(job, f"finalist-{rank}-{state.rounds}", f"Finalist {rank}", fit, job.settings.priced)
    job.record("search", state.best.tours)
    job.figures |= {"rounds": state.rounds, "search_estimate": state.best.estimate, **state.figures}
    return _fleet(job, state.best)
