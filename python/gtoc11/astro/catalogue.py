"""The asteroids."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11 import _core
from gtoc11.astro.arrays import as_floats, common_shape
from gtoc11.astro.epochs import JD_OF_MJD_ZERO, MAX_MJD, MJD, Dates, as_epochs
from gtoc11.astro.names import NameIndex
from gtoc11.errors import InputError
from gtoc11.support.types import Floats, Integers
from gtoc11.text import plain

#: The `checksum` of the organisers' catalogue.
OFFICIAL_CHECKSUM = "f0f441c2f9cc60c34b4ed3013801622eba35d042a154f087eef2359108d699d1"
SYNTHETIC = "synthetic belt"
#: Of the epoch, a, e, i, Ω, ω and M.
ELEMENT_UNITS = (MJD, "au", "", "deg", "deg", "deg", "deg")


class Columns(NamedTuple):
    """Rows of a catalogue, by the names of their columns."""

    id: Floats
    epoch_mjd: Floats
    a_au: Floats
    e: Floats
    i_deg: Floats
    raan_deg: Floats
    argp_deg: Floats
    mean_anomaly_deg: Floats
    mass_kg: Floats

    @classmethod
    def of(cls, rows: Floats) -> Self:
        return cls(*np.moveaxis(rows, -1, 0))


#: The rows that break it, the values to show, and a message with a place for one.
Rule = tuple[NDArray[np.bool_], Floats, str]


def value_rules(table: Floats) -> list[Rule]:
    """The rules for each asteroid's orbit and mass."""
    _, epoch, axis, eccentricity, inclination, *angles, mass = Columns.of(table)
    widest = np.abs(angles).max(axis=0)
    return [
        (
            epoch > MAX_MJD,
            epoch,
            f"the epoch {{:.15g}} is not an MJD (a Julian date is {JD_OF_MJD_ZERO} more)",
        ),
        (epoch < -MAX_MJD, epoch, "the epoch {:.15g} is not an MJD"),
        (axis > 1000, axis, "a = {:.15g} is above 1000 AU; is it in km?"),
        (axis < 0.01, axis, "a = {:.15g} AU is below 0.01"),
        ((eccentricity < 0) | (eccentricity >= 1), eccentricity, "e = {:.15g} is not in [0, 1)"),
        ((inclination < 0) | (inclination > 180), inclination, "i = {:.15g} is not between 0° and 180°"),
        (widest > 1e4, widest, "an angle of {:.15g}° is beyond 10000°"),
        (mass < 0, mass, "the mass {:.15g} kg is negative"),
        (mass > 1e30, mass, "the mass {:.15g} kg is above 1e30"),
    ]


def faults(table: Floats) -> Iterator[tuple[int, str]]:
    """The first row that breaks each rule of a catalogue, and why."""
    ids = Columns.of(table).id
    repeated = np.ones(len(ids), bool)
    repeated[np.unique(ids, return_index=True)[1]] = False
    rules: list[tuple[Any, Floats, str]] = [
        (~np.isfinite(table).all(axis=1), ids, "asteroid {:.15g} has a value that is not a finite number"),
        (
            (ids < 1) | (ids > 1e15) | (ids != np.floor(ids)),
            ids,
            "the id {:.15g} is not a whole number from 1",
        ),
        (repeated, ids, "the id {:.15g} is repeated"),
        *value_rules(table),
    ]
    for broken, values, why in rules:
        if broken.any():
            row = int(broken.argmax())
            yield row, why.format(values[row])


