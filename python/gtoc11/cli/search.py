"""The options of `gtoc11 search`. Like the other commands, it imports what it needs when it runs."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from gtoc11.cli import interrupts
from gtoc11.cli.options import (
    Albedo,
    AsJson,
    ColumnTitles,
    Effort,
    OneEpoch,
    Quiet,
    Seed,
    Threads,
    chosen_columns,
)


def search(
    launch: Annotated[
        tuple[str, str],
        Option(metavar="DATE DATE", help="The first and last day of launch, such as 2031-01-01, or MJDs."),
    ],
    days: Annotated[
        float, Option("--days", metavar="DAYS", help="From a ship's launch to its last flyby, at most.")
    ],
    delta_v: Annotated[float, Option(metavar="KM_S", help="Each ship's budget for impulses.")],
    out: Annotated[
        Path, Option(metavar="DIR", help="For the flybys, the tours, their OEM files and the page.")
    ],
    catalogue: Annotated[
        Path | None, Option(metavar="FILE", help="The asteroids; they need no masses. Default: as for solve.")
    ] = None,
    value: Annotated[
        str | None,
        Option(
            metavar="COLUMN", help="Each asteroid's worth: a column's title or number, or mass. Default: 1."
        ),
    ] = None,
    ships: Annotated[int, Option(min=1, help="No two pass the same asteroid.")] = 1,
    launch_speed: Annotated[
        float, Option(metavar="KM_S", help="The excess speed that the launch gives for nothing.")
    ] = 0.0,
    flyby_speed: Annotated[
        float | None, Option(metavar="KM_S", help="The greatest speed past an asteroid. Default: any.")
    ] = None,
    min_sun_distance: Annotated[float, Option(metavar="AU", help="No ship comes closer to the Sun.")] = 0.3,
    earth: Annotated[
        tuple[str, float, float, float, float, float, float] | None,
        Option(
            metavar="EPOCH A E I NODE PERI M",
            help="Launch from this ellipse, in AU and degrees. Default: the real Earth.",
        ),
    ] = None,
    deep_space: Annotated[
        bool, Option("--deep-space", help="Then lower the tours' Δv with impulses between the flybys.")
    ] = False,
    effort: Annotated[Effort, Option(help="A fixed amount of work.")] = Effort.standard,
    time: Annotated[str | None, Option(metavar="5m", help="Keep searching until this time is up.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    column: ColumnTitles = None,
    epoch: OneEpoch = None,
    density: Annotated[
        float | None,
        Option(metavar="KG_M3", help="For --value mass: estimate it from the diameter, else from H."),
    ] = None,
    albedo: Albedo = None,
    mass: Annotated[
        float | None, Option(metavar="KG", help="For --value mass: that of each asteroid without another.")
    ] = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Find the tours that fly past the most asteroids, or the most valuable ones, within a Δv budget."""
    from gtoc11.astro.catalogue import names_by_id
    from gtoc11.cli import search_results
    from gtoc11.cli.transfer_results import show_files
    from gtoc11.tours.folder import TourFolder
    from gtoc11.tours.report.encounters import FleetReport
    from gtoc11.tours.searching import SearchOptions
    from gtoc11.tours.target_table import Targets, mass_model

    question = SearchOptions(
        launch=SearchOptions.window(*launch),
        days=days,
        delta_v_km_s=delta_v,
        ships=ships,
        launch_speed_km_s=launch_speed,
        flyby_speed_km_s=flyby_speed,
        min_sun_distance_au=min_sun_distance,
        earth=SearchOptions.ellipse(*earth) if earth else None,
        effort=effort.value,
        time=time,
        seed=seed,
    )
    question.check()
    model = mass_model(value, density, albedo, mass)
    targets = Targets.load(catalogue, value, chosen_columns(column), model, epoch)
    folder = TourFolder(out, targets.catalogue.source)
    try:
        found = question.answer(targets, deep_space=deep_space, threads=threads, progress=not quiet)
    except KeyboardInterrupt:
        typer.echo("Interrupted. No file was written; --time limits a search and keeps its best.", err=True)
        raise typer.Exit(interrupts.STATUS) from None
    report = FleetReport.of(found, names_by_id(targets.catalogue), value)
    if as_json:
        search_results.show_json(report)
    else:
        search_results.show_summary(report, targets.is_renumbered)
    show_files(folder.write(report, found.tours, question.in_words(value)), as_json)
