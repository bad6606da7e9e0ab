from collections.abc import Sequence
from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "AU",
    "DAY",
    "MU_SUN",
    "Belt",
    "Dispatcher",
    "Grid",
    "Market",
    "Network",
    "Sky",
    "Solution",
    "Tours",
    "Transfers",
    "Watch",
    "World",
    "Worth",
    "flyby_impulses",
    "from_equinoctial",
    "instruction_set",
    "instruction_sets",
    "lambert",
    "propagate",
    "set_threads",
    "threads",
    "thrust_arcs",
    "to_equinoctial",
    "use_instruction_set",
]

_Floats: TypeAlias = NDArray[np.float64]
_Good: TypeAlias = NDArray[np.bool_] | None
_Pair: TypeAlias = tuple[_Floats, _Floats]
_Tours: TypeAlias = Sequence[Sequence[tuple[int, float, Sequence[float] | None]]]
_NewTours: TypeAlias = list[list[tuple[int, float, list[float] | None]]]
_Transfer: TypeAlias = tuple[int, int, float, float, float, tuple[float, float, float, float, float, float]]
_Legs: TypeAlias = NDArray[np.uint64]
_Singles: TypeAlias = NDArray[np.float32]
_Schedule: TypeAlias = tuple[list[int], list[float], list[float]]
_Flybys: TypeAlias = Sequence[tuple[int, float]]
_Finding: TypeAlias = tuple[int, str, str, tuple[float, float, bool] | None]

MU_SUN: float
AU: float
DAY: float

def set_threads(count: int) -> None: ...
def threads() -> int: ...
def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str) -> None: ...
def lambert(
    inputs: Sequence[_Floats], mu: float, way: tuple[int, bool, bool], outputs: _Pair, good: _Good
) -> None: ...
def propagate(inputs: Sequence[_Floats], mu: float, outputs: _Pair, good: _Good) -> None: ...
def to_equinoctial(inputs: Sequence[_Floats], mu: float, output: _Floats, good: _Good) -> None: ...
def from_equinoctial(input: _Floats, mu: float, outputs: _Pair, good: _Good) -> None: ...
def flyby_impulses(inputs: Sequence[_Floats], limit: float, outputs: _Pair, good: _Good) -> None: ...
def thrust_arcs(input: _Floats, acceleration: float, tolerance: float, outputs: _Pair) -> None: ...

@final
class Watch:
    def __new__(cls) -> Self: ...
    @property
    def done(self) -> int: ...
    def advance(self, units: int) -> None: ...

@final
class Belt:
    def __new__(cls, table: _Floats) -> Self: ...
    def states(self, ids: NDArray[np.int64], epochs: _Floats, outputs: _Pair) -> None: ...

@final
class World:
    def __new__(cls, problem: object, belt: Belt) -> Self: ...
    def score(self, lightest_kg: float, ring_au: float, delta_v: Sequence[float]) -> float: ...

@final
class Tours:
    def __new__(cls, world: World) -> Self: ...
    def delta_v(self, tours: _Tours) -> list[float]: ...
    def impulses(self, tours: _Tours) -> list[list[list[list[float]]]]: ...
    def simplified_delta_v(self, ids: Sequence[int], epochs: _Floats) -> _Floats: ...
    def beam_search(
        self,
        candidates: tuple[Sequence[int], Sequence[float], Sequence[float]],
        settings: object,
        watch: Watch | None,
    ) -> _NewTours: ...
    def optimise(self, tours: _Tours, deadlines: dict[int, float] | None, deep_space: bool) -> _NewTours: ...
    def skip(self, tours: _Tours, needed: Sequence[int]) -> _NewTours: ...

@final
class Transfers:
    def __new__(cls, world: World, ring: Sequence[float]) -> Self: ...
    def edelbaum_days(self, ids: Sequence[int]) -> _Floats: ...
    def minimum_time(
        self, questions: Sequence[tuple[int, float, int | None]]
    ) -> list[tuple[_Transfer, float] | None]: ...
    def table(
        self, flybys: Sequence[tuple[int, float]], departures: int
    ) -> tuple[list[_Transfer], int, int]: ...
    def chart(
        self, ids: Sequence[int], points: int, levels: Sequence[float], watch: Watch | None
    ) -> _Singles: ...
    def refine(
        self, requests: Sequence[tuple[_Transfer, float, Sequence[float]]]
    ) -> list[_Transfer | None]: ...

@final
class Dispatcher:
    def __new__(
        cls,
        world: World,
        ring_au: float,
        offers: Sequence[tuple[int, int, float, float]],
        trimmed_delta_v: Sequence[Sequence[float]],
    ) -> Self: ...
    def scores(self, population: _Floats) -> _Floats: ...
    def assign(self, genes: Sequence[float]) -> list[list[int]]: ...

@final
class Solution:
    def __new__(cls, text: str) -> Self: ...
    @staticmethod
    def render(
        ring: Transfers,
        tours: _Tours,
        transfers: Sequence[_Transfer],
        windows: Sequence[tuple[float, float]] | None,
    ) -> bytes: ...
    def verify(
        self, world: World
    ) -> tuple[float, list[float], list[float], list[_Finding], int, list[_Finding]]: ...
    @property
    def ring(self) -> list[float] | None: ...
    @property
    def transfer_count(self) -> int: ...
    def ships(self) -> list[tuple[list[int], _Floats]]: ...
    def transfers(self) -> list[tuple[list[int], _Floats]]: ...

@final
class Market:
    def __new__(
        cls, ring: Transfers, ids: Sequence[int], points: int, levels: Sequence[float], charts: _Singles
    ) -> Self: ...
    def anneal(
        self, flybys: _Flybys, starts: Sequence[tuple[_Schedule, int]], moves: int, temperature: float
    ) -> list[tuple[_Schedule, float]]: ...
    def balance(
        self,
        flybys: _Flybys,
        start: tuple[_Schedule, list[int | None]],
        factors: _Floats,
        annealing: tuple[int, float, bool],
        seeds: Sequence[int],
    ) -> list[tuple[float, _Schedule, list[int | None]]]: ...
    def guesses(self, flybys: _Flybys, schedule: _Schedule) -> list[_Transfer]: ...

@final
class Worth:
    def __new__(cls, market: Market, schedule: _Schedule, kg_per_km_s: float) -> Self: ...
    def gains(self, tours: _Tours) -> list[float]: ...
    def polish(self, tours: _Tours, step: float, deep_space: bool) -> _NewTours: ...

@final
class Grid:
    def __new__(cls, market: Market, step: float, last_flyby: float) -> Self: ...
    def members(self, route: Sequence[int]) -> list[int]: ...
    def tours(self, routes: Sequence[Sequence[int]]) -> _NewTours: ...

@final
class Sky:
    def __new__(cls, grid: Grid, offset: int, stride: int) -> Self: ...
    def search(
        self, worth: Worth, tolls: Sequence[_Singles], width: int, harvest: int, watch: Watch | None
    ) -> list[_Legs]: ...

@final
class Network:
    def __new__(cls, grid: Grid, legs: _Legs, shift: int, worth: Worth) -> Self: ...
    def best_legs(self, tolls: Sequence[_Singles], counts: Sequence[int]) -> _Legs: ...
    def negotiate(
        self, routes: Sequence[Sequence[int]], tolls: _Singles, attempts: Sequence[tuple[object, int]]
    ) -> list[tuple[float, list[list[int]], _Singles]]: ...
