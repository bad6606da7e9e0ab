"""JSON files that name their format and its version."""

import json
from collections.abc import Mapping
from typing import Any

from gtoc11.errors import InputError
from gtoc11.formats.files import MEGABYTE, PathLike, fault
from gtoc11.formats.text import read_text

MAX_BYTES = 200 * MEGABYTE


class NewerFormatError(InputError):
    """The file is sound, and was written by a later release."""


def render_versioned(kind: str, version: int, content: Mapping[str, Any], indent: int | None = 1) -> str:
    return json.dumps({"format": kind, "version": version, **content}, indent=indent, allow_nan=False) + "\n"


def read_versioned(path: PathLike, kind: str, newest: int) -> dict[str, Any]:
    """The file's content, less its format and version."""
    text = read_text(path, MAX_BYTES, long_lines=True).content
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise fault(
            path, getattr(error, "lineno", None), f"not valid JSON: {getattr(error, 'msg', error)}"
        ) from None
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
