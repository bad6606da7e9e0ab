"""`best_transfer`: the best dates of a low-thrust transfer within given ranges."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11 import _core
from gtoc11._core import DAY
from gtoc11.astro.arrays import Durations, as_floats
from gtoc11.astro.calendar import date_text
from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.checked import require_one_of
from gtoc11.astro.epochs import Dates, checked_epochs
from gtoc11.astro.planets import PLANETS
from gtoc11.errors import ConvergenceError, InputError, NoSolutionError
from gtoc11.lowthrust.bodies import Body, planet, small_body
from gtoc11.lowthrust.date_plots import draw_porkchop
from gtoc11.lowthrust.departures import Route, Trip, edges_at
from gtoc11.lowthrust.free_dates import Polish
from gtoc11.lowthrust.limits import checked_limits
from gtoc11.lowthrust.numbers import not_negative
from gtoc11.lowthrust.porkchop import Porkchop, default_points
from gtoc11.lowthrust.spacecraft import Spacecraft, one_craft
from gtoc11.lowthrust.trajectory import Trajectory, flight_of, gathered, warn_of_doubts
from gtoc11.support.drawing import plotted
from gtoc11.support.files import PathLike
from gtoc11.support.progress import Progress
from gtoc11.support.types import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Range = tuple[float, float]
#: Of either side of a map.
_MAX_POINTS = 2000


@dataclass(frozen=True, repr=False, eq=False)
class BestTransfer:
    """What `best_transfer` returns: the best flight with its dates, and the map of the whole window.

    Attributes
    ----------
    edges : tuple of str
        The ends of the ranges at which the best lies, in words. A wider range may then hold a better one.
    is_complete : bool
        False if Ctrl-C cut the search short.

    Examples
    --------
    >>> craft = gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    >>> window = {"depart": ("2030-09-01", "2031-03-01"), "days": (250, 400), "grid": (6, 6)}
    >>> found = gtoc11.lowthrust.best_transfer("earth", "mars", craft, **window)
    >>> len(found.table()["days"]), found.is_complete
    (36, True)
    """

    _trip: Trip
    _cells: Porkchop
    edges: tuple[str, ...]
    is_complete: bool

    @property
    def path(self) -> Trajectory:
        """The best flight. It knows its bodies and its dates."""
        return self._trip.path

    @property
    def depart_mjd(self) -> float:
        """The date of its departure."""
        return self._trip.departure_mjd

    @property
    def days(self) -> float:
        """Its time of flight."""
        return float(self.path.seconds) / DAY

    def table(self) -> dict[str, NDArray[np.generic]]:
        """The map as a dict of columns, with a row for each cell. pandas and astropy take it.

        The map's flights are rough, so their propellant is an estimate: as a rule within 1%, and 2%
        where the engine hardly rests. A flight that is barely feasible may count as infeasible.

        Returns
        -------
        dict of ndarray
            `depart_mjd` and `days`; `propellant_kg` and `final_mass_kg`, or under a constant acceleration
            `delta_v_km_s`, which are zero where there is no flight; `feasible`; and `status`, which says why
            a cell is not.
        """
        return self._cells.table()

    def plot(self, file: PathLike | None = None) -> Figure:
        """Draws the map as a porkchop plot, with the infeasible region hatched and a star at the best.

        Parameters
        ----------
        file : path, optional
            An image to write, such as "window.png". Without it, the figure is pyplot's, for `plt.show()`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return plotted(self._draw, file)

    def _draw(self, figure: Figure) -> None:
        draw_porkchop(figure, self._cells, self._trip, self.edges)

    def __repr__(self) -> str:
        route = self._trip.route
        remarks = "".join(f", at {edge}" for edge in self.edges) + ", cut short" * (not self.is_complete)
        return (
            f"<BestTransfer: {route.origin.name} to {route.target.name} on {date_text(self.depart_mjd)[:10]} "
            f"in {self.days:.1f} days, final mass {self.path.final_mass_kg:.6g} kg{remarks}>"
        )


def _for_fuel(
    cells: Porkchop, starts: dict[tuple[int, int], _core.Cell], days: Range, is_hurried: bool
) -> Polish:
    polish = Polish(cells, days, is_for_time=False)
    places = sorted(
        (place for place in starts if cells.days[place[1]] <= days[1]), key=cells.cost.__getitem__
    )
    polish.begin(places, [starts[place] for place in places], *[_core.threads()] * is_hurried)
    return polish


