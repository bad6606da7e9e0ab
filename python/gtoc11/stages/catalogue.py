"""The public catalogue, and the rule for which one a command uses."""

import contextlib
import os
import re
from typing import Self

from gtoc11.errors import InputError
from gtoc11.formats.cache import cached_catalogue
from gtoc11.formats.catalogue import read_catalogue
from gtoc11.formats.files import PathLike, fault
from gtoc11.formats.header import Choices
from gtoc11.formats.masses import USUAL_ALBEDO, MassModel
from gtoc11.model.catalogue import SYNTHETIC, Asteroids
from gtoc11.model.synthetic import OFFICIAL_SIZE, synthetic_table


class Catalogue(Asteroids):
    """Asteroids on fixed ellipses, known by id."""

    @classmethod
    def load(
        cls,
        path: PathLike,
        columns: Choices | None = None,
        density_kg_m3: float | None = None,
        albedo: float | None = USUAL_ALBEDO,
        mass_kg: float | None = None,
    ) -> Self:
        """Reads a catalogue, or a table from JPL, the Minor Planet Center or another GTOC; plain or packed.

        `columns` gives the title, or the number from 1, of each column that is not understood. A row without
        a mass gets one from its diameter or H if there is a density, and else `mass_kg`. A row that cannot
        be used is an `InputError`; `gtoc11 catalogue import` writes a catalogue without such rows.
        """
        model = MassModel(density_kg_m3, USUAL_ALBEDO if albedo is None else albedo, mass_kg)
        return cls(read_catalogue(path, columns, model), os.fspath(path))

    @classmethod
    def synthetic(cls, size: int = OFFICIAL_SIZE, seed: int = 0) -> Self:
        """A seeded belt with statistics like the official catalogue's."""
        return cls(synthetic_table(size, seed), f"{SYNTHETIC} of {size} with seed {seed}")


#: A catalogue, its file, or nothing for the default.
CatalogueChoice = Asteroids | PathLike | None


def choose_catalogue(choice: CatalogueChoice, recorded_source: str = "") -> Asteroids:
    """The one given, else the synthetic belt that a plan records, else $GTOC11_CATALOGUE, else the
    fetched copy, else a synthetic belt.
    """
    if isinstance(choice, Asteroids):
        return choice
    if choice is None and (
        recorded := re.fullmatch(rf"{SYNTHETIC} of (\d{{1,9}}) with seed (\d{{1,30}})", recorded_source)
    ):
        return Catalogue.synthetic(int(recorded[1]), int(recorded[2]))
    path = choice if choice is not None else os.environ.get("GTOC11_CATALOGUE") or None
    if path is not None:
        return Catalogue.load(path)
    if not cached_catalogue().exists():
        return Catalogue.synthetic()
    with contextlib.suppress(InputError):
        if (fetched := Catalogue.load(cached_catalogue())).is_official:
            return fetched
    raise fault(
        cached_catalogue(), None, "the cached catalogue is damaged; `gtoc11 catalogue fetch` replaces it"
    )
