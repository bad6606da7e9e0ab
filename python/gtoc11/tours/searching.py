"""The work of `gtoc11 search`: its limits, and the search within them."""

from typing import NamedTuple

from gtoc11.astro.calendar import date_text
from gtoc11.astro.checked import Effort, FieldError
from gtoc11.astro.epochs import as_epochs
from gtoc11.errors import InputError
from gtoc11.support.display import display
from gtoc11.support.resources import workers_for
from gtoc11.tours.fleet import Itinerary, itinerary
from gtoc11.tours.interface import find_tours
from gtoc11.tours.request import TourLimits
from gtoc11.tours.target_table import Targets


class SearchOptions(NamedTuple):
    """The fields are the arguments of `find_tours`."""

    launch: tuple[float, float]
    days: float
    delta_v_km_s: float
    ships: int
    launch_speed_km_s: float
    flyby_speed_km_s: float | None
    min_sun_distance_au: float
    earth: tuple[float, ...] | None
    effort: Effort
    time: str | None
    seed: int

    @staticmethod
    def window(first: str, last: str) -> tuple[float, float]:
        return float(as_epochs("--launch", first)), float(as_epochs("--launch", last))

    @staticmethod
    def ellipse(epoch: str, *elements: float) -> tuple[float, ...]:
        return float(as_epochs("--earth", epoch)), *elements

    def check(self) -> None:
        """As `find_tours` will, but before a long table is read, and in the names of the options."""
        try:
            TourLimits(
                **{name: getattr(self, name) for name in TourLimits.model_fields if name in self._fields}
            )
        except FieldError as error:
            option = error.keys[0].removesuffix("_km_s").removesuffix("_au").replace("_", "-")
            raise InputError(f"--{option}: {error.cause}") from None

    def answer(self, targets: Targets, *, deep_space: bool, threads: int | None, progress: bool) -> Itinerary:
        with workers_for(threads, None):
            fleet = find_tours(targets.catalogue, targets.values, **self._asdict(), progress=progress)
            if deep_space:
                with display(progress).task("Adding deep-space impulses"):
                    fleet = fleet.optimise()
            return itinerary(fleet)

    def in_words(self, valued_by: str | None) -> dict[str, str]:
        """By title, for the page."""
        speed = self.flyby_speed_km_s
        return {
            "Value of a flyby": "1" if valued_by is None else f"column {valued_by}",
            "Launch": " to ".join(map(date_text, self.launch)),
            "From": "the Earth" if self.earth is None else "the given ellipse",
            "Ships": f"{self.ships}",
            "Longest tour": f"{self.days:,g} days",
            "Δv of each ship": f"{self.delta_v_km_s:g} km/s",
            "Free at the launch": f"{self.launch_speed_km_s:g} km/s",
            "Speed at a flyby": "any" if speed is None else f"up to {speed:g} km/s",
            "Nearest to the Sun": f"{self.min_sun_distance_au:g} AU",
            "Work": f"{self.effort} effort, seed {self.seed}" + f", time {self.time}" * bool(self.time),
        }
