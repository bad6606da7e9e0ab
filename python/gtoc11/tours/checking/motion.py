"""The motion of the bodies, and of a ship under its table's thrust and impulses, in Cartesian coordinates."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.support.types import Floats
from gtoc11.tours.stored import StoredCraft
from gtoc11.tours.trajectory_csv import Rows

#: A flown state is the position, the velocity, the mass and the Δv so far.
POSITION = slice(0, 3)
VELOCITY = slice(3, 6)
MASS = 6
DELTA_V = 7

_G0_M_S2 = 9.80665
_M_PER_KM = 1000.0
#: The thrust's spline starts anew between rows that are closer together.
_JUMP_SECONDS = 1.0
#: The integrator would otherwise begin each of thousands of short arcs with a far shorter step.
_FIRST_STEP_SECONDS = 5 * DAY
_TOLERANCE = 1e-12


class LostError(Exception):
    """The integration failed, as it does on a path through the Sun."""


def on_ellipse(elements: Sequence[float], mjd: float) -> Floats:
    """The position and the velocity, from the epoch, a (AU), e, and i, Ω, ω and M (degrees)."""
    epoch, a_au, e, inclination, node, periapsis, mean_at_epoch = elements
    major = a_au * AU
    minor, motion = major * math.sqrt(1 - e * e), math.sqrt(MU_SUN / major**3)
    mean = math.remainder(math.radians(mean_at_epoch) + motion * (mjd - epoch) * DAY, math.tau)
    anomaly = brentq(lambda angle: angle - e * math.sin(angle) - mean, mean - 1, mean + 1, xtol=1e-15)
    sin, cos = math.sin(anomaly), math.cos(anomaly)
    rate = motion / (1 - e * cos)
    in_plane = [[major * (cos - e), minor * sin, 0], [-major * sin * rate, minor * cos * rate, 0]]
    turn = Rotation.from_euler("ZXZ", [node, inclination, periapsis], degrees=True)
    return np.array(turn.apply(in_plane), float).ravel()


class Engine(NamedTuple):
    first_mass_kg: float
    #: With the duty cycle.
    full_thrust_n: float
    exhaust_m_s: float
    #: That of the arrays at 1 AU, of the bus and of the engine.
    power_kw: tuple[float, float, float] | None

    @staticmethod
    def of(craft: StoredCraft | None) -> "Engine":
        """An impulsive ship has one that gives nothing."""
        if craft is None:
            return Engine(1.0, 0.0, math.inf, None)
        mass, power = craft.mass_kg or 1.0, craft.power
        thrust = craft.duty_cycle * (craft.thrust_n or mass * (craft.acceleration_m_s2 or 0))
        power_kw = (power.array_kw, power.bus_kw, power.engine_kw) if power else None
        return Engine(mass, thrust, (craft.isp_s or math.inf) * _G0_M_S2, power_kw)

    def available_n(self, positions: Floats) -> Floats:
        if self.power_kw is None:
            return np.full(len(positions), self.full_thrust_n)
        array, bus, engine = self.power_kw
        shares: Floats = (array * AU**2 / np.square(positions).sum(axis=1) - bus) / engine
        return np.asarray(self.full_thrust_n * shares.clip(0, 1))


class Leg(NamedTuple):
    """What the flight from one row to a later one gives."""

    #: At each row, before its impulse.
    states: Floats
    least_distance_km: float
    #: By how much the thrust most exceeds what is available, at the rows and half-way between them.
    excess_thrust_n: float


def _slope(engine: Engine, thrust: Callable[[float], Floats]) -> Callable[[float, Floats], Floats]:
    def slope(seconds: float, state: Floats) -> Floats:
        position, force = state[POSITION], thrust(seconds)
        size, per_newton = math.sqrt(force @ force), 1 / (state[MASS] * _M_PER_KM)
        acceleration = force * per_newton - position * (MU_SUN / (position @ position) ** 1.5)
        return np.concatenate(
            [state[VELOCITY], acceleration, [-size / engine.exhaust_m_s, size * per_newton]]
        )

    return slope


def _climb(_: float, state: Floats) -> float:
    """It is zero where the distance from the Sun is least or greatest."""
    return float(state[POSITION] @ state[VELOCITY])


def _smooth(engine: Engine, start: Floats, seconds: Floats, thrust_n: Floats) -> Leg:
    """Through two or more rows, with neither a jump nor an impulse between them."""
    times = seconds - seconds[0]
    if times[-1] < _JUMP_SECONDS:
        # One step of Euler's errs by a millimetre.
        rate = _slope(engine, lambda _: thrust_n[0])(0, start)
        return Leg(np.array([start, start + rate * times[-1]]), math.inf, -math.inf)
    spline = CubicSpline(times, thrust_n)
    looks = np.interp(np.arange(2 * len(times) - 1) / 2, np.arange(len(times)), times)
    flown = solve_ivp(
        _slope(engine, spline),
        (0, times[-1]),
        start,
        "DOP853",
        t_eval=looks,
        events=_climb,
        rtol=_TOLERANCE,
        atol=_TOLERANCE,
        first_step=min(times[-1], _FIRST_STEP_SECONDS),
    )
    if not flown.success:
        raise LostError(flown.message)
    states: Floats = np.transpose(flown.y)
    turns = np.reshape(np.array(flown.y_events), (-1, len(start)))
    distances = np.linalg.norm(np.vstack([states, turns])[:, POSITION], axis=1)
    excess = np.linalg.norm(spline(looks), axis=1) - engine.available_n(states[:, POSITION])
    return Leg(states[::2], float(distances.min()), float(excess.max()))


def fly(engine: Engine, rows: Rows, first: int, last: int) -> Leg:
    """From the state in the row `first`, under the thrust and the impulses alone."""
    near = np.flatnonzero(np.diff(rows.seconds[first : last + 1]) < _JUMP_SECONDS)
    pushed = np.flatnonzero(rows.impulses_km_s[first:last].any(axis=1))
    cuts = first + np.unique([0, *near, *near + 1, *pushed, last - first])
    parts = [
        Leg(
            np.array([[*rows.states[first], 0.0]]),
            float(np.linalg.norm(rows.states[first, POSITION])),
            -math.inf,
        )
    ]
    for begin, end in itertools.pairwise(cuts):
        state, impulse = parts[-1].states[-1].copy(), rows.impulses_km_s[begin]
        state[VELOCITY] += impulse
        state[DELTA_V] += np.linalg.norm(impulse)
        part = _smooth(engine, state, rows.seconds[begin : end + 1], rows.thrust_n[begin : end + 1])
        parts.append(part._replace(states=part.states[1:]))
    states, distances, excesses = zip(*parts, strict=True)
    return Leg(np.concatenate(states), min(distances), max(excesses))
