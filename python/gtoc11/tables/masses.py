"""Asteroids' masses, from what a table and its user know of them."""

import math
import numbers
from collections import Counter
from dataclasses import dataclass

import numpy as np

from gtoc11.errors import InputError
from gtoc11.support.types import Floats, Integers
from gtoc11.tables.cells import Cells, Flags
from gtoc11.tables.elements import Reader, source_of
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
#: In kg/m³. A thousand times the density of rock, or a thousandth of it, is outside.
_LIKELY_DENSITIES = 20, 5e5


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


NO_ASSUMPTIONS = MassModel()


class Masses:
    """Works out each batch's masses, and counts where they came from."""

    def __init__(self, header: Header, model: MassModel) -> None:
        self._header = header
        self._model = model
        #: By the quantity that gave them; "" is the one mass for all.
        self._counts: Counter[str] = Counter()
        self._is_density_checked = False
        density = "a density (density_kg_m3=, --density)"
        one_mass = "one mass (mass_kg=, --mass)"
        self._remedy = f"give Catalogue.load or `{header.vocabulary.command}` {density} or {one_mass}"
        self.why_none = (
            "no size: neither a mass, a diameter nor H" if model.density_kg_m3 else f"no mass; {self._remedy}"
        )
        if model.mass_kg is None and model.density_kg_m3 is not None:
            header.require(
                "mass", "GM", *_SIZES, advice=f"a density needs a diameter or H; give {one_mass}, or "
            )
        for index, name in header.strange_units("mass", "GM", *_SIZES * (model.density_kg_m3 is not None)):
            raise header.unknown_unit(index, name, f", or set it aside with {header.option(name, None)}")
        for name in sorted(header.named & {*_SIZES, "albedo"}) if model.density_kg_m3 is None else ():
            raise header.fault(f"column '{name}' is named, and gives no mass without {density}")

    def lack(self, cells: Cells, row: int, name: str) -> InputError:
        """For work that needs the mass which this row lacks."""
        if not self._header.indices("mass", "GM"):
            return self._header.lacks("mass", f"masses are needed here, so {self._remedy}, or ")
        return cells.fault(row, f"asteroid {name:.60} has " * bool(name) + self.why_none)

    def _from(self, quantity: str, read: Reader, wanted: Flags, density_kg_m3: float | None) -> Floats:
        model = self._model
        if not quantity or (quantity in _SIZES and density_kg_m3 is None):
            return np.full(
                len(wanted), math.nan if quantity or model.mass_kg is None else float(model.mass_kg)
            )
        values = read(quantity, wanted)
        kg_per_km3 = np.pi / 6 * (density_kg_m3 or 0) * 1e9
        match quantity:
            case "GM":
                return _positive(values) / _GRAVITATIONAL_CONSTANT
            case "diameter" | "radius":
                return kg_per_km3 * ((2 if quantity == "radius" else 1) * _positive(values)) ** 3
            case "H":
                albedo = np.nan_to_num(_positive(read("albedo", wanted)), nan=model.albedo)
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
            masses[missing] = self._from(quantity, cells.numbers, missing, self._model.density_kg_m3)[missing]
            origins[missing] = origin
            if quantity == "GM" and not self._is_density_checked and (masses > 0).any():
                self._check_density(cells, _positive(masses))
        return masses, np.where(np.isnan(masses), len(_ORIGINS), origins)

    def _check_density(self, cells: Cells, masses: Floats) -> None:
        """The sizes show a mass whose unit the table has left out."""
        header = self._header
        self._is_density_checked = True

        def read(name: str, _: Flags) -> Floats:
            return next((cells.evidence(name, place) for place in header.places(name)), masses * np.nan)

        for size in _SIZES:
            densities = masses / self._from(size, read, masses > 0, 1.0)
            if np.isfinite(densities).any():
                if not _LIKELY_DENSITIES[0] <= (median := np.nanmedian(densities)) <= _LIKELY_DENSITIES[1]:
                    header.table.warnings.append(
                        f"the masses and '{header.places(size)[0].title:.60}' give a density of {median:.2g} "
                        "kg/m³, so one is in another unit; put it in the title, as in 'mass (1e18 kg)'"
                    )
                return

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
        if not used:
            return Source("", "", "none")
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
