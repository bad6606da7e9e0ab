"""The rules and the catalogue, with the Rust objects that are built from them."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from pathlib import PurePath
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from gtoc11 import _core
from gtoc11.astro.catalogue import Asteroids, Columns, ephemerides_of, require_masses
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.records import Rendezvous, RingElements
from gtoc11.support.types import Floats


@dataclass(frozen=True, eq=False)
class Mission:
    problem: Problem
    catalogue: Asteroids
    #: A cluster gives it to each worker once.
    is_large: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_masses(self.catalogue)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mission, (self.problem, self.catalogue)

    @property
    def is_official(self) -> bool:
        """Whether a score may be set beside the leaderboard."""
        return self.catalogue.is_official and self.problem == Problem()

    @property
    def catalogue_name(self) -> str:
        """The source without its folders, so that a stored plan holds no path of the machine."""
        return (
            "the official catalogue" if self.catalogue.is_official else PurePath(self.catalogue.source).name
        )

    @cached_property
    def world(self) -> _core.World:
        return _core.World(self.problem, ephemerides_of(self.catalogue))

    @cached_property
    def tours(self) -> _core.Tours:
        return self.world.tours()

    @cached_property
    def paper_tours(self) -> _core.PaperTours:
        return _core.PaperTours(self.world)

    def transfers_to(self, ring: Ring) -> _core.Transfers:
        return _core.Transfers(self.world, RingElements(*astuple(ring)))

    def columns(self, ids: ArrayLike) -> Columns:
        return Columns.of(self.catalogue.rows(ids))

    def mass_fractions(self, days: Floats) -> Floats:
        """The share of an asteroid that is left after thrusting for so long; zero once it is used up."""
        return (1.0 - self.problem.mass_loss_per_s * days * _core.DAY).clip(min=0)

    def delivered(self, transfers: Sequence[Rendezvous]) -> list[float]:
        """The mass with which each transfer arrives."""
        masses = self.columns([transfer.asteroid for transfer in transfers]).mass_kg
        days = np.array([transfer.arrival - transfer.departure for transfer in transfers])
        return [float(mass) for mass in masses * self.mass_fractions(days)]

    def station_masses(self, transfers: Sequence[Rendezvous]) -> list[float]:
        masses = [0.0] * self.problem.stations
        for transfer, mass in zip(transfers, self.delivered(transfers), strict=True):
            masses[transfer.station - 1] += mass
        return masses

    def estimate(self, plan: Trajectories) -> float:
        """J from the plan's own figures. It is a score once the written file is verified."""
        lightest = min(self.station_masses(plan.transfers))
        return self.world.score(lightest, plan.ring.radius_au, self.tours.delta_v(plan.tours))
