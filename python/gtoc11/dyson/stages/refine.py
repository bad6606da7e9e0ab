"""From a schedule to an exact plan (the paper's section 5), for both methods."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence

from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.model.windows import MARGIN_DAYS, windows_around
from gtoc11.dyson.records import Rendezvous, Request, Window
from gtoc11.dyson.stages.fleet import mission_of, tours_of
from gtoc11.dyson.stages.plan import Plan, plan_of
from gtoc11.dyson.stages.schedule import Schedule, holds_flybys, solved_transfers, transfers_of
from gtoc11.dyson.stages.table import matches_of
from gtoc11.errors import ConvergenceError
from gtoc11.support.display import display
from gtoc11.support.value import required
from gtoc11.tours.waypoints import Tours, as_tours, flybys


def exact_transfers(
    mission: Mission,
    ring: Ring,
    tours: Tours,
    guesses: Sequence[Rendezvous],
    windows: Mapping[int, Window],
    *,
    rough: bool = False,
) -> list[Rendezvous | None]:
    """Section 5.1: each guess made exact, after its flyby and in its station's window; or `None`.

    A `rough` one is good to a few hundredths of a day: enough to choose by, but not to fly.
    """
    earliest = {
        asteroid: epoch + mission.problem.wait_days + MARGIN_DAYS for asteroid, epoch in flybys(*tours)
    }
    requests = [Request(guess, earliest[guess.asteroid], windows[guess.station]) for guess in guesses]
    return mission.transfers_to(ring).refine(requests, rough)


def _mended(schedule: Schedule) -> list[Rendezvous]:
    """The schedule's exact transfers. A row that has none gives way to another of its asteroid."""
    table = schedule.table
    guesses = transfers_of(schedule)
    mission = mission_of(table.fleet)
    tours = tours_of(table.fleet)
    windows = windows_around(mission.problem, guesses)
    exact = exact_transfers(mission, table.ring, tours, guesses, windows)
    mended = []
    for row, guess, found in zip(schedule.rows, guesses, exact, strict=True):
        if found is None:
            others = [
                other
                for other in matches_of(table).transfers
                if other.asteroid == guess.asteroid
                and other.station in windows
                and windows[other.station].open <= other.arrival <= windows[other.station].close
            ]
            others.sort(key=lambda other: (other.station != guess.station, other.arrival - other.departure))
            found = next(filter(None, exact_transfers(mission, table.ring, tours, others, windows)), None)
            outcome = (
                f"goes to station {found.station} on MJD {found.arrival:.1f}" if found else "is left out"
            )
            warnings.warn(
                f"row {row} has no exact transfer within the rules, so asteroid {guess.asteroid} {outcome}",
                RuntimeWarning,
                stacklevel=4,
            )
        mended += [found] if found else []
    if empty := sorted(windows.keys() - {transfer.station for transfer in mended}):
        raise ConvergenceError(f"none of the schedule's transfers to station {empty[0]} could be made exact")
    return mended


def refined(schedule: Schedule) -> Trajectories:
    """With section 5.2: tours skip unused asteroids and get deep-space impulses, wherever that saves Δv."""
    mission = mission_of(schedule.table.fleet)
    transfers = solved_transfers(schedule) or _mended(schedule)
    wait = mission.problem.wait_days
    deadlines = {transfer.asteroid: transfer.departure - wait - MARGIN_DAYS for transfer in transfers}
    lean = mission.tours.skip(tours_of(schedule.table.fleet), list(deadlines))
    tours = as_tours(mission.tours.optimise(lean, None if holds_flybys(schedule) else deadlines))
    return Trajectories(
        schedule.table.ring, tours, tuple(sorted(transfers, key=lambda transfer: transfer.arrival))
    )


def refine(schedule: Schedule, *, progress: bool = False) -> Plan:
    """Solves a schedule's transfers exactly, and finds the cheapest tours that serve them.

    The tours skip asteroids that are not moved, and get deep-space impulses, wherever that saves Δv.

    Parameters
    ----------
    schedule : Schedule
        From a dispatcher, or your own.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Plan
        Its `write` makes the solution file.

    Raises
    ------
    InputError
        If `schedule` is not a `Schedule`.
    ConvergenceError
        If none of the transfers to some station can be made exact.

    Warns
    -----
    RuntimeWarning
        For each row that has no exact transfer. Another row of its asteroid takes its place, or the
        asteroid is left out.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> config["paper"] = {"dispatcher_population": 20, "dispatcher_generations": 6}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> schedule = gtoc11.paper.dispatch(gtoc11.rendezvous_table(fleet), effort="quick")
    >>> gtoc11.refine(schedule).write("solution.txt").valid
    True
    """
    with display(progress).task("Refinement"):
        trajectories = refined(required("schedule", schedule, Schedule))
    return plan_of(mission_of(schedule.table.fleet), trajectories)
