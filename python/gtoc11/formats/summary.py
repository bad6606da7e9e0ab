"""summary.json: what a run was, and how it went."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from gtoc11.formats.files import PathLike, fault
from gtoc11.formats.versioned import read_versioned, render_versioned
from gtoc11.model.checked import explain
from gtoc11.model.settings import Effort, Method

KIND = "gtoc11 summary"
VERSION = 1


class _Step(BaseModel):
    seconds: float = Field(ge=0, le=1e9)
    estimate: float | None = Field(ge=0, le=1e200)
    score: float | None = Field(ge=0, le=1e200)


_Number = Annotated[float, Field(ge=-1e30, le=1e30)]
_Pairs = list[tuple[_Number, _Number]]


class _Ships(BaseModel):
    stage: str
    asteroids: list[int]
    delta_v_km_s: list[_Number]


class _Phasing(BaseModel):
    asteroid: int
    departures: list[_Number]
    arrivals: list[_Number]
    turns: list[_Number]
    matches: _Pairs


class _Site(BaseModel):
    station: int
    arrivals: _Pairs


class _Allocation(BaseModel):
    first: list[_Site]
    last: list[_Site]
    passes: _Pairs


class _Tried(BaseModel):
    ring: dict[str, _Number]
    estimate: _Number
    runs: list[_Number] = []


class _Figures(BaseModel):
    """Of the paper's method."""

    phasing: _Phasing | None = None
    allocation: _Allocation | None = None
    rings: list[_Tried] = []


class _Shown(BaseModel):
    """The part that a report shows."""

    method: Method
    effort: Effort
    seed: int
    seconds: float = Field(ge=0, le=1e9)
    steps: list[_Step]
    ships: list[_Ships] = []
    figures: _Figures = _Figures()


def render_summary(summary: Mapping[str, Any]) -> str:
    return render_versioned(KIND, VERSION, summary)


def read_summary(path: PathLike) -> dict[str, Any]:
    try:
        return _Shown.model_validate(read_versioned(path, KIND, VERSION)).model_dump()
    except ValidationError as error:
        raise fault(path, None, f"{explain(error)}; the run's own command writes it again") from None
