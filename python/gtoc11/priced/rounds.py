"""Rounds of improvement, for a fixed count or until a deadline, with solutions written on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Generic, Protocol, TypeVar

import numpy as np

from gtoc11.compute.progress import Task
from gtoc11.errors import ConvergenceError, NoSolutionError
from gtoc11.model.ring import Ring
from gtoc11.model.settings import PRICED_EFFORTS, PricedSettings
from gtoc11.model.tours import Trajectories
from gtoc11.priced.dispatcher import dispatch
from gtoc11.priced.windows import Scheduled
from gtoc11.stages.fleet import Fleet
from gtoc11.stages.job import Job
from gtoc11.stages.refine import refined
from gtoc11.stages.values import required

_CHECKPOINT = "search"
#: The best tours so far become a solution file after these rounds, and at the last one's multiples.
_MILESTONES = (6, 24)
#: Kept back from a time limit.
_REPORT_SECONDS = 6.0
#: An interim solution is dispatched with these sizes.
_LIGHT = PRICED_EFFORTS["quick"]


def _relative_cost(settings: PricedSettings) -> float:
    """About how many times as long as an interim solution the last one takes, at most."""
    ratio = max(
        settings.annealing_moves / _LIGHT.annealing_moves, settings.balancing_moves / _LIGHT.balancing_moves
    )
    return 1.1 if ratio <= 1 else 1.6 + 0.4 * ratio


def finish(job: Job, name: str, title: str, fleet: Fleet, settings: PricedSettings) -> Trajectories:
    """The fleet dispatched to its own ring and refined, as one checkpoint."""

    def compute(task: Task, random: np.random.Generator) -> Trajectories:
        task.total = 4
        return refined(dispatch(fleet, required("ring", fleet.ring, Ring), settings, random, task))

    return job.step(name, title, Trajectories, compute)


class _State(Protocol):
    @property
    def rounds(self) -> int: ...
    @property
    def best(self) -> Scheduled | None: ...
    @property
    def figures(self) -> dict[str, int]: ...


_S = TypeVar("_S", bound=_State)


@dataclass(frozen=True)
class Rounds(Generic[_S]):
    job: Job
    title: str
    count: int
    kind: type[_S]
    #: Builds what the rounds need, and gives the function that makes the next state. It is not
    #: called if the folder holds all the rounds.
    prepare: Callable[[], Callable[[_S | None, np.random.Generator], _S]]

    def _seconds(self, prefix: str) -> list[float]:
        return [step.seconds for step in self.job.steps if step.name.startswith(prefix)]

    def _fits(self, done: int, *, interim: bool = False) -> bool:
        """Whether there is room for another round, and for an interim solution before it."""
        if self.job.deadline is None or not done:
            return done + 2 * interim < self.count
        one_round = max(self._seconds("round")[-3:], default=0.0)
        light = max(self._seconds("interim"), default=2 * one_round)
        writing = max(self._seconds("write"), default=one_round)
        needed = (
            1.2 * one_round
            + light * (interim + _relative_cost(self.job.settings.priced))
            + writing * (1 + interim)
            + _REPORT_SECONDS
        )
        return monotonic() + needed < self.job.deadline

    def _fleet(self, found: Scheduled) -> Fleet:
        return Fleet._of(self.job.mission, self.job.given, found.tours, found.ring, found.windows)

    def _write_interim(self, state: _S) -> None:
        job, wanted = self.job, self.job.publishes and self.job.until != "tours"
        if wanted and state.best and state.best.estimate > 0 and self._fits(state.rounds, interim=True):
            try:
                job.publish(
                    finish(
                        job, f"interim-{state.rounds}", "Interim solution", self._fleet(state.best), _LIGHT
                    )
                )
            except (ConvergenceError, NoSolutionError) as error:
                job.progress.say(f"No interim solution: {error}")

    def _is_milestone(self, done: int) -> bool:
        return (
            done in _MILESTONES
            or done % _MILESTONES[-1] == 0
            or (done == 1 and self.job.deadline is not None)
        )

    def _advance(
        self, state: _S | None, advance: Callable[[_S | None, np.random.Generator], _S], task: Task
    ) -> _S:
        name, started = f"round-{state.rounds + 1 if state else 1}", monotonic()
        state = advance(state, self.job.random(name))
        task.step(state.best.estimate if state.best else None)
        self.job.log(name, started, estimate=task.best)
        self.job.keep(_CHECKPOINT, self.kind, state)
        return state

    def complete(self) -> Fleet:
        job, advance = self.job, None
        state = job.recall(_CHECKPOINT, self.kind)
        while state is None or self._fits(state.rounds):
            if state and self._is_milestone(state.rounds):
                self._write_interim(state)
            advance = advance or self.prepare()
            with job.progress.task(self.title) as task:
                task.total, task.done_before, task.deadline = (
                    self.count,
                    state.rounds if state else 0,
                    job.deadline,
                )
                state = self._advance(state, advance, task)
                while not self._is_milestone(state.rounds) and self._fits(state.rounds):
                    state = self._advance(state, advance, task)
        if state.best is None:
            raise NoSolutionError("no tours were found")
        job.record("search", state.best.tours)
        job.figures |= {"rounds": state.rounds, "search_estimate": state.best.estimate, **state.figures}
        return self._fleet(state.best)
