"""The settings file, in TOML."""

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from gtoc11.formats.files import MEGABYTE, PathLike, fault
from gtoc11.formats.text import read_text
from gtoc11.model.checked import FieldError
from gtoc11.model.settings import Settings

MAX_BYTES = 1 * MEGABYTE

#: A settings file, its content as nested dictionaries, or nothing for the defaults.
Config = PathLike | Mapping[str, Any] | None


def _line_of(content: str, keys: tuple[str, ...]) -> int | None:
    """The line of the innermost of `keys` that the file spells out."""
    found, start = None, 0
    for key in keys:
        pattern = re.compile(rf"""^[^#\n]*?(?<![\w-])["']?{re.escape(key)}["']?[ \t]*[=.\]]""", re.M)
        if match := pattern.search(content, start):
            start = match.start()
            found = content.count("\n", 0, start) + 1
    return found


def read_settings(config: Config) -> Settings:
    if config is None or isinstance(config, Mapping):
        return Settings(**config or {})
    content = read_text(config, MAX_BYTES).content
    try:
        values = tomllib.loads(content)
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else content.rstrip().count("\n") + 1
        raise fault(
            config, line, f"not valid TOML: {str(error).replace(place[0] if place else '', '')}"
        ) from None
    if isinstance(version := values.get("version"), int) and version > Settings().version:
        raise fault(
            config, _line_of(content, ("version",)), f"settings of version {version} need a newer gtoc11"
        )
    try:
        return Settings(**values)
    except FieldError as error:
        raise fault(config, _line_of(content, error.keys), str(error)) from None


def render_settings(tables: Mapping[str, Mapping[str, object]]) -> str:
    """JSON and TOML spell numbers, booleans and lists of them alike."""
    lines = [f"version = {Settings().version}"]
    for table, values in tables.items():
        lines += ["", f"[{table}]", *(f"{key} = {json.dumps(value)}" for key, value in values.items())]
    return "\n".join(lines) + "\n"
