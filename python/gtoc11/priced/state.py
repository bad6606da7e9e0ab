"""What one round of the search hands to the next. It is a checkpoint, whose keys the aliases keep."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from gtoc11.priced.choice import Routes
from gtoc11.priced.windows import Scheduled, better
from gtoc11.records import Windows


@dataclass(frozen=True)
class SearchState:
    rounds: int
    windows: Annotated[Windows, Field(alias="schedule")]
    kg_per_km_s: float
    #: The tolls that are not zero, by index in the atlas.
    tolls: dict[int, float]
    routes: Routes
    pool: list[int]
    best: Scheduled | None
    #: Those of `best`, from which each cycle starts.
    best_routes: Routes | None = None
    #: The best of the latest cycle, and of the few best cycles before it.
    by_cycle: dict[int, Scheduled] = field(default_factory=dict)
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
    def finalists(self) -> list[Scheduled]:
        """The best tours of each cycle and search, best first."""
        found = [each for state in (self, *self.others) for each in (state.best, *state.by_cycle.values())]
        distinct = {each.estimate: each for each in found if each}
        return [distinct[estimate] for estimate in sorted(distinct, reverse=True)]

    def remembering(self, cycle: int, found: Scheduled, kept: int) -> dict[int, Scheduled]:
        """`by_cycle`, after a round of this cycle."""
        earlier = sorted(self.by_cycle.keys() - {cycle}, key=lambda other: -self.by_cycle[other].estimate)
        latest = better(self.by_cycle.get(cycle), found)
        return {other: self.by_cycle[other] for other in earlier[:kept]} | {cycle: latest}
