"""The planets and the small bodies between which a transfer flies."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11._core import MU_SUN
from gtoc11.astro.catalogue import Asteroids, find_body
from gtoc11.astro.planets import PLANETS, planet_state
from gtoc11.support.types import Floats

State = tuple[Floats, Floats]


class Body(NamedTuple):
    name: str
    #: The heliocentric positions and velocities at an array of MJD.
    state: Callable[[Floats], State]


def planet(key: object) -> Body | None:
    is_planet = isinstance(key, str) and key.lower() in PLANETS
    return Body(str(key).capitalize(), partial(planet_state, str(key))) if is_planet else None


def small_body(catalogue: Asteroids, key: str | int) -> Body:
    number = find_body(catalogue, key, f", nor one of {', '.join(PLANETS)}")
    # A table of designations is numbered by its rows, so the name shows which body the id has found.
    name = catalogue.names[int(np.searchsorted(catalogue.ids, number))]
    return Body(f"Asteroid {number}" + f" ({name})" * bool(name), partial(catalogue.state, number))


def coast(state: State, seconds: Floats, mu: float = MU_SUN) -> State:
    """Each row of `state` after its `seconds`."""
    later = np.empty((len(seconds), 3)), np.empty((len(seconds), 3))
    _core.propagate([*map(np.ascontiguousarray, state), seconds], mu, later, None)
    return later
