"""A function of a whole population as a pymoo problem, and the algorithms that maximise it."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.core.survival import Survival
from pymoo.core.termination import Termination
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultSingleObjectiveTermination

from gtoc11.errors import InputError
from gtoc11.support import cma_es
from gtoc11.support.array_swarm import ArraySwarm
from gtoc11.support.types import Floats, Integers

# pymoo would print it on standard output, and neither the GA nor the PSO uses its compiled modules.
Config.warnings["not_compiled"] = False

#: Clerc's constriction coefficients; pymoo's adaptive ones converge slowly in thirty dimensions.
_CLERC = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618, "adaptive": False, "initial_velocity": "zero"}
#: A generation that gains less than this share of the starting value has brought nothing.
_STALLED = 1e-6


@dataclass(frozen=True)
class Landscape:
    #: One value for each row; greater is better.
    objective: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats
    #: The variables that take whole numbers only.
    integers: slice | None = None

    def rounded(self, population: ArrayLike) -> Floats:
        points = np.array(population, float, order="C").clip(self.lower, self.upper)
        if self.integers:
            points[:, self.integers] = points[:, self.integers].round()
        return points


@dataclass(frozen=True)
class Optimum:
    x: Floats
    value: float


class Cloud(Sampling):  # type: ignore[misc]
    """A first population that is normally distributed, and whose first member is `centre` itself."""

    def __init__(self, centre: ArrayLike, spread: ArrayLike) -> None:
        super().__init__()
        self.centre = np.asarray(centre, float)
        self.spread = np.asarray(spread, float)

    def _do(self, problem: Problem, size: int, *_: Any, random_state: np.random.Generator, **__: Any) -> Any:
        offsets = random_state.normal(size=(size, problem.n_var)) * self.spread
        offsets[0] = 0
        return (self.centre + offsets).clip(problem.xl, problem.xu)


class _Negated(Problem):  # type: ignore[misc]
    """pymoo minimises. The best point so far is kept here, since some algorithms let theirs go."""

    def __init__(self, landscape: Landscape) -> None:
        super().__init__(n_var=len(landscape.lower), n_obj=1, xl=landscape.lower, xu=landscape.upper)
        self.landscape = landscape
        self.best = Optimum(landscape.lower, -np.inf)

    def _evaluate(self, x: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        points = self.landscape.rounded(x)
        # A point without a value is the worst of all.
        values = np.fmax(self.landscape.objective(points), -np.inf)
        if values[leader := values.argmax()] > self.best.value:
            self.best = Optimum(points[leader], float(values[leader]))
        out["F"] = -values
        # No constraint is violated. pymoo would otherwise work that out for each individual in turn.
        out["CV"] = np.zeros((len(values), 1))


def _costs(population: Population) -> Floats:
    """`population.get("F")` without its look-up by name for each individual."""
    return np.array([individual.f for individual in population.tolist()])


def _winners(population: Population, pairs: Integers, **_: Any) -> Integers:
    """The fitter of each pair, for all of a generation's tournaments at once."""
    return np.take_along_axis(pairs, _costs(population)[pairs].argmin(axis=1)[:, None], axis=1)


class _Fittest(Survival):  # type: ignore[misc]
    """The GA's own rule of survival, without its look at each individual's constraints."""

    def _do(self, _: Problem, population: Population, n_survive: int, **__: Any) -> Population:
        return population[_costs(population).argsort(kind="stable")[:n_survive]]


def _evaluator() -> Evaluator:
    """pymoo's default also hands each individual its empty lists of constraints."""
    return Evaluator(skip_already_evaluated=False, evaluate_values_of=["F"])


def genetic(size: int) -> Algorithm:
    """The GA, without its search for duplicates, whose time goes with the square of `size`."""
    return GA(
        pop_size=size,
        selection=TournamentSelection(func_comp=_winners),
        survival=_Fittest(filter_infeasible=False),
        eliminate_duplicates=False,
        evaluator=_evaluator(),
    )


def swarm(size: int) -> Algorithm:
    return PSO(pop_size=size, evaluator=_evaluator(), **_CLERC)


def large_swarm(size: int) -> Algorithm:
    """The same search as `swarm`, for where pymoo's object for each particle costs too much."""
    return ArraySwarm(pop_size=size, **_CLERC)


def title(algorithm: Algorithm | None) -> str:
    """What a progress display calls the PSO, or the algorithm in its place."""
    return type(algorithm).__name__ if algorithm else "PSO"


def _comes_from(algorithm: Algorithm, module: str) -> bool:
    return any(kind.__module__.startswith(module) for kind in type(algorithm).__mro__)


def single_objective(algorithm: object) -> Algorithm | None:
    """A user's `algorithm` argument, if a stage can run it."""
    if algorithm is None:
        return None
    if not isinstance(algorithm, Algorithm):
        raise InputError(
            f"algorithm must be a pymoo algorithm object, such as DE(pop_size=20), not {algorithm!r:.80}"
        )
    name = type(algorithm).__name__
    if _comes_from(algorithm, "pymoo.algorithms.moo."):
        raise InputError(f"algorithm must be for a single objective, and {name} is for several")
    if algorithm.problem is not None:
        raise InputError(f"algorithm must be new, and this {name} has been set up for another problem")
    if isinstance(getattr(getattr(algorithm, "initialization", None), "sampling", None), np.ndarray):
        raise InputError(f"the stage chooses where the algorithm starts, so give {name} no starting points")
    return algorithm


def _termination(evaluations: int | None, stall: int | None, start_value: float) -> Termination:
    limits = []
    if evaluations:
        # The second ends an algorithm that has stopped asking for values.
        limits += [get_termination("n_eval", evaluations), get_termination("n_gen", evaluations)]
    if stall:
        gain = _STALLED * abs(start_value)
        limits.append(
            DefaultSingleObjectiveTermination(
                xtol=0, ftol=gain, period=stall, n_max_gen=None, n_max_evals=None
            )
        )
    return TerminationCollection(*limits)


def maximise(
    landscape: Landscape,
    algorithm: Algorithm,
    random: np.random.Generator,
    observe: Callable[[float], None] = lambda _: None,
    *,
    start: Cloud | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
) -> Optimum:
    """The best point that a copy of `algorithm` finds, which is no worse than the centre of `start`.

    It ends with the generation that uses up `evaluations`, or once `stall` generations in a row have
    brought nothing. `observe` is told the best value after each generation.
    """
    problem = _Negated(landscape)
    own_callback = algorithm.callback
    # A copy of the callback would keep its record where its owner cannot read it.
    algorithm = copy.deepcopy(algorithm, {id(own_callback): own_callback})
    if start and hasattr(algorithm, "initialization"):
        algorithm.initialization.sampling = start
    start_value = float(problem.evaluate(start.centre)[0]) if start else 0.0

    def callback(running: Algorithm) -> None:
        observe(problem.best.value)
        own_callback(running)

    algorithm.setup(
        problem,
        termination=_termination(evaluations, stall, start_value),
        seed=int(random.integers(2**63)),
        callback=callback,
        save_history=False,
    )
    if _comes_from(algorithm, cma_es.MODULE):
        cma_es.run(algorithm)
    else:
        algorithm.run()
    return problem.best
