"""The work of `gtoc11 search` and `gtoc11 fly`: their limits, and the tours within them."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gtoc11.astro.checked import Effort, FieldError
from gtoc11.astro.epochs import as_epochs
from gtoc11.errors import InputError
from gtoc11.lowthrust.spacecraft import Spacecraft
from gtoc11.support.display import display
from gtoc11.support.resources import workers_for
from gtoc11.tables.catalogue import Chosen
from gtoc11.tours.fleet import itinerary_of
from gtoc11.tours.interface import Finish, find_tours, fly_visits, require_budget
from gtoc11.tours.itinerary import Itinerary
from gtoc11.tours.request import TourLimits
from gtoc11.tours.sequence import body_id, visits_of_rows
from gtoc11.tours.target_table import Targets
from gtoc11.tours.tours_csv import read_one_ships_visits


def window_of(dates: tuple[str, str]) -> tuple[float, float]:
    return float(as_epochs("--launch", dates[0])), float(as_epochs("--launch", dates[1]))


def ellipse_of(epoch: str, *elements: float) -> tuple[float, ...]:
    return float(as_epochs("--earth", epoch)), *elements


@contextlib.contextmanager
def _in_names_of_options() -> Iterator[None]:
    try:
        yield
    except FieldError as error:
        option = error.keys[0].removesuffix("_km_s").removesuffix("_au").removesuffix("_days")
        raise InputError(f"--{option.replace('_', '-')}: {error.cause}") from None


class Mission(NamedTuple):
    """The fields are arguments of both `find_tours` and `fly_tour`."""

    launch: tuple[float, float] | None
    days: float | None
    delta_v_km_s: float | None
    launch_speed_km_s: float
    flyby_speed_km_s: float | None
    min_sun_distance_au: float
    earth: tuple[float, ...] | None
    stay_days: float | None
    finish: Finish | None
    arrival_speed_km_s: float

    def flown(self, file: Path, chosen: Chosen, craft: Spacecraft, *, free_dates: bool) -> Itinerary:
        rows = read_one_ships_visits(file, lambda name: body_id(chosen.catalogue, name))
        visits = visits_of_rows(chosen.catalogue, rows, str(file))
        with _in_names_of_options():
            fleet = fly_visits(chosen, visits, str(file), craft, self._asdict(), free_dates=free_dates)
        return itinerary_of(fleet)


class Search(NamedTuple):
    """The fields are the further arguments of `find_tours`."""

    craft: Spacecraft | None
    ships: int
    start: str
    effort: Effort
    time: str | None
    seed: int
    scheduler: str | None
    progress: bool

    def check(self, mission: Mission, *, deep_space: bool) -> None:
        """As `find_tours` will, but before a long table is read."""
        if self.craft is None and mission.delta_v_km_s is None:
            raise InputError("give --delta-v, or a low-thrust ship with --ship-mass, --thrust and --isp")
        is_from_earth = self.start.strip().lower() == "earth"
        if deep_space and (
            self.craft or mission.stay_days is not None or mission.finish or not is_from_earth
        ):
            raise InputError("--deep-space is for impulsive flybys, without --stay, --start or --finish")
        with _in_names_of_options():
            limits = TourLimits(
                **mission._asdict(), ships=self.ships, start="earth" if is_from_earth else "any"
            )
            require_budget(limits, self.craft)

    def answer(
        self, mission: Mission, targets: Targets, *, deep_space: bool, threads: int | None
    ) -> Itinerary:
        """After Ctrl-C, it is the best so far."""
        with workers_for(threads, None), _in_names_of_options():
            fleet = find_tours(targets.catalogue, targets.values, **mission._asdict(), **self._asdict())
            is_complete = fleet.is_complete
            try:
                if deep_space and is_complete:
                    with display(self.progress).task("Adding deep-space impulses"):
                        fleet = fleet.optimise()
            except KeyboardInterrupt:
                is_complete = False
        found = itinerary_of(fleet)
        known = {"values": targets.valued_by and f"column {targets.valued_by}", "is_complete": is_complete}
        return replace(found, provenance=found.provenance.model_copy(update=known))
