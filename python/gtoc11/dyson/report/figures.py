"""The report's figures. None holds text from a user. Import and use this inside `drawing()`."""

import io
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gtoc11._core import AU
from gtoc11.astro.catalogue import Columns
from gtoc11.dyson.model.verdict import LEADERBOARD
from gtoc11.dyson.report.scene import Scene
from gtoc11.support.colours import ACCENT, GREY, INK, SUN

Colour = tuple[float, float, float, float]


def ship_colour(index: int) -> Colour:
    return matplotlib.colormaps["tab10"](index % 10)


def station_colours(scene: Scene) -> dict[int, Colour]:
    """From dark to light, in the order of building."""
    order = list(scene.sites)
    return {
        station: matplotlib.colormaps["viridis"](0.92 * index / max(len(order) - 1, 1))
        for index, station in enumerate(order)
    }


def _chart(width: float, height: float, x: str, y: str) -> tuple[Figure, Axes]:
    figure = Figure((width, height))
    axes = figure.add_axes(
        (0.8 / width, 0.55 / height, 1 - 0.95 / width, 1 - 0.7 / height), xlabel=x, ylabel=y
    )
    axes.spines[["top", "right"]].set_visible(False)
    # Given no place for a label, matplotlib lays out all the ticks once more to find one.
    axes.xaxis.set_label_coords(0.5, -0.3 / (height - 0.7))
    axes.yaxis.set_label_coords(-0.64 / (width - 0.95), 0.5)
    return figure, axes


def draw_system(axes: Axes, scene: Scene, reach: float) -> None:
    """The Sun and the ring, seen from the ecliptic's north."""
    axes.plot(*scene.ring_points_au(np.linspace(0, 1, 121), 0).T[:2], color="black", linewidth=0.8)
    axes.plot(0, 0, "o", color=SUN, markersize=5)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")


def _ship_paths(scene: Scene) -> Figure:
    columns = min(5, max(len(scene.ships), 2))
    rows = max(1, math.ceil(len(scene.ships) / columns))
    reach = scene.reach_au
    figure = Figure((11, 11 / 5 * rows * 1.1 if columns == 5 else 3.5))
    figure.subplots_adjust(0.01, 0.01, 0.99, 1 - 0.12 / rows, 0.03, 0.14)
    for index, ship in enumerate(scene.ships):
        axes = figure.add_subplot(rows, columns, index + 1)
        draw_system(axes, scene, reach)
        axes.plot(*ship.path_au.T[:2], color=ship_colour(index), linewidth=0.7)
        axes.plot(*(ship.flybys["position"].T[:2] / AU), "o", color=INK, markersize=2.2)
        # Given no height, matplotlib makes all the hidden ticks to find one.
        axes.set_title(
            f"Ship {ship.number}: {len(ship.flybys)} flybys, {ship.spent[-1]:.1f} km/s", fontsize=9, y=1
        )
        axes.set_axis_off()
    return figure


def _delta_v(scene: Scene) -> Figure:
    figure, axes = _chart(5.5, 5, "Years from the start", "Δv (km/s)")
    for index, ship in enumerate(scene.ships):
        axes.step(
            scene.years(ship.rows["epoch"]),
            ship.spent,
            where="post",
            color=ship_colour(index),
            linewidth=1.1,
            label=str(ship.number),
        )
    if 0 < len(scene.ships) <= 20:
        axes.legend(title="Ship", ncols=2, frameon=False, fontsize=8, loc="upper left")
    return figure


def _transfers(scene: Scene) -> Figure:
    figure, axes = _chart(5.5, 5, "x (AU)", "y (AU)")
    colours = station_colours(scene)
    shades = [colours[move.station] for move in scene.moves]
    axes.add_collection(
        LineCollection(
            [move.path_au[:, :2] for move in scene.moves], colors=shades, linewidths=0.35, alpha=0.45
        )
    )
    axes.scatter(
        [move.path_au[0, 0] for move in scene.moves], [move.path_au[0, 1] for move in scene.moves], 6, shades
    )
    draw_system(axes, scene, scene.reach_au)
    return figure


def _timeline(scene: Scene) -> Figure:
    figure, axes = _chart(11, 3.8, "Years from the start", scene.mass_label)
    colours = station_colours(scene)
    sites = scene.sites
    for station, moves in sites.items():
        years = scene.years(np.array([move.epochs[-1] for move in moves]))
        masses = np.cumsum([move.mass_kg for move in moves]) / scene.mass_unit_kg
        axes.fill_between(years, masses, step="post", color=colours[station], alpha=0.75, linewidth=0)
        axes.plot(years, masses, ".", color=colours[station], markersize=3)
        axes.annotate(
            str(station), (years[-1], masses[-1]), (-2, 4), textcoords="offset points", ha="right", fontsize=9
        )
    for before, after in itertools.pairwise(sites.values()):
        ends = before[-1].epochs[-1], after[0].epochs[-1]
        lawful = ends[1] - ends[0] >= scene.mission.problem.gap_days
        axes.axvspan(*scene.years(np.array(ends)), color=GREY if lawful else "red", alpha=0.25, linewidth=0)
        axes.text(
            float(scene.years(np.mean(ends))),
            0.5,
            f"{ends[1] - ends[0]:.1f} days",
            transform=axes.get_xaxis_transform(),
            rotation=90,
            ha="center",
            va="center",
            fontsize=7,
        )
    axes.margins(0.01, 0.1)
    axes.set_ylim(bottom=0)
    return figure


