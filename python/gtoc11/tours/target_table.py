"""The table of `gtoc11 search`: its asteroids, with their values."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from gtoc11.astro.catalogue import Asteroids
from gtoc11.errors import InputError
from gtoc11.support.types import Floats
from gtoc11.tables.catalogue import Chosen
from gtoc11.tables.header import Choices
from gtoc11.tables.masses import NO_ASSUMPTIONS, USUAL_ALBEDO, MassModel
from gtoc11.tables.reading import Extras
from gtoc11.text import plain

#: As a value, it is the mass in kg as any command finds it, whatever the table's title and unit.
MASS = "mass"


def mass_model(
    value: str | None, density: float | None, albedo: float | None, mass: float | None
) -> MassModel:
    """Only a search for mass asks each row for one."""
    if value == MASS:
        return MassModel(density, USUAL_ALBEDO if albedo is None else albedo, mass)
    if (density, albedo, mass) != (None, None, None):
        raise InputError("--density, --albedo and --mass give asteroids a mass, which only --value mass uses")
    return NO_ASSUMPTIONS


@dataclass(frozen=True)
class Targets:
    catalogue: Asteroids
    #: In the order of the catalogue's ids; `None` if each asteroid is worth 1.
    values: Floats | None
    #: The column that gave them.
    valued_by: str | None
    #: Whether the ids only count the table's rows.
    is_renumbered: bool = False

    @classmethod
    def load(
        cls, file: Path | None, value: str | None, columns: Choices, model: MassModel, epoch: str | None
    ) -> Self:
        """`value` is the title or number of a column, or `MASS`."""
        extras = Extras(None if value == MASS else value, "gtoc11 search")
        catalogue, found = chosen = Chosen.of(file, columns, model, epoch, extras)
        values = catalogue.masses if value == MASS else None
        if found and found.values is not None:
            values = found.values[np.argsort(chosen.ids_as_listed)]
        return cls(catalogue, values, value and plain(value), bool(found and found.is_renumbered))
