"""The options of `gtoc11 transfer`. Like the other commands, it imports what it needs when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gtoc11.cli.options import ColumnTitles, OneEpoch, chosen_columns


def transfer(
    origin: Annotated[str, Argument(metavar="FROM", help="A planet, or a small body's name, number or id.")],
    target: Annotated[str, Argument(metavar="TO", help="The same, for the body to meet.")],
    depart: Annotated[str, Option(metavar="DATE", help="Such as 2031-01-01, or an MJD.")],
    mass: Annotated[float, Option(metavar="KG", help="At the departure, with the propellant.")],
    thrust: Annotated[float, Option(metavar="N", help="The engine's full thrust.")],
    isp: Annotated[float, Option(metavar="S", help="The engine's specific impulse.")],
    until: Annotated[
        str | None, Option(metavar="DATE", help="Scan the departures up to this date, and take the best.")
    ] = None,
    days: Annotated[
        float | None, Option("--days", metavar="DAYS", help="Find the least fuel for this time of flight.")
    ] = None,
    catalogue: Annotated[
        Path | None, Option(metavar="FILE", help="For asteroids; it needs no masses. Default: as for solve.")
    ] = None,
    column: ColumnTitles = None,
    epoch: OneEpoch = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the trajectory as CSV and OEM, and its figures.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress of a scan.")] = False,
) -> None:
    """Find the quickest low-thrust rendezvous, or with --days the one that burns least."""
    from gtoc11.cli import transfer_results
    from gtoc11.lowthrust import trips
    from gtoc11.lowthrust.departures import Route
    from gtoc11.lowthrust.spacecraft import Spacecraft, positive

    craft = Spacecraft(
        positive("--mass", mass, "kg"), positive("--thrust", thrust, "N"), positive("--isp", isp, "s")
    )
    if days is not None:
        positive("--days", days, "day")
    departures = trips.departure_dates(depart, until)
    bodies = trips.Bodies(catalogue, chosen_columns(column), epoch)
    route = Route(*bodies.pair(origin, target), craft, days)
    scan = trips.scan(route, departures, progress=until is not None and not quiet)
    show = transfer_results.show_json if as_json else transfer_results.show_summary
    show(scan, bodies.catalogue_used, is_scan=until is not None)
    if out:
        files = trips.write_files(out, scan, bodies.catalogue_file, is_scan=until is not None)
        transfer_results.show_files(files, as_json)
