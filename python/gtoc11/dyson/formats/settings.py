"""The settings file, in TOML."""

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from gtoc11.astro.checked import FieldError
from gtoc11.dyson.model.settings import Settings
from gtoc11.support.decoding import read_text
from gtoc11.support.files import MEGABYTE, PathLike, fault

MAX_BYTES = 1 * MEGABYTE
MAX_VALUES = 10_000
#: Of brackets, and of the parts of a dotted key, whose cost to tomllib grows as their square.
MAX_DEPTH = 8

#: A comment or a string, which is passed over even if it never ends; or a mark of TOML's own.
_TOKEN = re.compile(
    r"""\#.*
    | "{3} (?: [^"\\]++ | \\[\s\S] | "(?!"") )*+ "{0,5} | " (?: [^"\\\n]++ | \\. )*+ "?
    | '{3} (?: [^']++ | '(?!'') )*+ '{0,5} | ' [^'\n]*+ '?
    | (?P<mark> [][{}=,.\n] )""",
    re.X,
)

#: A settings file, its content as nested dictionaries, or nothing for the defaults.
Config = PathLike | Mapping[str, Any] | None


def _line_of(content: str, keys: tuple[str, ...]) -> int | None:
    """The line of the innermost of `keys` that the file spells out."""
    found = None
    start = 0
    for key in keys:
        # A key that needs quotes could make the pattern match at every place of a long line.
        is_bare = re.fullmatch(r"[\w-]+", key)
        pattern = rf"""^[^#\n]*?(?<![\w-])["']?{key}["']?[ \t]*[=.\]]""" if is_bare else re.escape(key)
        if match := re.compile(pattern, re.M).search(content, start):
            start = match.start()
            found = content.count("\n", 0, start) + 1
    return found


def _check_limits(path: PathLike, content: str) -> None:
    values = depth = dots = 0
    for token in _TOKEN.finditer(content):
        if not (mark := token["mark"]):
            continue
        dots = dots + 1 if mark == "." else 0
        depth += (mark in "[{") - (mark in "]}")
        values += mark in "=,["
        if dots >= MAX_DEPTH or depth > MAX_DEPTH:
            cause = f"nested deeper than the limit of {MAX_DEPTH} levels"
        elif values > MAX_VALUES:
            cause = f"more than the limit of {MAX_VALUES:,} values"
        else:
            continue
        raise fault(path, content.count("\n", 0, token.start()) + 1, cause)


def read_settings(config: Config) -> Settings:
    if config is None or isinstance(config, Mapping):
        return Settings(**config or {})
    content = read_text(config, MAX_BYTES).content
    _check_limits(config, content)
    try:
        values = tomllib.loads(content)
    except ValueError as error:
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
