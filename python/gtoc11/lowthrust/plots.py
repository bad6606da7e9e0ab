"""The figure of a low-thrust flight. Only those who make the figure import matplotlib."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from gtoc11._core import AU, DAY
from gtoc11.astro.calendar import date_text
from gtoc11.lowthrust.bodies import coast
from gtoc11.lowthrust.flight import AVAILABLE, MASS, POSITION, THRUST, VELOCITY, Flight, is_the_sun
from gtoc11.support.colours import ACCENT, GREY, INK, SUN
from gtoc11.support.types import Floats
from gtoc11.text import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ORBIT_POINTS = 2000
_ARROWS_PER_TURN = 30
#: Beyond so many turns, arrows and the thrust's components would hide each other.
_FEW_TURNS = 10
#: A full thrust in the plane is drawn as this share of the panel's width.
_ARROW_LENGTH = 0.06
_COMPONENT_COLOURS = {"radial": "#2a9d8f", "transverse": INK, "normal": "#b07cc6"}


def entitle(figure: Figure, text: str) -> None:
    # A name from a catalogue may hold dollar signs.
    figure.suptitle(plain(text), parse_math=False)


def legend_above(axes: Axes) -> None:
    key = axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False, fontsize="small")
    # A spiral's lines are too thin to show their colours.
    for line in key.get_lines():
        line.set_linewidth(max(line.get_linewidth(), 1))


def _orbit(state: Floats, mu: float) -> Floats:
    """One turn of the ellipse through this state, or only its position if the orbit is open."""
    r, v = state[POSITION], state[VELOCITY]
    binding = 2 / np.linalg.norm(r) - v @ v / mu
    period = math.tau / math.sqrt(mu * binding**3) if binding > 0 else 0.0
    rows = np.tile(r, (_ORBIT_POINTS, 1)), np.tile(v, (_ORBIT_POINTS, 1))
    return coast(rows, np.linspace(0, period, _ORBIT_POINTS), mu)[0]


def _draw_path(axes: Axes, flight: Flight, rows: Floats, up: int) -> None:
    """With x to the right, and the coordinate `up` upwards."""
    unit, length = ("AU", AU) if is_the_sun(flight.mu) else ("km", 1.0)
    shown, is_spiral = [0, up], flight.solved.revolutions > _FEW_TURNS
    for state in () if flight.orbits is None else flight.orbits:
        axes.plot(*_orbit(state, flight.mu).T[shown] / length, color=GREY, linewidth=0.7)
    points, is_on = rows[:, shown] / length, rows[:, THRUST].any(axis=1)
    weight = 0.2 if is_spiral else 1
    axes.plot(*np.where(is_on, points.T, np.nan), color=ACCENT, linewidth=1.8 * weight, label="thrust")
    if not is_on.all():
        axes.plot(*np.where(is_on, np.nan, points.T), color=INK, linewidth=1.1 * weight, label="coast")
    axes.plot(0, 0, "o", color=SUN if unit == "AU" else GREY, markersize=8)
    axes.plot(*points[0], "o", color=INK, label="departure")
    axes.plot(*points[-1], "s", color=INK, markerfacecolor="white", label="arrival")
    for name, point, rise in zip(flight.names, points[[0, -1]], (-13, 7), strict=True):
        label = plain(str(name))
        axes.annotate(label, point, (0, rise), textcoords="offset points", ha="center", parse_math=False)
    if up == 1 and not is_spiral:
        count = _ARROWS_PER_TURN * (flight.solved.revolutions + 1)
        marks = flight.sample(np.linspace(0, flight.solved.seconds, count))
        marks = marks[marks[:, THRUST].any(axis=1)]
        arrows = marks[:, THRUST].T[shown] / flight.thrust_n
        axes.quiver(
            *marks.T[shown] / length, *arrows, color=ACCENT, alpha=0.6, scale=1 / _ARROW_LENGTH, width=0.003
        )
    axes.set(xlabel=f"x ({unit})", ylabel=f"{'xyz'[up]} ({unit})")
    axes.margins(2 * _ARROW_LENGTH, 2 * _ARROW_LENGTH * up)


def _unit(vectors: Floats) -> Floats:
    units: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units


def _draw_thrust(axes: Axes, flight: Flight, days: Floats, rows: Floats) -> None:
    thrust, radial = rows[:, THRUST], _unit(rows[:, POSITION])
    normal = _unit(np.cross(radial, rows[:, VELOCITY]))
    axes.fill_between(
        days, np.linalg.norm(thrust, axis=1), color=ACCENT, alpha=0.2, linewidth=0, label="used"
    )
    axes.plot(days, rows[:, AVAILABLE], "--", color=ACCENT, linewidth=1, label="available")
    width = 0.2 if flight.solved.revolutions > _FEW_TURNS else 1.1
    directions = (radial, np.cross(normal, radial), normal)
    for (name, colour), direction in zip(_COMPONENT_COLOURS.items(), directions, strict=True):
        axes.plot(days, (thrust * direction).sum(axis=1), color=colour, linewidth=width, label=name)
    axes.set(ylabel="Thrust (N)", xmargin=0)
    legend_above(axes)


def draw_flight(figure: Figure, flight: Flight) -> None:
    """The path from above and from the side, the thrust and the mass."""
    figure.set_size_inches(11.5, 7)
    layout = [["above", "thrust"], ["above", "thrust"], ["side", "mass"]]
    panels = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
    for axes in panels.values():
        axes.spines[["top", "right"]].set_visible(False)
    seconds = flight.row_seconds()
    rows, days = flight.sample(seconds), seconds / DAY
    _draw_path(panels["above"], flight, rows, 1)
    _draw_path(panels["side"], flight, rows, 2)
    panels["above"].set_aspect("equal", adjustable="datalim")
    legend_above(panels["above"])
    _draw_thrust(panels["thrust"], flight, days, rows)
    panels["mass"].plot(days, rows[:, MASS], color=INK)
    panels["mass"].set(xlabel="Days since the departure", ylabel="Mass (kg)", xmargin=0)
    title = "{} to {} in {:,.1f} days".format(*flight.names, days[-1])
    if flight.depart_mjd is not None:
        title += ": {} to {}".format(*(date_text(flight.depart_mjd + day)[:10] for day in days[[0, -1]]))
    entitle(figure, title)
