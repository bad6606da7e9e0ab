"""From scheduled tours to an exact plan: a finer atlas, exact transfers, and whole asteroids."""

import numpy as np

from gtoc11 import _core
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Plan, flybys
from gtoc11.model.ring import Ring
from gtoc11.stages import refine, scheduling
from gtoc11.stages.assignment import assign
from gtoc11.stages.atlas import Atlas, chart_atlas
from gtoc11.stages.scheduling import Scheduled
from gtoc11.stages.task import Task
from gtoc11.stages.workers import Workers

#: Levels and points of the visited asteroids' atlas, for a light finish and for a thorough one.
_LIGHT, _THOROUGH = (5, 12), (8, 24)
LIGHT_MOVES = 1500


def relative_cost(moves: int) -> float:
    """About how many times as long as a light finish this one takes, at most."""
    return 1.1 if moves <= LIGHT_MOVES else 1.6 + 0.4 * moves / LIGHT_MOVES


def chart_visited(mission: Mission, ring: Ring, fleet: Fleet, size: tuple[int, int]) -> Atlas:
    ids = np.unique([asteroid for asteroid, _ in flybys(*fleet)])
    return chart_atlas(mission, ring, ids, size, Workers(), Task(), cached=False)


def require_all_stations(mission: Mission, found: Scheduled) -> None:
    if found.lightest_kg <= 0:
        raise NoSolutionError(
            f"the ships reach {len(flybys(*found.fleet))} asteroids, and too few of those can arrive in "
            f"time to build all {mission.problem.stations} stations"
        )


def _settle(
    mission: Mission, market: _core.Market, found: Scheduled, moves: int, random: np.random.Generator
) -> Scheduled:
    """Anneals the schedule and polishes the tours in turn."""
    best = found = scheduling.anneal(
        mission, market, found.ring, found.fleet, [found.schedule] * 2, moves, scheduling.WARM, random
    )
    require_all_stations(mission, best)
    for deep_space in (False, True):
        worth = _core.Worth(market, found.schedule, scheduling.exchange_rate(mission, found))
        fleet = scheduling.polish(worth, found.fleet, deep_space=deep_space)
        found = scheduling.anneal(
            mission, market, found.ring, fleet, [found.schedule] * 2, moves // 2, scheduling.COLD, random
        )
        best = max(best, found, key=lambda scheduled: scheduled.estimate)
    return best


def finish(mission: Mission, found: Scheduled, moves: int, random: np.random.Generator, task: Task) -> Plan:
    """`moves` is the annealing's length. The task's best is the estimate that the plan is made from."""
    problem, ring, task.total = mission.problem, found.ring, 4
    require_all_stations(mission, found)
    market = chart_visited(mission, ring, found.fleet, _THOROUGH if moves > LIGHT_MOVES else _LIGHT).market(
        mission
    )
    task.step()
    found = _settle(mission, market, found, moves, random)
    task.step(found.estimate)

    chosen = assign(mission, market, found, 450_000 + 100 * moves, random)
    task.step()
    if (built := len({transfer.station for transfer in chosen})) < problem.stations:
        raise NoSolutionError(
            f"the {len(chosen)} asteroids that can arrive in time build only {built} of the "
            f"{problem.stations} stations"
        )
    plan = refine.completed(mission, ring, found.fleet, chosen, move_flybys=True)
    task.step()
    return plan
