"""The commands. Each imports what it needs when it runs, so that `--help` answers at once."""

import dataclasses
import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from gtoc11.cli import interrupts
from gtoc11.cli.options import (
    Albedo,
    AsJson,
    CatalogueFile,
    ColumnTitles,
    ConfigFile,
    Effort,
    OneEpoch,
    Quiet,
    Scheduler,
    Seed,
    Threads,
    chosen_columns,
)
from gtoc11.cli.search import fly, search
from gtoc11.cli.streams import make_way_for
from gtoc11.cli.transfer import transfer
from gtoc11.errors import InputError
from gtoc11.text import score_text

app = typer.Typer(
    help="Solve GTOC11, the Dyson ring problem, or design a low-thrust transfer or a tour of asteroids.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
catalogue_app = typer.Typer(help="Fetch, import, make or describe a catalogue.", no_args_is_help=True)
app.add_typer(catalogue_app, name="catalogue")


class Method(StrEnum):
    priced = "priced"
    paper = "paper"


class ImageFormat(StrEnum):
    png = "png"
    svg = "svg"


class ExportFormat(StrEnum):
    solution = "solution"
    oem = "oem"


def _show_version(wanted: bool) -> None:
    if wanted:
        import gtoc11

        print(f"gtoc11 {gtoc11.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    out: Annotated[Path, Option(metavar="DIR", help="The run folder. A run goes on from its checkpoints.")],
    catalogue: CatalogueFile = None,
    method: Annotated[Method, Option(help="Ours, or that of the third-placed team's paper.")] = Method.priced,
    effort: Annotated[Effort | None, Option(help="A fixed amount of work. Default: standard.")] = None,
    time: Annotated[str | None, Option(metavar="45m", help="Keep improving until this time is up.")] = None,
    tours: Annotated[
        Path | None, Option(metavar="FILE", help="Your own tours, in place of the search.")
    ] = None,
    config: ConfigFile = None,
    until: Annotated[
        str | None,
        Option(
            metavar="STAGE",
            help="Stop after ring, atlas or tours (paper: tours, epochs, ring, schedule).",
        ),
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Go from the catalogue to a verified solution."""
    from gtoc11.cli import results
    from gtoc11.dyson import solving

    try:
        result = solving.solve(
            out,
            catalogue,
            method=method.value,
            effort=effort.value if effort else None,
            time=time,
            tours=tours,
            config=config,
            until=until,
            seed=seed,
            threads=threads,
            scheduler=scheduler,
            progress=not quiet,
        )
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command goes on from the last checkpoint.", err=True)
        raise typer.Exit(interrupts.STATUS) from None
    results.show_run(result)


@app.command()
def verify(
    solution: Annotated[Path, Argument(help="A file in the official format.")],
    catalogue: CatalogueFile = None,
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Check a solution file against every rule, and score it."""
    from gtoc11.cli import results
    from gtoc11.dyson import solutions

    verdict = solutions.verify(solution, catalogue, config)
    if as_json:
        print(json.dumps(dataclasses.asdict(verdict), indent=1))
    else:
        results.show_verdict(verdict)
    if not (verdict.valid or config):
        results.show_rules_hint(solution)
    raise typer.Exit(0 if verdict.valid else 1)


@app.command()
def tours(
    file: Annotated[Path, Argument(help="Rows of ship, asteroid and epoch_mjd; or the folder of a search.")],
    catalogue: CatalogueFile = None,
    config: ConfigFile = None,
    column: ColumnTitles = None,
    optimise: Annotated[
        bool, Option("--optimise", help="Choose epochs and deep-space impulses for the least Δv.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Also write the tours here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Give each tour's Δv, with a Lambert arc from row to row and the cheapest impulses at each flyby.

    Given the folder of `search` or `fly`, fly its trajectories again and check them against its limits.
    """
    if file.is_dir():
        from gtoc11.cli.search_check import check

        if config or optimise or out:
            raise InputError(
                "--config, --optimise and --out are for a table of tours; a folder is only checked"
            )
        raise typer.Exit(check(file, catalogue, chosen_columns(column), as_json=as_json))

    from gtoc11.cli import results
    from gtoc11.dyson.stages.fleet import Fleet
    from gtoc11.support.files import refuse_to_replace

    make_way_for(out)
    if out:
        refuse_to_replace(out, file, *([config] if config else []))
    given = Fleet.load(file, catalogue, config, chosen_columns(column))
    fleet = given.optimise() if optimise else given
    if out:
        fleet.save(out)
    results.show_tours(fleet, as_json, given if optimise else None)


@app.command()
def tune(
    out: Annotated[
        Path | None, Option(metavar="FILE.toml", help="A new file for the result, for solve's --config.")
    ] = None,
    catalogue: CatalogueFile = None,
    config: ConfigFile = None,
    population: Annotated[
        int | None,
        Option(min=4, max=10_000, help="The GA's population. Default: 40, or 200 with the printed preset."),
    ] = None,
    generations: Annotated[int, Option(min=1, help="The GA's generations.")] = 20,
    seed: Seed = 0,
    threads: Threads = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Find the paper's first-leg time, leg time and ring radius by its GA. Prints settings in TOML."""
    from gtoc11.dyson.formats.settings import read_settings, render_settings
    from gtoc11.dyson.model.mission import Mission
    from gtoc11.dyson.model.settings import TUNE_POPULATIONS
    from gtoc11.dyson.paper import tune as stage
    from gtoc11.support.display import display
    from gtoc11.support.files import refuse_existing, write_atomically
    from gtoc11.support.resources import workers_for
    from gtoc11.tables.catalogue import choose_catalogue

    if out:
        refuse_existing(out)
    make_way_for(out)
    settings = read_settings(config)
    mission = Mission(settings.problem, choose_catalogue(catalogue))
    paper = settings.at("standard").paper
    population = population or TUNE_POPULATIONS[paper.preset]
    with workers_for(threads, scheduler) as workers, display(not quiet).task("Tuning (GA)") as task:
        best, estimate = stage.tune(mission, paper, population, generations, seed, workers, task)
    values = settings.model_dump(exclude_unset=True, exclude={"version"})
    values["paper"] = values.get("paper", {}) | best
    source = " ".join(mission.catalogue_name.split())
    text = f"# Estimated J = {score_text(estimate, '.1f')} with {source}\n"
    text += stage.beside_the_paper(mission, paper, best, estimate) + render_settings(values)
    print(text, end="")
    if out:
        write_atomically({out: text})


@app.command()
def export(
    plan: Annotated[Path, Argument(help="plan.json, or the run folder that holds it.")],
    out: Annotated[
        Path,
        Option(metavar="FILE|DIR", help="Packed if it ends in .xz, .gz, .bz2 or .zip. For oem, a folder."),
    ],
    catalogue: CatalogueFile = None,
    kind: Annotated[
        ExportFormat, Option("--format", help="The official one, or CCSDS ephemerides.")
    ] = ExportFormat.solution,
    thrust_type: Annotated[
        int,
        Option(
            min=0,
            max=1,
            metavar="1|0",
            help="Thrust that turns continuously (1), or is held from row to row (0).",
        ),
    ] = 1,
) -> None:
    """Rebuild and verify a solution from a plan, and write it or its ephemerides."""
    from gtoc11.cli import results
    from gtoc11.dyson import solutions

    make_way_for(out)
    results.show_verdict(solutions.export(plan, out, catalogue, thrust_type, format=kind.value))


@app.command()
def report(
    source: Annotated[
        Path, Argument(metavar="DIR|SOLUTION", help="A run folder, or anyone's solution file.")
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="Default: report.html beside the solution.")
    ] = None,
    catalogue: CatalogueFile = None,
    config: ConfigFile = None,
    figures: Annotated[Path | None, Option(metavar="DIR", help="Also save each figure here.")] = None,
    image_format: Annotated[ImageFormat, Option("--format", help="Of the saved figures.")] = ImageFormat.png,
    csv: Annotated[
        Path | None, Option(metavar="DIR", help="Also write flybys.csv and transfers.csv here.")
    ] = None,
    animate: Annotated[
        Path | None, Option(metavar="FILE.gif", help="Also animate the ring being built.")
    ] = None,
) -> None:
    """Show a solution on one HTML page that needs no network."""
    from gtoc11.cli import results
    from gtoc11.dyson.reporting import write_report

    make_way_for(out, animate)
    verdict, files = write_report(
        source,
        catalogue,
        config,
        out,
        figures=figures,
        image_format=image_format.value,
        csv=csv,
        animation=animate,
    )
    for path in files:
        print(f"Wrote {path}")
    results.show_outcome(verdict)
    raise typer.Exit(0 if verdict.valid else 1)


app.command()(transfer)
app.command()(search)
app.command()(fly)


@catalogue_app.command()
def fetch(
    url: Annotated[
        str | None, Option("--url", metavar="URL|FILE", help="Default: a public copy on GitHub.")
    ] = None,
) -> None:
    """Download, check and cache the official catalogue. Other commands then use it."""
    from gtoc11.tables import download

    print(f"The official catalogue is cached as {download.fetch(url)}")


@catalogue_app.command("import")
def import_table(
    file: Annotated[Path, Argument(help="A table from JPL, the Minor Planet Center, another GTOC, or you.")],
    out: Annotated[
        Path, Option(metavar="FILE", help="A new file; packed if it ends in .xz, .gz, .bz2 or .zip.")
    ],
    density: Annotated[
        float | None, Option(metavar="KG_M3", help="Estimate missing masses from the diameter, else from H.")
    ] = None,
    albedo: Albedo = None,
    mass: Annotated[float | None, Option(metavar="KG", help="For each row that has no other mass.")] = None,
    column: ColumnTitles = None,
    epoch: OneEpoch = None,
) -> None:
    """Write a table of asteroids as a catalogue; say how it was read, and which rows cannot be used."""
    from gtoc11.cli import catalogue_results
    from gtoc11.support.files import refuse_existing
    from gtoc11.tables.dates import given_epoch
    from gtoc11.tables.masses import USUAL_ALBEDO, MassModel
    from gtoc11.tables.reading import import_catalogue, write_catalogue

    refuse_existing(out)
    make_way_for(out)
    model = MassModel(density, USUAL_ALBEDO if albedo is None else albedo, mass)
    imported = import_catalogue(file, chosen_columns(column), model, given_epoch(epoch))
    write_catalogue(out, imported.table[:, :-1] if imported.mass_fault else imported.table, imported.names)
    catalogue_results.show_import(imported, out)


@catalogue_app.command()
def synth(
    out: Annotated[
        Path, Option(metavar="FILE", help="A new file; packed if it ends in .xz, .gz, .bz2 or .zip.")
    ],
    size: Annotated[int | None, Option(min=1, help="Default: as many as the official catalogue.")] = None,
    seed: Seed = 0,
) -> None:
    """Write a seeded belt with statistics like the official catalogue's."""
    from gtoc11.astro.synthetic import OFFICIAL_SIZE
    from gtoc11.support.files import refuse_existing
    from gtoc11.tables.catalogue import Catalogue
    from gtoc11.tables.reading import write_catalogue

    refuse_existing(out)
    make_way_for(out)
    belt = Catalogue.synthetic(size or OFFICIAL_SIZE, seed)
    write_catalogue(out, belt.table)
    print(f"Wrote {out}: {belt.description}")


@catalogue_app.command()
def info(
    file: Annotated[Path | None, Argument(help="The same as --catalogue.")] = None,
    catalogue: CatalogueFile = None,
    as_json: AsJson = False,
) -> None:
    """Say which catalogue is in use, and give its statistics."""
    from gtoc11.cli import catalogue_results
    from gtoc11.tables.catalogue import choose_catalogue

    catalogue_results.show_catalogue(choose_catalogue(file or catalogue), as_json)
