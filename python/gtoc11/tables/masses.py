"""Asteroids' masses, from what a table and its user know of them."""

import math
import numbers
from collections import Counter
from dataclasses import dataclass

import numpy as np

from gtoc11.errors import InputError
from gtoc11.support.types import Floats, Integers
from gtoc11.tables.cells import Cells, Flags
from gtoc11.tables.elements import source_of
from gtoc11.tables.header import Header
from gtoc11.tables.sources import AS_GIVEN, Source

#: The usual assumption for an asteroid of unknown kind.
USUAL_ALBEDO = 0.14
#: In km³/(kg s²), from CODATA 2018.
_GRAVITATIONAL_CONSTANT = 6.6743e-20
#: Of a body with H = 0 and a geometric albedo of 1.
_DIAMETER_KM = 1329.0
#: JPL's element tables write this H where it is not known.
_UNKNOWN_MAGNITUDE = 99.0
#: Each row takes the first that it has.
_ORIGINS = {
    "mass": "the mass column",
    "GM": "GM",
    "diameter": "the diameter",
    "radius": "the radius",
    "H": "H",
    "": "the given mass",
}
_SIZES = ("diameter", "radius", "H")
_OPTIONS = {"density": "a density (density_kg_m3=, --density)", "mass": "one mass (mass_kg=, --mass)"}
_NEED_NONE = "find_tours, `gtoc11 transfer` and `gtoc11 search` without --value mass take the table as it is"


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


#: For work that does not depend on the masses, so that a table may have none.
ANY_MASS = MassModel(mass_kg=1.0)


class Masses:
    """Works out each batch's masses, and counts where they came from."""

    def __init__(self, header: Header, model: MassModel) -> None:
        self._header = header
        self._model = model
        #: By the quantity that gave them; "" is the one mass for all.
        self._counts: Counter[str] = Counter()
        if model.mass_kg is None and model.density_kg_m3 is None:
            if not header.indices("mass", "GM"):
                lack = header.lacks("mass", f"give {' or '.join(_OPTIONS.values())}, or ")
                raise InputError(f"{lack}. {_NEED_NONE}")
        elif model.mass_kg is None:
            advice = f"a density needs a diameter or H; give {_OPTIONS['mass']}, or "
            header.require("mass", "GM", *_SIZES, advice=advice)
        for index, name in header.strange_units("mass", "GM", *_SIZES * (model.density_kg_m3 is not None)):
            cause = f"the unit of '{header.titles[index]:.60}' is not known; convert the column"
            raise header.fault(f"{cause}, or set it aside with {header.option(name, None)}")
        for name in sorted(header.named & {*_SIZES, "albedo"}) if model.density_kg_m3 is None else ():
            raise header.fault(f"column '{name}' is named, and gives no mass without {_OPTIONS['density']}")

    def _from(self, quantity: str, cells: Cells, wanted: Flags) -> Floats:
        model = self._model
        if not quantity:
            return np.full(len(cells), math.nan if model.mass_kg is None else float(model.mass_kg))
        if quantity in _SIZES and model.density_kg_m3 is None:
            return np.full(len(cells), np.nan)
        values = cells.numbers(quantity, wanted)
        kg_per_km3 = np.pi / 6 * (model.density_kg_m3 or 0) * 1e9
        match quantity:
            case "GM":
                return _positive(values) / _GRAVITATIONAL_CONSTANT
            case "diameter":
                return kg_per_km3 * _positive(values) ** 3
            case "radius":
                return kg_per_km3 * (2 * _positive(values)) ** 3
            case "H":
                albedo = np.nan_to_num(_positive(cells.numbers("albedo", wanted)), nan=model.albedo)
                values[values >= _UNKNOWN_MAGNITUDE] = np.nan
                diameter: Floats = _DIAMETER_KM / np.sqrt(albedo) * 10 ** (-values / 5)
                return kg_per_km3 * diameter**3
        return values

    def of(self, cells: Cells) -> tuple[Floats, Integers]:
        """Each row's mass in kg, or NaN; and its origin, for `count`."""
        masses = np.full(len(cells), np.nan)
        origins = np.zeros(len(cells), np.int64)
        for origin, quantity in enumerate(_ORIGINS):
            missing = np.isnan(masses)
            masses[missing] = self._from(quantity, cells, missing)[missing]
            origins[missing] = origin
        return masses, origins

    def count(self, origins: Integers) -> None:
        """Of the rows that are kept."""
        self._counts += dict(zip(_ORIGINS, np.bincount(origins).tolist(), strict=False))

    @property
    def counts(self) -> Counter[str]:
        return Counter({_ORIGINS[quantity]: count for quantity, count in self._counts.items()})

    @property
    def quantities_used(self) -> list[str]:
        return [quantity for quantity in _ORIGINS if self._counts[quantity]]

    def source(self) -> Source:
        """After the last row."""
        header = self._header
        used = self.quantities_used
        for name in sorted(header.named & _ORIGINS.keys() - set(used)):
            cause = f"column '{name}' is named, and gives no row its mass; they come from {_ORIGINS[used[0]]}"
            advice = f". Leave the name out, or set that aside with {header.option(used[0], None)}"
            raise header.fault(cause + advice * bool(used[0]))
        return Source.first_of([self._source(quantity) for quantity in used])

    def _source(self, quantity: str) -> Source:
        model = self._model
        if not quantity:
            return Source("", "kg", f"{model.mass_kg:g} kg, as given")
        formula = {"mass": AS_GIVEN, "GM": "GM / G"}.get(
            quantity
        ) or f"a sphere of {model.density_kg_m3:g} kg/m³"
        if quantity == "H":
            own = f"'{source_of(self._header, 'albedo').column}' or " if "albedo" in self._header else ""
            formula += f" and an albedo of {own}{model.albedo:g}"
        return source_of(self._header, quantity)._replace(formula=formula)
