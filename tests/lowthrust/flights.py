"""Flies a trajectory's thrust with scipy, and reads the tables of problems with known answers."""

import bisect
import csv
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import gtoc11
import numpy as np
import pytest
from gtoc11 import AU, MU_SUN
from gtoc11.lowthrust import SolarPower, Spacecraft, Trajectory, min_fuel, min_time
from gtoc11.support.types import Floats
from scipy.integrate import ode, solve_ivp
from scipy.interpolate import CubicSpline

State = tuple[Floats, Floats]

G0 = 9.80665e-3
MU_EARTH = 398600.4418
SAMPLES_PER_TURN = 1500
#: Further samples, which are even in time over the flight; and the fewest of one burn or coast.
EVEN_SAMPLES, ARC_SAMPLES = 10_000, 100
#: The samples of an arc keep this far from its switches.
INSET_SECONDS = 1e-5
TOLERANCES = {"rtol": 1e-12, "atol": 1e-12}
#: By so much a flown arrival may pass a limit on its speed.
SPEED_KM_S = 3e-3
LIMITS = "launch_speed_km_s", "arrival_speed_km_s", "min_distance_km"
POWER = "array_kw", "bus_kw", "engine_kw"


def circle(radius: float, mu: float = MU_SUN, inclination_deg: float = 0.0) -> State:
    tilt = np.radians(inclination_deg)
    return np.array([radius, 0, 0]), np.sqrt(mu / radius) * np.array([0, np.cos(tilt), np.sin(tilt)])


def knots(path: Trajectory, arcs: list[tuple[float, float]]) -> list[Floats]:
    """The times of each arc's samples. They follow the angle, so a spiral's quick turns have their share."""
    coarse = np.linspace(0, path.seconds, 100 * (path.revolutions + 1))
    r = path.sample(coarse)[0]
    angles = np.arctan2(np.linalg.norm(np.cross(r[:-1], r[1:]), axis=1), (r[:-1] * r[1:]).sum(axis=1))
    counts = SAMPLES_PER_TURN * np.r_[0, angles.cumsum()] / math.tau + EVEN_SAMPLES * coarse / path.seconds
    times = []
    for first, last in arcs:
        inset = min(INSET_SECONDS, (last - first) / ARC_SAMPLES)
        low, high = np.interp([first + inset, last - inset], coarse, counts)
        times.append(np.interp(np.linspace(low, high, ARC_SAMPLES + int(high - low)), counts, coarse))
    return times


def newtons_law(times: Floats, thrusts_n: Floats, craft: Spacecraft, mu: float) -> Callable:
    """The rates of the position, velocity and mass. Plain floats are ten times as quick here as numpy."""
    pieces = CubicSpline(times, thrusts_n / 1000).c.T.swapaxes(0, 1)
    starts = times[:-1].tolist()
    per_exhaust = 1 / (craft.isp_s * G0) if craft.isp_s else 0

    def rates(seconds: float, state: Floats) -> list[float]:
        piece = bisect.bisect(starts, seconds, 1) - 1
        t = seconds - starts[piece]
        fx, fy, fz = [((a * t + b) * t + c) * t + d for a, b, c, d in pieces[piece].tolist()]
        x, y, z, vx, vy, vz, mass = state.tolist()
        pull = -mu / math.hypot(x, y, z) ** 3
        flow = math.hypot(fx, fy, fz) * per_exhaust
        return [vx, vy, vz, pull * x + fx / mass, pull * y + fy / mass, pull * z + fz / mass, -flow]

    return rates


def available_n(craft: Spacecraft, distance_km: Floats) -> Floats:
    full_n = craft.duty_cycle * (craft.thrust_n or craft.acceleration_m_s2 * (craft.mass_kg or 1))
    if (power := craft.power) is None:
        return np.full_like(distance_km, full_n)
    return full_n * np.clip((power.array_kw * (AU / distance_km) ** 2 - power.bus_kw) / power.engine_kw, 0, 1)


def assert_within_limits(craft: Spacecraft, distances: Floats, thrusts_n: Floats, floor_km: float) -> None:
    excess_n = np.linalg.norm(thrusts_n, axis=1) - available_n(craft, distances)
    assert excess_n.max() <= 1e-6 * available_n(craft, np.array(1.0))
    assert distances.min() >= floor_km * (1 - 1e-9)


