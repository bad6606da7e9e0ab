"""How many rounds and solutions a run has room for: a fixed count, or what fits before its deadline."""

from dataclasses import dataclass
from time import monotonic

from gtoc11.dyson.model.settings import PRICED_EFFORTS, PricedSettings
from gtoc11.dyson.priced.cycles import CyclePosition
from gtoc11.dyson.priced.tuning import TUNING
from gtoc11.dyson.stages.job import Job

#: An interim solution is dispatched with these sizes.
LIGHT = PRICED_EFFORTS["quick"]
#: Kept back from a time limit.
_REPORT_SECONDS = 6.0
#: Under a time limit, further finalists may take this share of the rounds' time.
_FINALISTS_SHARE = 0.15


def last_settings(job: Job, rounds: int) -> PricedSettings:
    """For the last refinement. A time limit that ends in the first cycle is better spent on rounds."""
    if job.deadline is not None and CyclePosition.after(rounds - 1, TUNING).cycle == 0:
        return LIGHT
    return job.settings.priced


def _relative_cost(settings: PricedSettings) -> float:
    """About how many times as long as an interim solution the last one takes, at most."""
    ratio = max(
        settings.annealing_moves / LIGHT.annealing_moves, settings.balancing_moves / LIGHT.balancing_moves
    )
    return 1.1 if ratio <= 1 else 1.6 + 0.4 * ratio


@dataclass(frozen=True)
class Budget:
    """It predicts from the times of the job's steps so far."""

    job: Job
    #: How many there are if the job has no deadline.
    rounds: int

    def finalists(self) -> int:
        """How many fleets get the last refinement."""
        wanted = self.job.settings.priced.finalists
        if self.job.deadline is None:
            return wanted
        each = self._interim_seconds() * _relative_cost(self.job.settings.priced) + 1
        affordable = 1 + int(_FINALISTS_SHARE * sum(self._seconds("round")) / each)
        return max(wanted, min(TUNING.cycles_kept, affordable))

    def allows_round(self, done: int, *, interim: bool = False) -> bool:
        """Whether there is room for another round, and for an interim solution before it."""
        if self.job.deadline is None or not done:
            return done + 2 * interim < self.rounds
        one_round = max(self._seconds("round")[-3:], default=0.0)
        last_cost = self.finalists() * _relative_cost(last_settings(self.job, done + 1))
        refining = self._interim_seconds() * (interim + last_cost)
        writing = max(self._seconds("write"), default=one_round) * (1 + interim)
        needed = 1.2 * one_round + refining + writing + _REPORT_SECONDS
        return monotonic() + needed < self.job.deadline

    def _seconds(self, prefix: str) -> list[float]:
        return [step.seconds for step in self.job.steps if step.name.startswith(prefix)]

    def _interim_seconds(self) -> float:
        return max(self._seconds("interim"), default=2 * max(self._seconds("round"), default=0.0))
