"""From tours to a schedule of exact transfers: a finer atlas, the last windows, and whole asteroids."""

import numpy as np

from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import PricedSettings
from gtoc11.dyson.priced.assignment import assign
from gtoc11.dyson.priced.atlas import Size, chart_visited
from gtoc11.dyson.priced.whole import is_small, with_whole_asteroids
from gtoc11.dyson.priced.windows import COLD, WARM, WindowAnnealer, WindowFit, exchange_rate
from gtoc11.dyson.records import Matches
from gtoc11.dyson.stages.fleet import Fleet, mission_of, tours_of, windows_on, with_tours
from gtoc11.dyson.stages.schedule import Schedule, solved_schedule
from gtoc11.dyson.stages.table import table_of
from gtoc11.errors import NoSolutionError
from gtoc11.support.highs import load_highs
from gtoc11.support.progress import Task
from gtoc11.support.threads import loading
from gtoc11.tours.polish import polish
from gtoc11.tours.waypoints import Tours, flybys

#: Moves with whole asteroids, for each of `annealing_moves`.
_WHOLE_MOVES_A_MOVE = 20


def _too_few(mission: Mission, tours: Tours) -> NoSolutionError:
    return NoSolutionError(
        f"the ships reach {len(flybys(*tours))} asteroids, and too few of those can arrive in time to "
        f"build all {mission.problem.stations} stations"
    )


def _co_optimised(
    annealer: WindowAnnealer, found: WindowFit, moves: int, random: np.random.Generator
) -> WindowFit:
    """Polishes the tours and anneals the windows in turn."""
    best = found
    for deep_space in (False, True):
        values = annealer.opportunities.values(found.windows, exchange_rate(annealer.mission, found))
        tours = polish(annealer.mission.tours, values, found.tours, deep_space=deep_space)
        found = annealer.anneal(tours, [found.windows] * 2, moves // 2, COLD, random)
        best = max(best, found, key=lambda fit: fit.estimate)
    return best


def dispatch(
    fleet: Fleet, ring: Ring, settings: PricedSettings, random: np.random.Generator, task: Task
) -> Schedule:
    """The task's best is the estimate before rounding. It takes three of the task's steps."""
    mission = mission_of(fleet)
    tours = tours_of(fleet)
    moves = settings.annealing_moves
    if len(flybys(*tours)) < mission.problem.stations:
        raise _too_few(mission, tours)
    atlas = chart_visited(
        mission, ring, tours, Size(settings.final_atlas_levels, settings.final_atlas_points)
    )
    annealer = WindowAnnealer(mission, atlas.opportunities(mission), ring)
    task.step()
    windows = windows_on(fleet, ring)
    windows = windows or annealer.afresh(tours, atlas.first_arrival(mission, tours), moves, random).windows
    # A small fleet's windows were made for whole asteroids, and prices would only spoil them.
    small = is_small(mission, tours)
    found = annealer.anneal(tours, [windows] * 2, 0 if small else moves, WARM, random)
    if found.lightest_kg <= 0:
        raise _too_few(mission, tours)
    start = None
    if small:
        whole, start = with_whole_asteroids(annealer, found, _WHOLE_MOVES_A_MOVE * moves, 0.8, random)
        found = annealer.anneal(tours, [whole.windows], 0, WARM, random)
    else:
        with loading(load_highs):
            found = _co_optimised(annealer, found, moves, random)
    task.step(found.estimate)
    if found.unpriced:
        task.warnings.append(f"{found.unpriced} windows were passed over, as their prices did not converge")

    chosen = assign(annealer, found, start, settings.balancing_moves, settings.balancing_passes, random)
    task.step()
    if (built := len({transfer.station for transfer in chosen})) < mission.problem.stations:
        raise NoSolutionError(
            f"the {len(chosen)} asteroids that can arrive in time build only {built} of the "
            f"{mission.problem.stations} stations"
        )
    moved = with_tours(fleet, found.tours, ring, found.windows)
    table = table_of(moved, ring, Matches(chosen, atlas.failed_solves, atlas.family_jumps))
    return solved_schedule(table, range(len(chosen)), chosen)
