"""A low-thrust flight as CSV, and as a CCSDS ephemeris."""

import math

from gtoc11._core import DAY, MU_SUN
from gtoc11.astro.checked import require_one_of
from gtoc11.astro.oem import Arc, Frame, render_oem
from gtoc11.errors import InputError
from gtoc11.lowthrust.flight import POSITION, VELOCITY, Flight
from gtoc11.support.csv_files import render_columns
from gtoc11.support.types import Floats

#: The rows of a shorter arc would not have epochs of their own in an OEM, which counts microseconds.
_SHORTEST_SEGMENT_SECONDS = 1e-3
#: In km³/s², from JPL's DE440. They only name a centre, so that a part in a thousand is enough.
_CENTRES = {
    "SUN": MU_SUN,
    "MERCURY": 22031.9,
    "VENUS": 324858.6,
    "EARTH": 398600.4,
    "MOON": 4902.8,
    "MARS": 42828.4,
    "JUPITER": 126712764.0,
    "SATURN": 37940585.0,
    "URANUS": 5794556.0,
    "NEPTUNE": 6836527.0,
}


def render_csv(flight: Flight, seconds: Floats | None = None) -> str:
    return render_columns(flight.table(seconds))


def frame_of(flight: Flight, centre: str | None, plane: str | None) -> Frame:
    """What the user has stated, or else what follows from μ."""
    known = (name for name, mu in _CENTRES.items() if math.isclose(mu, flight.mu, rel_tol=1e-3))
    if not (centre := centre or next(known, None)):
        raise InputError(f"no planet has mu = {flight.mu:g} km³/s², so name the central body with centre=")
    if not (isinstance(centre, str) and centre.isascii() and centre.isprintable()):
        raise InputError(f"centre must be a name in plain ASCII, not {centre!r:.60}")
    if plane is None:
        plane = "ecliptic" if centre.upper() == "SUN" else "equator"
    require_one_of("plane", plane, ("ecliptic", "equator"))
    return Frame(centre.upper(), plane == "ecliptic")


def render_ephemeris(flight: Flight, frame: Frame, name: str = "SPACECRAFT") -> str:
    """A segment for each burn and each coast, since no polynomial follows a jump in the acceleration."""
    if (depart := flight.depart_mjd) is None:
        raise InputError("an OEM file has dates, so give that of the departure with depart=")

    def states(epochs: Floats) -> tuple[Floats, Floats]:
        rows = flight.sample(((epochs - depart) * DAY).clip(0, flight.solved.seconds))
        return rows[:, POSITION], rows[:, VELOCITY]

    arcs = [
        Arc(depart + start / DAY, depart + end / DAY, states)
        for start, end in flight.arcs()
        if end - start > _SHORTEST_SEGMENT_SECONDS
    ]
    if not arcs:
        raise InputError("a flight of no time has no ephemeris")
    return render_oem(name, name, "Low-thrust flight from {} to {}".format(*flight.names), arcs, frame)
