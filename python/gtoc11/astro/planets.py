"""Where the planets are, by the analytical theories in ERFA."""

from __future__ import annotations

import datetime
import math

import numpy as np

from gtoc11.astro.checked import require_one_of
from gtoc11.astro.epochs import JD_OF_MJD_ZERO, Dates, checked_epochs, mjd_of_date
from gtoc11.errors import ConvergenceError, InputError
from gtoc11.support.types import Floats

#: In the order of ERFA's numbers, from 1.
PLANETS = ("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune")

#: The span for which both theories state their errors.
_FIRST_MJD = mjd_of_date(datetime.date(1000, 1, 1))
_LAST_MJD = mjd_of_date(datetime.date(3000, 1, 1))
#: The IAU's value of 1976, by which JPL and the Minor Planet Center define the ecliptic of J2000.
_OBLIQUITY = math.radians(84381.448 / 3600)
_EQUATOR_TO_ECLIPTIC = np.array(
    [
        [1, 0, 0],
        [0, math.cos(_OBLIQUITY), math.sin(_OBLIQUITY)],
        [0, -math.sin(_OBLIQUITY), math.cos(_OBLIQUITY)],
    ]
)
#: ERFA's status when Kepler's equation is not solved. A status of 1 only warns of the date.
_NOT_CONVERGED = 2


def _known_epochs(mjd: Dates) -> Floats:
    epochs = checked_epochs("mjd", mjd)
    if (outside := (epochs < _FIRST_MJD) | (epochs > _LAST_MJD)).any():
        raise InputError(
            f"the planets are known from 1000-01-01 to 3000-01-01 (MJD {_FIRST_MJD:.0f} to {_LAST_MJD:.0f}), "
            f"and not at MJD {epochs[outside].flat[0]:.15g}"
        )
    return epochs


def planet_state(name: str, mjd: Dates) -> tuple[Floats, Floats]:
    """A planet's heliocentric position and velocity, in the ecliptic frame of J2000.

    The Earth is the planet itself, not its barycentre with the Moon, by ERFA's `epv00`: within 20 km
    of JPL's DE423 from 1800 to 2200. The others are by `plan94`, which is far coarser: within 4,000 km
    for Mercury and Venus, 30,000 km for Mars, and 1.2 million km for the giant planets. By 1000 and
    3000, ERFA expects 60 times the error for the Earth, and 1.5 times for the others.
    `Problem.earth`, a fixed ellipse, is another Earth.

    Parameters
    ----------
    name : str
        One of the eight planets, from "mercury" to "neptune", in any case.
    mjd : float, date, or an array of them
        Anything that `gtoc11.mjd` takes, from 1000-01-01 to 3000-01-01. It is read as TDB.

    Returns
    -------
    r, v : ndarray
        In km and km/s, with the shape of `mjd` and a last axis of three.

    Raises
    ------
    InputError
        If the planet is unknown, or an epoch is outside those years or is a number that could be a year.

    Examples
    --------
    >>> r, v = gtoc11.planet_state("mars", "2030-01-01")
    >>> (r / gtoc11.AU).round(2)
    array([ 1.28, -0.52, -0.04])
    """
    import erfa

    planet = name.lower() if isinstance(name, str) else name
    require_one_of("the planet", planet, PLANETS)
    epochs = _known_epochs(mjd)
    # The bare ufuncs give a status, where their wrappers warn of every date after 2100.
    if planet == "earth":
        state, _, status = erfa.ufunc.epv00(JD_OF_MJD_ZERO, epochs)
    else:
        state, status = erfa.ufunc.plan94(JD_OF_MJD_ZERO, epochs, PLANETS.index(planet) + 1)
    if np.any(status == _NOT_CONVERGED):
        raise ConvergenceError(f"ERFA found no position of {name}")
    to_km = _EQUATOR_TO_ECLIPTIC.T * erfa.DAU / 1000
    return state["p"] @ to_km, state["v"] @ to_km / erfa.DAYSEC
