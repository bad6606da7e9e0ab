"""A spacecraft's mass and engine."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from gtoc11._core import AU
from gtoc11.astro.arrays import as_floats, common_shape
from gtoc11.errors import InputError
from gtoc11.lowthrust.numbers import Numbers, not_negative, positive, require
from gtoc11.support.types import Floats
from gtoc11.support.value import required

#: Standard gravity, by which a specific impulse is an exhaust speed.
_G0_KM_S2 = 9.80665e-3
_M_PER_KM = 1000.0
_UNITS = {"mass_kg": "kg", "thrust_n": "N", "isp_s": "s", "acceleration_m_s2": "m/s**2"}
#: The sets of arguments that describe a spacecraft.
_KINDS = ({"mass_kg", "thrust_n", "isp_s"}, {"acceleration_m_s2"}, {"acceleration_m_s2", "mass_kg"})


@dataclass(frozen=True, init=False, repr=False, eq=False)
class SolarPower(Numbers):
    """Solar arrays, whose power falls with the square of the distance r from the Sun.

    The engine gives the share ``(array_kw * (AU / r)**2 - bus_kw) / engine_kw`` of its full thrust, kept
    between 0 and 1, at a constant specific impulse. Each argument may be an array or a quantity, and is also
    an attribute.

    Parameters
    ----------
    array_kw : float or array
        The arrays' power at 1 AU, in kW.
    bus_kw : float or array
        What the rest of the spacecraft takes first, in kW.
    engine_kw : float or array
        What the engine takes at full thrust, in kW.

    Raises
    ------
    InputError
        If a number is negative or not finite, or the bus takes all the power at 1 AU.

    Examples
    --------
    >>> gtoc11.lowthrust.SolarPower(array_kw=10, bus_kw=0.6, engine_kw=2.6)
    SolarPower(array_kw=10, bus_kw=0.6, engine_kw=2.6)
    """

    array_kw: float | Floats
    bus_kw: float | Floats
    engine_kw: float | Floats

    def __init__(self, array_kw: ArrayLike, bus_kw: ArrayLike, engine_kw: ArrayLike) -> None:
        given = {
            "array_kw": positive("array_kw", array_kw, "kW"),
            "bus_kw": not_negative("bus_kw", bus_kw, "kW"),
            "engine_kw": positive("engine_kw", engine_kw, "kW"),
        }
        common_shape({name: numbers.shape for name, numbers in given.items()})
        bus = given["bus_kw"]
        require("bus_kw", bus, bus < given["array_kw"], "below array_kw, to leave the engine some power")
        self._keep(**given)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Spacecraft(Numbers):
    """A spacecraft whose engine points anywhere, and may be switched off.

    Give `mass_kg`, `thrust_n` and `isp_s` for a constant thrust, or `acceleration_m_s2` for a constant
    acceleration. Each may be an array or a quantity. They broadcast against each other and against the
    states of a problem. Each is also an attribute, which is `None` if it was not given.

    Parameters
    ----------
    mass_kg : float or array, optional
        The mass at the departure, with the propellant. Under a constant acceleration the mass does not
        change, and is 1 kg unless given: a thrust in N is then also the acceleration in m/s².
    thrust_n : float or array, optional
        The engine's full thrust, in N.
    isp_s : float or array, optional
        The specific impulse, in seconds. The exhaust speed is this times 9.80665 m/s².
    acceleration_m_s2 : float or array, optional
        The acceleration while the engine is on, in m/s².
    dry_mass_kg : float or array
        The mass without propellant, in kg. No flight ends below it.
    duty_cycle : float or array
        The share of the time for which the engine can run, above 0 and up to 1. It scales the thrust.
    power : SolarPower, optional
        Arrays that limit the thrust far from the Sun. Without them, the full thrust is always there.

    Raises
    ------
    InputError
        If a number is out of its range, or the arguments describe neither kind of spacecraft.

    Examples
    --------
    >>> gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    >>> gtoc11.lowthrust.Spacecraft(acceleration_m_s2=1e-4)
    Spacecraft(acceleration_m_s2=0.0001)
    """

    mass_kg: float | Floats | None = None
    thrust_n: float | Floats | None = None
    isp_s: float | Floats | None = None
    acceleration_m_s2: float | Floats | None = None
    dry_mass_kg: float | Floats = 0.0
    duty_cycle: float | Floats = 1.0
    power: SolarPower | None = None

    def __init__(
        self,
        mass_kg: ArrayLike | None = None,
        thrust_n: ArrayLike | None = None,
        isp_s: ArrayLike | None = None,
        acceleration_m_s2: ArrayLike | None = None,
        dry_mass_kg: ArrayLike = 0,
        duty_cycle: ArrayLike = 1,
        power: SolarPower | None = None,
    ) -> None:
        arguments = zip(_UNITS, (mass_kg, thrust_n, isp_s, acceleration_m_s2), strict=True)
        given = {name: positive(name, value, _UNITS[name]) for name, value in arguments if value is not None}
        if set(given) not in _KINDS:
            raise InputError(
                "a spacecraft takes mass_kg, thrust_n and isp_s, or else acceleration_m_s2 with or without "
                f"mass_kg; it was given {', '.join(given) or 'nothing'}"
            )
        dry = given["dry_mass_kg"] = not_negative("dry_mass_kg", dry_mass_kg, "kg")
        duty = given["duty_cycle"] = as_floats("duty_cycle", duty_cycle)
        require("duty_cycle", duty, (duty > 0) & (duty <= 1), "a share above 0 and up to 1, such as 0.9")
        shapes = {name: numbers.shape for name, numbers in given.items()}
        if power is not None:
            shapes["power"] = np.broadcast(*required("power", power, SolarPower)._values()).shape
        common_shape(shapes)
        if isp_s is None:
            require("dry_mass_kg", dry, dry == 0, "0 under a constant acceleration, which burns nothing")
        else:
            require("dry_mass_kg", dry, dry < given["mass_kg"], "below mass_kg")
        self._keep(**dict.fromkeys(_UNITS) | given, power=power)


def first_mass_kg(craft: Spacecraft) -> float | Floats:
    return 1.0 if craft.mass_kg is None else craft.mass_kg


def full_thrust_n(craft: Spacecraft) -> float | Floats:
    """With the duty cycle."""
    if craft.acceleration_m_s2 is not None:
        return first_mass_kg(craft) * craft.acceleration_m_s2 * craft.duty_cycle
    # A spacecraft has the one or the other.
    return cast(float | Floats, craft.thrust_n) * craft.duty_cycle


def solver_numbers(craft: Spacecraft) -> Floats:
    """On a last axis: the first acceleration in km/s², the exhaust speed in km/s, the mass and the dry mass.

    Then come the arrays' power at 1 km from the Sun and the bus's, as shares of the engine's, or two zeros.
    """
    mass_kg, power = first_mass_kg(craft), craft.power
    exhaust_km_s = np.inf if craft.isp_s is None else craft.isp_s * _G0_KM_S2
    shares = (power.array_kw * AU**2 / power.engine_kw, power.bus_kw / power.engine_kw) if power else (0, 0)
    numbers = full_thrust_n(craft) / mass_kg / _M_PER_KM, exhaust_km_s, mass_kg, craft.dry_mass_kg, *shares
    return np.stack(np.broadcast_arrays(*numbers), axis=-1)


def one_craft(craft: object, user: str) -> Spacecraft:
    """`craft`, if it is one spacecraft and no array of them."""
    checked = required("craft", craft, Spacecraft)
    if shape := solver_numbers(checked).shape[:-1]:
        raise InputError(f"{user} takes one spacecraft at a time, and craft is an array of shape {shape}")
    return checked
