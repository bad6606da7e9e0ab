"""Seeded random low-thrust problems between real bodies, and their table."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import gtoc11
import numpy as np
from gtoc11 import lowthrust
from numpy.typing import NDArray

Floats = NDArray[np.float64]
#: A position and a velocity of the origin, the same of the target, and words that say which they are.
Ends = tuple[Floats, Floats, str]

KINDS = "body", "orbit", "fuel"
#: Results within this relative difference count as the same optimum.
SAME = 3e-5
NEIGHBOURS = 400
DEPARTURES_MJD = 57000, 63000
MASSES_KG = 500, 3000
ACCELERATIONS_M_S2 = 1e-4, 5.5e-4
IMPULSES_S = 2000, 4000
#: A least-fuel problem's time of flight, over the least time.
SLACKS = 1.05, 2.0
STATES = [f"{axis}{end}" for end in "01" for axis in ("x", "y", "z", "vx", "vy", "vz")]
#: A table's further columns, which are named as the arguments of `lowthrust`.
LIMITS = "launch_speed_km_s", "arrival_speed_km_s", "min_distance_km"
POWER = "array_kw", "bus_kw", "engine_kw"


@dataclass(frozen=True)
class Case:
    """One problem. `end` is the target's state at the departure, or for "fuel" at the arrival."""

    name: str
    kind: str
    mass_kg: float
    thrust_n: float
    isp_s: float
    start: Floats
    end: Floats
    source: str
    seconds: float | None = None
    mu: float = gtoc11.MU_SUN
    revolutions: int | None = None
    #: Whether the way in which it was made shows that it has an answer.
    is_feasible: bool = False
    duty_cycle: float = 1.0
    power: lowthrust.SolarPower | None = None
    #: In the order of `LIMITS`.
    limits: tuple[float, ...] = (0.0, 0.0, 0.0)


def call_for(cases: Sequence[Case]) -> Callable[[], Floats]:
    """One call of `lowthrust` on problems of one kind and `power`. All or none of them have `revolutions`.

    It gives seconds or kg left, and NaN if unsolved.
    """

    def column(name: str) -> Floats:
        return np.array([getattr(case, name) for case in cases], float)

    kind = cases[0].kind
    engine = {name: column(name) for name in ("mass_kg", "thrust_n", "isp_s", "duty_cycle")}
    craft = lowthrust.Spacecraft(**engine, power=cases[0].power)
    limits = dict(zip(LIMITS, column("limits").T, strict=True))
    states = *np.hsplit(column("start"), 2), *np.hsplit(column("end"), 2)
    seconds, mu = column("seconds"), column("mu")
    turns = None if cases[0].revolutions is None else column("revolutions")

    def call() -> Floats:
        if kind == "fuel":
            paths, good = lowthrust.min_fuel(*states, seconds, craft, turns, mu, **limits, mask=True)
            return np.where(good, paths.final_mass_kg, np.nan)
        paths, good = lowthrust.min_time(*states, craft, kind, mu, **limits, mask=True)
        return np.where(good, paths.seconds, np.nan)

    return call


def belt_hop(belt: gtoc11.Catalogue, mjd: int, random: np.random.Generator) -> Ends:
    """To a neighbour in state: the misses in position and velocity count relative to the origin's own."""
    r, v = belt.state(belt.ids, mjd)
    origin = random.integers(len(belt))
    distances = sum(((x - x[origin]) ** 2).sum(axis=1) / (x[origin] @ x[origin]) for x in (r, v))
    rank = random.integers(1, min(NEIGHBOURS + 1, len(belt)))
    target = np.argpartition(distances, rank)[rank]
    words = f"belt: id {belt.ids[origin]} to id {belt.ids[target]} (neighbour no. {rank})"
    return np.r_[r[origin], v[origin]], np.r_[r[target], v[target]], words


def from_earth(asteroids: gtoc11.Catalogue, mjd: int, random: np.random.Generator) -> Ends:
    target = random.choice(asteroids.ids)
    earth = np.concatenate(gtoc11.planet_state("earth", mjd))
    return earth, np.concatenate(asteroids.state(target, mjd)), f"near-Earth: Earth to id {target}"


