"""One asteroid's quickest way to the ring."""

import numbers
from dataclasses import dataclass

import numpy as np

from gtoc11.errors import ConvergenceError, InputError
from gtoc11.model.catalogue import Asteroids
from gtoc11.model.mission import Mission
from gtoc11.model.problem import Problem
from gtoc11.model.ring import Ring
from gtoc11.records import Question


@dataclass(frozen=True)
class Transfer:
    days: float
    departure_mjd: float
    arrival_mjd: float
    #: At arrival; zero if the asteroid is used up before.
    mass_kg: float
    min_sun_distance_au: float
    #: Of p (in AU), f, g, h, k and L at departure; of unit length.
    costates: tuple[float, ...]
    #: The rules that this transfer would break: the mass, the Sun's distance. Empty if none.
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def min_time_transfer(
    catalogue: Asteroids,
    asteroid: int,
    departure_mjd: float,
    ring: Ring,
    station: int | None = None,
    *,
    problem: Problem | None = None,
) -> Transfer:
    """The minimum-time transfer to `station` (from 1), or to any point of the ring. It needs no guess."""
    mission = Mission(problem or Problem(), catalogue)
    rules = mission.problem
    if not isinstance(asteroid, numbers.Real):
        raise InputError(f"the asteroid must be one id, not {asteroid!r}")
    if not (isinstance(departure_mjd, numbers.Real) and abs(departure_mjd) <= 1e6):
        raise InputError(f"the departure must be an MJD, not {departure_mjd!r}")
    if station is not None and not (isinstance(station, numbers.Integral) and 1 <= station <= rules.stations):
        raise InputError(f"station {station!r} is not one of 1 to {rules.stations}")
    question = Question(int(mission.columns(asteroid).id), float(departure_mjd), station)
    (answer,) = mission.transfers_to(ring).minimum_time([question])
    if answer is None:
        raise ConvergenceError(
            f"no minimum-time transfer was found for asteroid {asteroid} from MJD {departure_mjd}"
        )
    transfer, nearest = answer.transfer, answer.min_sun_distance_au
    days = transfer.arrival - transfer.departure
    broken = {
        "the asteroid is used up before it arrives": mission.mass_fractions(np.array([days]))[0] <= 0,
        f"the path passes {nearest:.3f} AU from the Sun, within {rules.min_sun_distance_au} AU": nearest
        < rules.min_sun_distance_au,
    }
    violations = tuple(why for why, holds in broken.items() if holds)
    return Transfer(
        days,
        transfer.departure,
        transfer.arrival,
        mission.delivered([transfer])[0],
        nearest,
        transfer.costates,
        violations,
    )
