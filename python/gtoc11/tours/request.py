"""What `find_tours` is asked for: the limits of a mission, and the asteroids with their values."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gtoc11 import _core
from gtoc11.astro.catalogue import Asteroids, ephemerides_of
from gtoc11.astro.checked import MAX_MISSION_DAYS, Checked, Epoch, FieldError
from gtoc11.astro.earth import EarthElements
from gtoc11.astro.planets import planet_state
from gtoc11.errors import ConvergenceError
from gtoc11.support.types import Floats
from gtoc11.tours.records import DailyStates, Limits
from gtoc11.tours.valuation import Valuation
from gtoc11.tours.waypoints import Tours, flybys


class TourLimits(Checked):
    """The arguments of `find_tours` that every ship must keep to."""

    launch: tuple[Epoch, Epoch]
    days: float = Field(ge=2, le=MAX_MISSION_DAYS)
    delta_v_km_s: float = Field(ge=0, le=1000)
    ships: int = Field(ge=1, le=100)
    launch_speed_km_s: float = Field(ge=0, le=100)
    flyby_speed_km_s: float | None = Field(ge=0, le=1000)
    min_sun_distance_au: float = Field(ge=0, le=100)
    earth: EarthElements | None

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        first, last = self.launch
        if not 0 <= last - first <= MAX_MISSION_DAYS:
            raise FieldError(
                f"the last date must be from 0 days to 100 years after the first; these are MJD {first:.15g} "
                f"and {last:.15g}",
                ("launch",),
            )
        return self

    def between(self, first_launch: float, last_launch: float) -> Limits:
        """As Rust takes them, for a part of the launch window."""
        return Limits(
            first_launch=first_launch,
            last_launch=last_launch,
            last_flyby=last_launch + self.days,
            days=self.days,
            launch_speed_km_s=self.launch_speed_km_s,
            flyby_speed_km_s=math.inf if self.flyby_speed_km_s is None else self.flyby_speed_km_s,
            min_sun_distance_au=self.min_sun_distance_au,
        )


@dataclass(frozen=True, eq=False)
class Request:
    catalogue: Asteroids
    limits: TourLimits
    valuation: Valuation

    def __reduce__(self) -> tuple[Any, ...]:
        return Request, (self.catalogue, self.limits, self.valuation)

    def earth_state(self, mjd: Any) -> tuple[Floats, Floats]:
        """The position and velocity of the Earth that the ships leave from."""
        if self.limits.earth is None:
            return planet_state("earth", mjd)
        return Asteroids([[1, *self.limits.earth, 0]]).state(1, mjd)

    @cached_property
    def flights(self) -> _core.Tours:
        """What flies and polishes tours under the limits."""
        first, last = self.limits.launch
        earth: DailyStates | EarthElements | None = self.limits.earth
        if earth is None:
            epochs = first + np.arange(math.ceil(last - first) + 2)
            earth = DailyStates(first, np.hstack(self.earth_state(epochs)).tolist())
        return _core.Tours(ephemerides_of(self.catalogue), self.limits.between(first, last), earth)

    def fits(self, tours: Tours, delta_v_km_s: list[float]) -> list[bool]:
        """Whether each tour keeps to the launch window, the duration and the budget, at this Δv."""
        limits = self.limits
        return [
            limits.launch[0] <= tour[0].epoch <= limits.launch[1]
            and tour[-1].epoch - tour[0].epoch <= limits.days
            and delta_v <= limits.delta_v_km_s
            for tour, delta_v in zip(tours, delta_v_km_s, strict=True)
        ]

    def check(self, tours: Tours) -> None:
        """Flies each tour again, and raises `ConvergenceError` unless it keeps to every limit.

        The flight itself keeps to the speeds of the launch and the flybys, and refuses an arc near the Sun.
        """
        used = tuple(filter(None, tours))
        visited = [flyby.asteroid for flyby in flybys(*used)]
        if not all(self.fits(used, self.flights.delta_v(used))) or len(set(visited)) < len(visited):
            raise ConvergenceError("a tour that the search found breaks a limit when it is flown again")
