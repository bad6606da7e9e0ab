"""The two-body kernels, on one vector or on arrays of them.

Vectors have their three components on the last axis, and the other axes broadcast. A row without an
answer raises an exception that names it. With `mask=True` it gives zeros instead, and one more
result says which rows are good. A row with a masked element has no answer.
Bare numbers are in km, km/s and seconds; quantities and durations are converted.
"""

from __future__ import annotations

import math
import numbers
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from gtoc11 import _core
from gtoc11._core import MU_SUN
from gtoc11.astro.arrays import MU_UNIT, Durations, Units, as_floats, as_number, as_vectors, common_shape
from gtoc11.astro.records import Way
from gtoc11.errors import InputError
from gtoc11.support.types import Floats, Mask

Pair = tuple[Floats, Floats]
MaskedPair = tuple[Floats, Floats, Mask]
Branch = Literal["left", "right"]

_EQUINOCTIAL_UNITS = ("km", "", "", "", "", "rad")
_MAX_REVOLUTIONS = 1_000_000
#: GTOC11's limit, in km/s.
_FLYBY_SPEED = 2.0


class _Batch:
    """Arguments, each with the length of its last axis (0 for a number) and its unit, in common rows."""

    def __init__(self, mask: bool, **arguments: tuple[object, int, Units]) -> None:
        arrays = {}
        shapes = {}
        for name, (value, width, unit) in arguments.items():
            array = as_floats(name, value, unit, masked_as_nan=mask)
            if width:
                array = as_vectors(name, array, width)
            arrays[name] = array
            shapes[name] = array.shape[:-1] if width else array.shape
        self.shape = common_shape(shapes)
        self.inputs = [
            array
            if shapes[name] == self.shape or math.prod(shapes[name]) == 1
            else np.ascontiguousarray(np.broadcast_to(array, self.shape + array.shape[len(shapes[name]) :]))
            for name, array in arrays.items()
        ]
        self.good = np.ones(math.prod(self.shape), bool) if mask else None

    def pair(self) -> Pair:
        return np.empty((*self.shape, 3)), np.empty((*self.shape, 3))

    def result(self, pair: Pair) -> Pair | MaskedPair:
        return pair if self.good is None else (*pair, self.good.reshape(self.shape))


def _positive(name: str, value: float, unit: str) -> float:
    if type(value) is not float:
        value = as_number(name, value, unit)
    if not (isinstance(value, (float, numbers.Real)) and 0 < value < math.inf):
        raise InputError(f"{name} must be a positive finite number, not {value!r}")
    return float(value)


