"""The table of `gtoc11 search`: its asteroids, with their names and values."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self, cast

import numpy as np

from gtoc11.astro.catalogue import Asteroids
from gtoc11.errors import InputError
from gtoc11.support.files import PathLike
from gtoc11.support.types import Floats
from gtoc11.tables.catalogue import Catalogue, Orbits, choose_catalogue, named_table
from gtoc11.tables.dates import given_epoch
from gtoc11.tables.header import Choices
from gtoc11.tables.masses import ANY_MASS, USUAL_ALBEDO, MassModel
from gtoc11.tables.reading import Extras, read_catalogue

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
    return ANY_MASS


@dataclass(frozen=True)
class Targets:
    catalogue: Asteroids
    #: By id.
    names: dict[int, str]
    #: In the order of the catalogue's ids; `None` if each asteroid is worth 1.
    values: Floats | None
    #: Whether the ids only count the table's rows.
    is_renumbered: bool = False

    @classmethod
    def load(
        cls, file: Path | None, value: str | None, columns: Choices, model: MassModel, epoch: str | None
    ) -> Self:
        """`value` is the title or number of a column, or `MASS`."""
        source = cast(PathLike | None, named_table(file))
        column = None if value == MASS else value
        if source is None:
            if column is not None or columns or epoch is not None:
                raise InputError(
                    "--value COLUMN, --column and --epoch describe a table; give --catalogue FILE"
                )
            default = choose_catalogue(None)
            return cls(default, {}, default.masses if value == MASS else None)
        extras = Extras(column, commented_names=True, command="gtoc11 search")
        found = read_catalogue(source, columns, model, given_epoch(epoch), extras)
        orbits = Orbits(found, os.fspath(source))
        values = orbits.masses if value == MASS else None
        if found.values is not None:
            values = found.values[np.argsort(orbits.ids_as_listed)]
        return cls(Catalogue(orbits.table, orbits.source), orbits.names, values, found.is_renumbered)