def _for_time(cells: Porkchop, days: Range, is_hurried: bool) -> Polish:
    """Begins at the departures whose quickest feasible cell is the quickest, and then the cheapest."""
    polish, feasible = Polish(cells, days, is_for_time=True), cells.is_feasible()
    columns = np.where(feasible.any(axis=1), feasible.argmax(axis=1), len(cells.days) - 1)
    order = sorted(enumerate(columns.tolist()), key=lambda place: (place[1], cells.cost[place]))
    places = [place for place in order if place[1] <= order[0][1] + 1 and np.isfinite(cells.cost[place])]
    polish.begin(places, [None] * len(places), *[_core.threads()] * is_hurried)
    return polish


def _checked(trip: Trip | None, cells: Porkchop, days: Range) -> Trip:
    """Raises the reason why the window holds no flight."""
    if trip is None:
        if (cells.status() == "not converged").all():
            raise ConvergenceError("the solver converged on none of the dates, so no transfer was found")
        raise NoSolutionError("the thrust is too weak for all of these dates; allow more days")
    place = f"leaving on {date_text(trip.departure_mjd)[:10]}"
    try:
        flight = flight_of(trip.path)
    except (NoSolutionError, ConvergenceError) as error:
        raise type(error)(f"none of these dates has a transfer; for the nearest, {place}, {error}") from None
    if (own := flight.solved.seconds / DAY) > days[1] * (1 + 1e-12):
        raise NoSolutionError(f"the quickest, {place}, takes {own:.3f} days, and days ends at {days[1]:g}")
    if (lacking := trip.route.craft.dry_mass_kg - trip.path.final_mass_kg) > 1e-9 * flight.mass_kg:
        raise NoSolutionError(
            f"the best, {place} for {own:.1f} days, lacks {lacking:.3f} kg of propellant: "
            f"it needs {trip.propellant_kg:.3f} kg"
        )
    warn_of_doubts([flight], str)
    return trip


def search_window(
    route: Route,
    depart: Range,
    days: Range,
    is_for_time: bool,
    grid: tuple[int, int] | None,
    progress: Progress,
) -> BestTransfer:
    """Maps the window, and polishes its best dates. After Ctrl-C it gives the best so far, if any."""
    counts = grid or [default_points(route, depart[0], last - first) for first, last in (depart, days)]
    # A flight of no time has no cell.
    mapped = days[0] or days[1] / counts[1], days[1]
    cells = Porkchop(
        route,
        *(np.unique(np.linspace(*ends, count)) for ends, count in zip((depart, mapped), counts, strict=True)),
    )
    starts: dict[tuple[int, int], _core.Cell] = {}
    fuel = partial(_for_fuel, cells, starts)
    polish: Polish | None = None

    def begun(is_hurried: bool) -> Polish:
        if not is_for_time:
            return fuel(mapped, is_hurried)
        # Where the shortest flight is feasible, it is the quickest, and the propellant decides.
        is_met = days[0] > 0 and cells.is_feasible()[:, 0].any()
        return fuel((days[0], days[0]), is_hurried) if is_met else _for_time(cells, days, is_hurried)

    try:
        with progress.task(f"Mapping {len(cells.departures)} by {len(cells.days)} transfers") as task:
            cells.survey(task, starts)
        with progress.task("Polishing the best dates") as task:
            polish = begun(is_hurried=False)
            polish.run(task)
            polish.compare_afresh()
        is_complete = True
    except KeyboardInterrupt:
        polish, is_complete = polish or begun(is_hurried=True), False
    trip = polish.trip()
    if trip and 0 < trip.path.seconds < days[0] * DAY * (1 - 1e-12):
        slowed = replace(route, days=days[0])
        trip = Trip(slowed, trip.departure_mjd, gathered(slowed.solve(np.array([trip.departure_mjd])), ()))
    try:
        trip = _checked(trip, cells, days)
    except (NoSolutionError, ConvergenceError):
        if is_complete:
            raise
        # A search that was cut short does not show that there is no flight.
        raise KeyboardInterrupt from None
    if not is_complete:
        logging.getLogger("gtoc11").warning("The search was cut short, so this is only the best so far")
    if is_for_time:
        trip = replace(trip, route=replace(route, days=None))
    edges = edges_at(trip.departure_mjd, cells.departures, "the first departure", "the last departure")
    edges += edges_at(
        float(trip.path.seconds) / DAY, np.array(days), "the shortest flight", "the longest flight"
    )
    return BestTransfer(trip, cells, edges, is_complete)


def checked_range(name: str, values: Floats) -> Range:
    """One value stands for a range of its own."""
    if values.shape not in ((), (2,)):
        raise InputError(f"{name} must be a pair, from the least to the most; it has shape {values.shape}")
    first, last = np.broadcast_to(values, 2).tolist()
    if last < first:
        raise InputError(f"{name} must go from the least to the most, not from {first:g} to {last:g}")
    return first, last