class Asteroids:
    """A catalogue, sorted by id. `gtoc11.Catalogue` adds the ways to load one."""

    #: In the order of `ids`, if the table has any.
    _names: tuple[str, ...] = ()
    #: The error for whatever needs masses, if any asteroid lacks one.
    _mass_fault = ""

    def __init__(self, table: ArrayLike, source: str = "an array") -> None:
        """From rows of id, epoch (MJD), a (AU), e, i, Ω, ω, M (degrees) and mass (kg)."""
        rows = as_floats("the catalogue", table, ("", *ELEMENT_UNITS, "kg"))
        if rows.ndim != 2 or rows.shape[1] != len(Columns._fields) or not len(rows):
            raise InputError(f"a catalogue is an (N, 9) array with N > 0, not one of shape {rows.shape}")
        for row, why in sorted(faults(rows)):
            raise InputError(f"row {row} of the catalogue: {why}")
        # Adding zero removes the sign of -0.0 from the checksum.
        self.table: Floats = rows[np.argsort(Columns.of(rows).id)] + 0.0
        self.table.flags.writeable = False
        self.source = source

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<Catalogue: {plain(self.description)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"_names": self._names, "_mass_fault": self._mass_fault}
        return type(self), (self.table, self.source), state

    @cached_property
    def ids(self) -> Integers:
        """The asteroids' ids in ascending order, as a read-only array of shape (N,)."""
        ids = Columns.of(self.table).id.astype(np.int64)
        ids.flags.writeable = False
        return ids

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The full names, such as "46P/Wirtanen", in the order of `ids`; empty for a body that has none."""
        return self._names or ("",) * len(self)

    @property
    def masses(self) -> Floats:
        """The asteroids' masses in kg, in the order of `ids`, as a read-only array of shape (N,).

        If any asteroid has none, this is an `InputError` that says how to give it one.
        """
        require_masses(self)
        return Columns.of(self.table).mass_kg

    @cached_property
    def checksum(self) -> str:
        """The SHA-256 of the table's numbers, which is the same however a file spells them."""
        return hashlib.sha256(self.table.astype("<f8").tobytes()).hexdigest()

    @property
    def is_official(self) -> bool:
        """Whether these are exactly the asteroids of the competition."""
        return self.checksum == OFFICIAL_CHECKSUM

    @property
    def description(self) -> str:
        """One line that gives the source, the number of asteroids, and whether they are the official ones."""
        kind = "the official catalogue" if self.is_official else "not the official catalogue"
        return f"{self.source} ({len(self):,} asteroids, {kind})"

    @cached_property
    def _ephemerides(self) -> _core.Catalogue:
        return _core.Catalogue(self.table)

    @cached_property
    def _index(self) -> NameIndex:
        return NameIndex(self.ids, self.names, self.source)

    def find(self, key: str | int) -> int:
        """The id of one body, from anything that it is called.

        Parameters
        ----------
        key : str or int
            Its name, number or designation in any letter case, such as "Ryugu", 162173, "(162173) Ryugu",
            "1999 JU3" or "67P"; or its id. "id:4" is only an id, and "(4)" only a body's own number.

        Returns
        -------
        int
            One of `ids`.

        Raises
        ------
        InputError
            If no body is called so, or more than one is. The message then says how to ask for each.

        Examples
        --------
        >>> orbits = {"name": ["2004 MN4", "433 Eros"], "a": [0.922, 1.458], "e": [0.191, 0.223]}
        >>> orbits |= {"i": [3.3, 10.8], "node": [204, 304], "peri": [126, 179], "M": [215, 319]}
        >>> catalogue = gtoc11.Catalogue.load(orbits, epoch="2017-02-16")
        >>> catalogue.find("eros"), catalogue.find(433), catalogue.find("2004 MN4")
        (2, 2, 1)
        """
        return self._index.find(key)

    def rows(self, asteroid: ArrayLike) -> Floats:
        """The rows of `table` for some asteroids.

        Parameters
        ----------
        asteroid : int or array_like of int
            Their ids, in any shape.

        Returns
        -------
        ndarray, shape (..., 9)
            For each: id, epoch (MJD), a (AU), e, i, Ω, ω, M (degrees) and mass (kg; 0 if it has none).

        Raises
        ------
        InputError
            If an id is not in the catalogue.

        Examples
        --------
        >>> belt = gtoc11.Catalogue.synthetic(100)
        >>> belt.rows([7, 42])[:, :2].tolist()
        [[7.0, 59396.0], [42.0, 59396.0]]
        """
        ids = as_floats("the asteroid id", asteroid)
        found: Floats = self.table[np.searchsorted(self.ids, ids).clip(max=len(self) - 1)]
        if (unknown := Columns.of(found).id != ids).any():
            raise InputError(f"asteroid {ids[unknown].flat[0]:.15g} is not in the catalogue")
        return found

    def state(self, asteroid: ArrayLike, mjd: Dates) -> tuple[Floats, Floats]:
        """The positions and velocities of asteroids on their own ellipses.

        Parameters
        ----------
        asteroid : int or array_like of int
            Their ids.
        mjd : float, date, or an array of them
            The epochs, as anything that `gtoc11.mjd` takes. They broadcast against the ids.

        Returns
        -------
        r, v : ndarray, shape (..., 3)
            In km and km/s, heliocentric, in the ecliptic frame of J2000.

        Raises
        ------
        InputError
            If an id is not in the catalogue, an epoch cannot be read, or the shapes do not match.

        Examples
        --------
        Every asteroid at two dates:

        >>> belt = gtoc11.Catalogue.synthetic(100)
        >>> r, v = belt.state(belt.ids[:, None], ["2121-01-01", "2122-01-01"])
        >>> r.shape
        (100, 2, 3)
        """
        given = as_floats("the asteroid id", asteroid)
        epochs = as_epochs("mjd", mjd)
        if (fractional := ~(abs(given) < 1e18) | (given != np.floor(given))).any():
            raise InputError(f"asteroid {given[fractional].flat[0]:.15g} is not in the catalogue")
        shape = common_shape({"asteroid": given.shape, "mjd": epochs.shape})
        ids, epochs = (
            x.ravel() if x.size == 1 else np.broadcast_to(x, shape).ravel() for x in (given, epochs)
        )
        result = np.empty((*shape, 3)), np.empty((*shape, 3))
        self._ephemerides.states(ids.astype(np.int64), epochs, result)
        return result


def has_masses(catalogue: Asteroids) -> bool:
    return not catalogue._mass_fault


def require_masses(catalogue: Asteroids) -> None:
    """For work that would otherwise take a missing mass for 0."""
    if catalogue._mass_fault:
        raise InputError(catalogue._mass_fault)


def find_body(catalogue: Asteroids, key: str | int, alternative: str) -> int:
    """As `find`, for a caller that takes other names too, which `alternative` adds to the message."""
    return catalogue._index.find(key, alternative)


def names_by_id(catalogue: Asteroids) -> dict[int, str]:
    """It is empty if the table has no names."""
    return dict(zip(catalogue.ids.tolist(), catalogue._names, strict=False))


def ephemerides_of(catalogue: Asteroids) -> _core.Catalogue:
    """The catalogue as Rust holds it, built once. It is no method, since users have no use for it."""
    return catalogue._ephemerides
