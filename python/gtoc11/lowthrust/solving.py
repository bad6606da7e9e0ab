"""Least time and least fuel: a caller's arguments as rows for the solver, and its answers as a trajectory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from gtoc11 import _core
from gtoc11._core import MU_SUN
from gtoc11.astro.arrays import MU_UNIT, Durations, as_floats, as_vectors, common_shape
from gtoc11.astro.checked import require_one_of
from gtoc11.errors import InputError
from gtoc11.lowthrust.flight import Flight, is_the_sun
from gtoc11.lowthrust.limits import Limits, checked_limits
from gtoc11.lowthrust.numbers import positive
from gtoc11.lowthrust.spacecraft import Spacecraft, full_thrust_n, solver_numbers
from gtoc11.lowthrust.trajectory import Answer, Trajectory, gathered, of_row, warn_of_doubts
from gtoc11.support.types import Floats, Mask

Target = Literal["body", "orbit"]


class Ends(NamedTuple):
    """The states as the caller gave them."""

    r0: ArrayLike
    v0: ArrayLike
    r1: ArrayLike
    v1: ArrayLike


def _vector(name: str, value: ArrayLike, mask: bool) -> Floats:
    unit = "km" if name.startswith("r") else "km/s"
    return as_vectors(name, as_floats(name, value, unit, masked_as_nan=mask), 3)


def _turns(revolutions: ArrayLike, mask: bool) -> Floats:
    turns = as_floats("revolutions", revolutions, masked_as_nan=mask)
    is_whole = np.isfinite(turns) & (turns >= 0) & (turns == np.floor(turns))
    if (bad := ~is_whole & ~(np.isnan(turns) & mask)).any():
        raise InputError(f"revolutions must be a whole number from 0, not {turns[bad].flat[0]:g}")
    return turns


class Problems:
    """Arguments that are broadcast to common rows. With `mask`, a masked element spoils only its row."""

    def __init__(
        self, ends: Ends, craft: Spacecraft, mu: ArrayLike, limits: Limits, mask: bool, **numbers: Floats
    ) -> None:
        if not isinstance(craft, Spacecraft):
            raise InputError(f"craft must be a Spacecraft, not {craft!r:.60}")
        numbers["mu"] = positive("mu", mu, MU_UNIT)
        if craft.power and not is_the_sun(numbers["mu"]):
            raise InputError("craft's power falls with the distance from the centre, so mu must be the Sun's")
        numbers |= limits._asdict()
        # Each has a last axis, on which a number stands alone.
        self._arrays = {name: _vector(name, value, mask) for name, value in ends._asdict().items()}
        self._arrays |= {name: array[..., None] for name, array in numbers.items()}
        self._arrays["craft"] = solver_numbers(craft)
        self.shape = common_shape({name: array.shape[:-1] for name, array in self._arrays.items()})
        self._arrays["thrust"] = np.asarray(full_thrust_n(craft))[..., None]

    def _rows(self, name: str) -> Floats:
        array = self._arrays[name]
        rows = np.empty((*self.shape, array.shape[-1]))
        rows[...] = array
        return rows.reshape(-1, array.shape[-1])

    def _joined(self, *names: str) -> Floats:
        return np.hstack([self._rows(name) for name in names])

    def missions(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The starts, the ends, the spacecraft and the limits, as the solver takes them."""
        ends = self._joined("r0", "v0"), self._joined("r1", "v1")
        return *ends, self._rows("craft"), self._joined("mu", *Limits._fields)

    def answers(self, solved: Sequence[_core.Trajectory | Exception]) -> list[Answer]:
        orbits = self._joined(*Ends._fields).reshape(-1, 2, 6)
        numbers = np.hstack([self._rows("craft")[:, 2:3], self._joined("thrust", "mu")]).tolist()
        return [
            found if isinstance(found, Exception) else Flight(found, mass_kg, thrust_n, mu, own)
            for found, (mass_kg, thrust_n, mu), own in zip(solved, numbers, orbits, strict=True)
        ]

    def least_time(self, target: Target) -> list[Answer]:
        return self.answers(_core.min_time(*self.missions(), target == "orbit", None))

    def least_fuel(self) -> list[Answer]:
        """Of problems with `seconds`, and perhaps `revolutions`."""
        seconds = self._rows("seconds").ravel()
        turns = np.full_like(seconds, np.nan)
        if "revolutions" in self._arrays:
            turns = self._rows("revolutions").ravel()
            # The solver takes NaN turns for any count. A masked count must spoil its row instead.
            seconds[np.isnan(turns)] = np.nan
        return self.answers(_core.min_fuel(*self.missions(), seconds, turns, None))


