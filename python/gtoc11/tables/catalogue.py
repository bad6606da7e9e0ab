"""The public catalogue, and the rule for which one a command uses."""

from __future__ import annotations

import contextlib
import os
import re
from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from gtoc11.astro.arrays import as_number
from gtoc11.astro.catalogue import SYNTHETIC, Asteroids, Columns
from gtoc11.astro.epochs import Dates
from gtoc11.astro.synthetic import OFFICIAL_SIZE, synthetic_table
from gtoc11.errors import InputError
from gtoc11.support.cache import cached_catalogue
from gtoc11.support.files import PathLike, fault
from gtoc11.support.types import Integers
from gtoc11.tables.dates import given_epoch
from gtoc11.tables.frames import Frame, is_frame
from gtoc11.tables.header import Choices
from gtoc11.tables.masses import NO_ASSUMPTIONS, USUAL_ALBEDO, MassModel
from gtoc11.tables.reading import DEFAULT_EXTRAS, Extras, Imported, read_catalogue
from gtoc11.tables.sources import Sources


def _source_name(source: PathLike | Frame) -> str:
    return "a data frame" if is_frame(source) else os.fspath(cast(PathLike, source))


class Catalogue(Asteroids):
    """Asteroids on fixed ellipses round the Sun, each known by its id.

    `load` reads one from a file, and `synthetic` makes one that needs no download.

    Parameters
    ----------
    table : array_like of shape (N, 9), or data frame
        One row for each asteroid: id, epoch (MJD), a (AU), e, i, Ω, ω, M (degrees) and mass (kg), in the
        ecliptic of J2000. A data frame is read by the titles of its columns, as `load` reads it.
    source : str, optional
        What messages and reports call the catalogue.

    Attributes
    ----------
    table : ndarray of shape (N, 9)
        The rows, sorted by id. It is read-only. The mass is 0 for an asteroid that has none.
    source : str
        Where the rows came from.

    Raises
    ------
    InputError
        If the table has another shape, an id is repeated, or a row is no ellipse.

    Examples
    --------
    >>> catalogue = gtoc11.Catalogue([[433, 57800, 1.458, 0.2226, 10.83, 304.33, 178.81, 319.31, 6.7e15]])
    >>> len(catalogue), catalogue.ids.tolist()
    (1, [433])
    >>> r, v = catalogue.state(433, ["2030-01-01", "2031-01-01"])
    >>> r.shape
    (2, 3)
    """

    def __init__(self, table: ArrayLike | Frame, source: str | None = None) -> None:
        self._columns = Sources.in_official_order("an array")
        found = read_catalogue(cast(Frame, table)) if is_frame(table) else None
        rows = found.table if found else cast(ArrayLike, table)
        super().__init__(rows, source or ("a data frame" if found else "an array"))
        if found:
            self._adopt(found)

    def _adopt(self, found: Imported) -> Self:
        """Takes what a table gave beside its nine columns."""
        self._columns = found.columns
        self._mass_fault = found.mass_fault
        if found.names:
            self._names = tuple(map(found.names.__getitem__, np.argsort(Columns.of(found.table).id).tolist()))
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        kind, arguments, state = super().__reduce__()
        return kind, arguments, state | {"_columns": self._columns}

    @property
    def columns(self) -> Sources:
        """How the table was read.

        It maps each of "id", "epoch", "a", "e", "i", "raan", "argp", "M" and "mass" to the ``column``,
        the ``unit`` and the ``formula`` that gave it.
        """
        return self._columns

    @classmethod
    def load(
        cls,
        path: PathLike | Frame,
        columns: Choices | None = None,
        density_kg_m3: float | None = None,
        albedo: float | None = USUAL_ALBEDO,
        mass_kg: float | None = None,
        epoch: Dates | None = None,
    ) -> Self:
        """Reads a table of asteroids, whose elements are heliocentric and in the ecliptic of J2000.

        Parameters
        ----------
        path : path or data frame
            A file, plain or packed, in a named format such as MPCORB or with titled columns; a table of
            pandas or astropy; a dictionary of columns; or a list of dictionaries. It needs no masses.
        columns : dict, optional
            For a quantity's name, its column's title or number from 1, or `None` to set its column aside.
            The name may carry a unit, as "i_rad" does.
        density_kg_m3 : float, optional
            Gives a row without a mass one from its diameter, or else from H.
        albedo : float, optional
            Turns H into a diameter where a row has no albedo of its own.
        mass_kg : float, optional
            The mass of each row that has no other.
        epoch : date, MJD or Julian date, optional
            One epoch for all rows.

        Returns
        -------
        Catalogue
            Its `columns` say how the table was read.

        Raises
        ------
        InputError
            If the table is damaged or unclear, or a row cannot be used. `gtoc11 catalogue import` writes a
            catalogue without such rows.

        Examples
        --------
        >>> orbit = {"name": ["433 Eros"], "q": [1.1335], "e": [0.2226], "i": [10.83], "node": [304.33]}
        >>> orbit |= {"peri": [178.81], "M": [319.31]}
        >>> gtoc11.Catalogue.load(orbit, epoch="2017-02-16").columns["a"].formula
        'q / (1 - e)'
        """
        model = MassModel(
            as_number("the density", density_kg_m3, "kg/m**3"),
            USUAL_ALBEDO if albedo is None else as_number("the albedo", albedo),
            as_number("the mass", mass_kg, "kg"),
        )
        found = read_catalogue(path, columns, model, given_epoch(epoch))
        return cls(found.table, _source_name(path))._adopt(found)

    @classmethod
    def synthetic(cls, size: int = OFFICIAL_SIZE, seed: int = 0) -> Self:
        """Makes a random belt with the official catalogue's distributions of a, e, i and mass.

        Parameters
        ----------
        size : int
            How many asteroids it has, up to 5,000,000. By default, as many as the official catalogue.
        seed : int
            Of the random numbers, from 0. The same size and seed give the same belt.

        Returns
        -------
        Catalogue
            With the ids 1 to `size`.

        Raises
        ------
        InputError
            If the size or the seed is out of range.

        Examples
        --------
        >>> belt = gtoc11.Catalogue.synthetic(1000, seed=1)
        >>> belt.table.shape, belt.is_official
        ((1000, 9), False)
        """
        return cls(synthetic_table(size, seed), f"{SYNTHETIC} of {size} with seed {seed}")