def checked_grid(name: str, grid: ArrayLike | None) -> tuple[int, int] | None:
    if grid is None:
        return None
    counts = as_floats(name, grid)
    if counts.shape not in ((), (2,)) or not np.all(
        (counts > 1) & (counts <= _MAX_POINTS) & (counts == counts.round())
    ):
        raise InputError(f"{name} must be two whole numbers from 2 to {_MAX_POINTS:,}, not {grid!r:.60}")
    rows, columns = np.broadcast_to(counts, 2).astype(int).tolist()
    return rows, columns


def _body(name: str, key: str | int, catalogue: Asteroids | None) -> Body:
    if body := planet(key):
        return body
    if not isinstance(catalogue, Asteroids):
        raise InputError(
            f"{name}, {key!r:.60}, is none of {', '.join(PLANETS)}, so it needs catalogue=, a Catalogue"
        )
    return small_body(catalogue, key)


def best_transfer(
    origin: str | int,
    target: str | int,
    craft: Spacecraft,
    *,
    depart: Dates,
    days: Durations,
    catalogue: Asteroids | None = None,
    objective: Literal["fuel", "time"] = "fuel",
    launch_speed_km_s: ArrayLike = 0,
    arrival_speed_km_s: ArrayLike | None = 0,
    min_distance_km: ArrayLike = 0,
    grid: tuple[int, int] | None = None,
    progress: bool = False,
) -> BestTransfer:
    """The best departure and time of flight between two bodies about the Sun. It needs no first guess.

    It maps the propellant over both ranges, and then frees the dates of the best few cells. It uses every
    core. Ctrl-C ends it with the best so far. If the best lies at the end of a range, it logs a warning.

    Parameters
    ----------
    origin, target : str or int
        A planet's name, or a body of the `catalogue` as `Catalogue.find` takes it.
    craft : Spacecraft
        One spacecraft.
    depart : pair of dates
        The first and the last departure.
    days : pair of float, or of durations
        The shortest and the longest flight, in days.
    catalogue : Catalogue, optional
        The small bodies. It needs no masses.
    objective : {"fuel", "time"}
        What is to be least. The map shows the propellant either way.
    launch_speed_km_s, arrival_speed_km_s, min_distance_km : float
        The limits, as in `min_fuel`.
    grid : pair of int, optional
        The map's counts of departures and of flight times. By default its steps are a twentieth of the
        quicker body's period, with 25 to 100 points on each side.
    progress : bool
        Whether to show the progress on standard error.

    Returns
    -------
    BestTransfer

    Raises
    ------
    InputError
        If an argument is out of its range, or a body is unknown.
    NoSolutionError
        If no dates can be flown. The message says what the nearest flight lacks.
    ConvergenceError
        If a transfer may exist, and none was found.

    Examples
    --------
    >>> craft = gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.4, isp_s=3000)
    >>> window = {"depart": ("2020-02-25", "2022-09-22"), "days": (100, 350)}
    >>> found = gtoc11.lowthrust.best_transfer("earth", "mars", craft, **window, launch_speed_km_s=1)
    >>> round(found.path.final_mass_kg), found.edges
    (1277, ('the longest flight',))
    """
    require_one_of("objective", objective, ("fuel", "time"))
    limits = checked_limits(launch_speed_km_s, arrival_speed_km_s, min_distance_km)
    for name, limit in limits._asdict().items():
        if limit.ndim:
            raise InputError(f"best_transfer takes one {name} at a time, not an array of shape {limit.shape}")
    bodies = _body("origin", origin, catalogue), _body("target", target, catalogue)
    if bodies[0].name == bodies[1].name:
        raise InputError(f"origin and target are both {bodies[0].name}")
    route = Route(*bodies, one_craft(craft, "best_transfer"), None, limits)
    ranges = (
        checked_range("depart", checked_epochs("depart", depart)),
        checked_range("days", not_negative("days", days, "day")),
    )
    if not ranges[1][1]:
        raise InputError("days must end above 0")
    from gtoc11.support.display import display

    found = search_window(route, *ranges, objective == "time", checked_grid("grid", grid), display(progress))
    if found.edges:
        logging.getLogger("gtoc11").warning(edge_remark(found.edges))
    return found


def edge_remark(edges: tuple[str, ...]) -> str:
    return (
        f"The best is at an edge of the range, {' and '.join(edges)}, so a wider range may hold a better one"
    )
