"""Asteroids' quickest ways to the ring."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11.astro.arrays import as_floats, common_shape, row_prefix
from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.epochs import MAX_MJD, MJD, Dates, why_no_mjd
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.records import Question, Quickest
from gtoc11.errors import ConvergenceError, InputError
from gtoc11.support.types import Floats, Mask
from gtoc11.support.value import required


@dataclass(frozen=True)
class Transfer:
    """What `min_time_transfer` returns: one asteroid's way to the ring, or an array of them.

    The attributes of one transfer are numbers and tuples. Those of a batch are arrays of the batch's shape.

    Attributes
    ----------
    days : float or ndarray
        The time of flight.
    departure_mjd, arrival_mjd : float or ndarray
        When the thrust begins and ends.
    mass_kg : float or ndarray
        The mass at the arrival. It is zero if the asteroid is used up before.
    min_sun_distance_au : float or ndarray
        The least distance from the Sun on the way.
    costates : tuple of 6 floats, or ndarray of shape (..., 6)
        The costates of the equinoctial elements p (in AU), f, g, h, k and L at the departure, scaled to
        a length of 1.
    violations : tuple of str, or ndarray of them
        The rules that the transfer would break, in words: those on the mass, the distance from the Sun,
        the mission's start and end, and the ring's radius. It is empty if there are none.

    Examples
    --------
    A transfer that breaks a rule is returned all the same:

    >>> belt = gtoc11.Catalogue.synthetic()
    >>> transfer = gtoc11.min_time_transfer(belt, 7, "2140-01-01", gtoc11.Ring(1.1))
    >>> transfer.feasible, transfer.violations
    (False, ("it arrives after the mission's end, MJD 103044",))
    """

    days: float | Floats
    departure_mjd: float | Floats
    arrival_mjd: float | Floats
    mass_kg: float | Floats
    min_sun_distance_au: float | Floats
    costates: tuple[float, ...] | Floats
    violations: tuple[str, ...] | NDArray[np.object_]

    @property
    def feasible(self) -> bool | Mask:
        """Whether the transfer has no `violations`. For a batch, it is an array of the batch's shape."""
        if isinstance(self.violations, np.ndarray):
            return ~self.violations.astype(bool)
        return not self.violations


_NONE = Transfer(0.0, 0.0, 0.0, 0.0, 0.0, (0.0,) * 6, ("no transfer was found",))


def _described(mission: Mission, ring: Ring, answer: Quickest) -> Transfer:
    problem = mission.problem
    transfer, nearest = answer
    limit = problem.min_sun_distance_au
    days = transfer.arrival - transfer.departure
    broken = {
        "the asteroid is used up before it arrives": mission.mass_fractions(np.array([days]))[0] <= 0,
        f"the path passes {nearest:.3f} AU from the Sun, within {limit} AU": nearest < limit,
        f"it departs before the mission's start, MJD {problem.start:.15g}": transfer.departure
        < problem.start,
        f"it arrives after the mission's end, MJD {problem.end:.15g}": transfer.arrival > problem.end,
        f"the ring is inside min_ring_au, {problem.min_ring_au} AU": ring.radius_au < problem.min_ring_au,
    }
    violations = tuple(why for why, holds in broken.items() if holds)
    (mass,) = mission.delivered([transfer])
    return Transfer(days, transfer.departure, transfer.arrival, mass, nearest, transfer.costates, violations)


def _stacked(transfers: list[Transfer], shape: tuple[int, ...]) -> Transfer:
    def column(name: str, *tail: int) -> Floats:
        return np.array([getattr(transfer, name) for transfer in transfers], float).reshape(*shape, *tail)

    names = ("days", "departure_mjd", "arrival_mjd", "mass_kg", "min_sun_distance_au")
    violations = np.fromiter((transfer.violations for transfer in transfers), object, len(transfers))
    return Transfer(
        **{name: column(name) for name in names},
        costates=column("costates", 6),
        violations=violations.reshape(shape),
    )


