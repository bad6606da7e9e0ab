"""Values that check themselves, with messages for the people who typed them."""

import difflib
import numbers
import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gtoc11.astro.arrays import as_number
from gtoc11.astro.epochs import MAX_MJD, as_mjd
from gtoc11.astro.units import unit_in_name
from gtoc11.errors import InputError

MAX_MISSION_DAYS = 36525.0
#: How much work a search does.
Effort = Literal["quick", "standard", "deep"]

_SECONDS_IN = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def require_one_of(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def require_seed(seed: object) -> None:
    if not (isinstance(seed, numbers.Integral) and 0 <= int(seed) < 2**63):
        raise InputError(f"the seed must be a whole number from 0 to 2**63 - 1, not {seed!r}")


def as_seconds(duration: object) -> float:
    """Seconds from a number, a quantity or a duration, or from text such as "90s", "45m" or "1h30m"."""
    text = str(as_number("the time", duration, "s")).lower().replace(" ", "")
    part = r"(\d+(?:\.\d*)?|\.\d+)"
    readable = len(text) < 50 and re.fullmatch(rf"{part}|(?:{part}(?:min|[smhd]))+", text)
    parts = re.findall(part + "([a-z]*)", text) if readable else []
    seconds = sum(float(number) * _SECONDS_IN[unit] for number, unit in parts)
    if not seconds > 0:
        raise InputError(f"the time must be positive, and like 90s, 45m or 1h30m; not {duration!r}")
    return seconds


Epoch = Annotated[float, BeforeValidator(as_mjd), Field(ge=-MAX_MJD, le=MAX_MJD)]


class FieldError(InputError):
    """A bad value, with the path of keys that leads to it."""

    def __init__(self, cause: str, keys: tuple[str, ...] = ()) -> None:
        super().__init__(f"{'.'.join(keys)}: {cause}" if keys else cause)
        self.cause = cause
        self.keys = keys


def explain(error: ValidationError) -> FieldError:
    """The first of pydantic's complaints, in one line."""
    first = error.errors()[0]
    keys = tuple(str(key) for key in first["loc"])
    inner = first.get("ctx", {}).get("error")
    if isinstance(inner, FieldError):
        return FieldError(inner.cause, keys + inner.keys)
    if inner is not None and first["type"] == "value_error":
        return FieldError(str(inner), keys)
    given = "" if first["type"] in ("missing", "json_invalid") else f", not {first['input']!r:.60}"
    return FieldError(first["msg"][0].lower() + first["msg"][1:] + given, keys)


class Checked(BaseModel):
    """A frozen record that raises `InputError` for a bad value and names the nearest key to a
    misspelt one. A quantity is converted to the unit that ends its key.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise explain(error) from None

    @classmethod
    def _nearest(cls, key: str) -> str:
        names = {name: name for name in cls.model_fields}
        for table, field in cls.model_fields.items():
            inner = getattr(field.annotation, "model_fields", {})
            names |= {name: f"{table}.{name}" for name in inner if name not in names}
        return names[difflib.get_close_matches(key.lower(), names, n=1, cutoff=0)[0]]

    @field_validator("*", mode="before")
    @classmethod
    def _in_unit_of_name(cls, value: object, info: ValidationInfo) -> object:
        """A field with a validator of its own, such as an epoch, converts for itself."""
        if type(value) in (float, int, str, list, dict):
            return value
        key = info.field_name or ""
        if any(isinstance(rule, BeforeValidator) for rule in cls.model_fields[key].metadata):
            return value
        return as_number("the value", value, unit_in_name(key))

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, values: object) -> object:
        for key, value in values.items() if isinstance(values, Mapping) else ():
            if key not in cls.model_fields:
                raise FieldError(f"unknown key; the nearest is '{cls._nearest(str(key))}'", (str(key),))
            if isinstance(value, bool) and cls.model_fields[key].annotation is not bool:
                raise FieldError(f"{str(value).lower()} is not a number", (key,))
        return values
