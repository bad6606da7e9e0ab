"""The catalogue's orbital elements, from whichever ones a table gives."""

import re
from collections.abc import Callable

import numpy as np

from gtoc11 import _core
from gtoc11.formats.cells import Cells
from gtoc11.formats.header import Header
from gtoc11.formats.titles import RADIANS
from gtoc11.model.checked import Floats

#: The mean motion at 1 AU, in degrees a day.
_UNIT_MOTION = float(np.degrees(np.sqrt(_core.MU_SUN / _core.AU**3)) * _core.DAY)
_ANGLES = ("i", "raan", "argp", "M", "varpi", "true_anomaly", "eccentric_anomaly", "mean_longitude")


def require_elements(header: Header) -> None:
    header.require("epoch", "tp")
    header.require("a", "q", "aphelion", "period", "mean_motion")
    if sum(name in header for name in ("a", "q", "aphelion")) < 2:
        header.require("e")
    header.require("i")
    header.require("raan")
    header.require("argp", "varpi")
    header.require("M", "true_anomaly", "eccentric_anomaly", "mean_longitude", "tp")


def _fill(cells: Cells, values: Floats, name: str, convert: Callable[[Floats], Floats]) -> None:
    """Where `values` are missing, works them out from another column."""
    if name in cells.header and (missing := np.isnan(values)).any():
        values[missing] = convert(cells.numbers(name, missing))[missing]


def _mean_from_eccentric(anomaly: Floats, e: Floats) -> Floats:
    mean: Floats = np.degrees(anomaly - e * np.sin(anomaly)) % 360
    return mean


def _mean_from_true(anomaly: Floats, e: Floats) -> Floats:
    return _mean_from_eccentric(np.arctan2(np.sqrt(1 - e**2) * np.sin(anomaly), e + np.cos(anomaly)), e)


def _refuse_undeclared_radians(cells: Cells) -> None:
    """Angles that could all be radians are not taken for degrees in a file that speaks of radians."""
    header = cells.header
    units = {name: header.find(name)[1] for name in _ANGLES[:4] if name in header}
    bare = [name for name, unit in units.items() if unit is None]
    is_said = RADIANS in units.values() or re.search(r"\brad(?:ians?)?\b", header.remarks, re.I)
    if bare and is_said and not any((abs(cells.numbers(name)) > 2 * np.pi).any() for name in bare):
        raise header.fault(
            f"the file speaks of radians, and '{bare[0]}' has no unit; write (rad) or (deg) in each angle's "
            f"title, or {header.way_out(f'{bare[0]}_rad')}"
        )


def elements(cells: Cells) -> list[Floats]:
    """Epoch (MJD), a (AU), e, i, Ω, ω and M (degrees). NaN where a row does not give one."""
    epoch, a, e, i, raan, argp, mean = map(cells.numbers, ("epoch", "a", "e", "i", "raan", "argp", "M"))
    _refuse_undeclared_radians(cells)
    _fill(cells, e, "q", lambda q: 1 - q / a)
    _fill(cells, e, "aphelion", lambda far: far / a - 1)
    _fill(cells, e, "q", lambda q: 1 - 2 * q / (q + cells.numbers("aphelion", ~np.isnan(q))))
    _fill(cells, a, "q", lambda q: q / (1 - e))
    _fill(cells, a, "aphelion", lambda far: far / (1 + e))
    _fill(cells, a, "mean_motion", lambda motion: (_UNIT_MOTION / motion) ** (2 / 3))
    _fill(cells, a, "period", lambda days: (_UNIT_MOTION * days / 360) ** (2 / 3))
    _fill(cells, argp, "varpi", lambda varpi: (varpi - raan) % 360)
    _fill(cells, mean, "true_anomaly", lambda true: _mean_from_true(np.radians(true), e))
    _fill(cells, mean, "eccentric_anomaly", lambda eccentric: _mean_from_eccentric(np.radians(eccentric), e))
    _fill(cells, mean, "mean_longitude", lambda longitude: (longitude - raan - argp) % 360)
    if "tp" in cells.header:
        # An anomaly is of no use without its epoch; the perihelion's own time then serves.
        mean[np.isnan(epoch)] = np.nan
        _fill(cells, epoch, "tp", lambda passage: passage)
        _fill(cells, mean, "tp", lambda passage: (_UNIT_MOTION / a**1.5 * (epoch - passage)) % 360)
    return [epoch, a, e, i, raan, argp, mean]
