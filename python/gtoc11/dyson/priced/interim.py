"""Solutions that are written on the way, so that a run which is stopped has one."""

from gtoc11.dyson.priced.budget import LIGHT, Budget
from gtoc11.dyson.priced.cycles import CyclePosition
from gtoc11.dyson.priced.finishing import try_to_publish
from gtoc11.dyson.priced.state import RoundState
from gtoc11.dyson.priced.tuning import TUNING
from gtoc11.dyson.stages.job import Job

#: The best tours so far become a solution file after the first cycle, and after every so many.
_CYCLES_AN_INTERIM = 4


def is_interim_due(rounds: int) -> bool:
    position = CyclePosition.after(rounds - 1, TUNING)
    return position.is_last and position.cycle % _CYCLES_AN_INTERIM == 0


def write_interim(job: Job, state: RoundState, budget: Budget) -> None:
    """Writes one if it is due, and if there is room for another round after it."""
    if state.best and is_interim_due(state.rounds) and budget.allows_round(state.rounds, interim=True):
        try_to_publish(job, f"interim-{state.rounds}", "Interim solution", state.best, LIGHT)