@overload
def lambert(
    r1: ArrayLike,
    r2: ArrayLike,
    seconds: Durations,
    mu: float = ...,
    revolutions: int = ...,
    prograde: bool = ...,
    branch: Branch = ...,
    *,
    mask: Literal[False] = ...,
) -> Pair: ...
@overload
def lambert(
    r1: ArrayLike,
    r2: ArrayLike,
    seconds: Durations,
    mu: float = ...,
    revolutions: int = ...,
    prograde: bool = ...,
    branch: Branch = ...,
    *,
    mask: Literal[True],
) -> MaskedPair: ...
def lambert(
    r1: ArrayLike,
    r2: ArrayLike,
    seconds: Durations,
    mu: float = MU_SUN,
    revolutions: int = 0,
    prograde: bool = True,
    branch: Branch = "left",
    *,
    mask: bool = False,
) -> Pair | MaskedPair:
    """Solves Lambert's problem: the velocities at both ends of the coast from `r1` to `r2` in a given time.

    The positions and the times broadcast against each other, and a large batch uses every core. Each
    quantity may also state its own unit, as astropy's do.

    Parameters
    ----------
    r1, r2 : array_like, shape (3,) or (..., 3)
        The positions at the departure and at the arrival, in km from the central body.
    seconds : float, duration, or an array of them
        The time of flight, which must be positive.
    mu : float
        The central body's gravitational parameter, in km³/s². The default is the Sun's.
    revolutions : int
        The whole revolutions about the central body on the way.
    prograde : bool
        Whether the motion is anticlockwise seen from +z. In a plane that holds the z axis, prograde is
        the short way.
    branch : {"left", "right"}
        With whole revolutions there are two arcs. "left" is the one with the smaller x in Izzo's
        "Revisiting Lambert's problem" (2015).
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    v1, v2 : ndarray, shape (..., 3)
        The velocities at the departure and at the arrival, in km/s.
    good : ndarray of bool, shape (...)
        Only with ``mask=True``: which rows have an answer. The others hold zeros.

    Raises
    ------
    InputError
        If a number is not finite, the shapes do not match, a position is zero or a time is not positive.
    SingularError
        If the two positions are in line with the central body, so that the arc has no plane.
    NoSolutionError
        If the time is too short for the `revolutions`. The message gives the least time.
    ConvergenceError
        If the iteration fails.

    Examples
    --------
    The launch energy of a flight from the Earth to Mars, in km²/s²:

    >>> r1, v_earth = gtoc11.planet_state("earth", "2020-07-30")
    >>> r2, v_mars = gtoc11.planet_state("mars", "2021-02-18")
    >>> v1, v2 = gtoc11.lambert(r1, r2, 203 * gtoc11.DAY)
    >>> print(f"{np.sum((v1 - v_earth) ** 2):.1f}")
    14.5

    Several times of flight at once, of which the first is too short for a whole revolution:

    >>> seconds = np.array([200, 900]) * gtoc11.DAY
    >>> v1, v2, good = gtoc11.lambert(r1, r2, seconds, revolutions=1, mask=True)
    >>> v1.shape, good.tolist()
    ((2, 3), [False, True])
    """
    if not (isinstance(revolutions, (int, numbers.Integral)) and 0 <= revolutions <= _MAX_REVOLUTIONS):
        raise InputError(
            f"revolutions must be a whole number from 0 to {_MAX_REVOLUTIONS:,}, not {revolutions!r}"
        )
    if branch not in ("left", "right"):
        raise InputError(f"branch must be 'left' or 'right', not {branch!r}")
    batch = _Batch(mask, r1=(r1, 3, "km"), r2=(r2, 3, "km"), seconds=(seconds, 0, "s"))
    way = Way(int(revolutions), bool(prograde), right_branch=branch == "right")
    velocities = batch.pair()
    _core.lambert(batch.inputs, _positive("mu", mu, MU_UNIT), way, velocities, batch.good)
    return batch.result(velocities)


