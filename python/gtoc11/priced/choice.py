"""The fleet's choice of routes from the pool of legs. The negotiation is Rust's tour/fleet.rs."""

from dataclasses import dataclass

import numpy as np

from gtoc11 import _core
from gtoc11.compute.workers import seeds
from gtoc11.model.tours import Tours, as_tours
from gtoc11.priced.beams import Legs, SearchSpace, Tolls
from gtoc11.priced.tuning import Tuning
from gtoc11.priced.windows import polish
from gtoc11.records import Agreement, Terms

Routes = list[list[int]]
#: The toll that bars an asteroid, in km/s.
BARRED = 1000.0


@dataclass(frozen=True)
class Chooser:
    space: SearchSpace
    worth: _core.Worth
    tuning: Tuning

    def _pool(self, legs: Legs, shift: int = 0) -> _core.Pool:
        return _core.Pool(self.space.grid, legs, shift, self.worth)

    def in_turn(self, legs: Legs, routes: Routes, tolls: Tolls, random: np.random.Generator) -> Routes:
        """Each ship takes the best that the others leave."""
        (agreement,) = self._pool(legs).negotiate(routes, tolls, [Terms()], seeds(random, 1))
        return agreement.routes

    def rebuilt(self, legs: Legs, routes: Routes, tolls: Tolls, random: np.random.Generator) -> Routes:
        """The better of two short attempts."""
        attempts = self._pool(legs).negotiate(routes, tolls, [self.tuning.rebuilding] * 2, seeds(random, 2))
        return max(attempts, key=lambda agreement: agreement.gain_km_s).routes

    def tours(self, routes: Routes) -> Tours:
        return polish(self.worth, as_tours(self.space.grid.tours(routes)))

    def pruned(self, legs: Legs, routes: Routes, tolls: Tolls, rounds: int, width: int) -> Legs:
        """The legs with their epochs shifted a little each way, cut down to what some ship may want."""
        # The last is no ship: it keeps what the scouts have found.
        tuning, ships = self.tuning, range(len(routes) + 1)
        pool = self._pool(legs, min(1 + rounds % 2, max(tuning.strides) - 1))
        own = [
            self.space.charges(tolls / np.float32(2), routes, [ship], tuning.pruning_fine_km_s)
            for ship in ships
        ]
        counts = [
            tuning.scaled(count, width) for count in [tuning.pool_pairs] + [tuning.ship_pairs] * len(own)
        ]
        flown = np.array([leg for route in routes for leg in route], np.uint64)
        return np.union1d(pool.best_legs([tolls, *own], counts), flown)

    def negotiated(
        self, legs: Legs, routes: Routes, tolls: Tolls, sweeps: int, random: np.random.Generator
    ) -> Agreement:
        """The best of four attempts, with the tolls that the two long ones ended with."""
        # Short and long ones alternate, so that two threads get equal shares.
        terms = [self.tuning.rebuilding, self.tuning.negotiating._replace(sweeps=sweeps)] * 2
        drawn = [seed for pair in zip(seeds(random, 2), seeds(random, 2), strict=True) for seed in pair]
        agreements = self._pool(legs).negotiate(routes, tolls, terms, drawn)
        rebuilt, negotiated = agreements[::2], agreements[1::2]
        best = max(rebuilt + negotiated, key=lambda agreement: agreement.gain_km_s)
        tolls = np.mean([agreement.tolls for agreement in negotiated], axis=0)
        return best._replace(tolls=tolls, cut_short=sum(agreement.cut_short for agreement in agreements))

    def variants(self, legs: Legs, routes: Routes, random: np.random.Generator) -> list[Routes]:
        """Fleets that differ from this one in the asteroids of one ship, each once."""
        ships, none = random.integers(len(routes), size=self.tuning.variants), self.space.no_tolls()

        def charges(ship: int) -> Tolls:
            """The part that all asteroids share makes the route longer or shorter."""
            scatter = random.uniform(-1, 1) + random.uniform(0.3, 1) * random.standard_normal(len(none))
            tolls = (self.tuning.variant_toll_km_s * scatter).astype(np.float32)
            return self.space.charges(tolls, routes, [ship], BARRED)

        found = self._pool(legs).best_routes([charges(ship) for ship in ships.tolist()])
        return list(
            {
                tuple(self.space.grid.members(route)): [*routes[:ship], route, *routes[ship + 1 :]]
                for ship, route in zip(ships.tolist(), found, strict=True)
                if self.space.grid.members(route) not in ([], self.space.grid.members(routes[ship]))
            }.values()
        )
