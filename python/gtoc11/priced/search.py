"""One round of the search: beams add legs to a pool, the ships share out its routes, and prices follow."""

from dataclasses import replace

import numpy as np

from gtoc11 import _core
from gtoc11.compute.workers import Workers
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.settings import PricedSettings
from gtoc11.model.tours import Tours
from gtoc11.priced.atlas import Atlas
from gtoc11.priced.beams import Frames, Legs, Pricing, Tolls, run_beams, search_space
from gtoc11.priced.choice import BARRED, Chooser, Routes
from gtoc11.priced.state import SearchState
from gtoc11.priced.tuning import Tuning
from gtoc11.priced.turns import Turn
from gtoc11.priced.whole import is_small, shared_out
from gtoc11.priced.windows import (
    COLD,
    HOT,
    Scheduled,
    Scheduler,
    better,
    exchange_rate,
    first_windows,
)
from gtoc11.records import Agreement, Windows


class FleetSearch:
    def __init__(
        self, mission: Mission, atlas: Atlas, settings: PricedSettings, tuning: Tuning, workers: Workers
    ) -> None:
        self._mission, self._atlas, self._settings, self._workers = mission, atlas, settings, workers
        self._space, self._tuning, days = search_space(mission, atlas, tuning), tuning, atlas.quickest_days
        self._scheduler = Scheduler(mission, self._space.opportunities, atlas.ring)
        masses = mission.columns(atlas.ids).mass_kg * mission.mass_fractions(days.clip(max=1e9))
        best = np.argsort(-masses, kind="stable")[: tuning.typical_a_ship * mission.problem.ships]
        self._typical_kg, self._typical_days = float(masses[best].mean()), float(np.median(days[best]))
        if not (self._typical_kg > 0 and np.isfinite(self._typical_days)):
            raise NoSolutionError("too few asteroids can reach the ring before they are used up")

    def start(self, random: np.random.Generator) -> SearchState:
        problem, tuning = self._mission.problem, self._tuning
        first_arrival = problem.start + tuning.typical_first_leg_days + problem.wait_days + self._typical_days
        windows = first_windows(problem, first_arrival, random)
        ship_kg = self._typical_kg * (problem.end - first_arrival) / tuning.typical_leg_days
        rate = self._bounded(2 * ship_kg / (problem.delta_v_scale_km_s + tuning.typical_delta_v_km_s))
        return SearchState(0, windows, rate, {}, [[] for _ in range(problem.ships)], [], None)

    def _bounded(self, kg_per_km_s: float) -> float:
        return max(kg_per_km_s, self._typical_kg / self._tuning.max_worth_km_s)

    def _beams(self, state: SearchState, pricing: Pricing, width: int, charges: list[Tolls]) -> list[Legs]:
        frames = Frames.of_round(self._tuning, state.rounds)
        shared = (
            self._mission,
            self._atlas,
            self._tuning,
            pricing,
            frames,
            width,
            np.array(state.pool, np.uint64),
        )
        return self._workers.spread(run_beams, shared, charges, _core.Watch())

    def _first_fleet(
        self, state: SearchState, pricing: Pricing, chooser: Chooser, random: np.random.Generator
    ) -> tuple[Legs, Routes]:
        """Narrow beams for two ships at a time, among the asteroids that the others have left."""
        pool, free = np.zeros(0, np.uint64), self._space.no_tolls()
        width = min(self._tuning.first_width, self._settings.beam_width)
        routes: Routes = []
        while count := min(2, len(state.routes) - len(routes)):
            barred = self._space.charges(free, routes, [], BARRED)
            scattered = barred + np.float32(self._tuning.scatter_km_s) * random.random(len(free), np.float32)
            pool = np.concatenate([pool, *self._beams(state, pricing, width, [barred, scattered][:count])])
            routes = chooser.in_turn(pool, routes + [[]] * count, free, random)
        return pool, routes

    def _grown_pool(
        self, state: SearchState, pricing: Pricing, tolls: Tolls, width: int, random: np.random.Generator
    ) -> Legs:
        """A beam searches for the next ship in turn, and may also take freely from a few others. A scout
        pays for every ship's asteroids, and so looks for a tour that is like none of theirs."""
        tuning, ships, count = self._tuning, len(state.routes), self._settings.beams_per_round

        def free(turn: int) -> list[int]:
            own, is_scout = divmod(turn, 1 + tuning.scouts)
            rivals = random.integers(ships, size=random.integers(tuning.rivals + 1))
            return [] if is_scout else [own % ships, *rivals]

        charges = [
            self._space.charges(tolls, state.routes, free(turn), random.uniform(*tuning.beam_fines_km_s))
            for turn in range(state.rounds * count, (state.rounds + 1) * count)
        ]
        return np.concatenate([np.array(state.pool, np.uint64), *self._beams(state, pricing, width, charges)])

    def _pricing(self, state: SearchState, turn: Turn) -> Pricing:
        """An open window pays less, since no one station will suit all of its asteroids."""
        windows = state.windows
        if turn.is_open:
            shares = np.linspace(*self._tuning.open_shares, len(windows.prices))
            windows = windows._replace(prices=(shares * windows.prices).tolist())
        return Pricing(windows, state.kg_per_km_s, turn.is_open)

    def _damped(self, old: Windows, new: Windows) -> Windows:
        """The new windows, with prices that go only part of the way."""
        prices = np.array(old.prices) + self._tuning.price_damping * np.subtract(new.prices, old.prices)
        return new._replace(prices=prices.tolist())

    def _closed(
        self,
        state: SearchState,
        legs: Legs,
        agreement: Agreement,
        tours: Tours,
        count: int,
        random: np.random.Generator,
    ) -> tuple[Scheduled, Routes]:
        """The best of so many new windows for the tours, judged once the ships have chosen again."""
        tuning, scheduler, space = self._tuning, self._scheduler, self._space
        starts = [
            state.windows._replace(order=random.permutation(state.windows.order).tolist())
            for _ in range(count)
        ]
        tried = []
        annealed = scheduler.anneal_each(tours, starts, tuning.closing_moves, HOT, random)
        for first in sorted(annealed, key=lambda found: -found.lightest_kg)[: tuning.closings_tried]:
            pricing = Pricing(self._damped(state.windows, first.windows), state.kg_per_km_s)
            chooser = Chooser(space, space.worth(pricing), tuning)
            routes = chooser.rebuilt(legs, agreement.routes, agreement.tolls, random)
            found = scheduler.anneal(
                chooser.tours(routes), [first.windows] * 2, tuning.annealing_moves, COLD, random
            )
            tried.append((found, routes))
        return max(tried, key=lambda each: (each[0].estimate, each[0].lightest_kg))

    def _best_whole(
        self, found: Scheduled, variants: list[Routes], chooser: Chooser, random: np.random.Generator
    ) -> Scheduled:
        """Of a small fleet and its variants, the one whose whole asteroids make the best stations."""
        scheduler, moves = self._scheduler, self._tuning.sharing_moves
        best = shared_out(scheduler, found, moves, 1.0, random)[0]
        for routes in variants:
            other = scheduler.anneal(chooser.tours(routes), [best.windows], 0, COLD, random)
            if other.estimate > best.estimate:
                best = better(best, shared_out(scheduler, other, moves, 1.0, random)[0])
        return best

    def advance(self, state: SearchState | None, random: np.random.Generator) -> SearchState:
        state = state or self.start(random)
        mission, space, tuning, full = self._mission, self._space, self._tuning, self._settings.beam_width
        turn, width = Turn.after(state.rounds, tuning), tuning.width(full, state.rounds)
        if turn.starts and state.best_routes:
            flown = [leg for route in state.best_routes for leg in route]
            state = replace(state, routes=state.best_routes, pool=state.pool + flown)
        pricing, tolls = self._pricing(state, turn), self._space.no_tolls()
        tolls[list(state.tolls)] = list(state.tolls.values())
        chooser = Chooser(space, space.worth(pricing), tuning)
        if state.rounds:
            legs, routes = self._grown_pool(state, pricing, tolls, width, random), state.routes
        else:
            legs, routes = self._first_fleet(state, pricing, chooser, random)
        legs, most = (
            chooser.pruned(legs, routes, tolls, state.rounds, width),
            self._settings.negotiation_sweeps,
        )
        sweeps = max(min(tuning.negotiating.sweeps, most), round(most * width / full))
        agreement = chooser.negotiated(legs, routes, tolls, sweeps, random)

        routes, tours = agreement.routes, chooser.tours(agreement.routes)
        windows, rate = state.windows, state.kg_per_km_s
        if turn.closes:
            count = tuning.scaled(tuning.closings[bool(turn.cycle)], width)
            found, routes = self._closed(state, legs, agreement, tours, count, random)
        else:
            found = self._scheduler.anneal(tours, [windows] * 2, tuning.annealing_moves, COLD, random)
        if turn.closes or not turn.is_open:
            windows = self._damped(windows, found.windows)
        if turn.closes or not turn.is_open or not state.rounds:
            # The rate before the first fleet is only a guess.
            damping = tuning.rate_damping if state.rounds else 1.0
            rate = self._bounded(rate + damping * (exchange_rate(mission, found) - rate))
        unpriced = state.unpriced + found.unpriced
        if is_small(mission, found.tours):
            variants = [] if turn.is_open else chooser.variants(legs, routes, random)
            found = self._best_whole(found, variants, chooser, random)
        return SearchState(
            rounds=state.rounds + 1,
            windows=windows,
            kg_per_km_s=rate,
            tolls={
                int(index): float(agreement.tolls[index]) for index in np.flatnonzero(agreement.tolls > 1e-4)
            },
            routes=routes,
            pool=legs.tolist(),
            best=better(state.best, found),
            best_routes=routes if better(state.best, found) is found else state.best_routes,
            by_cycle=state.remembering(turn.cycle, found, tuning.finalists),
            cut_short=state.cut_short + agreement.cut_short,
            unpriced=unpriced,
        )
