"""The rules and the catalogue, with the Rust objects that are built from them."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

from gtoc11 import _core
from gtoc11.model.catalogue import Asteroids
from gtoc11.model.plan import Plan, Transfer
from gtoc11.model.problem import Problem
from gtoc11.model.ring import Ring


@dataclass(frozen=True, eq=False)
class Mission:
    problem: Problem
    catalogue: Asteroids

    def __reduce__(self) -> tuple[Any, ...]:
        return Mission, (self.problem, self.catalogue)

    @property
    def is_official(self) -> bool:
        """Whether a score may be set beside the leaderboard."""
        return self.catalogue.is_official and self.problem == Problem()

    @cached_property
    def world(self) -> _core.World:
        return _core.World(self.problem, self.catalogue._belt)

    @cached_property
    def tours(self) -> _core.Tours:
        return _core.Tours(self.world)

    def transfers_to(self, ring: Ring) -> _core.Transfers:
        return _core.Transfers(self.world, astuple(ring))

    def delivered(self, transfers: Iterable[Transfer]) -> list[float]:
        """The mass with which each transfer arrives."""
        transfers = list(transfers)
        masses = self.catalogue.rows([transfer.asteroid for transfer in transfers])[:, 8].tolist()
        return [
            mass * self.problem.mass_fraction(transfer.arrival - transfer.departure)
            for mass, transfer in zip(masses, transfers, strict=True)
        ]

    def station_masses(self, transfers: Iterable[Transfer]) -> list[float]:
        transfers, masses = list(transfers), [0.0] * self.problem.stations
        for transfer, mass in zip(transfers, self.delivered(transfers), strict=True):
            masses[transfer.station - 1] += mass
        return masses

    def estimate(self, plan: Plan) -> float:
        """J from the plan's own figures. It is a score once the written file is verified."""
        lightest = min(self.station_masses(plan.transfers))
        return self.world.score(lightest, plan.ring.radius_au, self.tours.delta_v(plan.tours))
