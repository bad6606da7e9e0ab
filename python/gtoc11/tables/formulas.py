"""The formulas that tie a table's quantities to the catalogue's elements. Angles are in degrees."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.support.types import Floats
from gtoc11.tables.sources import AS_GIVEN

ELEMENTS = ("epoch", "a", "e", "i", "raan", "argp", "M")
#: The mean motion at 1 AU, in degrees a day.
_UNIT_MOTION = float(np.degrees(np.sqrt(_core.MU_SUN / _core.AU**3)) * _core.DAY)

Values = Mapping[str, Floats]


class Formula(NamedTuple):
    element: str
    #: The table's quantities that it reads.
    quantities: tuple[str, ...]
    #: The other elements that it needs.
    elements: tuple[str, ...]
    text: str
    #: Of those quantities and then those elements.
    function: Callable[..., Floats]

    def __call__(self, quantities: Values, orbit: Values) -> Floats:
        return self.function(
            *map(quantities.__getitem__, self.quantities), *map(orbit.__getitem__, self.elements)
        )


def _mean_from_radians(eccentric: Floats, e: Floats) -> Floats:
    mean: Floats = np.degrees(eccentric - e * np.sin(eccentric)) % 360
    return mean


def _mean_from_eccentric(anomaly: Floats, e: Floats) -> Floats:
    return _mean_from_radians(np.radians(anomaly), e)


def _mean_from_true(anomaly: Floats, e: Floats) -> Floats:
    true = np.radians(anomaly)
    return _mean_from_radians(np.arctan2(np.sqrt(1 - e**2) * np.sin(true), e + np.cos(true)), e)


def _mean_from_passage(passage: Floats, epoch: Floats, a: Floats) -> Floats:
    return (_UNIT_MOTION / a**1.5 * (epoch - passage)) % 360


AT_PERIHELION = Formula("epoch", ("tp",), (), "the time of perihelion", np.copy)

#: In the order of their use: for each element, the first that a row can fill serves it.
FORMULAS = (
    *(Formula(name, (name,), (), AS_GIVEN, np.copy) for name in ELEMENTS),
    Formula("e", ("q",), ("a",), "1 - q / a", lambda q, a: 1 - q / a),
    Formula("e", ("aphelion",), ("a",), "Q / a - 1", lambda far, a: far / a - 1),
    Formula("e", ("q", "aphelion"), (), "(Q - q) / (Q + q)", lambda q, far: 1 - 2 * q / (q + far)),
    Formula("a", ("q",), ("e",), "q / (1 - e)", lambda q, e: q / (1 - e)),
    Formula("a", ("aphelion",), ("e",), "Q / (1 + e)", lambda far, e: far / (1 + e)),
    Formula("a", ("mean_motion",), (), "(μ / n²)^(1/3)", lambda n: (_UNIT_MOTION / n) ** (2 / 3)),
    Formula("a", ("period",), (), "(μ (P / 2π)²)^(1/3)", lambda days: (_UNIT_MOTION * days / 360) ** (2 / 3)),
    Formula("argp", ("varpi",), ("raan",), "ϖ - Ω", lambda varpi, raan: (varpi - raan) % 360),
    Formula("M", ("true_anomaly",), ("e",), "Kepler's equation, from the true anomaly", _mean_from_true),
    Formula("M", ("eccentric_anomaly",), ("e",), "E - e sin E", _mean_from_eccentric),
    Formula(
        "M",
        ("mean_longitude",),
        ("raan", "argp"),
        "L - Ω - ω",
        lambda longitude, raan, argp: (longitude - raan - argp) % 360,
    ),
    AT_PERIHELION,
    Formula("M", ("tp",), ("epoch", "a"), "n (epoch - tp)", _mean_from_passage),
)

#: What the elements imply for each quantity that is not an angle along the orbit.
IMPLIED: dict[str, Formula] = {
    "q": Formula("q", (), ("a", "e"), "a (1 - e)", lambda a, e: a * (1 - e)),
    "aphelion": Formula("aphelion", (), ("a", "e"), "a (1 + e)", lambda a, e: a * (1 + e)),
    "mean_motion": Formula("mean_motion", (), ("a",), "√(μ / a³)", lambda a: _UNIT_MOTION / a**1.5),
    "period": Formula("period", (), ("a",), "2π √(a³ / μ)", lambda a: 360 * a**1.5 / _UNIT_MOTION),
}
