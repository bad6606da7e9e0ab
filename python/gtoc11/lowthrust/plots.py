"""Figures of a low-thrust transfer and of a scan of its dates. Import and use this inside `drawing()`."""

import io
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.astro.calendar import calendar, date_text
from gtoc11.lowthrust.departures import Body, Scan, Trip, coast
from gtoc11.lowthrust.spacecraft import full_thrust_n
from gtoc11.support.colours import ACCENT, GREY, INK, SUN
from gtoc11.support.types import Floats
from gtoc11.text import plain

_DOTS_PER_INCH = 150
_ORBIT_POINTS = 2000
_ARROWS_PER_TURN = 30
#: A full thrust in the ecliptic is drawn as this share of the panel's width.
_ARROW_LENGTH = 0.06
_COMPONENT_COLOURS = {"radial": "#2a9d8f", "transverse": INK, "normal": "#b07cc6"}


def _png(figure: Figure, trip: Trip, remark: str) -> bytes:
    route = trip.route
    aim = "least time" if route.days is None else f"least fuel in {route.days:g} days"
    # A name from a catalogue may hold dollar signs.
    figure.suptitle(plain(f"{route.origin.name} to {route.target.name}, {aim}: {remark}"), parse_math=False)
    figure.savefig(image := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
    return image.getvalue()


def _orbit_au(body: Body, mjd: float) -> Floats:
    """One turn of the ellipse that the body is on at that date."""
    r, v = body.state(np.full(_ORBIT_POINTS, mjd))
    axis = 1 / (2 / np.linalg.norm(r[0]) - v[0] @ v[0] / MU_SUN)
    period = math.tau * math.sqrt(axis**3 / MU_SUN)
    return coast((r, v), np.linspace(0, period, _ORBIT_POINTS))[0] / AU


def _draw_path(axes: Axes, trip: Trip) -> None:
    route = trip.route
    path = trip.path
    for body, mjd in ((route.origin, trip.departure_mjd), (route.target, trip.arrival_mjd)):
        axes.plot(*_orbit_au(body, mjd).T[:2], color=GREY, linewidth=0.7)
    r, _, _, thrust = path.sample(trip.row_seconds())
    points = r[:, :2] / AU
    is_on = thrust.any(axis=1)
    axes.plot(*np.where(is_on, points.T, np.nan), color=ACCENT, linewidth=1.8, label="thrust")
    if not is_on.all():
        axes.plot(*np.where(is_on, np.nan, points.T), color=INK, linewidth=1.1, label="coast")
    axes.plot(0, 0, "o", color=SUN, markersize=8)
    axes.plot(*points[0], "o", color=INK, label="departure")
    axes.plot(*points[-1], "s", color=INK, markerfacecolor="white", label="arrival")

    r, _, _, thrust = path.sample(np.linspace(0, path.seconds, _ARROWS_PER_TURN * (path.revolutions + 1)))
    is_on = thrust.any(axis=1)
    arrows = thrust[is_on, :2] / full_thrust_n(route.craft)
    axes.quiver(
        *r[is_on, :2].T / AU, *arrows.T, color=ACCENT, alpha=0.6, scale=1 / _ARROW_LENGTH, width=0.003
    )
    axes.set(xlabel="x (AU), ecliptic of J2000", ylabel="y (AU)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(_ARROW_LENGTH)
    _legend_above(axes)


def _legend_above(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize="small")


def _unit(vectors: Floats) -> Floats:
    units: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units


def _draw_engine(thrust_axes: Axes, mass_axes: Axes, trip: Trip) -> None:
    seconds = trip.row_seconds()
    days = seconds / DAY
    r, v, mass, thrust = trip.path.sample(seconds)
    radial = _unit(r)
    normal = _unit(np.cross(r, v))
    magnitude = np.linalg.norm(thrust, axis=1)
    thrust_axes.fill_between(days, magnitude, color=ACCENT, alpha=0.2, linewidth=0, label="magnitude")
    directions = (radial, np.cross(normal, radial), normal)
    for (name, colour), direction in zip(_COMPONENT_COLOURS.items(), directions, strict=True):
        thrust_axes.plot(days, (thrust * direction).sum(axis=1), color=colour, linewidth=1.1, label=name)
    thrust_axes.set(ylabel="Thrust (N)", xlim=(0, days[-1]))
    _legend_above(thrust_axes)
    mass_axes.plot(days, mass, color=INK)
    mass_axes.set(xlabel="Days since the departure", ylabel="Mass (kg)", xlim=(0, days[-1]))


def render_trip(trip: Trip) -> bytes:
    """The path from the ecliptic's north, the thrust and the mass, as a PNG."""
    figure = Figure((11.5, 5.6), layout="constrained")
    panels = figure.subplot_mosaic([["path", "thrust"], ["path", "mass"]])
    for axes in panels.values():
        axes.spines[["top", "right"]].set_visible(False)
    _draw_path(panels["path"], trip)
    _draw_engine(panels["thrust"], panels["mass"], trip)
    dates = (date_text(mjd).partition("T")[0] for mjd in (trip.departure_mjd, trip.arrival_mjd))
    return _png(figure, trip, " to ".join(dates))


def render_scan(scan: Scan) -> bytes:
    """The time of flight or the propellant by the date of the departure, as a PNG."""
    best = scan.best()
    figure = Figure((9, 4.5), layout="constrained")
    axes = figure.add_subplot(xlabel="Departure")
    axes.set_ylabel("Time of flight (days)" if scan.route.days is None else "Propellant (kg)")
    axes.spines[["top", "right"]].set_visible(False)
    dates = calendar(scan.departures)
    solved = np.isfinite(scan.costs)
    # Points, since the cost jumps where another count of turns becomes the best.
    axes.plot(dates[solved], scan.costs[solved], ".", color=INK, markersize=4)
    axes.plot(calendar([best.departure_mjd]), scan.costs.min(), "o", color=ACCENT, label="best")
    if not solved.all():
        floor = np.full((~solved).sum(), 0.015)
        axes.plot(dates[~solved], floor, "|", color=GREY, transform=axes.get_xaxis_transform(), label="none")
    axes.xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    _legend_above(axes)
    return _png(figure, best, f"best on {date_text(best.departure_mjd)}")
