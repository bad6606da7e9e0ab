"""What `find_tours` and `fly_tour` return."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gtoc11.errors import ConvergenceError, InputError
from gtoc11.lowthrust.spacecraft import first_mass_kg
from gtoc11.lowthrust.trajectory import Trajectory, gathered
from gtoc11.support.files import PathLike, packed_for, refuse_to_replace, write_atomically
from gtoc11.support.html import html_table
from gtoc11.support.value import Value
from gtoc11.tours import flying
from gtoc11.tours.itinerary import Itinerary
from gtoc11.tours.records import Flown
from gtoc11.tours.report.encounters import FleetReport
from gtoc11.tours.report.tables import tours_table
from gtoc11.tours.stored import read_itinerary
from gtoc11.tours.targets import Targets
from gtoc11.tours.tours_csv import render_tours
from gtoc11.tours.waypoints import as_tours, describe, listed


class Tours(Value):
    """The tours that `find_tours` found, one a ship and the most valuable first; or that of `fly_tour`.

    Attributes
    ----------
    tours : list of list of (int, float)
        For each ship, its start and its visits, as pairs of id and MJD. The Earth has the id -1, and the MJD
        of a stay is that of the arrival. A ship for which no asteroid was left has an empty list.
    delta_v_km_s : tuple of float
        Each ship's Δv, without what the launch gives for nothing.
    values : tuple of float
        The sum of each ship's values, in the unit that they were given in.
    trajectories : tuple of lowthrust.Trajectory, or None
        With a spacecraft, each ship's flight.
    final_mass_kg : tuple of float, or None
        With a spacecraft, each ship's mass at the end of its tour.
    is_complete : bool
        False if Ctrl-C cut the search short.

    Examples
    --------
    >>> belt = gtoc11.Catalogue.synthetic(20)
    >>> launch = "2121-01-01", "2121-03-01"
    >>> fleet = gtoc11.find_tours(belt, launch=launch, days=900, launch_speed_km_s=6, effort="quick")
    >>> fleet.optimise().delta_v_km_s[0] <= fleet.delta_v_km_s[0]
    True
    >>> fleet.export("tours")
    >>> gtoc11.Tours.load("tours").tours == fleet.tours
    True
    """

    _itinerary: Itinerary

    @property
    def tours(self) -> list[list[tuple[int, float]]]:
        """A new list of (asteroid, mjd) for each ship. Deep-space impulses are left out."""
        return listed(self._itinerary.tours)

    @property
    def delta_v_km_s(self) -> tuple[float, ...]:
        """Of each ship: that of its thrust, or of the cheapest impulses at each visit."""
        return tuple(ship.delta_v_km_s if ship else 0.0 for ship in self._itinerary.flown)

    @cached_property
    def values(self) -> tuple[float, ...]:
        """The sum of each ship's values."""
        unit = self._itinerary.request.valuation.unit
        sums = (float(values.sum()) for values in self._itinerary.values)
        return tuple(total if unit is None else total * unit for total in sums)

    @cached_property
    def trajectories(self) -> tuple[Trajectory | None, ...] | None:
        """Each ship's low-thrust flight from its start to its end, with its stays as coasts.

        Its seconds count from the tour's first date. A ship without a tour has `None`, and impulsive tours
        have `None` in the place of the tuple.
        """
        if self._itinerary.request.craft is None:
            return None
        flights = (ship.flight if ship else None for ship in self._itinerary.flown)
        return tuple(gathered([flight], ()) if flight else None for flight in flights)

    @property
    def final_mass_kg(self) -> tuple[float, ...] | None:
        """Each ship's last mass in kg, which is its first if it has no tour; `None` for impulsive tours."""
        if (craft := self._itinerary.request.craft) is None:
            return None
        first = first_mass_kg(craft)
        return tuple(float(path.final_mass_kg if path else first) for path in self.trajectories or ())

    @property
    def is_complete(self) -> bool:
        """False if Ctrl-C cut the search short, so that these are only the best tours so far."""
        return self._itinerary.provenance.is_complete

    def table(self) -> dict[str, NDArray[np.generic]]:
        """The visits to asteroids as a dict of columns, which pandas and astropy take.

        Returns
        -------
        dict of ndarray
            The columns of flybys.csv: `ship`, `asteroid`, `name`, `epoch_mjd`, `date`, `value`,
            `relative_speed_km_s`, `delta_v_km_s`, `delta_v_so_far_km_s` and `sun_distance_au`; then
            `leave_mjd` if there are stays, and `mass_kg` if there is a spacecraft.
        """
        records = [visit.record() for visit in FleetReport.of(self._itinerary).encounters]
        return {title: np.array([record[title] for record in records]) for title in records[0]}

    def optimise(self) -> Tours:
        """The same asteroids in the same order, with the epochs and deep-space impulses that cost least.

        Each leg may get one impulse between its flybys. No tour gets dearer, loses value or breaks a limit.
        Tours with stays, another start or a finish get only their best dates. Low-thrust tours have those
        already, and stay as they are.

        Returns
        -------
        Tours
            A new fleet. Its `tours` leave the deep-space impulses out, and `save` writes them.

        Raises
        ------
        InputError
            If the tours were loaded, and their values came from a function, which no folder holds.
        """
        itinerary = self._itinerary
        request = itinerary.request
        if request.craft is not None:
            return self
        is_function = callable(request.valuation.given)
        if itinerary.provenance.values_vary_with_date and not is_function:
            raise InputError(
                "the values' function was not saved with these tours, so their dates cannot move"
            )
        values = Targets.of(request).values if is_function else None

        def cheaper(ship: Flown) -> Flown:
            if request.is_plain:
                (other,) = flying.fly_impulsive(
                    request, as_tours(request.flights.cheapest([ship.tour], values))
                )
            else:
                other = flying.polished(request, ship.tour)
            before, after = (
                float(each.sum()) for each in request.valuation.by_flyby((ship.tour, other.tour))
            )
            # A function of the epoch may dip between the dates at which it was sampled.
            keeps_value = after >= before - 1e-12 * abs(before)
            fits = all(request.fits((other.tour,), [other.delta_v_km_s]))
            return other if keeps_value and fits and other.delta_v_km_s <= ship.delta_v_km_s else ship

        return checked_fleet(
            replace(itinerary, flown=tuple(ship and cheaper(ship) for ship in itinerary.flown))
        )

    def save(self, path: PathLike) -> None:
        """Writes the tours as a CSV of ship, asteroid and epoch_mjd, with any stays and deep-space impulses.

        Parameters
        ----------
        path : path
            A name that ends in .gz or .xz is packed.

        Raises
        ------
        InputError
            If the file cannot be written, or is the catalogue.
        """
        refuse_to_replace(out := Path(path), self._itinerary.request.catalogue.source)
        write_atomically({out: packed_for(out, render_tours(self._itinerary.tours).encode())})

    def export(self, folder: PathLike) -> None:
        """Writes the folder of `gtoc11 search`, which `load` reads and `gtoc11 tours` checks.

        It has the limits, each ship's visits, trajectory and ephemeris, and the moving page.

        Parameters
        ----------
        folder : path
            It is made if need be. The files of an earlier search in it are replaced or removed.

        Raises
        ------
        InputError
            If a file cannot be written, or would replace one that no search wrote.
        """
        # The page needs plotly, which is slow to import.
        from gtoc11.tours.folder import TourFolder

        request = self._itinerary.request
        out = TourFolder(Path(folder), request.limits.ships, request.catalogue.source)
        out.write(FleetReport.of(self._itinerary))

    @classmethod
    def load(cls, folder: PathLike) -> Tours:
        """Reads what `export`, `gtoc11 search` or `gtoc11 fly` wrote. It needs no catalogue.

        Parameters
        ----------
        folder : path
            Only its tours.json and each ship's flight.json are read. `gtoc11 tours` checks all of it.

        Returns
        -------
        Tours
            The same tours and trajectories. Its `values` are bare numbers, whatever unit they had.

        Raises
        ------
        InputError
            If a file is missing or damaged, or was written by a later release.
        """
        return cls._made(_itinerary=read_itinerary(Path(folder)))

    def _repr_html_(self) -> str:
        return html_table(*tours_table(FleetReport.of(self._itinerary)), caption=repr(self).strip("<>"))

    def __repr__(self) -> str:
        itinerary = self._itinerary
        figures = describe(itinerary.tours, self.delta_v_km_s, itinerary.request.limits.noun)
        return f"<Tours: {figures}, value {sum(self.values):.6g}{', cut short' * (not self.is_complete)}>"


#: Its name in the reference of 0.2.0.
ValuedFleet = Tours


def checked_fleet(itinerary: Itinerary) -> Tours:
    if cause := itinerary.fault():
        raise ConvergenceError(f"the tours that were found cannot be flown: {cause}")
    return Tours._made(_itinerary=itinerary)


def itinerary_of(fleet: Tours) -> Itinerary:
    return fleet._itinerary
