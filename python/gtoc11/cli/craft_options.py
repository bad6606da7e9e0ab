"""The options that describe a low-thrust spacecraft, which `transfer` and `search` share."""

import re
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gtoc11.errors import InputError

if TYPE_CHECKING:
    from gtoc11.lowthrust.spacecraft import Spacecraft

_PANEL = "The spacecraft"
DryMass = Annotated[float, Option(metavar="KG", help="The mass without propellant.", rich_help_panel=_PANEL)]
DutyCycle = Annotated[
    float, Option(metavar="SHARE", help="Of the time, for which the engine can run.", rich_help_panel=_PANEL)
]
ArrayPower = Annotated[
    float | None, Option(metavar="KW", help="The solar arrays' power at 1 AU.", rich_help_panel=_PANEL)
]
BusPower = Annotated[
    float | None,
    Option(metavar="KW", help="What the rest of the spacecraft takes. Default: 0.", rich_help_panel=_PANEL),
]
EnginePower = Annotated[
    float | None, Option(metavar="KW", help="What the engine takes at full thrust.", rich_help_panel=_PANEL)
]


def craft_of(
    mass_option: str,
    engine: tuple[float, float, float, float, float],
    power: tuple[float | None, float | None, float | None],
) -> "Spacecraft":
    """From the mass, thrust, Isp, dry mass and duty cycle; and the array, bus and engine in kW."""
    from gtoc11.lowthrust.spacecraft import SolarPower, Spacecraft

    options = {"mass_kg": mass_option, "thrust_n": "--thrust", "isp_s": "--isp", "dry_mass_kg": "--dry-mass"}
    options |= {
        name: "--" + name.replace("_", "-") for name in ("duty_cycle", "array_kw", "bus_kw", "engine_kw")
    }
    array_kw, bus_kw, engine_kw = power
    if power != (None, None, None) and None in (array_kw, engine_kw):
        raise InputError("solar power needs both --array-kw and --engine-kw")
    try:
        arrays = (
            None if array_kw is None or engine_kw is None else SolarPower(array_kw, bus_kw or 0, engine_kw)
        )
        return Spacecraft(*engine[:3], None, *engine[3:], arrays)
    except InputError as error:
        raise InputError(re.sub(r"\w+", lambda word: options.get(word[0], word[0]), str(error))) from None