def flown(
    path: Trajectory, start: State, craft: Spacecraft, mu: float = MU_SUN, min_distance_km: float = 0.0
) -> tuple[Floats, Floats, float]:
    """The last position, velocity and mass under the thrust that `sample` gives, which must keep its limit.

    This is DOP853 in Cartesian coordinates, on a spline of the thrust, begun anew at each switch. The
    least distance and the solar power are also checked on the flown path, halfway between the samples.
    """
    bounds = itertools.pairwise([0, *path.switch_seconds, path.seconds])
    arcs = [(first, last) for first, last in bounds if last > first]
    times = knots(path, arcs)
    # One call for all the times is far quicker than a call for each arc.
    r, _, _, thrusts = path.sample(np.concatenate(times))
    thrusts, distances = thrusts.copy(), np.linalg.norm(r, axis=1)
    state = np.r_[*start, craft.mass_kg or 1]
    assert_within_limits(craft, distances, thrusts, min_distance_km)
    by_arc = np.split(thrusts, np.cumsum([len(own) for own in times[:-1]], dtype=int))
    for (first, last), own_times, own_thrusts in zip(arcs, times, by_arc, strict=True):
        rates = newtons_law(own_times - first, own_thrusts, craft, mu)
        if min_distance_km or craft.power:
            between = np.r_[(own_times[1:] + own_times[:-1]) / 2, last] - first
            flight = solve_ivp(rates, (0, last - first), state, "DOP853", between, **TOLERANCES)
            assert flight.success
            distances = np.linalg.norm(flight.y[:3, :-1], axis=0)
            assert_within_limits(craft, distances, path.sample(first + between[:-1])[3], min_distance_km)
            state = flight.y[:, -1]
        else:
            # The loop of `ode` is compiled, and that of `solve_ivp` is not.
            flight = ode(rates).set_integrator("dop853", nsteps=10**8, **TOLERANCES)
            state = flight.set_initial_value(state).integrate(last - first)
            assert flight.successful()
    return state[:3], state[3:6], state[6]


def assert_near(state: Iterable, expected: Iterable, share: float = 1e-7) -> None:
    for found, wanted in zip(state, expected, strict=True):
        assert np.linalg.norm(found - wanted) < share * np.linalg.norm(wanted)


def assert_on_orbit(state: State, target: State, mu: float, share: float = 1e-7) -> None:
    found, wanted = (gtoc11.to_equinoctial(*each, mu)[:5] for each in (state, target))
    assert abs((found - wanted) / [wanted[0], 1, 1, 1, 1]).max() < share


@dataclass(frozen=True)
class Problem:
    """`kind` is "fuel", or the `target` of `min_time`."""

    kind: str
    start: State
    end: State
    craft: Spacecraft
    mu: float = MU_SUN
    seconds: float | None = None
    revolutions: int | None = None
    launch_speed_km_s: float = 0.0
    arrival_speed_km_s: float = 0.0
    min_distance_km: float = 0.0

    def solve(self) -> Trajectory:
        ends, limits = (*self.start, *self.end), {name: getattr(self, name) for name in LIMITS}
        if self.kind == "fuel":
            return min_fuel(*ends, self.seconds, self.craft, self.revolutions, self.mu, **limits)
        return min_time(*ends, self.craft, self.kind, self.mu, **limits)

    def assert_flies(self, path: Trajectory, end_share: float = 1e-4, mass_share: float = 1e-5) -> None:
        start = self.start
        if self.launch_speed_km_s:
            start = start[0], path.sample(0)[1]
            assert np.linalg.norm(start[1] - self.start[1]) <= self.launch_speed_km_s + 1e-6
        r, v, mass = flown(path, start, self.craft, self.mu, self.min_distance_km)
        assert mass == pytest.approx(path.final_mass_kg, rel=mass_share)
        assert path.final_mass_kg >= self.craft.dry_mass_kg * (1 - 1e-9)
        if self.kind == "orbit":
            assert_on_orbit((r, v), self.end, self.mu, end_share)
            return
        if self.kind == "body":
            end = gtoc11.propagate(*self.end, path.seconds, self.mu)
        else:
            end = self.end
            assert path.seconds == pytest.approx(self.seconds, rel=1e-12)
        if self.arrival_speed_km_s:
            assert_near([r], end[:1], end_share)
            assert np.linalg.norm(v - end[1]) <= self.arrival_speed_km_s + SPEED_KM_S
        else:
            assert_near((r, v), end, end_share)


@dataclass(frozen=True)
class Row:
    """`best` is in kg left or in seconds. It can be reached, and need not be the optimum."""

    name: str
    problem: Problem
    best: float
    tolerance: float

    def assert_right(self, **shares: float) -> None:
        path = self.problem.solve()
        if self.problem.kind == "fuel":
            assert path.final_mass_kg > self.best * (1 - self.tolerance), self.name
            assert self.problem.revolutions in (None, path.revolutions), self.name
        else:
            assert path.seconds < self.best * (1 + self.tolerance), self.name
        self.problem.assert_flies(path, **shares)


def read_rows(path: Path) -> list[Row]:
    def row_of(cells: dict[str, str]) -> Row:
        r0, v0, r1, v1 = (
            np.array([float(cells[f"{kind}{axis}{end}"]) for axis in "xyz"])
            for end in "01"
            for kind in ("", "v")
        )
        craft = Spacecraft(
            *(float(cells[key]) for key in ("mass_kg", "thrust_n", "isp_s")),
            duty_cycle=float(cells.get("duty_cycle", 1)),
            power=SolarPower(*(float(cells[key]) for key in POWER)) if cells.get("array_kw") else None,
        )
        limits = [float(cells.get(key) or 0) for key in LIMITS]
        seconds = float(cells["seconds"]) if cells["seconds"] else None
        turns = int(cells["revolutions"]) if cells["revolutions"] else None
        problem = Problem(
            cells["kind"], (r0, v0), (r1, v1), craft, float(cells["mu"]), seconds, turns, *limits
        )
        return Row(cells["name"], problem, float(cells["best"]), float(cells.get("tolerance", 3e-5)))

    with path.open(newline="", encoding="utf-8") as file:
        return [row_of(cells) for cells in csv.DictReader(file)]
