"""The options of `gtoc11 search` and `gtoc11 fly`. Each imports what it needs when it runs."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from gtoc11.cli import interrupts
from gtoc11.cli.craft_options import ArrayPower, BusPower, DryMass, DutyCycle, EnginePower, craft_of
from gtoc11.cli.options import (
    Albedo,
    AsJson,
    ColumnTitles,
    Effort,
    OneEpoch,
    Quiet,
    Scheduler,
    Seed,
    Threads,
    chosen_columns,
)
from gtoc11.errors import InputError

_LAUNCH = Option(metavar="DATE DATE", help="The first and last day of launch, such as 2031-01-01, or MJDs.")
_DAYS = Option("--days", metavar="DAYS", help="From a ship's launch to the end of its tour, at most.")
_SHIP_MASS = Option(metavar="KG", help="A low-thrust ship's mass at the start, with its propellant.")
_THRUST = Option(metavar="N", help="Its engine's full thrust.")
_ISP = Option(metavar="S", help="Its engine's specific impulse.")
_Out = Annotated[
    Path, Option(metavar="DIR", help="For the visits, the trajectories, OEM files and the page.")
]
_Catalogue = Annotated[
    Path | None, Option(metavar="FILE", help="The asteroids; they need no masses. Default: as for solve.")
]
_DeltaV = Annotated[
    float | None,
    Option(metavar="KM_S", help="Each ship's budget. Under low thrust, default: its propellant."),
]
_LaunchSpeed = Annotated[
    float, Option(metavar="KM_S", help="The excess speed that the launch gives for nothing.")
]
_FlybySpeed = Annotated[
    float | None, Option(metavar="KM_S", help="The greatest speed past an asteroid. Default: any.")
]
_SunDistance = Annotated[float, Option(metavar="AU", help="No ship comes closer to the Sun.")]
_Earth = Annotated[
    tuple[str, float, float, float, float, float, float] | None,
    Option(
        metavar="EPOCH A E I NODE PERI M",
        help="Launch from this ellipse, in AU and degrees. Default: the real Earth.",
    ),
]
_Stay = Annotated[
    float | None,
    Option(metavar="DAYS", help="Meet each asteroid at its own velocity, and stay at least so long."),
]
_Finish = Annotated[
    Literal["rendezvous", "earth"] | None,
    Option(help="Meet the last asteroid at its own velocity, or come home. Default: neither."),
]
_ArrivalSpeed = Annotated[
    float, Option(metavar="KM_S", help="The greatest speed at the return to the Earth; inf is any.")
]


def search(
    launch: Annotated[tuple[str, str], _LAUNCH],
    days: Annotated[float, _DAYS],
    out: _Out,
    delta_v: _DeltaV = None,
    catalogue: _Catalogue = None,
    value: Annotated[
        str | None,
        Option(
            metavar="COLUMN", help="Each asteroid's worth: a column's title or number, or mass. Default: 1."
        ),
    ] = None,
    ships: Annotated[int, Option(min=1, help="No two pass the same asteroid.")] = 1,
    launch_speed: _LaunchSpeed = 0.0,
    flyby_speed: _FlybySpeed = None,
    min_sun_distance: _SunDistance = 0.3,
    earth: _Earth = None,
    stay: _Stay = None,
    start: Annotated[
        str, Option(metavar="BODY", help="earth; an asteroid's name, number or id; or any, for any asteroid.")
    ] = "earth",
    finish: _Finish = None,
    arrival_speed: _ArrivalSpeed = 0.0,
    ship_mass: Annotated[float | None, _SHIP_MASS] = None,
    thrust: Annotated[float | None, _THRUST] = None,
    isp: Annotated[float | None, _ISP] = None,
    dry_mass: DryMass = 0,
    duty_cycle: DutyCycle = 1,
    array_kw: ArrayPower = None,
    bus_kw: BusPower = None,
    engine_kw: EnginePower = None,
    deep_space: Annotated[
        bool, Option("--deep-space", help="Then lower the tours' Δv with impulses between the flybys.")
    ] = False,
    effort: Annotated[Effort, Option(help="A fixed amount of work.")] = Effort.standard,
    time: Annotated[str | None, Option(metavar="5m", help="Keep searching until this time is up.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    scheduler: Scheduler = None,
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
    """Find the tours that visit the most asteroids, or the most valuable ones, by impulses or low thrust."""
    from gtoc11.cli import search_results
    from gtoc11.tours.folder import TourFolder
    from gtoc11.tours.searching import Mission, Search, ellipse_of, window_of
    from gtoc11.tours.target_table import Targets, mass_model

    craft, power = None, (array_kw, bus_kw, engine_kw)
    if ship_mass is not None and thrust is not None and isp is not None:
        craft = craft_of("--ship-mass", (ship_mass, thrust, isp, dry_mass, duty_cycle), power)
    elif {ship_mass, thrust, isp, *power} != {None} or (dry_mass, duty_cycle) != (0, 1):
        hint = "; --mass is that of an asteroid" * (mass is not None and ship_mass is None)
        raise InputError(f"a low-thrust ship needs all of --ship-mass, --thrust and --isp{hint}")
    speeds, ellipse = (launch_speed, flyby_speed), ellipse_of(*earth) if earth else None
    mission = Mission(
        window_of(launch), days, delta_v, *speeds, min_sun_distance, ellipse, stay, finish, arrival_speed
    )
    question = Search(craft, ships, start, effort.value, time, seed, scheduler, progress=not quiet)
    question.check(mission, deep_space=deep_space)
    model = mass_model(value, density, albedo, mass)
    targets = Targets.load(catalogue, value, chosen_columns(column), model, epoch)
    folder = TourFolder(out, ships, targets.catalogue.source)
    interrupts.time_to_finish()
    try:
        found = question.answer(mission, targets, deep_space=deep_space, threads=threads)
    except KeyboardInterrupt:
        typer.echo("Interrupted before any tour was found. No file was written.", err=True)
        raise typer.Exit(interrupts.STATUS) from None
    search_results.show_and_write(found, folder, as_json=as_json, is_renumbered=targets.is_renumbered)
    if not found.provenance.is_complete:
        typer.echo("Interrupted. The search was cut short, and its best so far is written.", err=True)
        raise typer.Exit(interrupts.STATUS)


def fly(
    visits: Annotated[
        Path,
        Argument(metavar="VISITS", help="Rows of body and date, from the start. A body is a name or an id."),
    ],
    out: _Out,
    ship_mass: Annotated[float, _SHIP_MASS],
    thrust: Annotated[float, _THRUST],
    isp: Annotated[float, _ISP],
    catalogue: _Catalogue = None,
    fixed_dates: Annotated[
        bool, Option("--fixed-dates", help="Keep the dates. Default: they are a first guess.")
    ] = False,
    launch: Annotated[tuple[str, str] | None, _LAUNCH] = None,
    days: Annotated[float | None, _DAYS] = None,
    delta_v: _DeltaV = None,
    launch_speed: _LaunchSpeed = 0.0,
    flyby_speed: _FlybySpeed = None,
    min_sun_distance: _SunDistance = 0.0,
    earth: _Earth = None,
    stay: _Stay = None,
    finish: _Finish = None,
    arrival_speed: _ArrivalSpeed = 0.0,
    dry_mass: DryMass = 0,
    duty_cycle: DutyCycle = 1,
    array_kw: ArrayPower = None,
    bus_kw: BusPower = None,
    engine_kw: EnginePower = None,
    column: ColumnTitles = None,
    epoch: OneEpoch = None,
    as_json: AsJson = False,
) -> None:
    """Fly a given sequence of asteroids on a low-thrust engine, with the least propellant."""
    from gtoc11.cli import search_results
    from gtoc11.tables.catalogue import Chosen
    from gtoc11.tours.folder import TourFolder
    from gtoc11.tours.searching import Mission, ellipse_of, window_of

    craft = craft_of(
        "--ship-mass", (ship_mass, thrust, isp, dry_mass, duty_cycle), (array_kw, bus_kw, engine_kw)
    )
    window, ellipse = window_of(launch) if launch else None, ellipse_of(*earth) if earth else None
    mission = Mission(
        window,
        days,
        delta_v,
        launch_speed,
        flyby_speed,
        min_sun_distance,
        ellipse,
        stay,
        finish,
        arrival_speed,
    )
    chosen = Chosen.of(catalogue, chosen_columns(column), epoch=epoch)
    folder = TourFolder(out, 1, chosen.catalogue.source, visits)
    flown = mission.flown(visits, chosen, craft, free_dates=not fixed_dates)
    is_renumbered = bool(chosen.found and chosen.found.is_renumbered)
    search_results.show_and_write(flown, folder, as_json=as_json, is_renumbered=is_renumbered)
