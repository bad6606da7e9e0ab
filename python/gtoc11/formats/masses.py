"""Asteroids' masses, from what a table and its user know of them."""

import numbers
from dataclasses import dataclass

import numpy as np

from gtoc11.errors import InputError
from gtoc11.formats.cells import Cells
from gtoc11.formats.header import Header
from gtoc11.model.checked import Floats

#: The usual assumption for an asteroid of unknown kind.
USUAL_ALBEDO = 0.14
#: In km³/(kg s²), from CODATA 2018.
_GRAVITATIONAL_CONSTANT = 6.6743e-20
#: Of a body with H = 0 and a geometric albedo of 1.
_DIAMETER_KM = 1329.0
#: JPL's element tables write this H where it is not known.
_UNKNOWN_MAGNITUDE = 99.0
_OPTIONS = {"density": "a density (density_kg_m3=, --density)", "mass": "one mass (mass_kg=, --mass)"}


def _require_within(name: str, value: object, least: float, most: float) -> None:
    if isinstance(value, bool) or not (isinstance(value, numbers.Real) and least <= float(value) <= most):
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r:.60}")


def _positive(values: Floats) -> Floats:
    """Tables write 0 or -1 for a size that is not known."""
    return np.where(values > 0, values, np.nan)


@dataclass(frozen=True)
class MassModel:
    """What the user assumes for rows without a mass."""

    density_kg_m3: float | None = None
    albedo: float = USUAL_ALBEDO
    mass_kg: float | None = None

    def __post_init__(self) -> None:
        if self.density_kg_m3 is not None:
            # The lower limit catches g/cm³.
            _require_within("the density, in kg/m³,", self.density_kg_m3, 30, 1e5)
        _require_within("the albedo", self.albedo, 1e-3, 1)
        if self.mass_kg is not None:
            _require_within("the mass, in kg,", self.mass_kg, 1e-3, 1e30)

    @property
    def why_none(self) -> str:
        if self.density_kg_m3 is None:
            return f"no mass; give {' or '.join(_OPTIONS.values())}"
        return "no size: neither a mass, a diameter nor H"

    def require_columns(self, header: Header) -> None:
        if self.mass_kg is None and self.density_kg_m3 is None:
            header.require("mass", "GM", advice=f"give {' or '.join(_OPTIONS.values())}, or ")
        elif self.mass_kg is None:
            advice = f"a density needs a diameter or H; give {_OPTIONS['mass']}, or "
            header.require("mass", "GM", "diameter", "radius", "H", advice=advice)

    def masses(self, cells: Cells) -> tuple[Floats, list[str]]:
        """Each row's mass in kg, or NaN; and where it comes from."""
        masses, sources = np.full(len(cells.rows), np.nan), np.full(len(cells.rows), "", object)

        def column(name: str) -> Floats:
            return cells.numbers(name, np.isnan(masses))

        def fill(source: str, values: Floats) -> None:
            found = np.isnan(masses) & ~np.isnan(values)
            masses[found], sources[found] = values[found], source

        fill("the mass column", column("mass"))
        fill("GM", _positive(column("GM")) / _GRAVITATIONAL_CONSTANT)
        if self.density_kg_m3 is not None:
            kg_per_km3 = np.pi / 6 * self.density_kg_m3 * 1e9
            fill("the diameter", kg_per_km3 * _positive(column("diameter")) ** 3)
            fill("the radius", kg_per_km3 * (2 * _positive(column("radius"))) ** 3)
            magnitude, albedo = column("H"), np.nan_to_num(_positive(column("albedo")), nan=self.albedo)
            magnitude[magnitude >= _UNKNOWN_MAGNITUDE] = np.nan
            fill("H", kg_per_km3 * (_DIAMETER_KM / np.sqrt(albedo) * 10 ** (-magnitude / 5)) ** 3)
        if self.mass_kg is not None:
            fill("the given mass", np.full(len(masses), float(self.mass_kg)))
        return masses, sources.tolist()