@overload
def propagate(
    r: ArrayLike,
    v: ArrayLike,
    seconds: Durations,
    mu: float = ...,
    *,
    mask: Literal[False] = ...,
    stm: Literal[False] = ...,
) -> Pair: ...
@overload
def propagate(
    r: ArrayLike,
    v: ArrayLike,
    seconds: Durations,
    mu: float = ...,
    *,
    mask: Literal[True],
    stm: Literal[False] = ...,
) -> MaskedPair: ...
@overload
def propagate(
    r: ArrayLike,
    v: ArrayLike,
    seconds: Durations,
    mu: float = ...,
    *,
    mask: Literal[False] = ...,
    stm: Literal[True],
) -> tuple[Floats, Floats, Floats]: ...
@overload
def propagate(
    r: ArrayLike,
    v: ArrayLike,
    seconds: Durations,
    mu: float = ...,
    *,
    mask: Literal[True],
    stm: Literal[True],
) -> tuple[Floats, Floats, Floats, Mask]: ...
def propagate(
    r: ArrayLike,
    v: ArrayLike,
    seconds: Durations,
    mu: float = MU_SUN,
    *,
    mask: bool = False,
    stm: bool = False,
) -> tuple[Floats | Mask, ...]:
    """The position and velocity after a coast on any conic, forwards or back in time.

    The states and the times broadcast against each other, and a large batch uses every core. Each
    quantity may also state its own unit, as astropy's do.

    Parameters
    ----------
    r, v : array_like, shape (3,) or (..., 3)
        The position and velocity at the start, in km and km/s, relative to the central body.
    seconds : float, duration, or an array of them
        How long the coast lasts. A negative time goes back.
    mu : float
        The central body's gravitational parameter, in km³/s². The default is the Sun's.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.
    stm : bool
        Whether to return the state transition matrix too.

    Returns
    -------
    r, v : ndarray, shape (..., 3)
        The position and velocity at the end, in km and km/s.
    matrix : ndarray, shape (..., 6, 6)
        Only with ``stm=True``. Element [i, j] is the derivative of component i of the last (r, v) by
        component j of the first, in km and km/s.
    good : ndarray of bool, shape (...)
        Only with ``mask=True``: which rows have an answer. The others hold zeros.

    Raises
    ------
    InputError
        If a number is not finite, the shapes do not match, or a position is zero.
    ConvergenceError
        If Kepler's equation cannot be solved in double precision.

    Examples
    --------
    A quarter of a circular orbit about the Earth:

    >>> mu, radius = 398600.4418, 7000.0
    >>> speed = np.sqrt(mu / radius)
    >>> r, v = gtoc11.propagate([radius, 0, 0], [0, speed, 0], np.pi / 2 * radius / speed, mu)
    >>> print(f"y = {r[1]:.1f} km, vx = {v[0]:.3f} km/s")
    y = 7000.0 km, vx = -7.546 km/s
    """
    batch = _Batch(mask, r=(r, 3, "km"), v=(v, 3, "km/s"), seconds=(seconds, 0, "s"))
    mu = _positive("mu", mu, MU_UNIT)
    state = batch.pair()
    _core.propagate(batch.inputs, mu, state, batch.good)
    if not stm:
        return batch.result(state)
    matrices = np.empty((*batch.shape, 6, 6))
    _core.transitions(batch.inputs, mu, matrices, batch.good)
    if batch.good is None:
        return *state, matrices
    good = batch.good.reshape(batch.shape)
    for part in (*state, matrices):
        part[~good] = 0
    return *state, matrices, good


@overload
def to_equinoctial(r: ArrayLike, v: ArrayLike, mu: float = ..., *, mask: Literal[False] = ...) -> Floats: ...
@overload
def to_equinoctial(
    r: ArrayLike, v: ArrayLike, mu: float = ..., *, mask: Literal[True]
) -> tuple[Floats, Mask]: ...
def to_equinoctial(
    r: ArrayLike, v: ArrayLike, mu: float = MU_SUN, *, mask: bool = False
) -> Floats | tuple[Floats, Mask]:
    """The modified equinoctial elements of a position and velocity.

    They are p = a (1 - e²), f = e cos(ω + Ω), g = e sin(ω + Ω), h = tan(i/2) cos Ω, k = tan(i/2) sin Ω,
    and the true longitude L = Ω + ω + ν. Unlike the classical elements, they are defined for circular
    and for prograde equatorial orbits.

    Parameters
    ----------
    r, v : array_like, shape (3,) or (..., 3)
        The position and velocity, in km and km/s, relative to the central body. They broadcast.
    mu : float
        The central body's gravitational parameter, in km³/s². The default is the Sun's.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    elements : ndarray, shape (..., 6)
        The elements p (km), f, g, h, k and L (radians, from -π to π).
    good : ndarray of bool, shape (...)
        Only with ``mask=True``: which rows have an answer. The others hold zeros.

    Raises
    ------
    InputError
        If a number is not finite, the shapes do not match, or a position is zero.
    SingularError
        If the motion is radial, or the orbit is retrograde and equatorial.

    Examples
    --------
    >>> p, f, g, h, k, L = gtoc11.to_equinoctial(*gtoc11.planet_state("mars", "2030-01-01"))
    >>> print(f"p = {p / gtoc11.AU:.2f} AU, e = {np.hypot(f, g):.3f}")
    p = 1.51 AU, e = 0.093
    """
    batch = _Batch(mask, r=(r, 3, "km"), v=(v, 3, "km/s"))
    elements = np.empty((*batch.shape, 6))
    _core.to_equinoctial(batch.inputs, _positive("mu", mu, MU_UNIT), elements, batch.good)
    return elements if batch.good is None else (elements, batch.good.reshape(batch.shape))


