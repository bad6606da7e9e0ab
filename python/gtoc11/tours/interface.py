"""Tours of many asteroids, for a mission of one's own."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from time import monotonic
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gtoc11.astro.arrays import as_number
from gtoc11.astro.catalogue import Asteroids, find_body
from gtoc11.astro.checked import Effort, FieldError, as_seconds, require_one_of, require_seed
from gtoc11.astro.epochs import Dates, checked_epochs
from gtoc11.errors import InputError
from gtoc11.lowthrust.spacecraft import Spacecraft, one_craft
from gtoc11.support.display import display
from gtoc11.support.resources import workers_for
from gtoc11.support.types import Floats
from gtoc11.tables.catalogue import CatalogueChoice, Chosen
from gtoc11.text import plain
from gtoc11.tours import flying
from gtoc11.tours.finding import find
from gtoc11.tours.fleet import Tours, checked_fleet
from gtoc11.tours.itinerary import Itinerary, Provenance
from gtoc11.tours.request import Request, TourLimits
from gtoc11.tours.sequence import tour_and_limits, visits_of_pairs
from gtoc11.tours.valuation import Valuation, ValueFunction
from gtoc11.tours.waypoints import Visit

#: An epoch, and then a (AU), e, and i, Ω, ω and M (degrees).
Elements = Sequence[Dates] | Floats
Finish = Literal["rendezvous", "earth"]
#: A body, and the date of its visit.
Stop = tuple[int | str, Dates]

_USUAL_BUDGET_KM_S = 10.0


def _window(launch: Dates) -> list[float]:
    window = checked_epochs("launch", launch)
    if window.shape != (2,):
        raise InputError(f"launch must be two dates, the first and the last; not {launch!r:.80}")
    return list(window.tolist())


def _start(catalogue: Asteroids, start: str | int) -> Literal["earth", "any"] | int:
    if isinstance(start, str) and (word := start.strip().lower()) in ("earth", "any"):
        return "earth" if word == "earth" else "any"
    try:
        return find_body(catalogue, start, ', and neither "earth" nor "any"')
    except InputError as error:
        raise FieldError(str(error), ("start",)) from None


def require_budget(limits: TourLimits, craft: Spacecraft | None) -> None:
    """A search needs something to end a tour."""
    if limits.delta_v_km_s == math.inf and (craft is None or craft.isp_s is None):
        who = "an impulsive ship" if craft is None else "a spacecraft of constant acceleration"
        raise FieldError(
            f"{who} has no propellant to limit it, so it needs a finite budget", ("delta_v_km_s",)
        )


def _provenance(request: Request, values: object, work: str, *, is_complete: bool = True) -> Provenance:
    unit = request.valuation.unit
    return Provenance(
        catalogue=plain(request.catalogue.description),
        values=None if values is None else "as given",
        value_unit=None if unit is None else str(unit),
        values_vary_with_date=callable(values),
        work=work,
        is_complete=is_complete,
    )


def find_tours(
    catalogue: CatalogueChoice,
    values: ArrayLike | ValueFunction | None = None,
    *,
    launch: Dates,
    days: float = 3650,
    delta_v_km_s: float | None = None,
    ships: int = 1,
    launch_speed_km_s: float = 0,
    flyby_speed_km_s: float | None = None,
    min_sun_distance_au: float = 0.3,
    earth: Elements | None = None,
    craft: Spacecraft | None = None,
    stay_days: float | None = None,
    start: str | int = "earth",
    finish: Finish | None = None,
    arrival_speed_km_s: float | None = 0,
    effort: Effort = "standard",
    time: float | str | timedelta | None = None,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Tours:
    """Searches for the tours whose asteroids have the greatest sum of values.

    Each asteroid is visited once at most. Among tours of equal value, the one that spends less wins. With a
    `craft`, the legs are flown on its engine. Without one, a leg is a prograde Lambert arc of at least a day,
    so a ship changes its course only at its visits; `optimise` adds impulses between them. The search is a
    heuristic, and needs no first guess. Every number may be an astropy quantity.

    After Ctrl-C it returns the best tours so far, with a warning, if it has any.

    Parameters
    ----------
    catalogue : Catalogue, path or data frame
        The asteroids. A table needs no masses.
    values : array_like of shape (N,), or callable, optional
        One number for each row of the catalogue: in the order of `catalogue.ids` for a `Catalogue`, and in
        the table's own order for a file or a data frame. Or a function that takes an array of ids and one
        of MJDs, and gives the value of each of those flybys. By default, each asteroid is worth 1.
    launch : pair of dates
        The first and the last date of a launch, or of the start at an asteroid, as anything that `gtoc11.mjd`
        takes.
    days : float
        The most time from a ship's own launch to the end of its tour, with every stay.
    delta_v_km_s : float, optional
        The most Δv that each ship may spend. By default it is 10, and with a `craft` only the propellant
        limits it. A spacecraft of constant acceleration has no propellant, and needs it.
    ships : int
        How many ships there are, from 1 to 100.
    launch_speed_km_s : float
        The speed relative to the Earth that the launch gives for nothing. Any more counts as Δv, and
        with a `craft` there can be no more.
    flyby_speed_km_s : float, optional
        The greatest speed relative to an asteroid at its flyby; 0 is a rendezvous. By default, any.
    min_sun_distance_au : float
        How near to the Sun a ship may come.
    earth : sequence of 7 floats, optional
        An ellipse to launch from, as epoch, a (AU), e, and i, Ω, ω and M (degrees). By default, the real
        Earth of `planet_state`.
    craft : lowthrust.Spacecraft, optional
        One spacecraft, which every ship then is. It may burn all but its dry mass. By default, the ships
        fly with impulses.
    stay_days : float, optional
        Makes every visit a rendezvous, with a stay of at least so long. Legs may then take several
        revolutions.
    start : str or int
        "earth", an asteroid as `Catalogue.find` takes it, or "any" asteroid. An asteroid at the start is the
        first visit: it counts, and it has its stay.
    finish : {"rendezvous", "earth"}, optional
        Meets the last asteroid at its own velocity, or comes home, as a last pair with the id -1.
    arrival_speed_km_s : float or None
        The greatest speed relative to the Earth at the return. `None` or `math.inf` is any.
    effort : {"standard", "quick", "deep"}
        How much work the search does. Each is about ten times the one before, and standard effort
        takes a few minutes on two cores.
    time : float, str or timedelta, optional
        Seconds, or text such as "10m". The search then goes on until this is up, whatever the effort.
    seed : int
        Without a `time`, a seed gives the same tours on any number of threads or machines.
    threads : int, optional
        How many threads to use. By default, one for each core.
    scheduler : str, optional
        The address of a dask scheduler, whose workers then share the work. It needs the extra "cluster".
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Tours
        With `tours`, `delta_v_km_s` and `values`, one of each for each ship; and with a `craft`,
        `trajectories` and `final_mass_kg`. Each tour has been flown against the limits.

    Raises
    ------
    InputError
        If an argument cannot be used.
    NoSolutionError
        If no tour of even one asteroid is found within the limits.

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
    seconds = None if time is None else as_seconds(time)
    deadline = None if seconds is None else monotonic() + seconds
    require_one_of("effort", effort, get_args(Effort))
    require_seed(seed)
    craft = None if craft is None else one_craft(craft, "find_tours")
    # The fields convert any other form.
    given: dict[str, Any] = {
        "launch": _window(launch),
        "days": as_number("days", days, "day"),
        "delta_v_km_s": _USUAL_BUDGET_KM_S if delta_v_km_s is None and craft is None else delta_v_km_s,
        "ships": ships,
        "launch_speed_km_s": launch_speed_km_s,
        "flyby_speed_km_s": flyby_speed_km_s,
        "min_sun_distance_au": min_sun_distance_au,
        "earth": earth,
        "stay_days": stay_days,
        "finish": finish,
        "arrival_speed_km_s": arrival_speed_km_s,
    }
    # Once before a long table is read, and again with the start that it names.
    require_budget(TourLimits(**given), craft)
    chosen = Chosen.of(catalogue)
    limits = TourLimits(**given, start=_start(chosen.catalogue, start))
    valuation = Valuation.of(chosen.ids_as_listed, values, limits.launch[0])
    request = Request(chosen.catalogue, limits, valuation, craft)
    with workers_for(threads, scheduler) as workers:
        flown, is_complete = find(request, effort, deadline, int(seed), display(progress), workers)
    work = f"{effort} effort, seed {seed}" if seconds is None else f"{seconds:g} s, seed {seed}"
    fleet = checked_fleet(
        Itinerary(request, flown, _provenance(request, values, work, is_complete=is_complete))
    )
    log = logging.getLogger("gtoc11")
    if not is_complete:
        log.warning("The search was cut short, so this is only the best so far")
    elif idle := flown.count(None):
        log.warning(
            "No tour was found for %d of the %d ships among the asteroids that the others leave", idle, ships
        )
    return fleet


