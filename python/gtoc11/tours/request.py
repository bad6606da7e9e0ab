"""What `find_tours` is asked for: the limits of a mission, and the asteroids with their values."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from gtoc11 import _core
from gtoc11.astro.catalogue import Asteroids, ephemerides_of
from gtoc11.astro.checked import MAX_MISSION_DAYS, Checked, Epoch, FieldError
from gtoc11.astro.earth import EarthElements
from gtoc11.astro.planets import planet_state
from gtoc11.lowthrust.spacecraft import Spacecraft
from gtoc11.support.types import Floats
from gtoc11.tours.records import DailyStates, Limits
from gtoc11.tours.valuation import Valuation
from gtoc11.tours.waypoints import Tours, end_of

#: Of a finite budget or speed.
_MAX_KM_S = 1000


class TourLimits(Checked):
    """The arguments of `find_tours` that every ship must keep to."""

    launch: tuple[Epoch, Epoch]
    days: float = Field(ge=2, le=MAX_MISSION_DAYS)
    #: Infinite where only the propellant limits it.
    delta_v_km_s: float = Field(ge=0, allow_inf_nan=True)
    ships: int = Field(ge=1, le=100)
    launch_speed_km_s: float = Field(ge=0, le=100)
    flyby_speed_km_s: float | None = Field(ge=0, le=_MAX_KM_S)
    min_sun_distance_au: float = Field(ge=0, le=100)
    earth: EarthElements | None
    stay_days: float | None = Field(None, ge=0)
    #: A number is an asteroid's id.
    start: Literal["earth", "any"] | int = "earth"
    finish: Literal["rendezvous", "earth"] | None = None
    #: At the return to the Earth. Infinite where any speed will do.
    arrival_speed_km_s: float = Field(0.0, ge=0, allow_inf_nan=True)

    @field_validator("delta_v_km_s", "arrival_speed_km_s", mode="before")
    @classmethod
    def _none_is_no_limit(cls, km_s: object) -> object:
        return math.inf if km_s is None else km_s

    @field_validator("delta_v_km_s", "arrival_speed_km_s")
    @classmethod
    def _check_size(cls, km_s: float) -> float:
        if _MAX_KM_S < km_s < math.inf:
            raise FieldError(f"input should be less than or equal to {_MAX_KM_S}, not {km_s:.15g}")
        return km_s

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

    @model_validator(mode="after")
    def _check_agreement(self) -> Self:
        if self.stay_days is not None and self.stay_days >= self.days:
            cause = f"a stay of {self.stay_days:g} days does not fit in a tour of {self.days:g}"
            raise FieldError(cause, ("stay_days",))
        if self.stay_days is not None and self.flyby_speed_km_s:
            raise FieldError("with stays every visit is a rendezvous, so leave it out", ("flyby_speed_km_s",))
        if self.start != "earth" and self.launch_speed_km_s:
            raise FieldError("a ship that starts at an asteroid has no launcher", ("launch_speed_km_s",))
        if isinstance(self.start, int) and self.ships > 1:
            raise FieldError("no asteroid is visited twice, so only one ship can start at it", ("start",))
        if self.finish != "earth" and self.arrival_speed_km_s:
            raise FieldError("only a tour that finishes at the Earth has one", ("arrival_speed_km_s",))
        return self

    @property
    def noun(self) -> str:
        """What a visit to an asteroid is called."""
        are_flybys = self.stay_days is None and self.start == "earth" and self.finish != "rendezvous"
        return "flyby" if are_flybys else "visit"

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
    #: One spacecraft, or `None` for impulses.
    craft: Spacecraft | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Request, (self.catalogue, self.limits, self.valuation, self.craft)

    @property
    def is_plain(self) -> bool:
        """Whether it asks for impulsive flybys from the Earth, with no stay and no finish."""
        limits = self.limits
        return (self.craft, limits.stay_days, limits.start, limits.finish) == (None, None, "earth", None)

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
            and end_of(tour[-1]) - tour[0].epoch <= limits.days
            and delta_v <= limits.delta_v_km_s
            for tour, delta_v in zip(tours, delta_v_km_s, strict=True)
        ]
