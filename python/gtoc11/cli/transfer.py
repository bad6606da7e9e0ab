"""The options of `gtoc11 transfer`. Like the other commands, it imports what it needs when it runs."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from gtoc11.cli.craft_options import ArrayPower, BusPower, DryMass, DutyCycle, EnginePower, craft_of
from gtoc11.cli.interrupts import time_to_finish
from gtoc11.cli.options import ColumnTitles, OneEpoch, chosen_columns
from gtoc11.errors import InputError


@contextlib.contextmanager
def _floor_in_au(au_km: float) -> Iterator[None]:
    """The solver refuses a least distance by its name in Python, and in km."""
    try:
        yield
    except InputError as error:
        text = re.sub(
            r"min_distance_km, ([\d.]+), (.*) ([\d.]+) km from the centre",
            lambda m: (
                f"--min-distance, {float(m[1]) / au_km:g}, {m[2]} {float(m[3]) / au_km:.4f} AU from the Sun"
            ),
            str(error),
        )
        raise InputError(text) from None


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
    max_days: Annotated[
        float | None,
        Option(metavar="DAYS", help="Map the flights from --days up to this time, and find the best dates."),
    ] = None,
    objective: Annotated[
        Literal["fuel", "time"] | None, Option(help="With --max-days: what is to be least. Default: fuel.")
    ] = None,
    grid: Annotated[
        tuple[int, int] | None,
        Option(metavar="N M", help="With --max-days: the map's departures and flight times."),
    ] = None,
    launch_speed: Annotated[
        float, Option(metavar="KM/S", help="The most excess speed that the launcher gives.")
    ] = 0,
    arrival_speed: Annotated[
        float | None, Option(metavar="KM/S", help="The most speed relative to the target. Default: 0.")
    ] = None,
    flyby: Annotated[bool, Option("--flyby", help="Pass the target at any speed.")] = False,
    min_distance: Annotated[float, Option(metavar="AU", help="The least distance from the Sun.")] = 0,
    dry_mass: DryMass = 0,
    duty_cycle: DutyCycle = 1,
    array_kw: ArrayPower = None,
    bus_kw: BusPower = None,
    engine_kw: EnginePower = None,
    catalogue: Annotated[
        Path | None, Option(metavar="FILE", help="For asteroids; it needs no masses. Default: as for solve.")
    ] = None,
    column: ColumnTitles = None,
    epoch: OneEpoch = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the trajectory as CSV and OEM, and its figures.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress of a scan or a map.")] = False,
) -> None:
    """Find the quickest low-thrust transfer, or with --days the one that burns least."""
    from gtoc11._core import AU
    from gtoc11.cli import transfer_results
    from gtoc11.lowthrust import best, limits, trips
    from gtoc11.lowthrust.departures import Route, Scan
    from gtoc11.lowthrust.numbers import not_negative, positive

    craft = craft_of("--mass", (mass, thrust, isp, dry_mass, duty_cycle), (array_kw, bus_kw, engine_kw))
    for name, value in {"--days": days, "--max-days": max_days}.items():
        positive(name, 1 if value is None else value, "day")
    if max_days is None and (grid or objective):
        raise InputError("--grid and --objective belong to a map, so they need --max-days")
    if flyby and arrival_speed is not None:
        raise InputError("--flyby passes at any speed, so it does not go with --arrival-speed")
    bounds = limits.Limits(
        not_negative("--launch-speed", launch_speed, "km/s"),
        limits.arrival_speed("--arrival-speed", None if flyby else arrival_speed or 0.0),
        not_negative("--min-distance", min_distance, "au") * AU,
    )
    departures = trips.departure_dates(depart, until)
    bodies = trips.Bodies(catalogue, chosen_columns(column), epoch)
    route = Route(*bodies.pair(origin, target), craft, days, bounds)
    search: Scan | best.BestTransfer | None
    if max_days is None:
        search = trips.scan(route, departures, progress=until is not None and not quiet)
        with _floor_in_au(AU):
            trip, search = search.best(), None if until is None else search
    else:
        from gtoc11.support.display import display

        if max_days < (days or 0):
            raise InputError(f"--max-days, {max_days:g}, is below --days, {days:g}")
        ranges = (departures[0], departures[-1]), (days or 0.0, max_days)
        time_to_finish()
        with _floor_in_au(AU):
            search = best.search_window(
                route, *ranges, objective == "time", best.checked_grid("--grid", grid), display(not quiet)
            )
        trip = search._trip
    show = transfer_results.show_json if as_json else transfer_results.show_summary
    show(trip, search, bodies.catalogue_used)
    if out:
        transfer_results.show_files(trips.write_files(out, trip, search, bodies.catalogue_file), as_json)
    if isinstance(search, best.BestTransfer) and not search.is_complete:
        raise KeyboardInterrupt
