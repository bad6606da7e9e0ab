"""Charts for many asteroids, from a polynomial that is fitted to the exact charts of a few.

Turned so that it starts at longitude zero, a transfer depends on five numbers: the orbit's size, and
its vectors of eccentricity and of tilt to the ring. A mirror image takes as long, so the tilt
enters squared.
"""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gtoc11._core import Watch
from gtoc11.astro.catalogue import Columns
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.priced.atlas import Atlas, Size
from gtoc11.dyson.priced.screen import Orbits, rough_days, thrust_days
from gtoc11.support.threads import side_by_side
from gtoc11.support.types import Floats, Integers

#: Of size, eccentricity along and across the radius, and the squared tilt: whole, along and across.
#: The square of the last follows from the two before it. That makes 246 terms of degree 6 at most.
_POWERS = [
    powers
    for powers in itertools.product(*[range(7)] * 3, range(4), range(4), range(2))
    if sum(powers[:3]) + 2 * sum(powers[3:]) <= 6
]
_RIDGE = 1e-6
#: Errors beyond this many times the median count less, since they are of other families of extremals.
_OUTLIER = 3.0
#: One chart in so many is kept out of the fit, to measure its error.
_HELD_OUT = 8
#: Asteroids that are charted at a time: few, so that their terms stay in the processor's cache.
_BATCH = 128
#: Columns of the whitening that are multiplied at a time.
_BAND = 48
#: Above this leverage the fit is less sure than one exact transfer would make it. On the official belt
#: that is one candidate in 70, and their errors reach hundreds of days.
_MAX_LEVERAGE = 1.0


def _variables(mission: Mission, ring: Ring, ids: Integers, points: int) -> tuple[Floats, Floats]:
    """A rough flight time for each asteroid, and the six variables by asteroid and departure point."""
    rows = mission.catalogue.rows(ids)
    orbits = Columns.of(rows)
    _, eccentric, tilted = parts = thrust_days(mission, Orbits.of(rows), ring)
    rough = rough_days(parts)
    turn = np.exp(-2j * np.pi * np.arange(points) / points)

    def pole(inclination_deg: Floats | float, raan_deg: Floats | float) -> NDArray[np.complex128]:
        return np.asarray(np.tan(np.radians(inclination_deg) / 2) * np.exp(1j * np.radians(raan_deg)))

    node = np.angle(pole(orbits.i_deg, orbits.raan_deg) - pole(ring.inclination_deg, ring.raan_deg))
    shape = np.outer(eccentric / rough * np.exp(1j * np.radians(orbits.raan_deg + orbits.argp_deg)), turn)
    tilt = np.outer(tilted / rough * np.exp(1j * node), turn) ** 2
    size = np.outer(np.log(rough), np.ones(points))
    return rough, np.array([size, shape.real, shape.imag, abs(tilt), tilt.real, tilt.imag])


def _factors(powers: tuple[int, ...]) -> tuple[int, int]:
    """The earlier term and the variable whose product is this term."""
    last = max(index for index, power in enumerate(powers) if power)
    return _POWERS.index(tuple(power - (index == last) for index, power in enumerate(powers))), last


_FACTORS = list(map(_factors, _POWERS[1:]))


def _terms(variables: Floats, ranges: Floats) -> Floats:
    """A row for each point of `variables`, by term. The polynomial is not trusted beyond the ranges."""
    low, high = ranges[..., None]
    scaled = 2 * (variables.reshape(len(variables), -1).clip(low, high) - low) / (high - low + 1e-12) - 1
    terms = np.empty((len(_POWERS), scaled.shape[1]))
    terms[0] = 1
    for term, (earlier, variable) in zip(terms[1:], _FACTORS, strict=True):
        np.multiply(terms[earlier], scaled[variable], out=term)
    return terms.T


