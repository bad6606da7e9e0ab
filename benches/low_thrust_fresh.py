"""Seeded problems of the kinds that are hard for a low-thrust solver, from orbital facts and catalogues."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import gtoc11
import numpy as np
from gtoc11 import AU, DAY, MU_SUN
from low_thrust_problems import Case, Ends, Floats, belt_hop, from_earth, lasting, with_slack
from scipy.integrate import solve_ivp

MU_EARTH, EARTH_KM, GEO_KM = 398600.4418, 6378.137, 42164.17
G0_KM_S2 = 9.80665e-3
YEAR = 365.25 * DAY
#: From 2026 to 2045.
DEPARTURES_MJD = 61041, 68000
#: The latitudes of Kourou, Sriharikota, Cape Canaveral, Tanegashima and Baikonur.
LATITUDES_DEG = 5.2, 13.7, 28.5, 30.4, 46.0
#: Of a problem whose least time is needed and is not found.
MAX_DRAWS = 20


def state_of(near_km: float, far_km: float, degrees: list[float], mu: float) -> Floats:
    """From the apses, the inclination, the node, the argument of the periapsis and the true anomaly."""
    inclination, node, argument, anomaly = np.radians(degrees)
    e, tilt, apse = (far_km - near_km) / (far_km + near_km), math.tan(inclination / 2), node + argument
    shape = near_km * (1 + e), e * math.cos(apse), e * math.sin(apse)
    elements = [*shape, tilt * math.cos(node), tilt * math.sin(node), apse + anomaly]
    return np.concatenate(gtoc11.from_equinoctial(elements, mu))


def period_of(state: Floats, mu: float) -> float:
    axis = 1 / (2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / mu)
    return math.tau * math.sqrt(axis**3 / mu)


@dataclass(frozen=True)
class Draw:
    """What one problem is made from. Where a kind has several sorts, they take turns by `index`."""

    index: int
    random: np.random.Generator
    belt: gtoc11.Catalogue | None
    near_earth: gtoc11.Catalogue | None

    def even(self, least: float, most: float) -> float:
        return self.random.uniform(least, most)

    def scale(self, least: float, most: float) -> float:
        """Even in the logarithm."""
        return least * (most / least) ** self.random.random()

    def angles(self, count: int) -> list[float]:
        return self.random.uniform(0, 360, count).tolist()

    def mjd(self) -> int:
        return int(self.random.integers(*DEPARTURES_MJD))

    def to_planet(self, *names: str) -> Ends:
        name, mjd = self.random.choice(names), self.mjd()
        start, end = (np.concatenate(gtoc11.planet_state(body, mjd)) for body in ("earth", name))
        return start, end, f"Earth to {name.capitalize()}, leaving MJD {mjd}"

    def in_catalogue(self, ends: Callable[..., Ends], catalogue: gtoc11.Catalogue | None) -> Ends:
        start, end, words = ends(catalogue, mjd := self.mjd(), self.random)
        return start, end, f"{words}, leaving MJD {mjd}"

    def case(
        self, ends: Ends, mm_s2: float, isp_s: tuple[float, float], kind: str = "body", mu: float = MU_SUN
    ) -> Case:
        """The least time for a spacecraft of any mass, with that first acceleration."""
        mass = round(self.even(500, 3000), -1)
        return Case(
            "", kind, mass, float(f"{mass * mm_s2 / 1e3:.4g}"), round(self.even(*isp_s)), *ends, mu=mu
        )

    def spiral(self, ends: Ends, mm_s2: float) -> Case:
        """Feasible, since any point of the orbit will do, and the Δv is a fraction of the exhaust speed."""
        return replace(self.case(ends, mm_s2, (1500, 3500), "orbit", MU_EARTH), is_feasible=True)

    def by_turns(self, case: Case, years: tuple[float, float]) -> Case:
        """The least time for an even index, and the least fuel for an odd one."""
        return lasting(case, round(self.even(*years) * YEAR)) if self.index % 2 else case


def after_burns(case: Case, arcs: list[tuple[float, float | None]]) -> Case:
    """The least fuel to where these arcs lead. Each has its seconds, and a yaw unless it is a coast."""

    def rates(_: float, state: Floats, yaw: float) -> list[float]:
        r, v, push = state[:3], state[3:6], case.thrust_n / 1e3
        normal = np.cross(r, v)
        aim = math.cos(yaw) * v / np.linalg.norm(v) + math.sin(yaw) * normal / np.linalg.norm(normal)
        gravity = -case.mu * r / np.linalg.norm(r) ** 3
        return [*v, *(gravity + push / state[6] * aim), -push / (case.isp_s * G0_KM_S2)]

    state = np.r_[case.start, case.mass_kg]
    for seconds, yaw in arcs:
        if yaw is None:
            state[:6] = np.concatenate(gtoc11.propagate(state[:3], state[3:6], seconds, case.mu))
        else:
            state = solve_ivp(rates, (0, seconds), state, "DOP853", args=[yaw], rtol=1e-10, atol=1e-12).y[
                :, -1
            ]
    source = f"{case.source}, to the end of a flight that leaves {state[6]:.4f} kg"
    seconds = sum(seconds for seconds, _ in arcs)
    return replace(case, kind="fuel", seconds=seconds, end=state[:6], source=source, is_feasible=True)


def mars_venus(draw: Draw) -> Case:
    case = draw.case(draw.to_planet("mars", "venus"), 1, (2000, 4000))
    case = replace(case, mass_kg=round(draw.even(1000, 2000), -1), thrust_n=round(draw.scale(0.3, 6), 3))
    return lasting(case, round(draw.even(400, 1200)) * DAY)


def near_earth(draw: Draw) -> Case:
    case = draw.case(draw.in_catalogue(from_earth, draw.near_earth), draw.scale(0.15, 0.5), (2500, 4000))
    return lasting(case, round(draw.even(3, 7) * YEAR))


def belt(draw: Draw) -> Case:
    case = draw.case(draw.in_catalogue(belt_hop, draw.belt), draw.scale(0.2, 0.8), (3000, 4500))
    return lasting(case, round(draw.even(2, 4) * YEAR))


def near_least_time(draw: Draw) -> Case:
    for _ in range(MAX_DRAWS):
        if draw.index % 2:
            ends = draw.in_catalogue(from_earth, draw.near_earth)
        else:
            ends = draw.to_planet("mercury", "venus", "mars")
        case = with_slack(draw.case(ends, draw.scale(0.2, 0.6), (2500, 4000)), 1 + draw.scale(1e-4, 1e-2))
        if case.kind == "fuel":
            break
    return case


def strong_sun(draw: Draw) -> Case:
    gravity = 1e6 * MU_SUN / AU**2
    case = draw.case(draw.to_planet("mars", "venus"), gravity * draw.scale(0.4, 2), (2000, 4000))
    return lasting(case, round(draw.even(200, 700)) * DAY)


def chemical(draw: Draw) -> Case:
    """Hohmann's transfer with a change of plane, and a coast on each circle."""
    low = EARTH_KM + draw.even(300, 1500)
    high, tilt = low * draw.scale(1.1, 6), draw.even(0, 12)
    node, axis = draw.angles(1)[0], (low + high) / 2
    start, end = (
        state_of(low, low, [tilt, node, 0, 0], MU_EARTH),
        state_of(high, high, [0, node, 0, 180], MU_EARTH),
    )
    before, after = (draw.even(0.05, 0.4) * period_of(state, MU_EARTH) for state in (start, end))
    start, end = (
        np.concatenate(gtoc11.propagate(state[:3], state[3:], seconds, MU_EARTH))
        for state, seconds in ((start, -before), (end, after))
    )
    ends = start, end, f"Circle of {low:.0f} km at {tilt:.1f} degrees to one of {high:.0f} km"
    case = draw.case(ends, 1e6 * MU_EARTH / low**2 * draw.scale(0.3, 2), (290, 460), "fuel", MU_EARTH)
    hohmann = math.pi * math.sqrt(axis**3 / MU_EARTH)
    return replace(case, seconds=round(before + after + hohmann * draw.even(0.9, 1.1)))


