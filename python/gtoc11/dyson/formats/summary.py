"""summary.json: what a run was, and how it went."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, ValidationError

from gtoc11.astro.checked import Effort, explain
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import Method, PaperSettings
from gtoc11.support.files import PathLike, fault
from gtoc11.support.versioned import read_versioned, render_versioned

KIND = "gtoc11 summary"
VERSION = 1
#: A run with a time limit adds nine for each round.
MAX_VALUES = 5_000_000

_Item = TypeVar("_Item")
#: Only the first fault is shown, and listing millions would use up the memory.
_List = Annotated[list[_Item], Field(fail_fast=True)]


class _Step(BaseModel):
    seconds: float = Field(ge=0, le=1e9)
    estimate: float | None = Field(ge=0, le=1e200)
    score: float | None = Field(ge=0, le=1e200)


_Number = Annotated[float, Field(ge=-1e30, le=1e30)]
_Pairs = _List[tuple[_Number, _Number]]


class _Ships(BaseModel):
    stage: str
    asteroids: _List[int]
    delta_v_km_s: _List[_Number]


class _Phasing(BaseModel):
    asteroid: int
    departures: _List[_Number]
    arrivals: _List[_Number]
    turns: _List[_Number]
    matches: _Pairs


class _Site(BaseModel):
    station: int
    arrivals: _Pairs


class _Allocation(BaseModel):
    first: _List[_Site]
    last: _List[_Site]
    passes: _Pairs


def _few_keys(ring: object) -> object:
    if isinstance(ring, dict) and len(ring) > len(fields(Ring)):
        raise ValueError("has more keys than a ring")
    return ring


class _Tried(BaseModel):
    ring: Annotated[dict[str, _Number], BeforeValidator(_few_keys)]
    estimate: _Number
    runs: _List[_Number] = []


class _Figures(BaseModel):
    """Of the paper's method."""

    phasing: _Phasing | None = None
    allocation: _Allocation | None = None
    rings: _List[_Tried] = []


def _stored_keys(paper: dict[str, Any]) -> dict[str, Any]:
    """Checked, and with no default filled in: a key that an older run lacks may have had another."""
    return PaperSettings(**paper).model_dump(exclude_unset=True)


class _Settings(BaseModel):
    paper: Annotated[dict[str, Any], AfterValidator(_stored_keys)] = {}


class _Shown(BaseModel):
    """The part that a report shows."""

    method: Method
    effort: Effort
    seed: int
    seconds: float = Field(ge=0, le=1e9)
    steps: _List[_Step]
    ships: _List[_Ships] = []
    figures: _Figures = _Figures()
    settings: _Settings = _Settings()


def render_summary(summary: Mapping[str, Any]) -> str:
    return render_versioned(KIND, VERSION, summary)


def read_summary(path: PathLike) -> dict[str, Any]:
    try:
        return _Shown.model_validate(read_versioned(path, KIND, VERSION, MAX_VALUES)).model_dump()
    except ValidationError as error:
        raise fault(path, None, f"{explain(error)}; the run's own command writes it again") from None