def _result(
    answers: list[Answer], shape: tuple[int, ...], mask: bool
) -> Trajectory | tuple[Trajectory, Mask]:
    for row, answer in enumerate(answers):
        if isinstance(answer, Exception) and not mask:
            raise of_row(answer, row, shape)
    warn_of_doubts(answers, "row {}".format)
    if mask:
        good = np.array([isinstance(answer, Flight) for answer in answers], bool)
        return gathered(answers, shape), good.reshape(shape)
    return gathered(answers, shape)


@overload
def min_time(
    r0: ArrayLike,
    v0: ArrayLike,
    r1: ArrayLike,
    v1: ArrayLike,
    craft: Spacecraft,
    target: Target = ...,
    mu: ArrayLike = ...,
    *,
    launch_speed_km_s: ArrayLike = ...,
    arrival_speed_km_s: ArrayLike | None = ...,
    min_distance_km: ArrayLike = ...,
    mask: Literal[False] = ...,
) -> Trajectory: ...
@overload
def min_time(
    r0: ArrayLike,
    v0: ArrayLike,
    r1: ArrayLike,
    v1: ArrayLike,
    craft: Spacecraft,
    target: Target = ...,
    mu: ArrayLike = ...,
    *,
    launch_speed_km_s: ArrayLike = ...,
    arrival_speed_km_s: ArrayLike | None = ...,
    min_distance_km: ArrayLike = ...,
    mask: Literal[True],
) -> tuple[Trajectory, Mask]: ...
def min_time(
    r0: ArrayLike,
    v0: ArrayLike,
    r1: ArrayLike,
    v1: ArrayLike,
    craft: Spacecraft,
    target: Target = "body",
    mu: ArrayLike = MU_SUN,
    *,
    launch_speed_km_s: ArrayLike = 0,
    arrival_speed_km_s: ArrayLike | None = 0,
    min_distance_km: ArrayLike = 0,
    mask: bool = False,
) -> Trajectory | tuple[Trajectory, Mask]:
    """The quickest low-thrust transfer to a body or to an orbit. It needs no first guess.

    The engine is on throughout, unless the dry mass leaves too little propellant for that. The result is the
    best that was found, and is not proven to be the global optimum. All the numbers broadcast.

    If the solver has a sign that an answer may not be the best, or is not exact, it logs one warning for
    the call on the "gtoc11" logger.

    Parameters
    ----------
    r0, v0 : array, shape (3,) or (..., 3)
        The spacecraft's position and velocity at the departure, in km and km/s, in any inertial frame.
    r1, v1 : array, shape (3,) or (..., 3)
        The target's position and velocity, in km and km/s, also at the departure.
    craft : Spacecraft
        Its mass and its engine.
    target : {"body", "orbit"}
        With "body", the target coasts on its ellipse and is met in position and velocity. With "orbit",
        any point of that ellipse will do.
    mu : float or array
        The central body's gravitational parameter, in km³/s². The default is the Sun's.
    launch_speed_km_s, arrival_speed_km_s : float or array
        The most that the velocity may differ from `v0` at the departure, and from the target's at the
        arrival, in any direction and at no cost. An arrival speed of `math.inf` or `None` is a flyby.
    min_distance_km : float or array
        The least distance from the centre, along the whole path.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    path : Trajectory
        The transfer, or an array of them in the shape to which the arguments broadcast.
    good : ndarray of bool
        Only with ``mask=True``: which rows have an answer. The others hold zeros, and `path.status`
        says why.

    Raises
    ------
    InputError
        If a number is not finite, an orbit is open, the orbits are inclined by more than 120° to each
        other, an end lies below `min_distance_km`, or the transfer would take more than 20,000 turns. With
        a speed, solar power, or a dry mass or a distance that binds, the limit is 2,000 turns.
    NoSolutionError
        If no flight was found within the propellant, which is at most 99% of the mass.
    ConvergenceError
        If a transfer may exist, and none was found.

    Examples
    --------
    >>> earth, mars = (gtoc11.planet_state(name, "2031-01-01") for name in ("earth", "mars"))
    >>> craft = gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    >>> gtoc11.lowthrust.min_time(*earth, *mars, craft)
    <Trajectory: 267.908 days, Δv 11.12 km/s, final mass 1027.93 kg>
    """
    require_one_of("target", target, ("body", "orbit"))
    limits = checked_limits(launch_speed_km_s, arrival_speed_km_s, min_distance_km)
    if target == "orbit" and limits.arrival_speed_km_s.any():
        raise InputError('arrival_speed_km_s is relative to a body, so it needs target="body"')
    problems = Problems(Ends(r0, v0, r1, v1), craft, mu, limits, mask)
    return _result(problems.least_time(target), problems.shape, mask)