def _robust_fit(terms: Floats, normal: Floats, values: Floats, used: NDArray[np.bool_]) -> Floats:
    """Huber's fit of each column to the `used` rows that have no NaN, all weighted by the first's errors.

    `normal` is the matrix of the normal equations if every row counts fully. Few do not, so it is
    quicker to take those out of it than to make it again.
    """
    used = used & np.isfinite(values).all(axis=1)
    values = np.where(used[:, None], values, 0)
    weights = used.astype(float)
    for _ in range(3):
        lost = terms[weights < 1] * np.sqrt(1 - weights[weights < 1, None])
        coefficients = np.linalg.solve(normal - lost.T @ lost, terms.T @ (values * weights[:, None]))
        errors = abs(terms @ coefficients - values)[used, 0] + 1e-12
        if len(errors):
            weights[used] = (_OUTLIER * np.median(errors) / errors).clip(max=1)
    return np.asarray(coefficients)


@dataclass(frozen=True)
class Surrogate:
    ring: Ring
    levels: int
    #: The least and the greatest of each variable in the fit.
    ranges: Floats
    #: By term, then by level its days and its sweep, as shares of the rough flight time.
    coefficients: Floats
    #: Terms times this matrix have the leverage as their squared length.
    whitening: Floats
    #: The median, on charts that were held out, of the quickest level's relative error in flight time.
    error: float

    @classmethod
    def fit(cls, mission: Mission, exact: Atlas) -> Self:
        rough, variables = _variables(mission, exact.ring, exact.ids, exact.size.points)
        ranges = np.array([variables.min(axis=(1, 2)), variables.max(axis=(1, 2))])
        terms = np.ascontiguousarray(_terms(variables, ranges))
        normal = terms.T @ terms + _RIDGE * np.eye(len(_POWERS))
        held = np.repeat(np.arange(len(rough)) % _HELD_OUT == 0, exact.size.points)
        values = np.stack([exact.days, exact.sweeps], -1) / rough[:, None, None, None]
        levels = values.swapaxes(0, 1).reshape(exact.size.levels, len(terms), 2)
        free = levels[exact.size.free_level]
        errors = abs(terms[held] @ _robust_fit(terms, normal, free, ~held) / free[held] - 1)[:, 0]
        coefficients = np.hstack([_robust_fit(terms, normal, level, np.ones_like(held)) for level in levels])
        return cls(
            exact.ring,
            exact.size.levels,
            ranges,
            coefficients,
            np.linalg.inv(np.linalg.cholesky(normal)).T,
            float(np.median(np.nan_to_num(errors, nan=1)).round(5)),
        )

    def _leverage(self, terms: Floats) -> Floats:
        """Of each row. The whitening is upper triangular, so each band of its columns skips the zeros."""
        leverage = np.zeros(len(terms))
        for first in range(0, len(_POWERS), _BAND):
            last = first + _BAND
            whitened = self.whitening[:last, first:last].T @ terms.T[:last]
            leverage += np.einsum("ij,ij->j", whitened, whitened)
        return leverage

    def atlas(self, mission: Mission, ids: Integers, points: int) -> Atlas:
        """It has no costates, so it serves a search and no exact solve.

        An asteroid that is unlike any in the fit gets no transfers.
        """
        rough, variables = _variables(mission, self.ring, ids, points)
        # The points that are checked for their leverage come first. Every other one is enough to tell.
        order = np.argsort(np.arange(points) % 2, kind="stable")
        checked = (points + 1) // 2
        charts = np.empty((2, len(ids), self.levels, points))

        def fill(first: int) -> None:
            batch = slice(first, first + _BATCH)
            count = len(rough[batch])
            terms = _terms(variables[:, batch, order].swapaxes(1, 2), self.ranges)
            leverage = self._leverage(terms[: checked * count]).reshape(checked, count).max(axis=0)
            scale = np.where(leverage > _MAX_LEVERAGE, np.nan, rough[batch])
            shares = (terms @ self.coefficients).reshape(points, count, self.levels, 2)
            charts[:, batch, :, order] = shares.transpose(3, 1, 2, 0) * scale[:, None, None]

        side_by_side(fill, range(0, len(ids), _BATCH), Watch())
        days, sweeps = charts
        # Rounded, so that the last digits of a linear algebra library do not change the run.
        return Atlas.of(self.ring, ids, Size(self.levels, points), days.round(1), sweeps.round(3))
