"""A seeded stand-in for the official catalogue."""

import numpy as np

from gtoc11.errors import InputError
from gtoc11.support.types import Floats

OFFICIAL_SIZE = 83_453
MAX_SIZE = 5_000_000
_EPOCH = 59396.0
#: Shown beside a score.
WHY_HIGHER = (
    "A synthetic belt scores higher than the official one: its masses are drawn without regard to the "
    "orbits, so more of its heavy asteroids lie in the inner belt, from where transfers are short."
)

# Quantiles of the official catalogue, without its outermost 0.2%. Inclination depends on the part of the
# belt.
_LEVELS = (0, 0.01, 0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.95, 0.99, 1)
_AXIS_AU = (1.23, 1.95, 2.23, 2.32, 2.4, 2.55, 2.64, 2.76, 2.93, 3.07, 3.16, 3.22, 3.43)
_ECCENTRICITY = (
    0.00856,
    0.0178,
    0.041,
    0.0718,
    0.0947,
    0.115,
    0.144,
    0.174,
    0.196,
    0.224,
    0.276,
    0.36,
    0.603,
)
_INNER_DEG = (0.407, 0.875, 1.75, 2.74, 3.49, 4.33, 5.51, 6.68, 7.9, 10.9, 23.1, 26.8, 41.2)
_OUTER_DEG = (0.435, 0.929, 2.15, 3.97, 5.54, 7.54, 9.87, 11.9, 13.3, 15.1, 21.4, 28.5, 32.7)
_MASS_KG = (
    1.68e11,
    2.76e12,
    6.48e12,
    1.43e13,
    2.33e13,
    3.38e13,
    5.32e13,
    7.89e13,
    1.02e14,
    1.32e14,
    1.71e14,
    1.91e14,
    1.95e14,
)
_INNER_BELT_AU = 2.5


def synthetic_table(size: int = OFFICIAL_SIZE, seed: int = 0) -> Floats:
    """Catalogue rows with the official one's distributions of a, e, i and mass, and random angles."""
    if not 1 <= size <= MAX_SIZE or seed < 0:
        raise InputError(f"a synthetic belt has 1 to {MAX_SIZE:,} asteroids, and a seed of at least 0")
    draws = np.random.Generator(np.random.PCG64(seed)).random((7, size))
    axis = np.interp(draws[0], _LEVELS, _AXIS_AU)
    inner, outer = (np.interp(draws[2], _LEVELS, part) for part in (_INNER_DEG, _OUTER_DEG))
    return np.column_stack(
        [
            np.arange(1, size + 1),
            np.full(size, _EPOCH),
            axis.round(9),
            np.interp(draws[1], _LEVELS, _ECCENTRICITY).round(9),
            np.where(axis < _INNER_BELT_AU, inner, outer).round(8),
            *(360 * draws[3:6]).round(7),
            np.interp(draws[6], _LEVELS, _MASS_KG).round(),
        ]
    )
