"""One round of the search: beams add legs to a pool, the ships share out its routes, and prices follow."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from gtoc11 import _core
from gtoc11.compute.workers import Workers
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.settings import PricedSettings
from gtoc11.model.tours import as_tours
from gtoc11.priced.atlas import Atlas
from gtoc11.priced.beams import Frames, Legs, Pricing, Tolls, run_beams, search_space
from gtoc11.priced.choice import Chooser, Routes
from gtoc11.priced.tuning import Tuning
from gtoc11.priced.windows import WARM, Scheduled, Scheduler, exchange_rate, first_windows, polish
from gtoc11.records import Windows

#: The toll that bars an asteroid, in km/s.
_BARRED = 1000.0


@dataclass(frozen=True)
class SearchState:
    """All that one round hands to the next. It is a checkpoint, whose keys the aliases keep."""

    rounds: int
    windows: Annotated[Windows, Field(alias="schedule")]
    kg_per_km_s: float
    #: The tolls that are not zero, by index in the atlas.
    tolls: dict[int, float]
    routes: Routes
    pool: list[int]
    best: Scheduled | None
    #: In all rounds so far: see `Agreement.cut_short` and `Annealed.unpriced`.
    cut_short: int = 0
    unpriced: int = 0
    #: The other independent searches, none of which has done better than this one.
    others: tuple["SearchState", ...] = ()

    @property
    def figures(self) -> dict[str, int]:
        return {
            "routes_cut_short": sum(state.cut_short for state in (self, *self.others)),
            "unpriced_moves": sum(state.unpriced for state in (self, *self.others)),
        }

    @property
    def pricing(self) -> Pricing:
        return Pricing(self.windows, self.kg_per_km_s)


class FleetSearch:
    def __init__(
        self, mission: Mission, atlas: Atlas, settings: PricedSettings, tuning: Tuning, workers: Workers
    ) -> None:
        self._mission, self._atlas, self._settings, self._workers = mission, atlas, settings, workers
        self._space, self._tuning, days = search_space(mission, atlas, tuning), tuning, atlas.quickest_days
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

    def _beams(self, state: SearchState, width: int, charges: list[Tolls]) -> list[Legs]:
        frames = Frames.of_round(self._tuning, state.rounds)
        shared = (
            self._mission,
            self._atlas,
            self._tuning,
            state.pricing,
            frames,
            width,
            np.array(state.pool, np.uint64),
        )
        return self._workers.spread(run_beams, shared, charges, _core.Watch())

    def _first_fleet(
        self, state: SearchState, chooser: Chooser, random: np.random.Generator
    ) -> tuple[Legs, Routes]:
        """Narrow beams for two ships at a time, among the asteroids that the others have left."""
        pool, free = np.zeros(0, np.uint64), np.zeros(len(self._atlas.ids), np.float32)
        width = min(self._tuning.first_width, self._settings.beam_width)
        routes: Routes = []
        while count := min(2, len(state.routes) - len(routes)):
            barred = self._space.charges(free, routes, [], _BARRED)
            scattered = barred + np.float32(self._tuning.scatter_km_s) * random.random(len(free), np.float32)
            pool = np.concatenate([pool, *self._beams(state, width, [barred, scattered][:count])])
            routes = chooser.in_turn(pool, routes + [[]] * count, free, random)
        return pool, routes

    def _grown_pool(self, state: SearchState, tolls: Tolls, width: int, random: np.random.Generator) -> Legs:
        """Each beam searches for the next ship in turn, and may also take freely from a few others."""
        ships, count = len(state.routes), self._settings.beams_per_round
        charges = [
            self._space.charges(
                tolls,
                state.routes,
                [turn % ships, *random.integers(ships, size=random.integers(self._tuning.rivals + 1))],
                random.uniform(*self._tuning.beam_fines_km_s),
            )
            for turn in range(state.rounds * count, (state.rounds + 1) * count)
        ]
        return np.concatenate([np.array(state.pool, np.uint64), *self._beams(state, width, charges)])

    def advance(self, state: SearchState | None, random: np.random.Generator) -> SearchState:
        state = state or self.start(random)
        mission, space, tuning, full = self._mission, self._space, self._tuning, self._settings.beam_width
        chooser, width = Chooser(space, space.worth(state.pricing), tuning), tuning.width(full, state.rounds)
        tolls = np.zeros(len(self._atlas.ids), np.float32)
        tolls[list(state.tolls)] = list(state.tolls.values())
        if state.rounds:
            pool, routes = self._grown_pool(state, tolls, width, random), state.routes
        else:
            pool, routes = self._first_fleet(state, chooser, random)
        pool, most = (
            chooser.pruned(pool, routes, tolls, state.rounds, width),
            self._settings.negotiation_sweeps,
        )
        sweeps = max(min(tuning.negotiating.sweeps, most), round(most * width / full))
        agreement = chooser.negotiated(pool, routes, tolls, sweeps, random)
        routes, tolls = agreement.routes, agreement.tolls

        tours = polish(chooser.worth, as_tours(space.grid.tours(routes)))
        scheduler = Scheduler(mission, space.opportunities, self._atlas.ring)
        found = scheduler.anneal(tours, [state.windows] * 2, tuning.annealing_moves, WARM, random)
        prices = [
            old + tuning.price_damping * (new - old)
            for old, new in zip(state.windows.prices, found.windows.prices, strict=True)
        ]
        rate = state.kg_per_km_s + tuning.rate_damping * (exchange_rate(mission, found) - state.kg_per_km_s)
        return SearchState(
            rounds=state.rounds + 1,
            windows=found.windows._replace(prices=prices),
            kg_per_km_s=self._bounded(rate),
            tolls={int(index): float(tolls[index]) for index in np.flatnonzero(tolls > 1e-4)},
            routes=routes,
            pool=pool.tolist(),
            best=state.best if state.best and state.best.estimate > found.estimate else found,
            cut_short=state.cut_short + agreement.cut_short,
            unpriced=state.unpriced + found.unpriced,
        )