def between_two(asteroids: gtoc11.Catalogue, mjd: int, random: np.random.Generator) -> Ends:
    pair = random.choice(asteroids.ids, 2, replace=False)
    start, end = np.hstack(asteroids.state(pair, mjd))
    return start, end, f"near-Earth: id {pair[0]} to id {pair[1]}"


def lasting(case: Case, seconds: float) -> Case:
    """The least fuel to the same body, which coasts on its ellipse, in another time."""
    coast = seconds - (case.seconds or 0)
    end = np.concatenate(gtoc11.propagate(case.end[:3], case.end[3:], coast, case.mu))
    return replace(case, kind="fuel", seconds=seconds, end=end)


def with_slack(case: Case, slack: float) -> Case:
    """The least fuel to the same body. Without a least time it stays as it is, and so counts as unsolved."""
    (least,) = call_for([case])()
    if np.isnan(least):
        return case
    source = f"{case.source}, at {slack:.5f} times its least time"
    return replace(lasting(case, round(slack * least)), source=source, is_feasible=True)


def draw(
    count: int, seed: int, belt: gtoc11.Catalogue | None, near_earth: gtoc11.Catalogue | None
) -> list[Case]:
    """The kinds take turns, and so do the families. A longer list begins with the shorter one."""
    families = [("belt", belt_hop, belt), ("nea", from_earth, near_earth)]
    families += [("nea_nea", between_two, near_earth)]
    families = [family for family in families if family[2] is not None]
    random, cases = np.random.default_rng(seed), []
    for number in range(count):
        turn, place = divmod(number, len(KINDS))
        kind, (family, ends, catalogue) = KINDS[place], families[turn % len(families)]
        mjd = int(random.integers(*DEPARTURES_MJD))
        start, end, words = ends(catalogue, mjd, random)
        mass = round(random.uniform(*MASSES_KG), -1)
        thrust = round(mass * random.uniform(*ACCELERATIONS_M_S2), 4)
        isp = round(random.uniform(*IMPULSES_S), -1)
        name, target = f"{kind}_{family}_{number:04}", "orbit" if kind == "orbit" else "body"
        case = Case(name, target, mass, thrust, isp, start, end, f"{words}, leaving MJD {mjd}")
        cases.append(with_slack(case, random.uniform(*SLACKS)) if kind == "fuel" else case)
    return cases


def write(path: Path, cases: Sequence[Case], results: Floats) -> None:
    """States are in km and km/s. `best` is in seconds or kg left, and empty for an unsolved problem."""
    titles = ["name", "kind", "mu", "mass_kg", "thrust_n", "isp_s", "seconds", "revolutions"]
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*titles, *STATES, "best", "source", "tolerance", "today"])
        for case, result in zip(cases, results, strict=True):
            head = case.name, case.kind, case.mu, case.mass_kg, case.thrust_n, case.isp_s, case.seconds
            best = None if np.isnan(result) else result
            table.writerow([*head, case.revolutions, *case.start, *case.end, best, case.source, None, None])


def read(path: Path) -> list[tuple[Case, float, float]]:
    """Each problem of a table with known answers, with its `best` and its relative `tolerance`."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    known = []
    for row in rows:
        case = Case(
            row["name"],
            row["kind"],
            *(float(row[title]) for title in ("mass_kg", "thrust_n", "isp_s")),
            *np.array([row[title] for title in STATES], float).reshape(2, 6),
            row["source"],
            float(row["seconds"]) if row["seconds"] else None,
            float(row["mu"]),
            int(row["revolutions"]) if row["revolutions"] else None,
            duty_cycle=float(row.get("duty_cycle") or 1),
            power=lowthrust.SolarPower(*(float(row[key]) for key in POWER)) if row.get("array_kw") else None,
            limits=tuple(float(row.get(key) or 0) for key in LIMITS),
        )
        known.append((case, float(row["best"]), float(row.get("tolerance") or SAME)))
    return known


def shortfall(case: Case, result: float, other: float) -> float:
    """The share by which a result is worse than another: in the mass left, or in the time."""
    return (1 - result / other) * (1 if case.kind == "fuel" else -1)
