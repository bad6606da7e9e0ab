"""What one round of the search hands to the next. It is a checkpoint, whose keys the aliases keep."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Protocol

from pydantic import Field

from gtoc11.dyson.priced.windows import WindowFit, better
from gtoc11.dyson.records import Windows
from gtoc11.tours.space import Routes


class RoundState(Protocol):
    """What the loop needs to know of a state, whether the rounds search for tours or only fit a ring."""

    @property
    def rounds(self) -> int: ...
    @property
    def best(self) -> WindowFit | None: ...
    @property
    def finalists(self) -> list[WindowFit]: ...
    @property
    def figures(self) -> dict[str, int]: ...


@dataclass(frozen=True)
class SearchState:
    #: How many are done.
    rounds: int
    windows: Annotated[Windows, Field(alias="schedule")]
    #: The exchange rate between mass and Δv.
    kg_per_km_s: float
    #: Those that are not zero, in km/s, by index in the atlas.
    multipliers: Annotated[dict[int, float], Field(alias="tolls")]
    routes: Routes
    pool: list[int]
    best: WindowFit | None
    #: Those of the round that gave `best`, from which each cycle starts. `best` may be a variant of them.
    best_routes: Routes | None = None
    #: The best of the latest cycle, and of the few best cycles before it.
    by_cycle: dict[int, WindowFit] = field(default_factory=dict)
    #: In each round's negotiation and last annealing: see `Choice.cut_short` and `Annealed.unpriced`.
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
    def finalists(self) -> list[WindowFit]:
        """The best tours of each cycle and search, best first."""
        found = [each for state in (self, *self.others) for each in (state.best, *state.by_cycle.values())]
        distinct = {each.estimate: each for each in found if each}
        return [distinct[estimate] for estimate in sorted(distinct, reverse=True)]

    def with_result(self, cycle: int, fit: WindowFit, routes: Routes, cycles_kept: int) -> "SearchState":
        """The state with a round's routes, and with their fit wherever it is the best so far."""
        earlier = sorted(self.by_cycle.keys() - {cycle}, key=lambda other: -self.by_cycle[other].estimate)
        by_cycle = {other: self.by_cycle[other] for other in earlier[:cycles_kept]}
        by_cycle[cycle] = better(self.by_cycle.get(cycle), fit)
        best = better(self.best, fit)
        best_routes = routes if best is fit else self.best_routes
        return replace(self, routes=routes, best=best, best_routes=best_routes, by_cycle=by_cycle)