def _stations(scene: Scene) -> Figure:
    figure, axes = _chart(5.5, 3.6, "Station", scene.mass_label)
    colours = station_colours(scene)
    masses = np.array(scene.verdict.station_masses_kg) / scene.mass_unit_kg
    numbers = range(1, len(masses) + 1)
    bars = axes.bar(numbers, masses, color=[colours.get(number, GREY) for number in numbers])
    axes.axhline(masses.min(), color="black", linewidth=0.8, linestyle="--")
    if len(masses) <= 16:
        axes.bar_label(bars, fmt="%.3f", fontsize=7, padding=2)
        axes.set_xticks(numbers)
    axes.margins(0.02, 0.1)
    return figure


def _asteroids(scene: Scene) -> Figure:
    catalogue = scene.mission.catalogue
    figure = Figure((11, 3.4))
    figure.subplots_adjust(0.06, 0.15, 0.99, 0.96, 0.25)
    chosen = catalogue.table[np.isin(catalogue.ids, [move.asteroid for move in scene.moves])]
    both = np.vstack([np.quantile(catalogue.table, [0.005, 0.99], axis=0), chosen])
    belt = Columns.of(catalogue.table)
    moved = Columns.of(chosen)
    low = Columns.of(both.min(axis=0))
    high = Columns.of(1.02 * both.max(axis=0) + 1e-3)
    panels = [("e", "e", 1), ("i_deg", "i (degrees)", 1), ("mass_kg", "Mass (10¹² kg)", 1e12)]
    for axes, (column, name, unit) in zip(figure.subplots(1, 3), panels, strict=True):
        limits = (0.98 * float(low.a_au), float(high.a_au)), (0, getattr(high, column) / unit)
        counts = np.histogram2d(belt.a_au, getattr(belt, column) / unit, 70, limits)[0]
        axes.imshow(
            np.sqrt(counts.T),
            "Greys",
            vmax=1.8 * np.sqrt(counts.max()),
            origin="lower",
            extent=(*limits[0], *limits[1]),
            aspect="auto",
        )
        axes.plot(moved.a_au, getattr(moved, column) / unit, "o", color=ACCENT, markersize=2.2)
        axes.set(xlabel="a (AU)", ylabel=name)
        axes.xaxis.set_label_coords(0.5, -0.11)
    return figure


def _progress(scene: Scene) -> Figure | None:
    steps = scene.summary["steps"] if scene.summary else []
    minutes = np.cumsum([step["seconds"] for step in steps]) / 60
    estimates, scores = (
        [(time, step[key]) for time, step in zip(minutes, steps, strict=True) if step[key]]
        for key in ("estimate", "score")
    )
    if not estimates:
        return None
    figure, axes = _chart(5.5, 3.6, "Minutes of computing", "J")
    axes.plot(*np.transpose(estimates), ".-", color=GREY, label="Estimate")
    if scores:
        axes.plot(*np.transpose(scores), "o", color=INK, label="Verified")
    for team, score in LEADERBOARD if scene.verdict.official else ():
        if score > 0.95 * min(value for _, value in estimates):
            axes.axhline(score, color=ACCENT, linewidth=0.8, linestyle=":")
            axes.text(
                0.01,
                score,
                team,
                transform=axes.get_yaxis_transform(),
                va="bottom",
                fontsize=8,
                color=ACCENT,
            )
    axes.set_xlim(left=0)
    axes.legend(frameon=False, loc="lower right")
    return figure


class Picture(NamedTuple):
    #: Also the file's.
    name: str
    title: str
    caption: str
    figure: Figure

    def image(self, kind: str, dpi: int = 120) -> bytes:
        """As "png" or "svg"; the same bytes each time."""
        buffer = io.BytesIO()
        if kind == "svg":
            self.figure.savefig(buffer, format=kind, dpi=dpi, metadata={"Date": None})
        else:
            # Harder packing takes as long as the drawing, and saves little.
            self.figure.savefig(buffer, format=kind, dpi=dpi, pil_kwargs={"compress_level": 2})
        return buffer.getvalue()


_FIGURES: list[tuple[str, str, str, Callable[[Scene], Figure | None]]] = [
    (
        "ships",
        "The ships' paths",
        "Seen from the north of the ecliptic. Dots are flybys, and the circle is the ring.",
        _ship_paths,
    ),
    ("delta-v", "Δv over time", "The launch is free, and is left out.", _delta_v),
    (
        "transfers",
        "Transfers to the ring",
        "Each starts at a dot. Lighter ones go to stations that are built later.",
        _transfers,
    ),
    (
        "timeline",
        "Building the ring",
        "Each station's mass as its asteroids arrive, with the gaps between stations in grey.",
        _timeline,
    ),
    ("asteroids", "The chosen asteroids", "Against the whole catalogue, in grey.", _asteroids),
    ("stations", "Station masses", "Only the lightest, at the dashed line, counts.", _stations),
    ("progress", "Progress of the search", "Only a verified score counts.", _progress),
]


def pictures(scene: Scene) -> Iterator[Picture]:
    for name, title, caption, draw in _FIGURES:
        if (figure := draw(scene)) is not None:
            yield Picture(name, title, caption, figure)