#: A catalogue, its file or data frame, or nothing for the default.
CatalogueChoice = Asteroids | PathLike | Frame | None


def named_table(choice: PathLike | Frame | None) -> PathLike | Frame | None:
    """The one given, else $GTOC11_CATALOGUE."""
    return choice if choice is not None else os.environ.get("GTOC11_CATALOGUE") or None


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
    path = named_table(choice)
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


class Chosen(NamedTuple):
    """A catalogue, and what was read if it came from a user's table."""

    catalogue: Asteroids
    found: Imported | None = None

    @classmethod
    def of(
        cls,
        choice: CatalogueChoice,
        columns: Choices | None = None,
        model: MassModel = NO_ASSUMPTIONS,
        epoch: Dates | None = None,
        extras: Extras = DEFAULT_EXTRAS,
    ) -> Self:
        """As `choose_catalogue`, with a command's options. A doubt about masses waits until they are used."""
        source = None if isinstance(choice, Asteroids) else named_table(choice)
        if source is None:
            if columns or epoch is not None or extras.value_column is not None:
                options = "--value COLUMN, " * (extras.value_column is not None) + "--column and --epoch"
                raise InputError(f"{options} describe a table; give --catalogue FILE")
            return cls(choose_catalogue(choice))
        found = read_catalogue(
            source, columns, model, given_epoch(epoch), extras._replace(defers_masses=True)
        )
        return cls(Catalogue(found.table, _source_name(source))._adopt(found), found)

    @property
    def ids_as_listed(self) -> Integers:
        """In the order of the user's table, whereas the catalogue's are sorted."""
        return Columns.of(self.found.table).id.astype(np.int64) if self.found else self.catalogue.ids
