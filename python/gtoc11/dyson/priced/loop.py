"""The loop that repeats rounds while the budget lasts, with a checkpoint after each."""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Generic, TypeVar

import numpy as np

from gtoc11.dyson.priced.budget import Budget
from gtoc11.dyson.priced.finishing import best_fleet
from gtoc11.dyson.priced.interim import is_interim_due, write_interim
from gtoc11.dyson.priced.state import RoundState
from gtoc11.dyson.stages.fleet import Fleet
from gtoc11.dyson.stages.job import Job
from gtoc11.support.progress import Task

_CHECKPOINT = "search"
_State = TypeVar("_State", bound=RoundState)
#: One round, from the state before it, or from `None` at the start.
Advance = Callable[[_State | None, np.random.Generator], _State]


@dataclass(frozen=True)
class Loop(Generic[_State]):
    job: Job
    title: str
    #: How many there are if the job has no deadline.
    rounds: int
    kind: type[_State]
    #: Builds what the rounds need. It is not called if the folder holds all the rounds.
    prepare: Callable[[], Advance[_State]]

    def run(self) -> Fleet:
        """Goes on from the checkpoint, if there is one, and gives the best fleet."""
        budget = Budget(self.job, self.rounds)
        state = self.job.recall(_CHECKPOINT, self.kind)
        advance = None
        while state is None or budget.allows_round(state.rounds):
            if state:
                write_interim(self.job, state, budget)
            advance = advance or self.prepare()
            state = self._until_interim(state, advance, budget)
        return best_fleet(self.job, state, budget.finalists())

    def _until_interim(self, state: _State | None, advance: Advance[_State], budget: Budget) -> _State:
        """At least one round, under one progress bar."""
        with self.job.progress.task(self.title) as task:
            task.total = self.rounds
            task.done_before = state.rounds if state else 0
            task.deadline = self.job.deadline
            state = self._one_round(state, advance, task)
            while not is_interim_due(state.rounds) and budget.allows_round(state.rounds):
                state = self._one_round(state, advance, task)
        return state

    def _one_round(self, state: _State | None, advance: Advance[_State], task: Task) -> _State:
        name = f"round-{state.rounds + 1 if state else 1}"
        started = monotonic()
        state = advance(state, self.job.random(name))
        task.step(state.best.estimate if state.best else None)
        self.job.log(name, started, estimate=task.best)
        self.job.keep(_CHECKPOINT, self.kind, state)
        return state
