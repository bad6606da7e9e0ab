"""summary.json: what a run was, and how it went."""

from collections.abc import Mapping
from typing import Any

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


class _Shown(BaseModel):
    """The part that a report shows."""

    method: Method
    effort: Effort
    seed: int
    seconds: float = Field(ge=0, le=1e9)
    steps: list[_Step]


def render_summary(summary: Mapping[str, Any]) -> str:
    return render_versioned(KIND, VERSION, summary)


def read_summary(path: PathLike) -> dict[str, Any]:
    try:
        return _Shown.model_validate(read_versioned(path, KIND, VERSION)).model_dump()
    except ValidationError as error:
        raise fault(path, None, f"{explain(error)}; the run's own command writes it again") from None
