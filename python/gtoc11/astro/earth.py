"""The ellipse that a competition gives for the Earth, as a checked value."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from gtoc11.astro.arrays import as_floats, as_number
from gtoc11.astro.catalogue import ELEMENT_UNITS
from gtoc11.astro.checked import Epoch, FieldError
from gtoc11.astro.units import states_unit


def _bare_elements(elements: Any) -> object:
    """Without units. The epoch is left to `Epoch`, and whatever else is wrong to pydantic."""
    if states_unit(elements):
        return as_floats("the value", elements, ELEMENT_UNITS).tolist()
    if not np.iterable(elements) or isinstance(elements, str | Mapping):
        return elements
    bare = list(elements)
    for index, unit in enumerate(ELEMENT_UNITS[: len(bare)]):
        if isinstance(unit, str):
            bare[index] = as_number(f"element {index}", bare[index], unit)
    return bare


def _an_ellipse(elements: tuple[float, ...]) -> tuple[float, ...]:
    if not (0.01 <= elements[1] <= 1000 and 0 <= elements[2] < 1):
        raise FieldError("needs a between 0.01 and 1000 AU, and 0 <= e < 1")
    return elements


#: Epoch (MJD), a (AU), e, and i, Ω, ω, M (degrees).
EarthElements = Annotated[
    tuple[Epoch, float, float, float, float, float, float],
    BeforeValidator(_bare_elements),
    AfterValidator(_an_ellipse),
]
