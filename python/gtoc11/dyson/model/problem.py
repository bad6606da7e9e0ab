"""The rules."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gtoc11.astro.checked import MAX_MISSION_DAYS, Checked, Epoch, FieldError
from gtoc11.astro.earth import EarthElements
from gtoc11.astro.epochs import could_be_years, years_or_mjd


def _is_bare_number(value: object) -> bool:
    if type(value) is np.ndarray or isinstance(value, np.generic):
        return not value.ndim and value.dtype.kind in "fiu"
    return isinstance(value, int | float)


def _bare_epochs(values: Mapping[str, Any]) -> dict[str, Any]:
    """The epochs that are given as mere numbers, by key."""
    epochs = {key: values.get(key) for key in ("start", "end")}
    if isinstance(earth := values.get("earth"), list | tuple | np.ndarray) and np.iterable(earth):
        epochs["earth"] = next(iter(earth), None)
    return {key: epoch for key, epoch in epochs.items() if _is_bare_number(epoch)}


class Problem(Checked):
    """Every rule of the Dyson ring problem, with GTOC11's values as defaults.

    Ships leave the Earth and fly past asteroids. Each of those may then thrust its way to a station on a
    ring about the Sun, and loses mass as it goes. The score is J = B M / (a² Σ (1 + Δv / V)²), where M is
    the lightest station's mass in kg, a is the ring's radius in AU, and the sum is over the ships.

    Each argument is also an attribute, and a key of the "problem" table of the settings. A quantity is
    converted to the unit that ends its name. An epoch is anything that `mjd` takes, but a number that could
    be a year, such as 2030, is refused: write "2030-01-01" or "MJD 2030".

    Parameters
    ----------
    ships : int
        The most ships that may fly, from 1 to 100.
    stations : int
        How many stations the ring has, from 1 to 64.
    start, end : float or date
        The mission's first and last epoch, at most 100 years apart. The attributes are MJD, and the
        defaults are 2121-01-01 and 2141-01-01.
    earth : sequence of 7 floats
        The ellipse that the ships leave from: epoch (MJD), a (AU), e, and i, Ω, ω and M (degrees).
    launch_speed_km_s : float
        The greatest speed relative to the Earth that the launch gives for nothing.
    flyby_speed_km_s : float
        The greatest speed relative to an asteroid at its flyby.
    flyby_distance_km : float
        The greatest distance from an asteroid at its flyby.
    impulses_per_leg : int
        The most impulses from one flyby to the next. The launch counts as one, and `solve` needs 3.
    wait_days : float
        The least time from an asteroid's flyby to the start of its thrust.
    gap_days : float
        The least time from one station's last arrival to the next one's first.
    thrust_m_s2 : float
        The acceleration of an asteroid under thrust, in m/s².
    mass_loss_per_s : float
        The share of its first mass that an asteroid loses in each second of thrust.
    min_ring_au : float
        The least radius of the ring.
    min_sun_distance_au : float
        How near to the Sun a ship or an asteroid may come.
    delta_v_scale_km_s : float
        V in the score.
    score_per_kg : float
        B in the score.
    position_tolerance_km : float
        The error in a position that the verifier allows.
    velocity_tolerance_m_s : float
        The error in a velocity that the verifier allows, in m/s.
    mass_tolerance_kg : float
        The error in a mass that the verifier allows.
    max_step_days : float
        The longest time between two rows of a transfer in the solution file.

    Raises
    ------
    InputError
        If a name is unknown, or a value is out of its range.

    Examples
    --------
    >>> problem = gtoc11.Problem(ships=2, end="2131-01-01")
    >>> problem.ships, problem.stations, problem.end - problem.start
    (2, 12, 3652.0)
    """

    ships: int = Field(default=10, ge=1, le=100)
    stations: int = Field(default=12, ge=1, le=64)
    start: Epoch = 95739.0
    end: Epoch = 103044.0
    earth: EarthElements = (
        59396.0,
        0.9998012770769207,
        0.01693309475505424,
        0.003049485258137714,
        166.2869706216879,
        297.8214889887391,
        175.7352290983351,
    )
    launch_speed_km_s: float = Field(default=6.0, gt=0, le=100)
    flyby_speed_km_s: float = Field(default=2.0, gt=0, le=100)
    flyby_distance_km: float = Field(default=1.0, gt=0)
    impulses_per_leg: int = Field(default=4, ge=1, le=1000)
    wait_days: float = Field(default=30.0, ge=0, le=MAX_MISSION_DAYS)
    gap_days: float = Field(default=90.0, ge=0, le=MAX_MISSION_DAYS)
    thrust_m_s2: float = Field(default=1e-4, ge=1e-6, le=1e-2)
    mass_loss_per_s: float = Field(default=6e-9, ge=0, le=1)
    min_ring_au: float = Field(default=0.65, ge=0.05, le=100)
    min_sun_distance_au: float = Field(default=0.4, ge=0.01, le=100)
    delta_v_scale_km_s: float = Field(default=50.0, ge=1e-3, le=1e9)
    score_per_kg: float = Field(default=1e-10, ge=1e-100, le=1e100)
    position_tolerance_km: float = Field(default=10.0, gt=0)
    velocity_tolerance_m_s: float = Field(default=0.01, gt=0)
    mass_tolerance_kg: float = Field(default=1.0, gt=0)
    max_step_days: float = Field(default=1.0, ge=0.01, le=100)

    @model_validator(mode="before")
    @classmethod
    def _ask_about_years(cls, values: object) -> object:
        if not isinstance(values, Mapping):
            return values
        epochs = _bare_epochs(values)
        # A plan stores every rule, with its epochs as floats, and so does `model_dump`. Those are MJD.
        if values.keys() >= cls.model_fields.keys() and all(
            type(epoch) is float for epoch in epochs.values()
        ):
            return values
        # So are all the epochs of a mission such as that from 0 to 2000, of which one end can be no year.
        ends = [epochs[key] for key in ("start", "end") if key in epochs]
        if len(ends) == 2 and max(ends) <= MAX_MISSION_DAYS and not all(map(could_be_years, ends)):
            return values
        for key, epoch in epochs.items():
            if could_be_years(epoch):
                raise FieldError(years_or_mjd(float(epoch)), (key,))
        return values

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not 0 < self.end - self.start <= MAX_MISSION_DAYS:
            raise FieldError(f"must be after the start (MJD {self.start:g}) by at most 100 years", ("end",))
        return self


def why_outside(problem: Problem, epoch: float) -> str:
    return f"MJD {epoch:.15g} is outside the mission, {problem.start:.15g} to {problem.end:.15g}"


# pydantic's own signature spells out every bound and validator.
Problem.__signature__ = inspect.Signature(
    [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=Problem.model_fields[name].default, annotation=hint
        )
        for name, hint in inspect.get_annotations(Problem).items()
    ]
)