@overload
def min_fuel(
    r0: ArrayLike,
    v0: ArrayLike,
    r1: ArrayLike,
    v1: ArrayLike,
    seconds: Durations,
    craft: Spacecraft,
    revolutions: ArrayLike | None = ...,
    mu: ArrayLike = ...,
    *,
    launch_speed_km_s: ArrayLike = ...,
    arrival_speed_km_s: ArrayLike | None = ...,
    min_distance_km: ArrayLike = ...,
    mask: Literal[False] = ...,
) -> Trajectory: ...
@overload
def min_fuel(
    r0: ArrayLike,
    v0: ArrayLike,
    r1: ArrayLike,
    v1: ArrayLike,
    seconds: Durations,
    craft: Spacecraft,
    revolutions: ArrayLike | None = ...,
    mu: ArrayLike = ...,
    *,
    launch_speed_km_s: ArrayLike = ...,
    arrival_speed_km_s: ArrayLike | None = ...,
    min_distance_km: ArrayLike = ...,
    mask: Literal[True],
) -> tuple[Trajectory, Mask]: ...
def min_fuel(
    r0: ArrayLike,
    v0: ArrayLike,
    r1: ArrayLike,
    v1: ArrayLike,
    seconds: Durations,
    craft: Spacecraft,
    revolutions: ArrayLike | None = None,
    mu: ArrayLike = MU_SUN,
    *,
    launch_speed_km_s: ArrayLike = 0,
    arrival_speed_km_s: ArrayLike | None = 0,
    min_distance_km: ArrayLike = 0,
    mask: bool = False,
) -> Trajectory | tuple[Trajectory, Mask]:
    """The low-thrust transfer that burns the least propellant in a given time. It needs no first guess.

    The engine gives all the thrust that is available, or none. Under a constant acceleration, the Δv is
    least. The result is the best that was found, and is not proven to be the global optimum. All the numbers
    broadcast.

    If the solver has a sign that an answer may not be the best, or is not exact, it logs one warning for
    the call on the "gtoc11" logger.

    Parameters
    ----------
    r0, v0 : array, shape (3,) or (..., 3)
        The position and velocity at the departure, in km and km/s, in any inertial frame.
    r1, v1 : array, shape (3,) or (..., 3)
        The position and velocity at the arrival, in km and km/s.
    seconds : float, duration, or an array of them
        The time of flight.
    craft : Spacecraft
        Its mass and its engine.
    revolutions : int or array, optional
        The whole turns of true longitude on the way. By default, the best count is found.
    mu : float or array
        The central body's gravitational parameter, in km³/s². The default is the Sun's.
    launch_speed_km_s, arrival_speed_km_s : float or array
        The most that the velocity may differ from `v0` at the departure, and from the target's at the
        arrival, in any direction and at no cost. An arrival speed of `math.inf` or `None` is a flyby.
    min_distance_km : float or array
        The least distance from the centre, along the whole path.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    path : Trajectory
        The transfer, or an array of them in the shape to which the arguments broadcast.
    good : ndarray of bool
        Only with ``mask=True``: which rows have an answer. The others hold zeros, and `path.status`
        says why.

    Raises
    ------
    InputError
        As in `min_time`, but the limit is 2,000 turns; and if the time of flight is not positive.
    NoSolutionError
        If the time is too short, in which case the message gives the least time; if the thrust is too
        weak for the `revolutions`; or if the propellant is too little, and then it says by how much.
    ConvergenceError
        If a transfer may exist, and none was found.

    Examples
    --------
    >>> earth = gtoc11.planet_state("earth", "2031-01-01")
    >>> mars = gtoc11.planet_state("mars", "2032-05-15")
    >>> craft = gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    >>> gtoc11.lowthrust.min_fuel(*earth, *mars, 500 * gtoc11.DAY, craft)
    <Trajectory: 500 days, Δv 6.282 km/s, final mass 1211.58 kg>
    """
    numbers = {"seconds": as_floats("seconds", seconds, "s", masked_as_nan=mask)}
    if revolutions is not None:
        numbers["revolutions"] = _turns(revolutions, mask)
    limits = checked_limits(launch_speed_km_s, arrival_speed_km_s, min_distance_km)
    problems = Problems(Ends(r0, v0, r1, v1), craft, mu, limits, mask, **numbers)
    return _result(problems.least_fuel(), problems.shape, mask)
