"""The stations' orbit."""

import math
from dataclasses import dataclass

from gtoc11.astro.arrays import as_number
from gtoc11.astro.units import states_unit, unit_in_name
from gtoc11.errors import InputError


@dataclass(frozen=True)
class Ring:
    """The circular orbit about the Sun on which the stations lie, evenly spaced.

    Each argument is also an attribute. A quantity is converted to the unit that ends its name.

    Parameters
    ----------
    radius_au : float
        The orbit's radius, from 0.01 to 1000 AU.
    inclination_deg : float
        Its inclination to the ecliptic of J2000, from 0° to less than 180°.
    raan_deg : float
        The longitude of its ascending node.
    phase_deg : float
        The first station's argument of latitude, its angle from that node, at the start of the mission.

    Raises
    ------
    InputError
        If a number is not finite, or is out of its range.

    Examples
    --------
    >>> gtoc11.Ring(1.1, inclination_deg=1.5)
    Ring(radius_au=1.1, inclination_deg=1.5, raan_deg=0.0, phase_deg=0.0)
    """

    radius_au: float
    inclination_deg: float = 0.0
    raan_deg: float = 0.0
    phase_deg: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if states_unit(value):
                object.__setattr__(self, name, as_number(name, value, unit_in_name(name)))
        try:
            finite = all(math.isfinite(value) for value in vars(self).values())
        except TypeError:
            finite = False
        if not finite:
            raise InputError(f"the elements of a ring must be finite numbers: {self}")
        if not 0.01 <= self.radius_au <= 1000:
            raise InputError(f"the ring's radius must be between 0.01 and 1000 AU, not {self.radius_au}")
        if not 0 <= self.inclination_deg < 180:
            raise InputError(f"the ring's inclination must be in [0°, 180°), not {self.inclination_deg}°")
