"""The priced search for tours: beams add legs to a pool, and the ships share out its routes."""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.errors import NoSolutionError
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Schedule, as_fleet
from gtoc11.model.settings import PricedSettings
from gtoc11.stages import scheduling
from gtoc11.stages.atlas import Atlas
from gtoc11.stages.scheduling import Scheduled
from gtoc11.stages.workers import Workers, seeds

Legs = NDArray[np.uint64]
#: What each asteroid of the atlas costs to use, in km/s.
Tolls = NDArray[np.float32]
#: The epochs of the grid that a beam looks at: the first, and the stride.
Frames = tuple[int, int]

#: The pool's grid of epochs, unless the mission has too many.
_STEP_DAYS, _MAX_EPOCHS = 2.5, 8000
#: A short leg shows only from the right epochs, so the beams change theirs every few rounds.
_STRIDES, _ROUNDS_A_SKY = (8, 8, 7, 6, 8, 5), 3
#: Pairs of asteroids that are kept: of one beam, of the pool at large, and of the pool for each ship.
_HARVEST, _POOL, _POOL_A_SHIP = 1500, 7500, 1250
#: Beyond this width, those counts grow with the beam.
_USUAL_WIDTH = 400
_FIRST_WIDTH = 60
#: What a beam pays (km/s) for another ship's asteroid, drawn from this range; and the toll that bars one.
_FINES, _BARRED = (0.15, 1.1), 1000.0
#: How far the prices and the exchange rate move towards those of each new fleet.
_PRICE_DAMPING, _RATE_DAMPING = 0.3, 0.3
#: A beam pays no fine to up to this many other ships, so that they may trade parts of their tours.
_RIVALS = 2
_ANNEALING_MOVES = 1200
_SETTLING = SimpleNamespace(sweeps=0, fines=(0.1, 0.1), toll_step=0.0, rebuilds=0)
_REBUILDING = SimpleNamespace(sweeps=0, fines=(0.1, 0.1), toll_step=0.0, rebuilds=20)
#: A longer negotiation grows from this one as the beams widen.
_NEGOTIATING = SimpleNamespace(sweeps=20, fines=(0.02, 0.4), toll_step=0.45, rebuilds=15)
#: For the first guess only: the days of a first leg and of a later one, and a ship's Δv in km/s.
_TYPICAL_FIRST_LEG, _TYPICAL_LEG, _TYPICAL_DELTA_V = 450.0, 165.0, 16.0
#: An asteroid of the best kind is worth at most this many km/s, which bounds the beam's reach.
_MAX_WORTH = 5.0


@dataclass(frozen=True)
class SearchState:
    """All that one round hands to the next."""

    rounds: int
    schedule: Schedule
    kg_per_km_s: float
    #: The tolls that are not zero, by place in the atlas.
    tolls: dict[int, float]
    routes: list[list[int]]
    pool: list[int]
    best: Scheduled | None


class _Field:
    """The Rust objects that are built from an atlas. Each process builds them once."""

    def __init__(self, mission: Mission, atlas: Atlas) -> None:
        problem = mission.problem
        # After this epoch, hardly any asteroid can arrive in time.
        last_flyby = (
            problem.end - problem.wait_days - float(np.quantile(atlas.quickest_days, 0.005, method="lower"))
        )
        self.market = atlas.market(mission)
        self.grid = _core.Grid(
            self.market, max(_STEP_DAYS, (problem.end - problem.start) / _MAX_EPOCHS), last_flyby
        )
        self._skies: dict[Frames, _core.Sky] = {}
        self._worth: tuple[tuple[Schedule, float], _core.Worth] | None = None

    def sky(self, frames: Frames) -> _core.Sky:
        """Only the latest is kept, since each is large."""
        if frames not in self._skies:
            self._skies.clear()
            self._skies[frames] = _core.Sky(self.grid, *frames)
        return self._skies[frames]

    def worth(self, schedule: Schedule, kg_per_km_s: float) -> _core.Worth:
        """The latest is kept, since a round's beams and its choice of routes share it."""
        if self._worth is None or self._worth[0] != (schedule, kg_per_km_s):
            self._worth = (schedule, kg_per_km_s), _core.Worth(self.market, schedule, kg_per_km_s)
        return self._worth[1]


_FIELDS: weakref.WeakKeyDictionary[Atlas, _Field] = weakref.WeakKeyDictionary()


