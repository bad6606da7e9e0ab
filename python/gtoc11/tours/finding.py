"""The search for a fleet under a budget: one ship after another, and then the best packing of all tours."""

import logging
import math
from functools import partial
from time import monotonic
from typing import Any, NamedTuple, Protocol

import numpy as np

from gtoc11.astro.checked import Effort
from gtoc11.errors import NoSolutionError
from gtoc11.support.progress import Progress, Task
from gtoc11.support.workers import Workers
from gtoc11.tours.flying import fly_impulsive
from gtoc11.tours.found import Collection, Found, Report
from gtoc11.tours.leg_search import LegSearch
from gtoc11.tours.records import Flown
from gtoc11.tours.request import Request
from gtoc11.tours.ship import ShipSearch
from gtoc11.tours.targets import Targets

#: For one ship, in coasts and Lambert solves. A fleet gets this times the square root of its ships.
WORK: dict[Effort, float] = {"quick": 6e7, "standard": 7e8, "deep": 7e9}
#: Fewer asteroids than this get less work, in proportion to their count to this power, down to this share.
_USUAL_ASTEROIDS = 1000
_FEWER_POWER = 0.6
_LEAST_SHARE = 0.15
#: Ships compete once they have taken this share of the asteroids. Each then searches again, if that keeps
#: the work within the usual.
_CONTESTED_SHARE = 1 / 8
#: A search pays about this much for each asteroid's positions. It looks at so many at least, and at most.
_WORK_AN_ASTEROID = 4000
_ROOM = 5000, 500_000
#: Under a time limit, the first pass has this share of the quick work. Each later one has up to so many
#: times the work of the one before, and is planned to take at most this share of the time that is left.
_FIRST_PASS = 0.1
_GROWTH = 5.0
_TIME_SHARE = 0.9
#: A pass may be the first that can afford to try every leg, so none is planned to be faster than this.
_LEAST_SECONDS_A_WORK = 1.5e-7
#: The clock of Windows moves in steps of this length, so a short pass may seem to take no time.
_CLOCK_TICK_SECONDS = 1 / 64
#: The steps of the progress bar, and the least share of a ship's work that moves it.
_STEPS = 1000
_LEAST_SHOWN = 0.01


class Outcome(NamedTuple):
    #: The most valuable first, and `None` for a ship that has no tour.
    ships: tuple[Flown | None, ...]
    #: Whether the search ran to its end, and was not cut short by Ctrl-C.
    is_complete: bool


class _Search(Protocol):
    """The search for one ship's tour."""

    @property
    def pace(self) -> Any:
        """What it has learnt that would help the next search of its kind."""

    def run(self, pace: Any) -> list[Found]:
        """The tours found, best first. The first search gets `None` for its `pace`."""


def _search(
    targets: Targets, work: float, random: np.random.Generator, report: Report, workers: Workers
) -> _Search:
    return (ShipSearch if targets.request.is_plain else LegSearch)(targets, work, random, report, workers)


def _work_share(targets: Targets) -> float:
    return float(np.clip((len(targets.ids) / _USUAL_ASTEROIDS) ** _FEWER_POWER, _LEAST_SHARE, 1))


def _room(work: float) -> int:
    """How many asteroids one ship's search can look at."""
    return int(np.clip(work / _WORK_AN_ASTEROID, *_ROOM))


