"""plan.json: the rules, the ring, the waypoints and the costates, from which a solution is rebuilt."""

import math
from dataclasses import asdict, dataclass
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from gtoc11.astro.checked import Checked, Epoch, FieldError
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.records import Rendezvous
from gtoc11.support.files import PathLike, fault
from gtoc11.support.versioned import read_versioned, render_versioned
from gtoc11.tours.records import Waypoint
from gtoc11.tours.waypoints import DEEP_SPACE

KIND = "gtoc11 plan"
VERSION = 1
MAX_VALUES = 2_000_000
MAX_WAYPOINTS = 100_000

_Vector = tuple[float, float, float]


class _Waypoint(Checked):
    target: int = Field(ge=-1, le=10**15)
    epoch: Epoch
    position_km: _Vector | None = None
    #: For the reader: `export` finds the impulses again from the waypoints.
    impulses_km_s: tuple[_Vector, _Vector] | None = None

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        if (self.target == DEEP_SPACE) != (self.position_km is not None):
            raise FieldError("a deep-space impulse (target 0) has a position, and nothing else does")
        return self


class _Transfer(Checked):
    asteroid: int = Field(ge=1, le=10**15)
    station: int = Field(ge=1, le=1000)
    departure: Epoch
    arrival: Epoch
    sweep: float
    costates: tuple[float, float, float, float, float, float]


class _Catalogue(Checked):
    source: str
    asteroids: int
    checksum: str


class _File(Checked):
    catalogue: _Catalogue
    problem: Problem
    ring: Ring
    tours: list[Annotated[list[_Waypoint], Field(fail_fast=True)]] = Field(max_length=100, fail_fast=True)
    transfers: list[_Transfer] = Field(max_length=20_000, fail_fast=True)

    @field_validator("tours", mode="before")
    @classmethod
    def _count_waypoints(cls, tours: object) -> object:
        lists = [tour for tour in tours if isinstance(tour, list)] if isinstance(tours, list) else []
        if sum(map(len, lists)) > MAX_WAYPOINTS:
            raise FieldError(f"more than the limit of {MAX_WAYPOINTS:,} waypoints")
        return tours

    @model_validator(mode="after")
    def _check_transfers(self) -> Self:
        for number, transfer in enumerate(self.transfers):
            if not self.problem.start <= transfer.departure < transfer.arrival <= self.problem.end:
                raise FieldError("must depart, then arrive, within the mission", ("transfers", str(number)))
            if not math.isclose(math.hypot(*transfer.costates), 1, rel_tol=0.5):
                raise FieldError("the costates must be of unit length", ("transfers", str(number)))
        return self


@dataclass(frozen=True)
class StoredPlan:
    plan: Trajectories
    problem: Problem
    catalogue_source: str
    catalogue_checksum: str


def render_plan(plan: Trajectories, mission: Mission) -> str:
    catalogue = mission.catalogue
    tours = [
        [
            {"target": point.target, "epoch": point.epoch, "impulses_km_s": passage.impulses_km_s}
            | ({"position_km": point.position} if point.position else {})
            for point, passage in zip(tour, passages, strict=True)
        ]
        for tour, passages in zip(plan.tours, mission.tours.passages(plan.tours), strict=True)
    ]
    content = {
        "catalogue": {
            "source": mission.catalogue_name,
            "asteroids": len(catalogue),
            "checksum": catalogue.checksum,
        },
        "problem": mission.problem.model_dump(),
        "ring": asdict(plan.ring),
        "tours": tours,
        "transfers": [transfer._asdict() for transfer in plan.transfers],
    }
    return render_versioned(KIND, VERSION, content)


def read_plan(path: PathLike) -> StoredPlan:
    try:
        file = _File(**read_versioned(path, KIND, VERSION, MAX_VALUES))
    except FieldError as error:
        raise fault(path, None, str(error)) from None
    tours = tuple(
        tuple(Waypoint(point.target, point.epoch, point.position_km) for point in tour) for tour in file.tours
    )
    plan = Trajectories(
        file.ring, tours, tuple(Rendezvous(**transfer.model_dump()) for transfer in file.transfers)
    )
    return StoredPlan(plan, file.problem, file.catalogue.source, file.catalogue.checksum)
