"""The solution file: written strictly, and read as people have it."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from gtoc11 import _core
from gtoc11.formats.fields import (
    COMMENT,
    Numbers,
    find_separator,
    has_only_numbers,
    is_value,
    numbered_lines,
    split,
)
from gtoc11.formats.files import MEGABYTE, PathLike
from gtoc11.formats.text import read_text
from gtoc11.model.mission import Mission
from gtoc11.model.tours import Trajectories
from gtoc11.model.verdict import Finding
from gtoc11.records import Window

MAX_BYTES = 1000 * MEGABYTE

_EMPTY_LINE = re.compile(r"\n[ \t]*\n(?=[ \t]*\S)")
_SEPARATORS = {",": "commas", ";": "semicolons", "|": "bars"}


@dataclass(frozen=True)
class SolutionFile:
    content: _core.Solution
    #: The first line of each kind that the official format would not allow.
    notes: tuple[Finding, ...] = ()


def render_solution(plan: Trajectories, mission: Mission, windows: Sequence[Window] | None = None) -> bytes:
    """With `windows`, one for each transfer's arrival, the thrust type is 0; else 1."""
    return _core.Solution.render(mission.transfers_to(plan.ring), plan.tours, plan.transfers, windows)


def _in_official_spelling(path: PathLike, content: str, notes: dict[str, int]) -> str:
    """The same lines, with only numbers and spaces left. Adds to `notes` what it changed."""
    separator, numbers, result, started = find_separator(content), Numbers(path), io.StringIO(), False
    for line, text in numbered_lines(content):
        bare = COMMENT.sub("", text)
        fields = split(bare, separator)
        values = sum(map(is_value, fields[:3])) or sum(map(is_value, fields))
        is_text = bool(fields) and (values == 0 < len(fields) - 2 if started else values < 3)
        started = started or (bool(fields) and not is_text)
        kept = (
            ""
            if is_text
            else " ".join("".join(field.split()[:1] or "?") + "?" * (" " in field) for field in fields)
        )
        changes = {
            "a comment": bare != text,
            "a title or header": is_text,
            f"{_SEPARATORS.get(separator or '')} between fields": bool(kept) and separator in _SEPARATORS,
            "quotes": '"' in bare and not is_text,
            "decimal commas": "," in kept,
            "a Fortran exponent": "D" in kept or "d" in kept,
        }
        notes |= {what: line for what, found in changes.items() if found and what not in notes}
        result.write(numbers.spelt_for_python(line, kept) + "\n")
    return result.getvalue()


def read_solution(path: PathLike) -> SolutionFile:
    text = read_text(path, MAX_BYTES)
    content, notes = text.content, dict.fromkeys(text.oddities, 1)
    if empty := _EMPTY_LINE.search("\n" + content[:1000]):
        notes["an empty line"] = content.count("\n", 0, empty.start()) + 1
    elif empty := _EMPTY_LINE.search(content):
        notes["an empty line"] = content.count("\n", 0, empty.start()) + 2
    if not has_only_numbers(content):
        content = _in_official_spelling(path, content, notes)
    found = (
        Finding(line, "official format", f"{what}: the official format does not allow it")
        for what, line in notes.items()
    )
    return SolutionFile(_core.Solution(content), tuple(sorted(found, key=lambda note: note.line)))