def _questions(
    mission: Mission, asteroid: ArrayLike, departure_mjd: Dates, station: ArrayLike | None, mask: bool
) -> tuple[list[Question | None], tuple[int, ...]]:
    """One for each row, or `None` where a number is missing and `mask` allows that."""
    arrays = {
        "asteroid": as_floats("asteroid", asteroid, masked_as_nan=mask),
        "departure_mjd": as_floats("departure_mjd", departure_mjd, MJD, masked_as_nan=mask),
        "station": as_floats("station", 1 if station is None else station, masked_as_nan=mask),
    }
    shape = common_shape({name: array.shape for name, array in arrays.items()})
    last = mission.problem.stations
    rows = np.stack([np.broadcast_to(array, shape).ravel() for array in arrays.values()])
    asked = ~(np.isnan(rows).any(axis=0) & mask)
    ids, departures, stations = rows[:, asked]
    mission.catalogue.rows(ids)
    if (wild := ~(abs(departures) <= MAX_MJD)).any():
        raise InputError(why_no_mjd(departures[wild][0]))
    if (unknown := ~np.isin(stations, range(1, last + 1))).any():
        raise InputError(f"station {stations[unknown][0]:g} is not one of 1 to {last}")
    questions = [
        Question(int(number), mjd, None if station is None else int(target)) if is_asked else None
        for (number, mjd, target), is_asked in zip(rows.T.tolist(), np.ravel(asked), strict=True)
    ]
    return questions, shape


@overload
def min_time_transfer(
    catalogue: Asteroids,
    asteroid: ArrayLike,
    departure_mjd: Dates,
    ring: Ring,
    station: ArrayLike | None = ...,
    *,
    problem: Problem | None = ...,
    mask: Literal[False] = ...,
) -> Transfer: ...
@overload
def min_time_transfer(
    catalogue: Asteroids,
    asteroid: ArrayLike,
    departure_mjd: Dates,
    ring: Ring,
    station: ArrayLike | None = ...,
    *,
    problem: Problem | None = ...,
    mask: Literal[True],
) -> tuple[Transfer, Mask]: ...
def min_time_transfer(
    catalogue: Asteroids,
    asteroid: ArrayLike,
    departure_mjd: Dates,
    ring: Ring,
    station: ArrayLike | None = None,
    *,
    problem: Problem | None = None,
    mask: bool = False,
) -> Transfer | tuple[Transfer, Mask]:
    """An asteroid's quickest low-thrust transfer to a station, or to any point of the ring.

    It needs no first guess. The result is the best extremal that was found, and is not proven to be the
    global optimum. Asteroids, departures and stations broadcast, and a batch uses every core.
    `gtoc11.lowthrust` serves other spacecraft and other orbits.

    Parameters
    ----------
    catalogue : Catalogue
        The asteroids.
    asteroid : int or array_like of int
        The id of the one that moves.
    departure_mjd : float, date, or an array of them
        When its thrust begins, as anything that `gtoc11.mjd` takes.
    ring : Ring
        The stations' orbit.
    station : int or array_like of int, optional
        The station to meet, from 1. By default, any point of the ring will do.
    problem : Problem, optional
        The rules, which give the acceleration, the loss of mass and the stations. By default, GTOC11's.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    transfer : Transfer
        One that breaks a rule of the problem has `feasible` false, and says why in `violations`.
    good : ndarray of bool, shape (...)
        Only with ``mask=True``: which rows have an answer. The others hold zeros.

    Raises
    ------
    InputError
        If an asteroid or a station is unknown, an epoch cannot be read, or the shapes do not match.
    ConvergenceError
        If no transfer was found.

    Examples
    --------
    >>> belt = gtoc11.Catalogue.synthetic()
    >>> ring = gtoc11.Ring(radius_au=1.1, inclination_deg=1.0, raan_deg=95.0)
    >>> transfer = gtoc11.min_time_transfer(belt, 7, 97000, ring)
    >>> print(f"{transfer.days:.0f} days, {transfer.mass_kg:.1e} kg")
    1589 days, 8.9e+12 kg
    >>> gtoc11.min_time_transfer(belt, 7, 97000, ring, station=[1, 2, 3]).days.shape
    (3,)
    """
    mission = Mission(problem or Problem(), catalogue)
    questions, shape = _questions(mission, asteroid, departure_mjd, station, mask)
    solver = mission.transfers_to(required("ring", ring, Ring))
    solved = zip(*solver.minimum_time([question for question in questions if question]), strict=True)
    answers = [next(solved) if question else (None, "") for question in questions]
    for row, (question, (answer, reason)) in enumerate(zip(questions, answers, strict=True)):
        if question and not answer and not mask:
            raise ConvergenceError(
                f"{row_prefix(row, shape)}no minimum-time transfer was found for asteroid "
                f"{question.asteroid} from MJD {question.departure}: {reason}"
            )
    transfers = [_described(mission, ring, answer) if answer else _NONE for answer, _ in answers]
    result = _stacked(transfers, shape) if shape else transfers[0]
    if not mask:
        return result
    good = np.array([answer is not None for answer, _ in answers], bool)
    return result, good.reshape(shape)
