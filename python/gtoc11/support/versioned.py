"""JSON files that name their format and its version."""

import json
from collections.abc import Mapping
from typing import Any

from gtoc11.errors import InputError
from gtoc11.support.decoding import read_text
from gtoc11.support.files import MEGABYTE, PathLike, fault

MAX_BYTES = 200 * MEGABYTE
#: Unless a format states its own limit.
MAX_VALUES = 1_000_000
#: Lists, objects and keys, each of which costs several times what a number does.
MAX_PARTS = 3_000_000
MAX_DEPTH = 32
MAX_STRING_LENGTH = 10_000
MAX_DIGITS = 400

_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"


class NewerFormatError(InputError):
    """The file is sound, and was written by a later release."""


def render_versioned(kind: str, version: int, content: Mapping[str, Any], indent: int | None = 1) -> str:
    return json.dumps({"format": kind, "version": version, **content}, indent=indent, allow_nan=False) + "\n"


def _check_text(path: PathLike, text: str, max_values: int) -> None:
    """What parsing would cost. Every value, and every key, follows one of these marks."""
    parts = sum(map(text.count, "[{:"))
    if parts + text.count(",") > max_values:
        raise fault(path, None, f"more than the limit of {max_values:,} keys and values")
    if parts > MAX_PARTS:
        raise fault(path, None, f"more than the limit of {MAX_PARTS:,} lists, objects and keys")
    # Reading a whole number takes a time that grows as the square of its length.
    if b"0" * (MAX_DIGITS + 1) in text.encode().translate(_DIGITS_TO_ZERO):
        raise fault(path, None, f"a number is longer than the limit of {MAX_DIGITS} digits")


def _check_content(path: PathLike, content: object) -> None:
    """What checking and quoting the content would cost."""
    level: list[Any] = [content]
    for _ in range(MAX_DEPTH + 1):
        inner: list[Any] = []
        for value in level:
            if type(value) is list:
                inner += value
            elif type(value) is dict:
                inner += value
                inner += value.values()
            elif type(value) is str and len(value) > MAX_STRING_LENGTH:
                raise fault(
                    path, None, f"a string is longer than the limit of {MAX_STRING_LENGTH:,} characters"
                )
        level = inner
    if level:
        raise fault(path, None, _TOO_DEEP)


def _parsed(path: PathLike, max_values: int) -> Any:
    text = read_text(path, MAX_BYTES, long_lines=True).content
    _check_text(path, text, max_values)
    try:
        content = json.loads(text)
    except RecursionError:
        raise fault(path, None, _TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise fault(path, error.lineno, f"not valid JSON: {error.msg}") from None
    _check_content(path, content)
    return content


def read_versioned(path: PathLike, kind: str, newest: int, max_values: int = MAX_VALUES) -> dict[str, Any]:
    """The file's content, less its format and version."""
    content = _parsed(path, max_values)
    if not isinstance(content, dict) or content.pop("format", None) != kind:
        raise fault(path, None, f"not a {kind} file")
    version = content.pop("version", None)
    if not isinstance(version, int) or version < 1:
        raise fault(path, None, "has no format version")
    if version > newest:
        raise NewerFormatError(
            f"{path}: {kind} version {version} needs a newer gtoc11; this one reads up to {newest}"
        )
    return content
