"""Figures by the date of the departure: a scan, and a porkchop plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gtoc11._core import DAY
from gtoc11.astro.calendar import calendar, date_text
from gtoc11.lowthrust.departures import Scan, Trip
from gtoc11.lowthrust.plots import entitle, legend_above
from gtoc11.lowthrust.porkchop import Porkchop
from gtoc11.support.colours import ACCENT, GREY, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVELS = 14


def _dated_axes(figure: Figure, ylabel: str) -> Axes:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    axes = figure.add_subplot(xlabel="Departure", ylabel=ylabel)
    axes.xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return axes


def _title(best: Trip, edges: tuple[str, ...]) -> str:
    route = best.route
    title = f"{route.origin.name} to {route.target.name}, least {'time' if route.days is None else 'fuel'}: "
    title += f"{date_text(best.departure_mjd)[:10]}, {best.path.seconds / DAY:,.1f} days"
    return title + f" (at {' and '.join(edges)})" * bool(edges)


def draw_scan(figure: Figure, scan: Scan) -> None:
    """The time of flight or the propellant by the date of the departure."""
    figure.set_size_inches(9, 4.5)
    axes = _dated_axes(figure, "Time of flight (days)" if scan.route.days is None else "Propellant (kg)")
    axes.spines[["top", "right"]].set_visible(False)
    best, dates, solved = scan.best(), calendar(scan.departures), np.isfinite(scan.costs)
    # Points, since the cost jumps where another count of turns becomes the best.
    axes.plot(dates[solved], scan.costs[solved], ".", color=INK, markersize=4)
    axes.plot(calendar([best.departure_mjd]), scan.costs.min(), "o", color=ACCENT, label="best")
    if not solved.all():
        floor = np.full((~solved).sum(), 0.015)
        axes.plot(dates[~solved], floor, "|", color=GREY, transform=axes.get_xaxis_transform(), label="none")
    legend_above(axes)
    entitle(figure, _title(best, scan.edges()))


def draw_porkchop(figure: Figure, cells: Porkchop, best: Trip, edges: tuple[str, ...]) -> None:
    """The propellant by the departure and the time of flight. What cannot be flown is hatched."""
    figure.set_size_inches(9, 5.5)
    axes = _dated_axes(figure, "Time of flight (days)")
    dates, status = calendar(cells.departures), cells.status()
    spent = np.ma.masked_array(cells.spent(), ~cells.is_feasible()).T
    axes.fill([], [], facecolor="0.93", edgecolor=GREY, hatch="///", label="infeasible")
    axes.set_facecolor("0.93")
    axes.patch.set(hatch="///", edgecolor="0.8")
    if spent.count():
        if min(spent.shape) > 1 and np.ptp(spent.compressed()) > 0:
            filled = axes.contourf(dates, cells.days, spent, _LEVELS, cmap="viridis_r")
            axes.contour(filled, colors="white", linewidths=0.3)
        else:
            rows, columns = np.nonzero(cells.is_feasible())
            places = dates[rows], cells.days[columns]
            filled = axes.scatter(*places, c=cells.spent()[rows, columns], marker="s", cmap="viridis_r")  # type: ignore[assignment]
        figure.colorbar(filled, label="Δv (km/s)" if cells.route.craft.isp_s is None else "Propellant (kg)")
    across, up = np.nonzero((status == "not converged") | (status == "not tried"))
    if len(up):
        axes.plot(dates[across], cells.days[up], ".", color=INK, markersize=2, label="unknown")
    star = calendar([best.departure_mjd]), best.path.seconds / DAY
    axes.plot(
        *star,
        "*",
        color=ACCENT,
        markeredgecolor="white",
        markersize=16,
        label="best",
        clip_on=False,
        zorder=5,
    )
    margin = np.timedelta64(int(len(dates) == 1), "D")
    axes.set_xlim(dates[0] - margin, dates[-1] + margin)
    legend_above(axes)
    entitle(figure, _title(best, edges))
