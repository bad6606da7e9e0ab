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
from gtoc11 import MU_SUN
from gtoc11.lowthrust import Spacecraft, Trajectory, min_fuel, min_time
from gtoc11.support.types import Floats
from scipy.integrate import ode
from scipy.interpolate import CubicSpline

State = tuple[Floats, Floats]

G0 = 9.80665e-3
MU_EARTH = 398600.4418
SAMPLES_PER_TURN = 1500
#: Further samples, which are even in time over the flight; and the fewest of one burn or coast.
EVEN_SAMPLES, ARC_SAMPLES = 10_000, 100
#: The samples of an arc keep this far from its switches.
INSET_SECONDS = 1e-5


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


def flown(
    path: Trajectory, start: State, craft: Spacecraft, mu: float = MU_SUN
) -> tuple[Floats, Floats, float]:
    """The last position, velocity and mass under the thrust that `sample` gives, which must keep its limit.

    This is DOP853 in Cartesian coordinates, on a spline of the thrust, begun anew at each switch.
    """
    bounds = itertools.pairwise([0, *path.switch_seconds, path.seconds])
    arcs = [(first, last) for first, last in bounds if last > first]
    times = knots(path, arcs)
    # One call for all the times is far quicker than a call for each arc.
    thrusts = path.sample(np.concatenate(times))[3].copy()
    state = np.r_[*start, craft.mass_kg or 1]
    limit_n = craft.thrust_n or craft.acceleration_m_s2 * state[6]
    assert np.linalg.norm(thrusts, axis=1).max() <= limit_n * (1 + 1e-6)
    by_arc = np.split(thrusts, np.cumsum([len(own) for own in times[:-1]], dtype=int))
    for (first, last), own_times, own_thrusts in zip(arcs, times, by_arc, strict=True):
        # The loop of `ode` is compiled, and that of `solve_ivp` is not.
        flight = ode(newtons_law(own_times - first, own_thrusts, craft, mu))
        flight.set_integrator("dop853", rtol=1e-12, atol=1e-12, nsteps=10**8)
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

    def solve(self) -> Trajectory:
        if self.kind == "fuel":
            return min_fuel(*self.start, *self.end, self.seconds, self.craft, self.revolutions, self.mu)
        return min_time(*self.start, *self.end, self.craft, self.kind, self.mu)

    def assert_flies(self, path: Trajectory, end_share: float = 1e-4, mass_share: float = 1e-5) -> None:
        r, v, mass = flown(path, self.start, self.craft, self.mu)
        assert mass == pytest.approx(path.final_mass_kg, rel=mass_share)
        if self.kind == "orbit":
            assert_on_orbit((r, v), self.end, self.mu, end_share)
        elif self.kind == "body":
            assert_near((r, v), gtoc11.propagate(*self.end, path.seconds, self.mu), end_share)
        else:
            assert path.seconds == pytest.approx(self.seconds, rel=1e-12)
            assert_near((r, v), self.end, end_share)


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
        craft = Spacecraft(*(float(cells[key]) for key in ("mass_kg", "thrust_n", "isp_s")))
        seconds = float(cells["seconds"]) if cells["seconds"] else None
        turns = int(cells["revolutions"]) if cells["revolutions"] else None
        problem = Problem(cells["kind"], (r0, v0), (r1, v1), craft, float(cells["mu"]), seconds, turns)
        return Row(cells["name"], problem, float(cells["best"]), float(cells.get("tolerance", 3e-5)))

    with path.open(newline="", encoding="utf-8") as file:
        return [row_of(cells) for cells in csv.DictReader(file)]