def fly_tour(
    catalogue: CatalogueChoice,
    tour: Iterable[Stop],
    craft: Spacecraft,
    *,
    free_dates: bool = True,
    values: ArrayLike | ValueFunction | None = None,
    launch: Dates | None = None,
    days: float | None = None,
    delta_v_km_s: float | None = None,
    launch_speed_km_s: float = 0,
    flyby_speed_km_s: float | None = None,
    min_sun_distance_au: float = 0,
    earth: Elements | None = None,
    stay_days: float | None = None,
    finish: Finish | None = None,
    arrival_speed_km_s: float | None = 0,
) -> Tours:
    """Flies a given sequence of bodies on a low-thrust engine, with the least propellant.

    All legs and dates are optimised together, from no other guess than the dates. A limit that is left out
    limits nothing, except that the speeds of the launch and of a return to the Earth are then 0. Every number
    may be an astropy quantity.

    Parameters
    ----------
    catalogue : Catalogue, path or data frame
        The asteroids. A table needs no masses.
    tour : pairs of body and date
        As in `Tours.tours`, with the start first. A body is -1 for the Earth, an asteroid's id, or anything
        else that `Catalogue.find` takes. The Earth may come first and last. A stay's date is its arrival.
    craft : lowthrust.Spacecraft
        One spacecraft. It may burn all but its dry mass.
    free_dates : bool
        Whether the dates are only a first guess, which may break the limits.
    values : array_like of shape (N,), or callable, optional
        As for `find_tours`. They are only added up, and do not move the dates.
    launch : pair of dates, optional
        The first and the last date of the start. By default, it may move by the tour's own duration.
    days : float, optional
        The most time from the start to the end of the tour, with every stay.
    delta_v_km_s : float, optional
        The most Δv that may be spent.
    launch_speed_km_s : float
        The greatest speed relative to the Earth that the launch gives.
    flyby_speed_km_s : float, optional
        The greatest speed relative to an asteroid at its flyby.
    min_sun_distance_au : float
        How near to the Sun the ship may come.
    earth : sequence of 7 floats, optional
        An ellipse in the place of the real Earth, as epoch, a (AU), e, and i, Ω, ω and M (degrees).
    stay_days : float, optional
        Makes every visit a rendezvous, with a stay of at least so long.
    finish : {"rendezvous", "earth"}, optional
        "rendezvous" meets the last asteroid at its own velocity. A last pair with the id -1 implies "earth".
    arrival_speed_km_s : float or None
        The greatest speed relative to the Earth at the return. `None` or `math.inf` is any.

    Returns
    -------
    Tours
        Of one ship, with its `trajectories` and `final_mass_kg`.

    Raises
    ------
    InputError
        If an argument cannot be used.
    NoSolutionError
        If the tour cannot be flown. The message says which leg lacks how much.
    ConvergenceError
        If the solver fails on a tour that may have a flight.

    Examples
    --------
    >>> near = gtoc11.Catalogue([[1, 62502, 1.1, 0.05, 1, 0, 0, 115, 0]])
    >>> craft = gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.3, isp_s=3000, dry_mass_kg=1000)
    >>> fleet = gtoc11.fly_tour(near, [(-1, "2030-01-01"), (1, "2031-03-01")], craft, stay_days=30)
    >>> [body for body, _ in fleet.tours[0]], 1000 < fleet.final_mass_kg[0] < 1500
    ([-1, 1], True)
    """
    craft = one_craft(craft, "fly_tour")
    if not isinstance(free_dates, bool | np.bool_):
        raise InputError(f"free_dates must be True or False, not {free_dates!r:.60}")
    given = {
        "launch": None if launch is None else _window(launch),
        "days": as_number("days", days, "day"),
        "delta_v_km_s": delta_v_km_s,
        "launch_speed_km_s": launch_speed_km_s,
        "flyby_speed_km_s": flyby_speed_km_s,
        "min_sun_distance_au": min_sun_distance_au,
        "earth": earth,
        "stay_days": stay_days,
        "finish": finish,
        "arrival_speed_km_s": arrival_speed_km_s,
    }
    chosen = Chosen.of(catalogue)
    visits = visits_of_pairs(chosen.catalogue, tour)
    return fly_visits(chosen, visits, "tour", craft, given, free_dates=bool(free_dates), values=values)


def fly_visits(
    chosen: Chosen,
    visits: Sequence[Visit],
    source: str,
    craft: Spacecraft,
    given: Mapping[str, Any],
    *,
    free_dates: bool,
    values: ArrayLike | ValueFunction | None = None,
) -> Tours:
    """The work of `fly_tour`, whose limits are `given`. Messages call the visits `source`."""
    tour, limits = tour_and_limits(visits, source, given)
    valuation = Valuation.of(chosen.ids_as_listed, values, tour[0].epoch)
    request = Request(chosen.catalogue, limits, valuation, craft)
    flown = flying.fly_with_thrust(request, tour, free_dates)
    work = f"a given sequence, with {'free' if free_dates else 'fixed'} dates"
    return checked_fleet(Itinerary(request, (flown,), _provenance(request, values, work)))
