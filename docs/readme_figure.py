"""Draws readme.png from the results of three lessons in examples/. It needs no download."""

import runpy
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from gtoc11 import AU, DAY, lowthrust, propagate
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

DOCS = Path(__file__).parent
PICTURE = DOCS / "readme.png"
COAST = {"color": "dimgrey", "linewidth": 0.7, "label": "Coast"}
BURN = {"color": "tab:orange", "linewidth": 1.6, "label": "Low thrust"}
EARTH = {"color": "tab:green", "marker": "o", "linestyle": "", "label": "Launch"}
GOAL = {"color": "tab:blue", "label": "Station, target or stay"}

#: A lesson's variables, once it has run.
Lesson = dict[str, Any]


def plane(positions: ArrayLike) -> np.ndarray:
    """The x and y of positions in km, in AU."""
    return np.transpose(positions)[:2] / AU


def draw_flight(axes: Axes, flight: lowthrust.Trajectory) -> None:
    r, _, _, thrust_n = flight.sample(np.linspace(0, flight.seconds, 3000))
    axes.plot(*plane(r), **COAST)
    axes.plot(*plane(np.where(thrust_n.any(axis=1, keepdims=True), r, np.nan)), **BURN)
    axes.plot(*plane(r[0]), **EARTH)


def draw_ring(axes: Axes, lesson: Lesson) -> None:
    plan, schedule = lesson["plan"], lesson["schedule"]
    for ship, (launch, *_, last) in enumerate(plan.fleet.tours, 1):
        r, _ = plan.ship_state(ship, np.linspace(launch[1], last[1], 1000))
        axes.plot(*plane(r), **COAST)
        axes.plot(*plane(r[0]), **EARTH, zorder=4)
    for row in schedule.table.opportunities[list(schedule.rows)]:
        r, _ = plan.asteroid_state(
            row["asteroid"], np.linspace(row["departure_mjd"], row["arrival_mjd"], 300)
        )
        axes.plot(*plane(r), **BURN | {"linewidth": 0.5}, marker="o", markersize=2.5, markevery=[0])
    epoch = lesson["epochs"][-1]
    ring, _ = plan.station_state(1, np.linspace(epoch - 900, epoch, 300))
    axes.plot(*plane(ring), color=GOAL["color"], linewidth=1)
    axes.plot(*plane([plan.station_state(station, epoch)[0] for station in (1, 2, 3)]), "o", **GOAL)
    axes.set_title("A small Dyson ring")


def draw_transfer(axes: Axes, lesson: Lesson) -> None:
    for body in ("earth", "mars"):
        orbit, _ = propagate(*lesson[body], np.linspace(0, 687 * DAY, 300))
        axes.plot(*plane(orbit), color="gainsboro", linewidth=0.7)
    flight = lesson["paths"][lesson["best"]]
    draw_flight(axes, flight)
    axes.plot(*plane(flight.sample(flight.seconds)[0]), "o", **GOAL)
    axes.set_title("To Mars with the least fuel")


def draw_tour(axes: Axes, lesson: Lesson) -> None:
    flight, stays = lesson["flight"], lesson["stays"]
    draw_flight(axes, flight)
    for days in stays:
        r, *_ = flight.sample(np.linspace(*days * DAY, 30).clip(max=flight.seconds))
        axes.plot(*plane(r), color=GOAL["color"], linewidth=5, solid_capstyle="round")
    axes.set_title(f"A low-thrust tour with {len(stays)} stays")


PANELS = {"paper_stages": draw_ring, "mars": draw_transfer, "tour_with_stays": draw_tour}


def draw(lessons: dict[str, Lesson]) -> None:
    figure = Figure(figsize=(9.6, 3.7), dpi=125, layout="constrained")
    for axes, (name, draw_panel) in zip(figure.subplots(1, len(PANELS)), PANELS.items(), strict=True):
        draw_panel(axes, lessons[name])
        axes.plot(0, 0, "o", color="gold", markersize=9)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    one_of_each = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    handles = [one_of_each[style["label"]] for style in (EARTH, BURN, COAST, GOAL)]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)
    figure.savefig(PICTURE)
    # A palette keeps the file small.
    Image.open(PICTURE).quantize(64).save(PICTURE, optimize=True)


if __name__ == "__main__":
    # The lessons must not open windows.
    matplotlib.use("agg")
    draw({name: runpy.run_path(str(DOCS.parent / "examples" / f"{name}.py")) for name in PANELS})
