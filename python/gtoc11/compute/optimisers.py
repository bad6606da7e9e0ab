"""pymoo's GA and PSO, maximising a function of a whole population.

pymoo's own loop makes a Python object of each individual, which costs ten times a Rust objective.
So its operators are called on whole arrays here, in its order and with its defaults.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.soo.nonconvex.pso import pso_equation
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from pymoo.operators.repair.bounds_repair import repair_random_init

from gtoc11.model.checked import Floats

#: Clerc's constriction coefficients; pymoo's adaptive ones converge slowly in thirty dimensions.
_INERTIA, _ATTRACTION = 0.7298, 1.49618
#: pymoo's: the fastest particle as a share of each range, and the operators' distribution indices.
_MAX_SPEED, _CROSSOVER_INDEX, _MUTATION_INDEX = 0.2, 15.0, 20.0
#: A generation that gains less than this share has brought nothing.
_STALLED = 1e-6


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


#: Is told the best value after each generation.
Observer = Callable[[float], None]


def _mutated(landscape: Landscape, population: Floats, index: float, random: np.random.Generator) -> Floats:
    count, chance = np.ones(len(population)), min(0.5, 1 / len(landscape.lower))
    bounds = landscape.lower, landscape.upper
    return landscape.rounded(
        mut_pm(population, *bounds, index * count, chance * count, False, random_state=random)
    )


def genetic(
    landscape: Landscape,
    start: Floats,
    generations: int,
    random: np.random.Generator,
    observe: Observer = lambda _: None,
) -> Optimum:
    """Binary tournaments, simulated binary crossover and polynomial mutation; the fittest survive."""
    size, matings = len(start), np.ones(((len(start) + 1) // 2, 1))
    population, values, children = start[:0], np.zeros(0), landscape.rounded(start)
    for generation in range(generations):
        if generation:
            # The population is sorted, so the lesser index wins a tournament.
            parents = population[random.integers(size, size=(2, 2, len(matings))).min(axis=0)]
            terms = _CROSSOVER_INDEX * matings, 0.5 * matings, 0.5 * matings
            crossed = cross_sbx(parents, landscape.lower, landscape.upper, *terms, random_state=random)
            children = _mutated(landscape, np.vstack(crossed)[:size], _MUTATION_INDEX, random)
        values = np.append(values, landscape.objective(children))
        fittest = np.argsort(-values, kind="stable")[:size]
        population, values = np.vstack([population, children])[fittest], values[fittest]
        observe(float(values[0]))
    return Optimum(population[0], float(values[0]))


def swarm(
    landscape: Landscape,
    start: Floats,
    generations: int | None,
    random: np.random.Generator,
    observe: Observer = lambda _: None,
    *,
    stall: int | None = None,
) -> Optimum:
    """It ends after `generations`, or once `stall` of them in a row have brought nothing."""
    bounds, fastest = (landscape.lower, landscape.upper), _MAX_SPEED * (landscape.upper - landscape.lower)
    positions, velocities = landscape.rounded(start), np.zeros_like(start)
    bests, values = positions.copy(), np.full(len(start), -np.inf)
    done, gained, record = 0, 0, -np.inf
    while True:
        improved = (tried := landscape.objective(positions)) > values
        bests[improved], values[improved] = positions[improved], tried[improved]
        leader, done = int(values.argmax()), done + 1
        observe(best := float(values[leader]))
        if best - _STALLED * abs(best) > record:
            gained, record = done, best
        if done == generations or done - gained == stall:
            return Optimum(bests[leader], best)
        terms = fastest, _INERTIA, _ATTRACTION, _ATTRACTION
        moved, velocities = pso_equation(
            positions, bests, bests[leader], velocities, *terms, random_state=random
        )
        positions = landscape.rounded(repair_random_init(moved, positions, *bounds, random_state=random))
        positions[leader] = _mutated(landscape, bests[leader][None], random.uniform(5, 30), random)[0]
