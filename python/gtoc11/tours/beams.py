"""The beams, which add to the pool the legs that lead to more value than they cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.tours.choice import choose_in_turn
from gtoc11.tours.pool import Pool
from gtoc11.tours.records import Spacing
from gtoc11.tours.space import BARRED, Legs, Penalties, Routes, SearchSpace


class BeamPlan(NamedTuple):
    """What the beams of one batch have in common. It can be sent to another process."""

    spacing: Spacing
    width: int
    #: A beam may branch off these legs, and come back to them.
    known: Legs


def run_beams(
    space: SearchSpace,
    values: _core.Values,
    plan: BeamPlan,
    penalties: Sequence[Penalties],
    watch: _core.Watch,
) -> list[Legs]:
    """One beam search for each set of penalties, in this process."""
    # Arrays that come over a network may be misaligned.
    aligned = [np.require(each, requirements=["A", "C"]) for each in penalties]
    known = Pool(space, values, np.require(plan.known, requirements=["A", "C"]))
    beam = space.beam._replace(width=plan.width)
    pairs = space.tuning.scaled(space.tuning.beam_pairs, plan.width)
    return space.frames(plan.spacing).new_legs(values, known.network(), aligned, beam, pairs, watch)


@dataclass(frozen=True)
class Beams:
    """The beams of one round."""

    #: How many rounds came before.
    rounds: int
    count: int
    #: The width that they have once the search has settled.
    full_width: int
    #: `run_beams` for the pool's space and values, here or on a cluster's workers.
    run: Callable[[BeamPlan, list[Penalties]], list[Legs]]

    def first_fleet(self, pool: Pool, ships: int, random: np.random.Generator) -> tuple[Pool, Routes]:
        """Narrow beams for two ships at a time, among the asteroids that the others have left."""
        space = pool.space
        width = min(space.tuning.first_width, self.full_width)
        plan = BeamPlan(space.tuning.spacing(self.rounds), width, pool.legs)
        routes: Routes = []
        while count := min(2, ships - len(routes)):
            barred = space.penalties(space.no_penalties(), routes, BARRED)
            scatter = np.float32(space.tuning.scatter_km_s) * random.random(space.asteroids, np.float32)
            pool = pool.extended(self.run(plan, [barred, barred + scatter][:count]))
            routes = choose_in_turn(pool, routes + [[]] * count, random)
        return pool, routes

    def grow(self, pool: Pool, routes: Routes, multipliers: Penalties, random: np.random.Generator) -> Pool:
        """The pool with the legs of this round's beams, which pay the multipliers and a sharing penalty."""
        tuning = pool.space.tuning
        penalties = []
        for beam in range(self.rounds * self.count, (self.rounds + 1) * self.count):
            exempt = _exempt_ships(pool.space, beam, len(routes), random)
            sharing_penalty = random.uniform(*tuning.beam_sharing_penalty_km_s)
            penalties.append(pool.space.penalties(multipliers, routes, sharing_penalty, exempt))
        width = tuning.width(self.full_width, self.rounds)
        plan = BeamPlan(tuning.spacing(self.rounds), width, pool.legs)
        return pool.extended(self.run(plan, penalties))


def _exempt_ships(space: SearchSpace, beam: int, ships: int, random: np.random.Generator) -> list[int]:
    """The ships whose asteroids a beam may take with no sharing penalty. Beams count from the first round.

    A beam searches for the next ship in turn, and may also take from a few others. An exploring beam pays
    for every ship's asteroids, and so looks for a tour that is like none of theirs.
    """
    own, is_exploring = divmod(beam, 2) if space.tuning.exploring_beams else (beam, False)
    partners = random.integers(ships, size=random.integers(space.tuning.trading_partners + 1))
    return [] if is_exploring else [own % ships, *partners]
