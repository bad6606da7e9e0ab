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
from gtoc11.priced.tuning import TUNING
from gtoc11.priced.turns import Turn
from gtoc11.priced.windows import Scheduled
from gtoc11.stages.fleet import Fleet
from gtoc11.stages.job import Job
from gtoc11.stages.refine import refined
from gtoc11.stages.values import required

_CHECKPOINT = "search"
#: The best tours so far become a solution file after the first cycle, and after every so many.
_CYCLES_A_MILESTONE = 4
#: Kept back from a time limit.
_REPORT_SECONDS = 6.0
#: Under a time limit, further finalists may take this share of the rounds' time.
_FINALISTS_SHARE = 0.15
#: An interim solution is dispatched with these sizes.
_LIGHT = PRICED_EFFORTS["quick"]


def _relative_cost(settings: PricedSettings) -> float:
    """About how many times as long as an interim solution the last one takes, at most."""
    ratio = max(
        settings.annealing_moves / _LIGHT.annealing_moves, settings.balancing_moves / _LIGHT.balancing_moves
    )
    return 1.1 if ratio <= 1 else 1.6 + 0.4 * ratio


def _is_milestone(rounds: int) -> bool:
    turn = Turn.after(rounds - 1, TUNING)
    return turn.ends and turn.cycle % _CYCLES_A_MILESTONE == 0


def last_settings(job: Job, rounds: int) -> PricedSettings:
    """For the last refinement. A time limit that ends in the first cycle is better spent on rounds."""
    return (
        _LIGHT
        if job.deadline is not None and Turn.after(rounds - 1, TUNING).cycle == 0
        else job.settings.priced
    )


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
    def finalists(self) -> list[Scheduled]: ...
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

    def _light_seconds(self) -> float:
        return max(self._seconds("interim"), default=2 * max(self._seconds("round"), default=0.0))

    def _finalists(self) -> int:
        """How many fleets get the last refinement."""
        wanted = self.job.settings.priced.finalists
        if self.job.deadline is None:
            return wanted
        each = self._light_seconds() * _relative_cost(self.job.settings.priced) + 1
        return max(
            wanted, min(TUNING.finalists, 1 + int(_FINALISTS_SHARE * sum(self._seconds("round")) / each))
        )

    def _fits(self, done: int, *, interim: bool = False) -> bool:
        """Whether there is room for another round, and for an interim solution before it."""
        if self.job.deadline is None or not done:
            return done + 2 * interim < self.count
        one_round = max(self._seconds("round")[-3:], default=0.0)
        writing = max(self._seconds("write"), default=one_round)
        needed = (
            1.2 * one_round
            + self._light_seconds()
            * (interim + self._finalists() * _relative_cost(last_settings(self.job, done + 1)))
            + writing * (1 + interim)
            + _REPORT_SECONDS
        )
        return monotonic() + needed < self.job.deadline

    def _fleet(self, found: Scheduled) -> Fleet:
        return Fleet._of(self.job.mission, self.job.given, found.tours, found.ring, found.windows)

    def _write(self, name: str, title: str, found: Scheduled, settings: PricedSettings) -> None:
        """A solution that the run can do without."""
        job = self.job
        if job.publishes and job.until != "tours" and found.estimate > 0:
            try:
                job.publish(finish(job, name, title, self._fleet(found), settings))
            except (ConvergenceError, NoSolutionError) as error:
                job.progress.say(f"{title}: none, since {error}")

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
            if (
                state
                and state.best
                and _is_milestone(state.rounds)
                and self._fits(state.rounds, interim=True)
            ):
                self._write(f"interim-{state.rounds}", "Interim solution", state.best, _LIGHT)
            advance = advance or self.prepare()
            with job.progress.task(self.title) as task:
                task.total, task.done_before, task.deadline = (
                    self.count,
                    state.rounds if state else 0,
                    job.deadline,
                )
                state = self._advance(state, advance, task)
                while not _is_milestone(state.rounds) and self._fits(state.rounds):
                    state = self._advance(state, advance, task)
        if state.best is None:
            raise NoSolutionError("no tours were found")
        for rank, found in enumerate(state.finalists[1 : self._finalists()], 2):
            self._write(f"finalist-{rank}-{state.rounds}", f"Finalist {rank}", found, job.settings.priced)
        job.record("search", state.best.tours)
        job.figures |= {"rounds": state.rounds, "search_estimate": state.best.estimate, **state.figures}
        return self._fleet(state.best)
