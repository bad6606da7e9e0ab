"""pymoo's PSO with its particles in arrays, for swarms of thousands."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.population import Population
from pymoo.operators.mutation.pm import PM

from gtoc11.support.types import Floats, Integers

#: As in the parent: how often a particle that leaves the bounds draws its move again.
_REDRAWS = 20
#: Of the leader's mutation, as in the parent: its chance, and its range of distribution indices.
_MUTATION_CHANCE = 0.9
_MUTATION_INDICES = (5, 30)


class ArraySwarm(PSO):  # type: ignore[misc]
    """With the same seed it visits the same points as its parent, which makes an object of each.

    It is for fixed coefficients (`adaptive=False`), and bounds as the only constraints. After the
    first generation, `pop` holds the leader alone.
    """

    pop: Population

    def _initialize_advance(self, infills: Population = None, **options: Any) -> None:
        super()._initialize_advance(infills=infills, **options)
        self.positions, self.velocities, costs = self.pop.get("X", "V", "F")
        self.bests = self.positions.copy()
        self.costs = costs[:, 0]

    def _infill(self) -> None:
        """No individuals go to pymoo's evaluator: `_advance` asks the problem itself."""

    def _advance(self, infills: None = None, **_: Any) -> None:
        leader = int(self.costs.argmin())
        self.positions, self.velocities = self._moved(self.bests[leader])
        if self.pertube_best:
            self.positions[leader] = self._mutated(self.bests[leader])
        costs = self.problem.evaluate(self.positions)[:, 0]
        self.evaluator.n_eval += len(costs)
        improved = costs < self.costs
        self.bests[improved] = self.positions[improved]
        self.costs[improved] = costs[improved]
        best = [self.costs.argmin()]
        self.pop = Population.new(X=self.bests[best], F=self.costs[best, None])

    def _moved(self, leader: Floats) -> tuple[Floats, Floats]:
        """The next positions, all within the bounds, and the velocities."""
        lower, upper = self.problem.bounds()
        moved = np.empty_like(self.positions)
        velocities = np.empty_like(self.positions)
        rows = np.arange(len(moved))
        for _ in range(1 + _REDRAWS):
            velocities[rows] = drawn = self._drawn_velocities(rows, leader)
            moved[rows] = reached = self.positions[rows] + drawn
            if not len(rows := rows[((reached < lower) | (reached > upper)).any(axis=1)]):
                return moved, velocities
        # What is still outside lands between its bound and where it was.
        for bound, beyond in ((lower, np.less), (upper, np.greater)):
            rows, columns = np.nonzero(beyond(moved, bound))
            shares = self.random_state.random(len(rows))
            moved[rows, columns] = bound[columns] + shares * (self.positions[rows, columns] - bound[columns])
        return moved, velocities

    def _drawn_velocities(self, rows: Integers, leader: Floats) -> Floats:
        positions = self.positions[rows]
        own, social = self.random_state.random((2, *positions.shape))
        velocities: Floats = self.w * self.velocities[rows]
        velocities += self.c1 * own * (self.bests[rows] - positions)
        velocities += self.c2 * social * (leader - positions)
        return velocities.clip(-self.V_max, self.V_max)

    def _mutated(self, point: Floats) -> Any:
        mutation = PM(prob=_MUTATION_CHANCE, eta=self.random_state.uniform(*_MUTATION_INDICES))
        return mutation.do(self.problem, Population.new(X=point[None]), random_state=self.random_state)[0].X
