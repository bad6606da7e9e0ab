"""From scheduled tours to an exact plan: a finer atlas, exact transfers, and whole asteroids."""

import numpy as np

from gtoc11 import _core
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Plan, Transfer, as_fleet, flybys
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
#: Exact transfers are solved for the stations at which an asteroid has this share of its best priced mass.
_SHORTLIST = 0.88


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


def _exact_options(
    mission: Mission, market: _core.Market, found: Scheduled
) -> dict[tuple[int, int], Transfer]:
    """Exact transfers by asteroid and station. An asteroid whose shortlist fails gets its other stations."""
    schedule, options = found.schedule, {}
    windows = dict(zip(schedule.order, refine.windows_between(mission, schedule.boundaries), strict=True))
    prices = dict(zip(schedule.order, schedule.prices, strict=True))
    guesses = [Transfer(*guess) for guess in market.guesses(flybys(*found.fleet), schedule)]
    values = {
        guess: mass * prices[guess.station]
        for guess, mass in zip(guesses, mission.delivered(guesses), strict=True)
        if mass > 0
    }
    while values:
        top = {guess.asteroid: value for guess, value in sorted(values.items(), key=lambda item: item[1])}
        few = len(values) < 20 * mission.problem.stations
        tried = [guess for guess, value in values.items() if few or value >= _SHORTLIST * top[guess.asteroid]]
        exact = refine.exact_transfers(
            mission, found.ring, found.fleet, [(guess, windows[guess.station]) for guess in tried]
        )
        options |= {(transfer.asteroid, transfer.station): transfer for transfer in exact if transfer}
        done, skipped = {asteroid for asteroid, _ in options}, set(tried)
        values = {
            guess: value
            for guess, value in values.items()
            if guess.asteroid not in done and guess not in skipped
        }
    return options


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

    options = _exact_options(mission, market, found)
    rows = {asteroid: row for row, (asteroid, _) in enumerate(flybys(*found.fleet))}
    masses = np.zeros((len(rows), problem.stations))
    for (asteroid, station), mass in zip(options, mission.delivered(options.values()), strict=True):
        masses[rows[asteroid], station - 1] = mass
    task.step()
    stations = assign(masses, 400 * moves, random) if masses.any() else [None] * len(rows)
    chosen = [
        options[asteroid, station + 1]
        for asteroid, station in zip(rows, stations, strict=True)
        if station is not None
    ]
    if (built := len({transfer.station for transfer in chosen})) < problem.stations:
        raise NoSolutionError(
            f"the {len(chosen)} asteroids that can arrive in time build only {built} of the "
            f"{problem.stations} stations"
        )

    # Now that each departure is known, its flyby is free up to then.
    deadlines = {
        transfer.asteroid: transfer.departure - problem.wait_days - refine.GAP_MARGIN_DAYS
        for transfer in chosen
    }
    tours = as_fleet(
        mission.tours.optimise(refine.without_unused(mission, found.fleet, chosen), deadlines, True)
    )
    task.step()
    return Plan(ring, tours, tuple(sorted(chosen, key=lambda transfer: transfer.arrival)))
