"""What a transfer may use at its two ends, and how near it may come to the centre."""

from typing import NamedTuple

import numpy as np

from gtoc11.astro.arrays import as_floats
from gtoc11.lowthrust.numbers import not_negative, require
from gtoc11.support.types import Floats


class Limits(NamedTuple):
    """Each may be an array. An infinite arrival speed is a flyby."""

    launch_speed_km_s: Floats = np.zeros(())
    arrival_speed_km_s: Floats = np.zeros(())
    min_distance_km: Floats = np.zeros(())


def arrival_speed(name: str, value: object) -> Floats:
    speed = as_floats(name, np.inf if value is None else value, "km/s")
    return require(name, speed, speed >= 0, "a number from 0, or infinite for a flyby")


def checked_limits(launch: object, arrival: object, distance: object) -> Limits:
    return Limits(
        not_negative("launch_speed_km_s", launch, "km/s"),
        arrival_speed("arrival_speed_km_s", arrival),
        not_negative("min_distance_km", distance, "km"),
    )
