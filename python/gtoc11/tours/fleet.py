"""What `find_tours` returns."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gtoc11.astro.catalogue import Asteroids
from gtoc11.errors import ConvergenceError
from gtoc11.support.files import PathLike, packed_for, refuse_to_replace, write_atomically
from gtoc11.support.types import Floats
from gtoc11.support.value import Value
from gtoc11.tours.records import Passage
from gtoc11.tours.request import Request
from gtoc11.tours.targets import Targets
from gtoc11.tours.tours_csv import render_tours
from gtoc11.tours.waypoints import Tour, Tours, as_tours, describe, flybys, html_of, listed


class ValuedFleet(Value):
    """The tours that `find_tours` found, one a ship, with the most valuable first.

    Attributes
    ----------
    tours : list of list of (int, float)
        For each ship, its launch (asteroid -1) and its flybys, as pairs of id and MJD. A ship for which no
        asteroid was left has an empty list.
    delta_v_km_s : tuple of float
        Each ship's Δv, without what the launch gives for nothing.
    values : tuple of float
        The sum of each ship's values, in the unit that they were given in.

    Examples
    --------
    >>> belt = gtoc11.Catalogue.synthetic(20)
    >>> launch = "2121-01-01", "2121-03-01"
    >>> fleet = gtoc11.find_tours(belt, launch=launch, days=900, launch_speed_km_s=6, effort="quick")
    >>> fleet.optimise().delta_v_km_s[0] <= fleet.delta_v_km_s[0]
    True
    """

    _request: Request
    _tours: Tours

    @property
    def tours(self) -> list[list[tuple[int, float]]]:
        """A new list of (asteroid, mjd) for each ship. Deep-space impulses are left out."""
        return listed(self._tours)

    @cached_property
    def delta_v_km_s(self) -> tuple[float, ...]:
        """Of each ship, with the cheapest impulses at each flyby."""
        return tuple(self._request.flights.delta_v(self._tours))

    @cached_property
    def values(self) -> tuple[float, ...]:
        """The sum of each ship's values."""
        valuation = self._request.valuation
        sums = (float(values.sum()) for values in valuation.by_flyby(self._tours))
        return tuple(total if valuation.unit is None else total * valuation.unit for total in sums)

    def optimise(self) -> "ValuedFleet":
        """The same asteroids in the same order, with the epochs and deep-space impulses that cost least.

        Each leg may get one impulse between its flybys. No tour gets dearer, loses value or breaks a limit.

        Returns
        -------
        ValuedFleet
            A new fleet. Its `tours` leave the deep-space impulses out, and `save` writes them.
        """
        request = self._request
        values = Targets.of(request).values if callable(request.valuation.given) else None

        def cheaper(tour: Tour) -> Tour:
            pair = (tour, *as_tours(request.flights.cheapest([tour], values)))
            before, after = (float(each.sum()) for each in request.valuation.by_flyby(pair))
            # A function of the epoch may dip between the dates at which it was sampled.
            keeps_value = after >= before - 1e-12 * abs(before)
            return pair[1] if keeps_value and all(request.fits(pair, request.flights.delta_v(pair))) else tour

        return checked_fleet(request, tuple(cheaper(tour) if tour else tour for tour in self._tours))

    def save(self, path: PathLike) -> None:
        """Writes the tours as a CSV of ship, asteroid and epoch_mjd, with any deep-space impulses.

        Parameters
        ----------
        path : path
            A name that ends in .gz or .xz is packed.

        Raises
        ------
        InputError
            If the file cannot be written, or is the catalogue.
        """
        refuse_to_replace(out := Path(path), self._request.catalogue.source)
        write_atomically({out: packed_for(out, render_tours(self._tours).encode())})

    def _repr_html_(self) -> str:
        return html_of(self._tours, self.delta_v_km_s, repr(self).strip("<>"))

    def __repr__(self) -> str:
        return f"<Fleet: {describe(self._tours, self.delta_v_km_s)}, value {sum(self.values):.6g}>"


def checked_fleet(request: Request, tours: Tours) -> ValuedFleet:
    """The fleet, once each tour has been flown again against the limits."""
    used = tuple(filter(None, tours))
    visited = [flyby.asteroid for flyby in flybys(*used)]
    if not all(request.fits(used, request.flights.delta_v(used))) or len(set(visited)) < len(visited):
        raise ConvergenceError("a tour that the search found breaks a limit when it is flown again")
    return ValuedFleet._made(_request=request, _tours=tours)


class Itinerary(NamedTuple):
    """All that a fleet's files and page are made from. The lists are by ship, and then by waypoint."""

    catalogue: Asteroids
    earth_state: Callable[[Any], tuple[Floats, Floats]]
    tours: Tours
    passages: list[list[Passage]]
    #: Zero for launches and deep-space impulses.
    flyby_values: list[list[float]]


def itinerary(fleet: ValuedFleet) -> Itinerary:
    request = fleet._request
    tours = fleet._tours
    by_waypoint = []
    for tour, values in zip(tours, request.valuation.by_flyby(tours), strict=True):
        padded = np.zeros(len(tour))
        padded[[point.target > 0 for point in tour]] = values
        by_waypoint.append(padded.tolist())
    return Itinerary(
        request.catalogue, request.earth_state, tours, request.flights.passages(tours), by_waypoint
    )
