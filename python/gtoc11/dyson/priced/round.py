"""One round of the search: prices set the values, the fleet takes the best tours, and prices follow."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gtoc11._core import Watch
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PricedSettings
from gtoc11.dyson.priced.atlas import Atlas
from gtoc11.dyson.priced.cycles import CyclePosition, RoundKind
from gtoc11.dyson.priced.state import SearchState
from gtoc11.dyson.priced.tuning import Tuning
from gtoc11.dyson.priced.values import BeamBatch, Pricing, priced_space, run_priced_beams
from gtoc11.dyson.priced.whole import is_small, with_whole_asteroids
from gtoc11.dyson.priced.windows import (
    COLD,
    HOT,
    WindowAnnealer,
    WindowFit,
    better,
    exchange_rate,
    first_windows,
)
from gtoc11.dyson.records import Windows
from gtoc11.support.workers import Workers
from gtoc11.tours.beams import BeamPlan, Beams
from gtoc11.tours.choice import negotiate, rebuild, variants
from gtoc11.tours.pool import Pool
from gtoc11.tours.records import Choice
from gtoc11.tours.space import Legs, Penalties, Routes, legs_of

#: A smaller multiplier is not handed on.
_LEAST_MULTIPLIER_KM_S = 1e-4


class Inputs(NamedTuple):
    """What is the same in every round."""

    mission: Mission
    atlas: Atlas
    settings: PricedSettings
    tuning: Tuning


def first_state(inputs: Inputs, random: np.random.Generator) -> SearchState:
    """No routes yet, and windows and an exchange rate that are guessed from typical figures."""
    problem = inputs.mission.problem
    tuning = inputs.tuning
    space = priced_space(inputs.mission, inputs.atlas, tuning)
    first_arrival = problem.start + tuning.typical_first_leg_days + problem.wait_days + space.typical_days
    windows = first_windows(problem, first_arrival, random)
    ship_kg = space.typical_kg * (problem.end - first_arrival) / tuning.typical_leg_days
    # J goes as mass / (1 + Δv / scale)², so 1 km/s costs the share 2 / (scale + Δv) of a ship's mass.
    rate = 2 * ship_kg / (problem.delta_v_scale_km_s + tuning.typical_delta_v_km_s)
    return SearchState(
        rounds=0,
        windows=windows,
        kg_per_km_s=space.bounded_rate(rate),
        multipliers={},
        routes=[[] for _ in range(problem.ships)],
        pool=[],
        best=None,
    )


def advance(
    inputs: Inputs, workers: Workers, state: SearchState | None, random: np.random.Generator
) -> SearchState:
    """The state after one more round. The workers run the beams."""
    return _Round(inputs, workers, state or first_state(inputs, random), random).run()


class _Round:
    """`run` takes steps 4 to 8 of docs/priced-method.md in order, and then judges the result."""

    def __init__(
        self, inputs: Inputs, workers: Workers, state: SearchState, random: np.random.Generator
    ) -> None:
        self.mission, self.atlas, self.settings, self.tuning = inputs
        self.workers = workers
        self.random = random
        self.space = priced_space(self.mission, self.atlas, self.tuning)
        self.annealer = WindowAnnealer(self.mission, self.space.opportunities, self.atlas.ring)
        self.position = CyclePosition.after(state.rounds, self.tuning)
        self.width = self.tuning.search.width(self.settings.beam_width, state.rounds)
        if self.position.is_first and state.best_routes:
            # A cycle starts from the best tours so far.
            state = replace(state, routes=state.best_routes, pool=state.pool + legs_of(state.best_routes))
        self.state = state
        self.multipliers = self.space.search.no_penalties()
        self.multipliers[list(state.multipliers)] = list(state.multipliers.values())

    def run(self) -> SearchState:
        pricing = self.set_values()
        pool, routes = self.grow_pool(pricing)
        choice = self.choose_fleet(pool, routes)
        fit, routes = self.fit_windows(pool, choice)
        state = self.move_prices(fit)
        judged = self.judge(pool, routes, fit)
        return replace(
            state.with_result(self.position.cycle, judged, routes, self.tuning.cycles_kept),
            rounds=state.rounds + 1,
            pool=pool.legs.tolist(),
            multipliers=_sparse(choice.multipliers),
            cut_short=state.cut_short + choice.cut_short,
            unpriced=state.unpriced + fit.unpriced,
        )

    def set_values(self) -> Pricing:
        """A flyby's value follows from the windows, their prices and the exchange rate."""
        windows = self.state.windows
        if self.position.kind is RoundKind.CLOSED:
            return Pricing(windows, self.state.kg_per_km_s)
        # An open window pays less, since no one station will suit all of its asteroids. The shares are tuned.
        shares = np.linspace(*self.tuning.open_shares, len(windows.prices))
        lowered = windows._replace(prices=(shares * windows.prices).tolist())
        return Pricing(lowered, self.state.kg_per_km_s, is_open=True)

    def grow_pool(self, pricing: Pricing) -> tuple[Pool, Routes]:
        """The beams add legs, and the worst are dropped. The first round also finds the first routes."""
        state = self.state
        pool = Pool(self.space.search, self.space.values(pricing), np.array(state.pool, np.uint64))
        run = partial(self._spread_beams, pricing)
        beams = Beams(state.rounds, self.settings.beams_per_round, self.settings.beam_width, run)
        if state.rounds:
            routes = state.routes
            pool = beams.grow(pool, routes, self.multipliers, self.random)
        else:
            pool, routes = beams.first_fleet(pool, len(state.routes), self.random)
        return pool.pruned(routes, self.multipliers, state.rounds, self.width), routes

    def choose_fleet(self, pool: Pool, routes: Routes) -> Choice:
        """The ships share out the pool's routes, starting from those that they have."""
        settings = self.settings
        sweeps = self.tuning.search.sweeps(settings.negotiation_sweeps, self.width, settings.beam_width)
        return negotiate(pool, routes, self.multipliers, sweeps, self.random)

    def fit_windows(self, pool: Pool, choice: Choice) -> tuple[WindowFit, Routes]:
        """Windows for the fleet's polished tours. The routes themselves stay on the grid.

        Only a closing round makes new windows, and changes the routes.
        """
        if self.position.kind is RoundKind.CLOSING:
            return self._close_windows(pool, choice)
        return self._adjust_windows(pool, choice.routes, self.state.windows), choice.routes

    def move_prices(self, fit: WindowFit) -> SearchState:
        """The state with the fit's windows, and with prices and an exchange rate nearer to the fit's."""
        state = self.state
        if self.position.kind is not RoundKind.OPEN:
            return replace(state, windows=self._damped(fit.windows), kg_per_km_s=self._moved_rate(fit))
        # An open round moves nothing, but for the first exchange rate, which was only a guess.
        return state if state.rounds else replace(state, kg_per_km_s=self._moved_rate(fit))

    def judge(self, pool: Pool, routes: Routes, fit: WindowFit) -> WindowFit:
        """The round's result. For a small fleet it is judged by whole asteroids, and may be a variant."""
        if not is_small(self.mission, fit.tours):
            return fit
        others = variants(pool, routes, self.random) if self.position.kind is RoundKind.CLOSED else []
        best = self._with_whole_asteroids(fit)
        for variant in others:
            # An annealing of no moves gives the estimate with divisible asteroids, as a quick first test.
            divided = self.annealer.anneal(pool.polished_tours(variant), [best.windows], 0, COLD, self.random)
            if divided.estimate > best.estimate:
                best = better(best, self._with_whole_asteroids(divided))
        return best

    def _spread_beams(self, pricing: Pricing, plan: BeamPlan, penalties: list[Penalties]) -> list[Legs]:
        shared = self.mission, self.atlas, BeamBatch(self.tuning, pricing, plan)
        return self.workers.spread(run_priced_beams, shared, penalties, Watch())

    def _adjust_windows(self, pool: Pool, routes: Routes, windows: Windows) -> WindowFit:
        """The better of two short, cold annealings from these windows."""
        moves = self.tuning.adjusting_moves
        return self.annealer.anneal(pool.polished_tours(routes), [windows] * 2, moves, COLD, self.random)

    def _close_windows(self, pool: Pool, choice: Choice) -> tuple[WindowFit, Routes]:
        """The best of a few new windows for the tours, judged once the ships have chosen again for each."""
        tried = []
        for windows in self._new_windows(pool, choice.routes):
            values = self.space.values(Pricing(self._damped(windows), self.state.kg_per_km_s))
            revalued = replace(pool, values=values)
            routes = rebuild(revalued, choice.routes, choice.multipliers, self.random)
            tried.append((self._adjust_windows(revalued, routes, windows), routes))
        return max(tried, key=lambda each: (each[0].estimate, each[0].lightest_kg))

    def _new_windows(self, pool: Pool, routes: Routes) -> list[Windows]:
        """The best few of those that are annealed from random orders of the stations."""
        tuning = self.tuning
        old = self.state.windows
        in_first_cycle, in_later_cycles = tuning.closings
        count = tuning.search.scaled(in_later_cycles if self.position.cycle else in_first_cycle, self.width)
        starts = [old._replace(order=self.random.permutation(old.order).tolist()) for _ in range(count)]
        fits = self.annealer.anneal_each(
            pool.polished_tours(routes), starts, tuning.closing_moves, HOT, self.random
        )
        fits.sort(key=lambda fit: -fit.lightest_kg)
        return [fit.windows for fit in fits[: tuning.closings_tried]]

    def _damped(self, new: Windows) -> Windows:
        """The new windows, with prices that go only part of the way from the old ones.

        A price belongs to a place in the order of building, so it carries over to a new order of stations.
        """
        old = self.state.windows.prices
        prices = np.array(old) + self.tuning.price_damping * np.subtract(new.prices, old)
        return new._replace(prices=prices.tolist())

    def _moved_rate(self, fit: WindowFit) -> float:
        """The exchange rate goes part of the way to the fit's, or all the way from the first guess."""
        old = self.state.kg_per_km_s
        damping = self.tuning.rate_damping if self.state.rounds else 1.0
        return self.space.bounded_rate(old + damping * (exchange_rate(self.mission, fit) - old))

    def _with_whole_asteroids(self, fit: WindowFit) -> WindowFit:
        return with_whole_asteroids(
            self.annealer, fit, self.tuning.whole_moves, heat=1.0, random=self.random
        )[0]


def _sparse(multipliers: Penalties) -> dict[int, float]:
    kept = np.flatnonzero(multipliers > _LEAST_MULTIPLIER_KM_S)
    return {int(index): float(multipliers[index]) for index in kept}
