"""pymoo's GA and PSO, maximising a function of a whole population."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from gtoc11.model.checked import Floats

Config.warnings["not_compiled"] = False

#: Clerc's constriction coefficients; pymoo's adaptive ones converge slowly in thirty dimensions.
_INERTIA, _ATTRACTION = 0.7298, 1.49618


@dataclass(frozen=True)
class Landscape:
    #: One value for each row; greater is better.
    objective: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats
    #: The variables that take whole numbers only.
    integers: slice | None = None

    def rounded(self, population: Floats) -> Floats:
        population = np.array(population, float, order="C").clip(self.lower, self.upper)
        if self.integers:
            population[:, self.integers] = population[:, self.integers].round()
        return population

    def scattered(self, size: int, random: np.random.Generator) -> Floats:
        return self.rounded(random.uniform(self.lower, self.upper, (size, len(self.lower))))

    def around(self, centre: ArrayLike, spread: ArrayLike, size: int, random: np.random.Generator) -> Floats:
        """A normal cloud whose first member is `centre` itself."""
        offsets = random.normal(size=(size, len(self.lower))) * np.asarray(spread)
        offsets[0] = 0
        return self.rounded(np.asarray(centre) + offsets)


@dataclass(frozen=True)
class Optimum:
    x: Floats
    value: float


class _Problem(Problem):  # type: ignore[misc]
    def __init__(self, landscape: Landscape) -> None:
        super().__init__(n_var=len(landscape.lower), n_obj=1, xl=landscape.lower, xu=landscape.upper)
        self.landscape = landscape

    def _evaluate(self, population: Floats, out: dict[str, Floats], *_: object, **__: object) -> None:
        out["F"] = -self.landscape.objective(np.ascontiguousarray(population, float))


class _Rounding(Repair):  # type: ignore[misc]
    def _do(self, problem: _Problem, population: Floats, **_: object) -> Floats:
        return problem.landscape.rounded(population)


Observer = Callable[[float], None]


def _maximise(
    algorithm: Any,
    landscape: Landscape,
    generations: int,
    random: np.random.Generator,
    observe: Observer | None,
) -> Optimum:
    algorithm.setup(_Problem(landscape), termination=("n_gen", generations), seed=int(random.integers(2**63)))
    while algorithm.has_next():
        algorithm.next()
        if observe:
            observe(-float(algorithm.opt[0].F[0]))
    return Optimum(np.array(algorithm.opt[0].X, float), -float(algorithm.opt[0].F[0]))


def genetic(
    landscape: Landscape,
    start: Floats,
    generations: int,
    random: np.random.Generator,
    observe: Observer | None = None,
) -> Optimum:
    """`observe` is told the best value after each generation."""
    algorithm = GA(len(start), start, repair=_Rounding(), eliminate_duplicates=False)
    return _maximise(algorithm, landscape, generations, random, observe)


def swarm(
    landscape: Landscape,
    start: Floats,
    generations: int,
    random: np.random.Generator,
    observe: Observer | None = None,
) -> Optimum:
    algorithm = PSO(
        len(start),
        start,
        _INERTIA,
        _ATTRACTION,
        _ATTRACTION,
        adaptive=False,
        initial_velocity="zero",
        repair=_Rounding(),
    )
    return _maximise(algorithm, landscape, generations, random, observe)