def comets(draw: Draw) -> Case:
    """Two in three are like Jupiter's family, and the others are longer and steeper."""
    far, steep = ((4, 6.5), (2, 30)) if draw.index % 3 else ((6.5, 12), (15, 60))
    near_au, far_au, tilt, mjd = draw.even(0.8, 2), draw.even(*far), draw.even(*steep), draw.mjd()
    perihelion = state_of(near_au * AU, far_au * AU, [tilt, *draw.angles(2), 0], MU_SUN)
    since = draw.even(0, period_of(perihelion, MU_SUN))
    end = np.concatenate(gtoc11.propagate(perihelion[:3], perihelion[3:], since))
    words = f"Earth to a comet of {near_au:.2f} by {far_au:.2f} AU at {tilt:.0f} degrees, leaving MJD {mjd}"
    ends = np.concatenate(gtoc11.planet_state("earth", mjd)), end, words
    return draw.by_turns(draw.case(ends, draw.scale(0.2, 0.6), (3000, 4500)), (4, 9))


def jupiter_saturn(draw: Draw) -> Case:
    case = draw.case(draw.to_planet("jupiter", "saturn"), draw.scale(0.07, 0.5), (2500, 4500))
    return draw.by_turns(case, (6, 12))


def uranus_neptune(draw: Draw) -> Case:
    case = draw.case(draw.to_planet("uranus", "neptune"), draw.scale(0.07, 0.5), (2500, 4500))
    return draw.by_turns(case, (12, 22))


