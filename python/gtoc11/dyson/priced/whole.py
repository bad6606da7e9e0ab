"""For a small fleet, whose stations are a few asteroids each: tours are judged by whole asteroids."""

from dataclasses import replace

import numpy as np

from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.priced.windows import WindowAnnealer, WindowFit
from gtoc11.dyson.records import Balanced
from gtoc11.support.workers import seeds
from gtoc11.tours.waypoints import Tours, flybys

#: With fewer asteroids a station than this, prices alone lose more than about 3% to rounding.
_FEW_A_STATION = 9
#: A move takes time as the square of the asteroids, so beyond this many there are fewer moves.
_USUAL_ASTEROIDS = 40


def is_small(mission: Mission, tours: Tours) -> bool:
    return 1 < mission.problem.stations <= len(flybys(*tours)) < _FEW_A_STATION * mission.problem.stations


def with_whole_asteroids(
    annealer: WindowAnnealer, found: WindowFit, moves: int, heat: float, random: np.random.Generator
) -> tuple[WindowFit, Balanced]:
    """The tours with the windows that suit whole asteroids best, and those asteroids' stations."""
    visits = flybys(*found.tours)
    moves = round(moves * min(_USUAL_ASTEROIDS / len(visits), 1) ** 2)
    tried = annealer.opportunities.share_out(visits, found.windows, moves, heat, seeds(random, 2))
    best = max(tried, key=lambda outcome: outcome.lightest_kg)
    share = best.lightest_kg / found.lightest_kg if found.lightest_kg > 0 else 1.0
    return replace(
        found, windows=best.windows, lightest_kg=share * found.lightest_kg, estimate=share * found.estimate
    ), best