def _field(mission: Mission, atlas: Atlas) -> _Field:
    if atlas not in _FIELDS:
        _FIELDS[atlas] = _Field(mission, atlas)
    return _FIELDS[atlas]


def _scaled(count: int, width: int) -> int:
    return round(count * min(max(width / _USUAL_WIDTH, 1), 4))


def run_beams(
    mission: Mission,
    atlas: Atlas,
    schedule: Schedule,
    kg_per_km_s: float,
    frames: Frames,
    width: int,
    tolls: Sequence[Tolls],
    watch: _core.Watch,
) -> list[Legs]:
    """One beam search for each set of tolls."""
    # Arrays that come over a network may be misaligned.
    field, tolls = _field(mission, atlas), [np.require(each, requirements=["A", "C"]) for each in tolls]
    return field.sky(frames).search(
        field.worth(schedule, kg_per_km_s), tolls, width, _scaled(_HARVEST, width), watch
    )


class FleetSearch:
    def __init__(self, mission: Mission, atlas: Atlas, settings: PricedSettings, workers: Workers) -> None:
        self._mission, self._atlas, self._settings, self._workers = mission, atlas, settings, workers
        self._field, problem = _field(mission, atlas), mission.problem
        days = atlas.quickest_days
        masses = mission.catalogue.rows(atlas.ids)[:, 8] * mission.mass_fractions(days.clip(max=1e9))
        best = np.argsort(-masses, kind="stable")[: 300 * problem.ships]
        self._typical_kg, self._typical_days = float(masses[best].mean()), float(np.median(days[best]))
        if not (self._typical_kg > 0 and np.isfinite(self._typical_days)):
            raise NoSolutionError("too few asteroids can reach the ring before they are used up")

    def start(self, random: np.random.Generator) -> SearchState:
        problem = self._mission.problem
        first_arrival = problem.start + _TYPICAL_FIRST_LEG + problem.wait_days + self._typical_days
        schedule = scheduling.first_schedule(self._mission, first_arrival, random)
        ship_kg = self._typical_kg * (problem.end - first_arrival) / _TYPICAL_LEG
        rate = self._bounded(2 * ship_kg / (problem.delta_v_scale_km_s + _TYPICAL_DELTA_V))
        return SearchState(0, schedule, rate, {}, [[] for _ in range(problem.ships)], [], None)

    def _bounded(self, kg_per_km_s: float) -> float:
        return max(kg_per_km_s, self._typical_kg / _MAX_WORTH)

    def _width(self, state: SearchState) -> int:
        """Narrow beams suffice while the schedule and the tolls are still far from settled."""
        full = self._settings.beam_width
        return min(
            full,
            round(
                min(full, _USUAL_WIDTH)
                * (0.3 + 0.07 * state.rounds)
                * 1.05 ** min(max(state.rounds - 10, 0), 200)
            )
            + 1,
        )

    def _charges(self, tolls: Tolls, routes: list[list[int]], free: Sequence[int], fine: float) -> Tolls:
        """The tolls, and a fine on the asteroids of every ship that is not `free`."""
        charges = tolls.copy()
        for ship, route in enumerate(routes):
            charges[self._field.grid.members(route)] += 0 if ship in free else fine
        return charges

    def _beams(self, state: SearchState, width: int, charges: list[Tolls]) -> list[Legs]:
        turn = state.rounds // _ROUNDS_A_SKY
        stride = _STRIDES[turn % len(_STRIDES)]
        frames = (5 * turn + turn // len(_STRIDES)) % stride, stride
        shared = self._mission, self._atlas, state.schedule, state.kg_per_km_s, frames, width
        return self._workers.spread(run_beams, shared, charges, _core.Watch())

    def _first_fleet(
        self, state: SearchState, worth: _core.Worth, random: np.random.Generator
    ) -> tuple[Legs, list[list[int]]]:
        """Narrow beams for two ships at a time, among the asteroids that the others have left."""
        pool, free = np.zeros(0, np.uint64), np.zeros(len(self._atlas.ids), np.float32)
        routes: list[list[int]] = []
        while count := min(2, len(state.routes) - len(routes)):
            barred = self._charges(free, routes, [], _BARRED)
            # Random tolls keep the second beam from repeating the first.
            charges = [barred, barred + np.float32(0.3) * random.random(len(free), np.float32)][:count]
            pool = np.concatenate(
                [pool, *self._beams(state, min(_FIRST_WIDTH, self._settings.beam_width), charges)]
            )
            network = _core.Network(self._field.grid, pool, 0, worth)
            routes = network.negotiate(routes + [[]] * count, free, [(_SETTLING, seeds(random, 1)[0])])[0][1]
        return pool, routes

    def _new_legs(self, state: SearchState, tolls: Tolls, random: np.random.Generator) -> list[Legs]:
        """Each beam searches for the next ship in turn, and may also take freely from a few others."""
        ships, count = len(state.routes), self._settings.beams_per_round
        charges = [
            self._charges(
                tolls,
                state.routes,
                [turn % ships, *random.integers(ships, size=random.integers(_RIVALS + 1))],
                random.uniform(*_FINES),
            )
            for turn in range(state.rounds * count, (state.rounds + 1) * count)
        ]
        return self._beams(state, self._width(state), charges)

    def _pruned(
        self, pool: Legs, state: SearchState, routes: list[list[int]], tolls: Tolls, worth: _core.Worth
    ) -> Legs:
        """The pool with its epochs shifted a little each way, cut down to what some ship may want."""
        network = _core.Network(self._field.grid, pool, min(1 + state.rounds % 2, max(_STRIDES) - 1), worth)
        own = [self._charges(tolls / np.float32(2), routes, [ship], 0.5) for ship in range(len(routes))]
        counts = [_scaled(count, self._width(state)) for count in [_POOL] + [_POOL_A_SHIP] * len(own)]
        flown = np.array([leg for route in routes for leg in route], np.uint64)
        return np.union1d(network.best_legs([tolls, *own], counts), flown)

    def advance(self, state: SearchState, random: np.random.Generator) -> SearchState:
        """One round: beams, the joint choice of routes, polish, and a new schedule with new prices."""
        mission, field = self._mission, self._field
        worth = field.worth(state.schedule, state.kg_per_km_s)
        tolls = np.zeros(len(self._atlas.ids), np.float32)
        tolls[list(state.tolls)] = list(state.tolls.values())
        if state.rounds:
            pool, routes = (
                np.concatenate([np.array(state.pool, np.uint64), *self._new_legs(state, tolls, random)]),
                state.routes,
            )
        else:
            pool, routes = self._first_fleet(state, worth, random)
        pool = self._pruned(pool, state, routes, tolls, worth)

        network = _core.Network(field.grid, pool, 0, worth)
        most = self._settings.negotiation_sweeps
        sweeps = max(
            min(_NEGOTIATING.sweeps, most), round(most * self._width(state) / self._settings.beam_width)
        )
        longer = SimpleNamespace(**vars(_NEGOTIATING) | {"sweeps": sweeps})
        # Short and long ones alternate, so that two threads get equal shares.
        pairs = zip(seeds(random, 2), seeds(random, 2), strict=True)
        attempts = [attempt for a, b in pairs for attempt in ((_REBUILDING, a), (longer, b))]
        outcomes = network.negotiate(routes, tolls, attempts)
        rebuilt, negotiated = outcomes[::2], outcomes[1::2]
        routes = max(rebuilt + negotiated, key=lambda outcome: outcome[0])[1]
        tolls = np.mean([outcome[2] for outcome in negotiated], axis=0)

        fleet = scheduling.polish(worth, as_fleet(field.grid.tours(routes)))
        found = scheduling.anneal(
            mission,
            field.market,
            self._atlas.ring,
            fleet,
            [state.schedule] * 2,
            _ANNEALING_MOVES,
            scheduling.WARM,
            random,
        )
        prices = [
            old + _PRICE_DAMPING * (new - old)
            for old, new in zip(state.schedule.prices, found.schedule.prices, strict=True)
        ]
        rate = state.kg_per_km_s + _RATE_DAMPING * (
            scheduling.exchange_rate(mission, found) - state.kg_per_km_s
        )
        return replace(
            state,
            rounds=state.rounds + 1,
            schedule=found.schedule._replace(prices=prices),
            kg_per_km_s=self._bounded(rate),
            tolls={int(place): float(tolls[place]) for place in np.flatnonzero(tolls > 1e-4)},
            routes=routes,
            pool=pool.tolist(),
            best=state.best if state.best and state.best.estimate > found.estimate else found,
        )
