"""Orbit Ephemeris Messages in keyword-value notation (CCSDS 502.0-B, section 5)."""

import datetime
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gtoc11._core import DAY
from gtoc11.errors import ConvergenceError
from gtoc11.support.types import Floats
from gtoc11.text import plain

#: Of the ecliptic of J2000 to the equator of EME2000 (IAU 1976), as in JPL's ephemerides.
_OBLIQUITY = math.radians(84381.448 / 3600)
_TO_EQUATOR = np.array(
    [
        [1, 0, 0],
        [0, math.cos(_OBLIQUITY), -math.sin(_OBLIQUITY)],
        [0, math.sin(_OBLIQUITY), math.cos(_OBLIQUITY)],
    ]
)
#: Rows are evenly spaced, and so close that Lagrange's polynomial of this degree errs by less than this.
_DEGREE = 7
_TOLERANCE_KM = 0.1
#: The arcs of a stepwise flight join within this share of the distance from the centre.
_SEAM_SHARE = 2e-7
_LONGEST_STEP_DAYS = 8.0
_MAX_HALVINGS = 16
_LINE_CHARACTERS = 254
#: Row k has the polynomial's weights half-way between its nodes k and k + 1.
_WEIGHTS = np.vander(np.arange(_DEGREE) - 3.0, _DEGREE + 1) @ np.linalg.inv(
    np.vander(np.arange(_DEGREE + 1) - 3.5)
)


class Arc(NamedTuple):
    """Motion without an impulse."""

    start_mjd: float
    end_mjd: float
    #: Positions and velocities at these epochs.
    states: Callable[[Floats], tuple[Floats, Floats]]
    comment: str = ""


class Frame(NamedTuple):
    """Of the states that are given. Those in the file are about the equator of J2000."""

    centre: str = "SUN"
    is_ecliptic: bool = True


HELIOCENTRIC = Frame()


def _worst_error(positions: Floats) -> float:
    """Of the odd rows, when they are interpolated from the even ones."""
    nodes = positions[::2]
    gaps = np.arange(len(positions) // 2)
    first = (gaps - _DEGREE // 2).clip(0, len(nodes) - _DEGREE - 1)
    found = np.einsum("gn,gnx->gx", _WEIGHTS[gaps - first], nodes[first[:, None] + np.arange(_DEGREE + 1)])
    return float(np.linalg.norm(found - positions[1::2], axis=1).max())


def _sampled(name: str, arc: Arc, frame: Frame) -> tuple[Floats, Floats]:
    turn = _TO_EQUATOR.T if frame.is_ecliptic else np.eye(3)
    steps = max(math.ceil((arc.end_mjd - arc.start_mjd) / _LONGEST_STEP_DAYS), _DEGREE)
    error = math.inf
    for halvings in range(_MAX_HALVINGS):
        positions, velocities = arc.states(epochs := np.linspace(*arc[:2], 2 * steps * 2**halvings + 1))
        before, error = error, _worst_error(positions)
        # Half the step would give a smooth path a 256th of the error. What stays is a seam of the path's own.
        is_seam = before / 2 < error < _SEAM_SHARE * np.abs(positions).max()
        if error < _TOLERANCE_KM or is_seam:
            return epochs[::2], np.hstack([positions[::2] @ turn, velocities[::2] @ turn])
    raise ConvergenceError(f"{name}: no step lets the arc from MJD {arc.start_mjd:.3f} be interpolated")


def _comment_line(text: str) -> str:
    """The format has short lines of printable ASCII, so other characters are spelled out."""
    spelt = plain(text).encode("ascii", "backslashreplace").decode()
    return f"COMMENT {spelt}"[:_LINE_CHARACTERS] + "\n" if text else ""


def _segment(name: str, identifier: str, arc: Arc, frame: Frame) -> str:
    epochs, states = _sampled(name, arc, frame)
    microseconds = np.round(epochs * (DAY * 1e6)).astype("timedelta64[us]")
    dates = np.datetime_as_string(np.datetime64("1858-11-17") + microseconds).tolist()
    # The days are uniform, as in the planets' ephemerides: that is TDB.
    head = f"""
META_START
{_comment_line(arc.comment)}OBJECT_NAME = {name}
OBJECT_ID = {identifier}
CENTER_NAME = {frame.centre}
REF_FRAME = EME2000
TIME_SYSTEM = TDB
START_TIME = {dates[0]}
STOP_TIME = {dates[-1]}
INTERPOLATION = LAGRANGE
INTERPOLATION_DEGREE = {_DEGREE}
META_STOP

"""
    row = "{} {:.4f} {:.4f} {:.4f} {:.10f} {:.10f} {:.10f}\n".format
    return head + "".join(row(date, *state) for date, state in zip(dates, states.tolist(), strict=True))


def render_oem(
    name: str, identifier: str, comment: str, arcs: Sequence[Arc], frame: Frame = HELIOCENTRIC
) -> str:
    """One segment for each arc. Readers tell objects apart by the `identifier`."""
    now = datetime.datetime.now(datetime.UTC)
    head = f"""CCSDS_OEM_VERS = 2.0
{_comment_line(comment)}CREATION_DATE = {now:%Y-%m-%dT%H:%M:%S}
ORIGINATOR = GTOC11
"""
    return head + "".join(_segment(name, identifier, arc, frame) for arc in arcs)
