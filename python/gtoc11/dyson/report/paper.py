"""Our versions of the paper's Figures 4 to 9 and Tables 5 and 6, for a run of its method.

Its Figure 11 is the ships' paths, which every report has.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from gtoc11.dyson.model.settings import unlike_the_paper
from gtoc11.dyson.report.figures import Picture, station_colours
from gtoc11.dyson.report.scene import Scene
from gtoc11.support.colours import ACCENT, GREY, INK

_Data = Mapping[str, Any]

#: Table 5, by our name for each stage: the ten ships' asteroids, and their Δv in km/s.
_VISITED = (30, 32, 32, 30, 31, 32, 31, 32, 31, 32)
_THEIR_SHIPS = {
    "beam search": (_VISITED, (22.80, 21.09, 25.19, 22.35, 25.65, 26.30, 21.92, 27.84, 24.18, 25.98)),
    "epochs": (_VISITED, (19.89, 17.67, 21.65, 19.64, 21.73, 22.59, 18.94, 24.03, 21.08, 22.46)),
    "flybys": (_VISITED, (19.43, 17.46, 20.68, 19.39, 21.30, 22.25, 18.59, 23.26, 20.26, 21.75)),
    "trimmed": (
        (29, 31, 32, 28, 31, 28, 29, 30, 26, 30),
        (19.16, 17.22, 20.68, 18.85, 21.30, 18.78, 18.49, 22.28, 18.47, 20.69),
    ),
    "deep space": (
        (29, 31, 32, 28, 31, 28, 29, 30, 25, 30),
        (18.96, 17.04, 20.62, 18.84, 21.25, 18.75, 18.46, 22.27, 17.98, 20.69),
    ),
}
#: Its totals, which are of unrounded figures.
_THEIR_TOTALS = dict(zip(_THEIR_SHIPS, (243.32, 209.67, 204.39, 195.91, 194.90), strict=True))
#: Table 6: the stations' asteroids, and their masses in 10¹⁵ kg.
_THEIR_COUNTS = (27, 26, 29, 28, 24, 21, 22, 24, 24, 23, 21, 24)
_THEIR_MASSES = (
    1.2967,
    1.2874,
    1.2928,
    1.2954,
    1.3068,
    1.2860,
    1.2768,
    1.2815,
    1.2767,
    1.2808,
    1.2890,
    1.2819,
)
_THEIR_RADIUS_AU = 1.05
_THEIR_SCORE = 5992.3


def _panels(*labels: tuple[str, str]) -> tuple[Figure, list[Axes]]:
    figure = Figure((5.5 * len(labels), 3.6))
    width = 1 / len(labels)
    panels = [
        figure.add_axes(((index + 0.14) * width, 0.15, 0.83 * width, 0.81), xlabel=x, ylabel=y)
        for index, (x, y) in enumerate(labels)
    ]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _phase_matching(scene: Scene, data: _Data) -> Figure:
    phase = "Phase ahead of station 1 (turns)"
    figure, panels = _panels(
        ("Departure (years from the start)", phase), ("Arrival (years from the start)", phase)
    )
    points = np.arange(len(data["turns"]))
    matches = np.reshape(data["matches"], (-1, 2)).T
    fine = np.linspace(0, points[-1], 200)
    turns = CubicSpline(points, data["turns"])
    whole = turns(np.interp(matches[0], data["departures"], points)).round()
    for axes, epochs, matched in zip(panels, (data["departures"], data["arrivals"]), matches, strict=True):
        years = scene.years(np.array(epochs))
        axes.plot(CubicSpline(points, years)(fine), turns(fine), color=GREY, label="Spline")
        axes.plot(years, data["turns"], "o", color=INK, markersize=4, label="Solved")
        axes.plot(scene.years(matched), whole, "*", color=ACCENT, markersize=12, label="Opportunity")
        for level in whole:
            axes.axhline(level, color=ACCENT, linewidth=0.6, linestyle=":")
    panels[0].legend(frameon=False)
    return figure


def _masses(scene: Scene, sites: Sequence[_Data]) -> list[float]:
    return [sum(mass for _, mass in site["arrivals"]) / scene.mass_unit_kg for site in sites]


def _allocations(scene: Scene, data: _Data) -> Figure:
    figure, panels = _panels(*[("Arrival (years from the start)", scene.mass_label)] * 2)
    colours = station_colours(scene)
    for axes, sites in zip(panels, (data["first"], data["last"]), strict=True):
        for site in sites:
            arrivals, masses = np.transpose(site["arrivals"])
            years = scene.years(arrivals)
            built = np.cumsum(masses) / scene.mass_unit_kg
            axes.plot(
                years, built, ".-", color=colours.get(site["station"], GREY), markersize=3, linewidth=0.7
            )
            axes.annotate(
                str(site["station"]), (years[-1], built[-1]), (-3, 4), textcoords="offset points", fontsize=8
            )
        axes.axhline(min(_masses(scene, sites)), color="black", linewidth=0.8, linestyle="--")
        axes.axhline(float(np.mean(_masses(scene, sites))), color="black", linewidth=0.8, linestyle=":")
        axes.set_ylim(0, 1.08 * max(_masses(scene, [*data["first"], *data["last"]])))
    return figure


def _rebalancing(scene: Scene, data: _Data) -> Figure:
    figure, (passes, counts) = _panels(("Pass", scene.mass_label), ("Station", "Asteroids"))
    least, mean = np.transpose(data["passes"]) / scene.mass_unit_kg
    passes.plot(mean, color=GREY, label="Mean")
    passes.plot(least, color=INK, label="Lightest")
    passes.legend(frameon=False, loc="lower right")
    for shift, key, colour, label in ((-0.2, "first", GREY, "Before"), (0.2, "last", INK, "After")):
        stations = np.array([site["station"] for site in data[key]])
        counts.bar(
            stations + shift, [len(site["arrivals"]) for site in data[key]], 0.4, color=colour, label=label
        )
    counts.set_xticks(stations[:: len(stations) // 17 + 1])
    counts.margins(y=0.15)
    counts.legend(frameon=False, ncols=2, loc="upper right")
    return figure


def _radii(scene: Scene, rings: Sequence[_Data]) -> Figure:
    figure, (axes,) = _panels(("Radius (AU)", "Estimated J"))
    tried = sorted((ring["ring"]["radius_au"], ring["runs"] or [ring["estimate"]]) for ring in rings)
    radii = [radius for radius, _ in tried]
    axes.plot(radii, [runs[0] for _, runs in tried], ".-", color=GREY, label="GA")
    if swarmed := [(radius, np.mean(runs[1:]), max(runs[1:])) for radius, runs in tried if runs[1:]]:
        radius, mean, best = np.transpose(swarmed)
        axes.plot(radius, mean, "_", color=INK, markersize=12, label="Swarms' mean")
        axes.plot(radius, best, "o", color=INK, label="Swarms' best")
    if scene.verdict.official:
        axes.plot(_THEIR_RADIUS_AU, _THEIR_SCORE, "*", color=ACCENT, markersize=12, label="The paper's score")
    axes.legend(frameon=False, fontsize=8)
    return figure


def _run(scene: Scene) -> _Data:
    return (
        scene.summary
        if scene.summary and scene.summary["method"] == "paper"
        else {"figures": {}, "ships": []}
    )


def pictures(scene: Scene) -> Iterator[Picture]:
    figures = _run(scene)["figures"]
    if (phasing := figures.get("phasing")) and len(phasing["turns"]) > 1:
        caption = f"Asteroid {phasing['asteroid']}, over one orbit. It meets the station at each whole turn."
        yield Picture(
            "phase-matching", "Phase matching (Figures 4 and 5)", caption, _phase_matching(scene, phasing)
        )
    if allocation := figures.get("allocation"):
        caption = "The lightest station is dashed and the mean dotted."
        if scene.verdict.official:
            caption += " In the paper the lightest goes from 0.62 to 1.28, and the asteroids from 282 to 293."
        title = "The first allocation, and the last (Figures 6 and 7)"
        yield Picture("allocation", title, caption, _allocations(scene, allocation))
        caption = (
            "Each pass gives the lightest station one asteroid."
            + " The paper's takes 161." * scene.verdict.official
        )
        yield Picture("rebalancing", "Rebalancing (Figure 8)", caption, _rebalancing(scene, allocation))
    if rings := figures.get("rings"):
        yield Picture("radii", "Score against radius (Figure 9)", "Before refinement.", _radii(scene, rings))


class Table(NamedTuple):
    title: str
    caption: str
    header: list[str]
    rows: list[Sequence[str]]


def _changed_settings(stored: _Data) -> Table:
    """A run's keys of [paper] beside the paper's, without which the two scores cannot be compared."""
    rows: list[Sequence[str]] = [
        [key, *(str(value).removesuffix(".0") for value in values)]
        for key, values in unlike_the_paper(stored).items()
    ]
    caption = (
        'Each is a key of the [paper] table of the settings. There, preset = "printed" gives the paper\'s.'
        if rows
        else "None: each key of the [paper] table for which the paper gives a value has that value."
    )
    header = ["Setting", "Here", "The paper's"] if rows else []
    return Table("Settings that differ from the paper's", caption, header, rows)


def tables(scene: Scene) -> Iterator[Table]:
    stages = _run(scene)["ships"]
    official = scene.verdict.official
    theirs = " The paper's are in brackets." * official

    def cells(stage: _Data) -> list[str]:
        counts = stage["asteroids"]
        spent = stage["delta_v_km_s"]
        ours = [
            f"{count} / {cost:.2f}"
            for count, cost in zip([*counts, sum(counts)], [*spent, sum(spent)], strict=False)
        ]
        if not (official and stage["stage"] in _THEIR_SHIPS and len(counts) == len(_VISITED)):
            return ours
        counts, spent = _THEIR_SHIPS[stage["stage"]]
        pairs = zip(ours, [*counts, sum(counts)], [*spent, _THEIR_TOTALS[stage["stage"]]], strict=False)
        return [f"{own} ({count} / {cost:.2f})" for own, count, cost in pairs]

    if stored := _run(scene).get("settings", {}).get("paper"):
        yield _changed_settings(stored)
    if not stages:
        return
    ships = [*map(str, range(1, len(stages[0]["asteroids"]) + 1)), "All"]
    yield Table(
        "The ships, step by step (Table 5)",
        "Asteroids / Δv in km/s." + theirs,
        ["Ship", *(stage["stage"].capitalize() for stage in stages)],
        list(zip(ships, *map(cells, stages), strict=False)),
    )
    sites = scene.sites
    rows = [
        [
            str(index + 1),
            f"{len(sites.get(index + 1, []))}" + (f" ({_THEIR_COUNTS[index]})" if official else ""),
            f"{mass / scene.mass_unit_kg:.4f}" + (f" ({_THEIR_MASSES[index]:.4f})" if official else ""),
        ]
        for index, mass in enumerate(scene.verdict.station_masses_kg)
    ]
    yield Table(
        "The stations (Table 6)", "As built." + theirs, ["Station", "Asteroids", scene.mass_label], list(rows)
    )
