"""Tours of many flybys, for a mission of one's own."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from datetime import timedelta
from time import monotonic
from typing import cast, get_args

from numpy.typing import ArrayLike

from gtoc11.astro.arrays import as_number
from gtoc11.astro.checked import Effort, as_seconds, require_one_of, require_seed
from gtoc11.astro.earth import EarthElements
from gtoc11.astro.epochs import Dates, checked_epochs
from gtoc11.errors import InputError
from gtoc11.support.display import display
from gtoc11.support.types import Floats
from gtoc11.support.workers import Workers
from gtoc11.tables.catalogue import CatalogueChoice, Chosen
from gtoc11.tours.finding import find
from gtoc11.tours.fleet import ValuedFleet, checked_fleet
from gtoc11.tours.request import Request, TourLimits
from gtoc11.tours.valuation import Valuation, ValueFunction

#: An epoch, and then a (AU), e, and i, Ω, ω and M (degrees).
Elements = Sequence[Dates] | Floats


def find_tours(
    catalogue: CatalogueChoice,
    values: ArrayLike | ValueFunction | None = None,
    *,
    launch: Dates,
    days: float = 3650,
    delta_v_km_s: float = 10,
    ships: int = 1,
    launch_speed_km_s: float = 0,
    flyby_speed_km_s: float | None = None,
    min_sun_distance_au: float = 0.3,
    earth: Elements | None = None,
    effort: Effort = "standard",
    time: float | str | timedelta | None = None,
    seed: int = 0,
    progress: bool = False,
) -> ValuedFleet:
    """Searches for the tours from the Earth whose flybys have the greatest sum of values.

    Each asteroid is visited once at most. A leg is one prograde Lambert arc of at least a day and less than
    a revolution, so a ship changes its course only at flybys; `optimise` adds impulses between them. The
    search is a heuristic, and needs no first guess. Every number may be an astropy quantity.

    Parameters
    ----------
    catalogue : Catalogue, path or data frame
        The asteroids. A table needs no masses.
    values : array_like of shape (N,), or callable, optional
        One number for each row of the catalogue: in the order of `catalogue.ids` for a `Catalogue`, and in
        the table's own order for a file or a data frame. Or a function that takes an array of ids and one
        of MJDs, and gives the value of each of those flybys. By default, each asteroid is worth 1.
    launch : pair of dates
        The first and the last date of a launch, as anything that `gtoc11.mjd` takes.
    days : float
        The most time from a ship's own launch to its last flyby.
    delta_v_km_s : float
        The most Δv that each ship may spend.
    ships : int
        How many ships there are, from 1 to 100.
    launch_speed_km_s : float
        The speed relative to the Earth that the launch gives for nothing. Any more counts as Δv.
    flyby_speed_km_s : float, optional
        The greatest speed relative to an asteroid at its flyby; 0 is a rendezvous. By default, any.
    min_sun_distance_au : float
        How near to the Sun a ship may come.
    earth : sequence of 7 floats, optional
        An ellipse to launch from, as epoch, a (AU), e, and i, Ω, ω and M (degrees). By default, the real
        Earth of `planet_state`.
    effort : {"standard", "quick", "deep"}
        How much work the search does. Each is about ten times the one before, and standard effort
        takes a few minutes on two cores.
    time : float, str or timedelta, optional
        Seconds, or text such as "10m". The search then goes on until this is up, whatever the effort.
    seed : int
        Without a `time`, a seed gives the same tours on any number of threads.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    ValuedFleet
        With `tours`, `delta_v_km_s` and `values`, one of each for each ship. Each tour has been flown again
        against the limits.

    Raises
    ------
    InputError
        If an argument cannot be used.
    NoSolutionError
        If no tour of even one flyby is found within the limits.

    Examples
    --------
    >>> belt = gtoc11.Catalogue.synthetic(20)
    >>> fleet = gtoc11.find_tours(
    ...     belt, launch=("2121-01-01", "2121-03-01"), days=900, launch_speed_km_s=6, effort="quick"
    ... )
    >>> launch, *flybys = fleet.tours[0]
    >>> len(flybys) >= 2, fleet.delta_v_km_s[0] <= 10
    (True, True)
    """
    deadline = None if time is None else monotonic() + as_seconds(time)
    require_one_of("effort", effort, get_args(Effort))
    require_seed(seed)
    window = checked_epochs("launch", launch)
    if window.shape != (2,):
        raise InputError(f"launch must be two dates, the first and the last; not {launch!r:.80}")
    limits = TourLimits(
        launch=window.tolist(),
        days=as_number("days", days, "day"),
        delta_v_km_s=delta_v_km_s,
        ships=ships,
        launch_speed_km_s=launch_speed_km_s,
        flyby_speed_km_s=flyby_speed_km_s,
        min_sun_distance_au=min_sun_distance_au,
        # The field converts any other form.
        earth=cast("EarthElements | None", earth),
    )
    chosen = Chosen.of(catalogue)
    request = Request(chosen.catalogue, limits, Valuation.of(chosen.ids_as_listed, values, limits.launch[0]))
    outcome = find(request, effort, deadline, int(seed), display(progress), Workers())
    fleet = checked_fleet(request, tuple(ship.tour if ship else () for ship in outcome.ships))
    if idle := sum(not tour for tour in fleet.tours):
        logging.getLogger("gtoc11").warning(
            "No tour was found for %d of the %d ships among the asteroids that the others leave", idle, ships
        )
    return fleet
