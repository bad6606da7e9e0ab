"""A spacecraft's mass and engine."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11.astro.arrays import as_floats, common_shape, row_prefix
from gtoc11.errors import InputError
from gtoc11.support.types import Floats

#: Standard gravity, by which a specific impulse is an exhaust speed.
_G0_KM_S2 = 9.80665e-3
_M_PER_KM = 1000.0
_UNITS = {"mass_kg": "kg", "thrust_n": "N", "isp_s": "s", "acceleration_m_s2": "m/s**2"}
#: The sets of arguments that describe a spacecraft.
_KINDS = ({"mass_kg", "thrust_n", "isp_s"}, {"acceleration_m_s2"}, {"acceleration_m_s2", "mass_kg"})


def positive(name: str, value: object, unit: str) -> Floats:
    """`value` in `unit`, if each of its numbers is positive and finite."""
    numbers = as_floats(name, value, unit)
    if (bad := ~((numbers > 0) & (numbers < np.inf))).any():
        row = row_prefix(bad.argmax(), numbers.shape)
        raise InputError(f"{row}{name} must be a positive finite number, not {numbers[bad].flat[0]:g}")
    return numbers


def frozen(numbers: NDArray[Any]) -> Any:
    """A Python number for an array without axes, and otherwise a copy that cannot be written to."""
    if not numbers.ndim:
        return numbers.item()
    copy = numbers.copy()
    copy.flags.writeable = False
    return copy


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Spacecraft:
    """A spacecraft whose engine is either off or at full thrust, and points anywhere.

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

    Raises
    ------
    InputError
        If a number is not positive and finite, or the arguments describe neither kind of spacecraft.

    Examples
    --------
    >>> gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
    >>> gtoc11.lowthrust.Spacecraft(acceleration_m_s2=1e-4)
    Spacecraft(acceleration_m_s2=0.0001)
    """

    mass_kg: float | Floats | None
    thrust_n: float | Floats | None
    isp_s: float | Floats | None
    acceleration_m_s2: float | Floats | None

    def __init__(
        self,
        mass_kg: ArrayLike | None = None,
        thrust_n: ArrayLike | None = None,
        isp_s: ArrayLike | None = None,
        acceleration_m_s2: ArrayLike | None = None,
    ) -> None:
        arguments = zip(_UNITS, (mass_kg, thrust_n, isp_s, acceleration_m_s2), strict=True)
        given = {name: positive(name, value, _UNITS[name]) for name, value in arguments if value is not None}
        if set(given) not in _KINDS:
            raise InputError(
                "a spacecraft takes mass_kg, thrust_n and isp_s, or else acceleration_m_s2 with or without "
                f"mass_kg; it was given {', '.join(given) or 'nothing'}"
            )
        common_shape({name: numbers.shape for name, numbers in given.items()})
        for name in _UNITS:
            object.__setattr__(self, name, frozen(given[name]) if name in given else None)

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def _key(self) -> tuple[object, ...]:
        return tuple(
            (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value
            for value in self._values()
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Spacecraft) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._values()

    def __repr__(self) -> str:
        shown = [
            f"{name}=<array of shape {value.shape}>" if np.ndim(value) else f"{name}={value:.15g}"
            for name, value in zip(_UNITS, self._values(), strict=True)
            if value is not None
        ]
        return f"Spacecraft({', '.join(shown)})"


def first_mass_kg(craft: Spacecraft) -> float | Floats:
    return 1.0 if craft.mass_kg is None else craft.mass_kg


def full_thrust_n(craft: Spacecraft) -> float | Floats:
    if craft.acceleration_m_s2 is not None:
        return first_mass_kg(craft) * craft.acceleration_m_s2
    # A spacecraft has the one or the other.
    return cast(float | Floats, craft.thrust_n)


def engine(craft: Spacecraft) -> Floats:
    """On a last axis: the acceleration at the departure in km/s², and the exhaust speed in km/s."""
    acceleration_m_s2 = craft.acceleration_m_s2
    if acceleration_m_s2 is None:
        acceleration_m_s2 = full_thrust_n(craft) / first_mass_kg(craft)
    exhaust_km_s = np.inf if craft.isp_s is None else craft.isp_s * _G0_KM_S2
    return np.stack(np.broadcast_arrays(acceleration_m_s2 / _M_PER_KM, exhaust_km_s), axis=-1)


def mass_and_thrust(craft: Spacecraft) -> Floats:
    """On a last axis: the mass at the departure in kg, and the full thrust in N."""
    return np.stack(np.broadcast_arrays(first_mass_kg(craft), full_thrust_n(craft)), axis=-1)
