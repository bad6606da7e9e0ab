"""The ships' tours: what a search gives, and what a rendezvous table is made for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self, cast

from gtoc11.astro.arrays import as_floats
from gtoc11.astro.checked import Effort
from gtoc11.astro.epochs import MJD
from gtoc11.astro.units import states_unit
from gtoc11.dyson.formats.settings import Config, read_settings
from gtoc11.dyson.formats.tours import read_tours
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import Settings
from gtoc11.dyson.model.visits import checked_tours
from gtoc11.dyson.records import Windows
from gtoc11.dyson.stages.job import Job
from gtoc11.errors import InputError
from gtoc11.support.files import PathLike, packed_for, refuse_to_replace, write_atomically
from gtoc11.support.value import Value, required
from gtoc11.tables.catalogue import CatalogueChoice, choose_catalogue
from gtoc11.tables.frames import Frame, is_frame
from gtoc11.tables.header import Choices
from gtoc11.tours.tours_csv import render_tours
from gtoc11.tours.waypoints import Tours, Visit, as_tours, describe, html_of, listed

#: For each ship, its pairs of asteroid and date.
Visits = Iterable[Iterable[Sequence[Any]]]


def _visits(ship: int, tour: Iterable[Sequence[Any]]) -> list[Visit]:
    pairs = list(tour) if isinstance(tour, Iterable) and not states_unit(tour) else tour
    rows = as_floats(f"ship {ship}'s tour", pairs, ("", MJD))
    if rows.size and rows.shape[1:] != (2,):
        raise InputError(f"ship {ship}'s tour must be pairs of asteroid and MJD, not of shape {rows.shape}")
    return [
        Visit(ship, asteroid, epoch, f"tours[{ship - 1}][{index}]")
        for index, (asteroid, epoch) in enumerate(rows.tolist())
    ]


def _from_lists(tours: object, mission: Mission) -> Tours:
    if isinstance(tours, str) or not isinstance(tours, Iterable):
        raise InputError("tours must be one list of (asteroid, mjd) a ship; Fleet.load reads a file")
    ships = [_visits(ship, tour) for ship, tour in enumerate(tours, 1)]
    checked = checked_tours([visit for ship in ships for visit in ship], mission, InputError)
    return checked + ((),) * (min(len(ships), mission.problem.ships) - len(checked))


class Fleet(Value):
    """Each ship's launch and flybys, with the catalogue and the rules that they belong to.

    A search gives one, and `rendezvous_table` takes one. It cannot be changed.

    Parameters
    ----------
    catalogue : Catalogue, path, data frame or None
        The asteroids. `None` stands for the file that ``$GTOC11_CATALOGUE`` names, else the official
        catalogue if it has been fetched, else the synthetic belt.
    tours : list of lists of (int, date), or data frame
        For each ship, its pairs of asteroid and epoch in the order of time. The first is the launch,
        whose asteroid is -1. An epoch is an MJD, or anything that `gtoc11.mjd` takes. A data frame has
        the columns that `load` reads.
    config : path or dict, optional
        A TOML file of rules and settings, or a dictionary of its tables. By default, the rules are
        GTOC11's. Later stages use it when they are given no other.

    Attributes
    ----------
    ring : Ring or None
        The ring that the tours were searched for, if any.

    Raises
    ------
    InputError
        If an asteroid is not in the catalogue, or a tour breaks a rule.

    Examples
    --------
    >>> belt = gtoc11.Catalogue.synthetic()
    >>> fleet = gtoc11.Fleet(belt, [[(-1, "2121-01-01"), (53110, 96088), (22982, 96238)]])
    >>> fleet
    <Fleet: 1 ship, 2 flybys, Δv 3.91 km/s>
    >>> fleet.optimise().delta_v_km_s[0] < fleet.delta_v_km_s[0]
    True
    >>> fleet.save("tours.csv")
    >>> gtoc11.Fleet.load("tours.csv", belt).tours
    [[(-1, 95739.0), (53110, 96088.0), (22982, 96238.0)]]
    """

    _mission: Mission
    #: What later stages use when they are given no config.
    _settings: Settings
    _tours: Tours
    ring: Ring | None
    #: The stations' windows that the tours were searched for, on that ring.
    _windows: Windows | None

    def __init__(
        self,
        catalogue: CatalogueChoice,
        tours: Visits | Frame,
        config: Config = None,
    ) -> None:
        settings = read_settings(config)
        mission = Mission(settings.problem, choose_catalogue(catalogue))
        checked = read_tours(cast(Frame, tours), mission) if is_frame(tours) else _from_lists(tours, mission)
        mission.tours.delta_v(checked)
        self._set(_mission=mission, _settings=settings, _tours=checked, ring=None, _windows=None)

    @classmethod
    def _of(
        cls,
        mission: Mission,
        settings: Settings,
        tours: Tours,
        ring: Ring | None = None,
        windows: Windows | None = None,
    ) -> Self:
        return cls._made(_mission=mission, _settings=settings, _tours=tours, ring=ring, _windows=windows)

    @classmethod
    def load(
        cls,
        path: PathLike | Frame,
        catalogue: CatalogueChoice = None,
        config: Config = None,
        columns: Choices | None = None,
    ) -> Self:
        """Reads tours from a table, such as the one that `save` writes.

        Parameters
        ----------
        path : path or data frame
            It has the columns ``ship`` (from 1), ``asteroid`` (-1 for the launch) and ``epoch_mjd``, and
            its rows may come in any order. A deep-space impulse is a row with asteroid 0, and with its
            position in ``x_km``, ``y_km`` and ``z_km``.
        catalogue : Catalogue, path or data frame, optional
            The asteroids. By default, the file that ``$GTOC11_CATALOGUE`` names, else the official
            catalogue if it has been fetched, else the synthetic belt.
        config : path or dict, optional
            A TOML file of rules and settings, or a dictionary of its tables. By default, the rules are
            GTOC11's. Later stages use it when they are given no other.
        columns : dict, optional
            For a column's name, its title in the table or its number from 1.

        Returns
        -------
        Fleet
            It has no `ring`.

        Raises
        ------
        InputError
            If the table cannot be read, or a tour breaks a rule. The message names the line.
        """
        settings = read_settings(config)
        mission = Mission(settings.problem, choose_catalogue(catalogue))
        tours = read_tours(path, mission, columns)
        mission.tours.delta_v(tours)
        return cls._of(mission, settings, tours)

    def save(self, path: PathLike) -> None:
        """Writes the CSV file that `load`, ``gtoc11 tours`` and ``gtoc11 solve --tours`` read.

        Parameters
        ----------
        path : str or path
            The file. It is packed if its name ends in .gz, .xz, .bz2 or .zip.

        Raises
        ------
        InputError
            If the file cannot be written, or is the catalogue's own.
        """
        out = Path(path)
        refuse_to_replace(out, self._mission.catalogue.source)
        write_atomically({out: packed_for(out, render_tours(self._tours).encode())})

    @property
    def tours(self) -> list[list[tuple[int, float]]]:
        """For each ship, a new list of (asteroid, MJD), with -1 for the launch.

        Deep-space impulses are left out, and a ship that does not fly has an empty list.
        """
        return listed(self._tours)

    @cached_property
    def delta_v_km_s(self) -> tuple[float, ...]:
        """The Δv (km/s) of each ship, with the cheapest impulses at each flyby."""
        return tuple(self._mission.tours.delta_v(self._tours))

    def optimise(self) -> Self:
        """Finds the epochs and deep-space impulses that cost least, for the same asteroids in order.

        It takes the best of several local searches, and gives a leg one deep-space impulse at most. It
        knows nothing of the stations, so a flyby that it moves later may cost its asteroid a transfer.

        Returns
        -------
        Fleet
            A new one, in which no tour costs more Δv than before.
        """
        tours = as_tours(self._mission.tours.cheapest(self._tours))
        return self._of(self._mission, self._settings, tours, self.ring)

    def _repr_html_(self) -> str:
        return html_of(self._tours, self.delta_v_km_s, repr(self).strip("<>"))

    def __repr__(self) -> str:
        return f"<Fleet: {describe(self._tours, self.delta_v_km_s)}>"


# The package's own side of a fleet. These are functions, so that a user's object shows none of them.


#: For tours that a search has made or a reader has checked.
unchecked_fleet = Fleet._of


def mission_of(fleet: Fleet) -> Mission:
    return fleet._mission


def tours_of(fleet: Fleet) -> Tours:
    """With their deep-space impulses."""
    return fleet._tours


def windows_on(fleet: Fleet, ring: Ring) -> Windows | None:
    """Those that the tours were searched for, if that was on this ring."""
    return fleet._windows if ring == fleet.ring else None


def with_tours(fleet: Fleet, tours: Tours, ring: Ring, windows: Windows) -> Fleet:
    """Under the same rules and settings."""
    return Fleet._of(fleet._mission, fleet._settings, tours, ring, windows)


def job_for(fleet: Fleet, config: Config, effort: Effort | None, seed: int, progress: bool) -> Job:
    """For a stage that a user calls on this fleet."""
    required("fleet", fleet, Fleet)
    return Job.of(fleet._mission, fleet._settings, config, effort, seed, progress)