def low_orbit(draw: Draw) -> Case:
    """Up or down; every other one also changes its plane and its shape a little."""
    low, tilt = EARTH_KM + draw.even(350, 900), draw.even(0, 100)
    first, last = draw.random.permutation([low, low + draw.scale(20, 400)])
    turn, stretch = (draw.even(0, 0.5), draw.even(0, 100)) if draw.index % 2 else (0, 0)
    node, argument, anomaly = draw.angles(3)
    start = state_of(first, first, [tilt, node, 0, anomaly], MU_EARTH)
    end = state_of(last, last + stretch, [tilt + turn, node, argument, 0], MU_EARTH)
    words = f"Circle of {first:.0f} km to {last:.0f} by {last + stretch:.0f} km, turned by {turn:.2f} degrees"
    return draw.spiral((start, end, words), draw.scale(0.015, 0.3))


def to_geo(draw: Draw, near_km: float, far_km: float) -> Ends:
    """A launch due east, which puts the apses near the equator."""
    tilt, (node, anomaly) = draw.random.choice(LATITUDES_DEG), draw.angles(2)
    start = state_of(near_km, far_km, [tilt, node, draw.even(170, 190), anomaly], MU_EARTH)
    end = state_of(GEO_KM, GEO_KM, [0, 0, 0, *draw.angles(1)], MU_EARTH)
    return start, end, f"{near_km:.0f} by {far_km:.0f} km at {tilt} degrees to GEO"


def leo_to_geo(draw: Draw) -> Case:
    radius = EARTH_KM + draw.even(300, 1200)
    return draw.spiral(to_geo(draw, radius, radius), draw.scale(0.2, 1))


def gto_to_geo(draw: Draw) -> Case:
    """One in three is supersynchronous."""
    far = GEO_KM if draw.index % 3 else draw.even(50_000, 80_000)
    return draw.spiral(to_geo(draw, EARTH_KM + draw.even(180, 600), far), draw.scale(0.1, 0.6))


def many_turns(draw: Draw) -> Case:
    """By turns, GTO to GEO with time to spare, and the end of a spiral that burns for a part of each turn."""
    if draw.index % 2:
        ends = to_geo(draw, EARTH_KM + draw.even(180, 600), GEO_KM)
        case = draw.case(ends, mm_s2 := draw.scale(0.8, 3), (1500, 3500), "fuel", MU_EARTH)
        # The quickest of these transfers takes from 2 to 3.3 km/s, by its inclination.
        return replace(case, seconds=round(draw.even(3.5, 5) * 1e6 / mm_s2))
    near = EARTH_KM + draw.scale(500, 20_000)
    start = state_of(near, near * draw.even(1, 2.5), [draw.even(0, 60), *draw.angles(3)], MU_EARTH)
    period, turns, duty = period_of(start, MU_EARTH), round(draw.even(15, 80)), draw.even(0.3, 0.7)
    delta_v = draw.even(0.03, 0.2) * (math.tau * MU_EARTH / period) ** (1 / 3)
    ends = start, start, f"{turns} burns from a perigee of {near:.0f} km"
    case = draw.case(ends, 1e6 * delta_v / (turns * duty * period), (1500, 3500), mu=MU_EARTH)
    return after_burns(case, [(duty * period, draw.even(-0.6, 0.6)), ((1 - duty) * period, None)] * turns)


NEARBY = mars_venus, near_earth, belt, near_least_time, strong_sun, chemical
DISTANT = comets, jupiter_saturn, uranus_neptune
SPIRALS = low_orbit, leo_to_geo, gto_to_geo, many_turns
MAKERS = {maker.__name__: maker for maker in (*NEARBY, *DISTANT, *SPIRALS)}
#: The option that gives the catalogue, for each kind that needs one.
NEEDS = {"belt": "catalogue", "near_earth": "near_earth", "near_least_time": "near_earth"}


def fresh(
    kind: str, index: int, seed: int, belt: gtoc11.Catalogue | None, near_earth: gtoc11.Catalogue | None
) -> Case:
    """It does not depend on which other problems are drawn."""
    random = np.random.default_rng([seed, zlib.crc32(kind.encode()), index])
    return replace(MAKERS[kind](Draw(index, random, belt, near_earth)), name=f"{kind}/{index}")
