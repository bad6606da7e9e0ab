"""Rounds of improvement, for a fixed count or until a deadline, with solutions written on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Generic, Protocol, TypeVar

import numpy as np

from gtoc11.errors import ConvergenceError, NoSolutionError
from gtoc11.model.plan import Plan
from gtoc11.run.context import Run
from gtoc11.stages import finishing
from gtoc11.stages.scheduling import Scheduled
from gtoc11.stages.task import Task

_CHECKPOINT = "search"
#: The best tours so far become a solution file after these rounds, and at the last one's multiples.
_MILESTONES = (6, 24)
#: Kept back from a time limit.
_REPORT_SECONDS = 6.0


class _State(Protocol):
    @property
    def rounds(self) -> int: ...
    @property
    def best(self) -> Scheduled | None: ...


_S = TypeVar("_S", bound=_State)


@dataclass(frozen=True)
class Rounds(Generic[_S]):
    run: Run
    title: str
    count: int
    #: Of the annealing in the last refinement.
    moves: int
    kind: type[_S]
    #: Builds what the rounds need, and gives the function that makes the next state. It is not
    #: called if the folder holds all the rounds.
    prepare: Callable[[], Callable[[_S | None, np.random.Generator], _S]]

    def _seconds(self, prefix: str) -> list[float]:
        return [step.seconds for step in self.run.steps if step.name.startswith(prefix)]

    def _fits(self, done: int, *, interim: bool = False) -> bool:
        """Whether there is room for another round, and for an interim solution before it."""
        if self.run.deadline is None or not done:
            return done + 2 * interim < self.count
        one_round = max(self._seconds("round")[-3:], default=0.0)
        light = max(self._seconds("interim"), default=2 * one_round)
        writing = max(self._seconds("write"), default=one_round)
        needed = (
            1.2 * one_round
            + light * (interim + finishing.relative_cost(self.moves))
            + writing * (1 + interim)
            + _REPORT_SECONDS
        )
        return monotonic() + needed < self.run.deadline

    def _refine(self, name: str, title: str, found: Scheduled, moves: int) -> Plan:
        plan = self.run.step(
            name,
            title,
            Plan,
            lambda task, random: finishing.finish(self.run.mission, found, moves, random, task),
        )
        self.run.publish(plan)
        return plan

    def _write_interim(self, state: _S) -> None:
        if (
            state.best
            and state.best.estimate > 0
            and self.run.until != "tours"
            and self._fits(state.rounds, interim=True)
        ):
            try:
                self._refine(f"interim-{state.rounds}", "Interim solution", state.best, finishing.LIGHT_MOVES)
            except (ConvergenceError, NoSolutionError) as error:
                self.run.progress.say(f"No interim solution: {error}")

    def _is_milestone(self, done: int) -> bool:
        return (
            done in _MILESTONES
            or done % _MILESTONES[-1] == 0
            or (done == 1 and self.run.deadline is not None)
        )

    def _advance(
        self, state: _S | None, advance: Callable[[_S | None, np.random.Generator], _S], task: Task
    ) -> _S:
        name, started = f"round-{state.rounds + 1 if state else 1}", monotonic()
        state = advance(state, self.run.random(name))
        task.step(state.best.estimate if state.best else None)
        self.run.log(name, started, estimate=task.best)
        self.run.keep(_CHECKPOINT, self.kind, state)
        return state

    def complete(self) -> None:
        run, advance = self.run, None
        state = run.recall(_CHECKPOINT, self.kind)
        while state is None or self._fits(state.rounds):
            if state and self._is_milestone(state.rounds):
                self._write_interim(state)
            advance = advance or self.prepare()
            with run.progress.task(self.title) as task:
                task.total, task.done_before, task.deadline = (
                    self.count,
                    state.rounds if state else 0,
                    run.deadline,
                )
                state = self._advance(state, advance, task)
                while not self._is_milestone(state.rounds) and self._fits(state.rounds):
                    state = self._advance(state, advance, task)
        if state.best is None:
            raise NoSolutionError("no tours were found")
        run.record("search", state.best.fleet)
        run.figures |= {"rounds": state.rounds, "search_estimate": state.best.estimate}
        run.reached("tours")
        run.record(
            "refined", self._refine(f"refine-{state.rounds}", "Refinement", state.best, self.moves).tours
        )