class _FleetSearch:
    def __init__(
        self, targets: Targets, seed: int, deadline: float | None, task: Task, workers: Workers
    ) -> None:
        self._targets = targets
        self._ships = targets.request.limits.ships
        self._random = np.random.default_rng(seed)
        self._deadline = deadline
        self._task = task
        self._workers = workers
        self._pace: Any = None
        #: The best tour so far of the ship that searched last, with those of the ships that it avoids.
        self._under_way: list[Found] = []
        self._step_started = monotonic()
        self._has_time = True
        self.most_room = 0
        self.collection = Collection(targets)

    @property
    def has_everything(self) -> bool:
        return self.collection.value >= self._targets.most_value * (1 - 1e-6)

    def one_pass(self, work: float) -> None:
        """Searches for each ship in turn, among the asteroids that the ships before it have left."""
        fleet: list[Found] = []
        while len(fleet) < self._ships and (found := self._one_ship(fleet, work / self._ships)):
            fleet.append(found)
        self.collection.choose_fleet(fleet)
        taken = sum(len(found.asteroids) for found in self.collection.fleet)
        ships_compete = self._ships > 1 and taken >= _CONTESTED_SHARE * len(self._targets.ids)
        if ships_compete and 2 * _work_share(self._targets) <= 1:
            self._task.total = _STEPS + _STEPS * len(self.collection.fleet) // self._ships
            self._search_again(work / self._ships)
        self._task.best = self.collection.value

    def _search_again(self, work: float) -> None:
        """Each ship of the best fleet searches once more, among the asteroids that all the others leave."""
        for ship in range(len(self.collection.fleet)):
            if self.has_everything or not self._has_time:
                return
            others = [found for index, found in enumerate(self.collection.fleet) if index != ship]
            if found := self._one_ship(others, work):
                self.collection.choose_fleet([*others, found])

    def _one_ship(self, others: list[Found], work: float) -> Found | None:
        """The best tour among the asteroids that the other ships leave, if there is one."""
        room = _room(work)
        self.most_room = max(room, self.most_room)
        left = self._targets.without({asteroid for found in others for asteroid in found.asteroids})
        left = left.best(room)
        if not left.most_value > 0:
            return None
        search = _search(left, work, self._random, partial(self._heard, others, []), self._workers)
        tours = search.run(self._pace)
        if not tours:
            return None
        self._pace = search.pace
        return tours[0]

    def _heard(self, others: list[Found], best: list[Found], share: float, found: list[Found]) -> bool:
        """Records a step, and keeps the ship's `best` tour. Returns whether there is time for another."""
        best[:] = sorted(best + found, key=lambda each: each.rank, reverse=True)[:1]
        self._under_way = others + best
        self.collection.add(found)
        self._task.best = max(sum(each.value for each in self._under_way), self._task.best or 0)
        # The first steps take longer than their work says, and would make the time left seem far too long.
        self._task.watch.advance(round(_STEPS * share / self._ships) if share > _LEAST_SHOWN else 0)
        now = monotonic()
        seconds = now - self._step_started
        self._step_started = now
        self._has_time = self._deadline is None or now + seconds < self._deadline
        return self._has_time

    def cut_short(self) -> None:
        """Chooses the best fleet of what has been found so far."""
        self.collection.choose_fleet(self._under_way)

    def until(self, deadline: float, work: float, most: float) -> None:
        """Passes of growing work, up to the `most`, for as long as the time allows."""
        least = work
        while not self.has_everything:
            started = monotonic()
            self.one_pass(work)
            left = deadline - monotonic()
            # After a large pass, there may still be time for the short steps of a small one.
            if left <= 0 or (work == least and not self._has_time):
                return
            seconds = max(monotonic() - started, _CLOCK_TICK_SECONDS, _LEAST_SECONDS_A_WORK * work)
            fitting = work * _TIME_SHARE * left / seconds
            work = max(min(fitting, _GROWTH * work, most), least)


def _nothing_fits(request: Request) -> NoSolutionError:
    limits = request.limits
    speed = "" if limits.flyby_speed_km_s is None else f" at {limits.flyby_speed_km_s:g} km/s or less"
    visit = f"pass{speed}" if limits.stay_days is None else f"stay at for {limits.stay_days:g} days"
    ending = {None: "", "rendezvous": " and meet", "earth": " and come home from"}[limits.finish]
    means = ["its engine"] * (request.craft is not None)
    means += [f"{limits.delta_v_km_s:g} km/s of Δv"] * (limits.delta_v_km_s < math.inf)
    wanted = ["more thrust or propellant"] * (request.craft is not None)
    wanted += ["more Δv"] * (limits.delta_v_km_s < math.inf)
    return NoSolutionError(
        f"no tour fits: the search found no asteroid of any value that a ship can {visit}{ending} within "
        f"{limits.days:g} days of a launch from MJD {limits.launch[0]:.15g} to {limits.launch[1]:.15g}, with "
        f"{', '.join(means)} and {limits.launch_speed_km_s:g} km/s free at the launch. "
        f"Allow {', '.join(wanted)}, more days or a wider launch window"
    )


def find(
    request: Request, effort: Effort, deadline: float | None, seed: int, progress: Progress, workers: Workers
) -> Outcome:
    """The best fleet, or after Ctrl-C the best so far if there is one. `deadline` is of `time.monotonic`."""
    targets = Targets.of(request)
    ships = request.limits.ships
    scale = ships**0.5 * _work_share(targets)
    with progress.task("Search") as task:
        task.total = _STEPS
        task.deadline = deadline
        task.figure = "value"
        search = _FleetSearch(targets, seed, deadline, task, workers)
        is_complete = True
        try:
            if deadline is None:
                search.one_pass(scale * WORK[effort])
            else:
                search.until(deadline, scale * _FIRST_PASS * WORK["quick"], scale * WORK["deep"])
        except KeyboardInterrupt:
            is_complete = False
            search.cut_short()
            # A search that was cut short does not show that there is no tour.
            if not search.collection.fleet:
                raise
    if search.most_room < len(targets.ids):
        logging.getLogger("gtoc11").warning(
            "Each ship's search looked at %s of the %s asteroids: the most valuable, and among equals those "
            "with low perihelia and inclinations. More effort or time takes more, up to %s",
            *(f"{count:,}" for count in (search.most_room, len(targets.ids), _ROOM[1])),
        )
    fleet = search.collection.fleet
    if not fleet:
        raise _nothing_fits(request)
    flown = [found.flown or fly_impulsive(request, (found.tour,))[0] for found in fleet]
    return Outcome((*flown, *[None] * (ships - len(fleet))), is_complete)