@overload
def from_equinoctial(elements: ArrayLike, mu: float = ..., *, mask: Literal[False] = ...) -> Pair: ...
@overload
def from_equinoctial(elements: ArrayLike, mu: float = ..., *, mask: Literal[True]) -> MaskedPair: ...
def from_equinoctial(elements: ArrayLike, mu: float = MU_SUN, *, mask: bool = False) -> Pair | MaskedPair:
    """The position and velocity for modified equinoctial elements.

    Parameters
    ----------
    elements : array_like, shape (6,) or (..., 6)
        The elements p (km), f, g, h, k and L (radians), as `to_equinoctial` defines them.
    mu : float
        The central body's gravitational parameter, in km³/s². The default is the Sun's.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    r, v : ndarray, shape (..., 3)
        The position and velocity, in km and km/s, relative to the central body.
    good : ndarray of bool, shape (...)
        Only with ``mask=True``: which rows have an answer. The others hold zeros.

    Raises
    ------
    InputError
        If a number is not finite, the shape is wrong, p is not positive, or L lies beyond the asymptotes
        of an open orbit.

    Examples
    --------
    >>> r, v = gtoc11.from_equinoctial([gtoc11.AU, 0, 0, 0, 0, 0])
    >>> print(f"x = {r[0] / gtoc11.AU:.1f} AU, vy = {v[1]:.2f} km/s")
    x = 1.0 AU, vy = 29.78 km/s
    """
    batch = _Batch(mask, elements=(elements, 6, _EQUINOCTIAL_UNITS))
    state = batch.pair()
    _core.from_equinoctial(batch.inputs[0], _positive("mu", mu, MU_UNIT), state, batch.good)
    return batch.result(state)


@overload
def flyby_impulses(
    v_in: ArrayLike,
    v_out: ArrayLike,
    v_body: ArrayLike,
    max_speed: float = ...,
    *,
    mask: Literal[False] = ...,
) -> Pair: ...
@overload
def flyby_impulses(
    v_in: ArrayLike, v_out: ArrayLike, v_body: ArrayLike, max_speed: float = ..., *, mask: Literal[True]
) -> MaskedPair: ...
def flyby_impulses(
    v_in: ArrayLike,
    v_out: ArrayLike,
    v_body: ArrayLike,
    max_speed: float = _FLYBY_SPEED,
    *,
    mask: bool = False,
) -> Pair | MaskedPair:
    """The cheapest pair of impulses, just before and just after a flyby that has a limit on its speed.

    The body has no gravity. The first impulse takes the ship from `v_in` to a velocity within `max_speed`
    of the body's, and the second from there to `v_out`. The sum of their lengths is least.

    Parameters
    ----------
    v_in, v_out : array_like, shape (3,) or (..., 3)
        The ship's velocity at the end of the arc before and at the start of the arc after, in km/s.
    v_body : array_like, shape (3,) or (..., 3)
        The body's velocity in the same frame, in km/s. The three velocities broadcast.
    max_speed : float
        The greatest speed relative to the body at the flyby, in km/s. It must be positive, and the
        default is GTOC11's.
    mask : bool
        Whether to mark the rows that have no answer, instead of raising an exception for the first.

    Returns
    -------
    before, after : ndarray, shape (..., 3)
        The two impulses, in km/s.
    good : ndarray of bool, shape (...)
        Only with ``mask=True``: which rows have an answer. The others hold zeros.

    Raises
    ------
    InputError
        If a number is not finite, the shapes do not match, or `max_speed` is not positive.

    Examples
    --------
    A ship that would pass at 3 km/s brakes by 1 km/s, and then regains its speed:

    >>> before, after = gtoc11.flyby_impulses([0, 23, 0], [0, 23, 0], [0, 20, 0], max_speed=2)
    >>> print(f"{before[1]:.3f} and {after[1]:.3f} km/s")
    -1.000 and 1.000 km/s
    """
    batch = _Batch(mask, v_in=(v_in, 3, "km/s"), v_out=(v_out, 3, "km/s"), v_body=(v_body, 3, "km/s"))
    impulses = batch.pair()
    _core.flyby_impulses(batch.inputs, _positive("max_speed", max_speed, "km/s"), impulses, batch.good)
    return batch.result(impulses)
