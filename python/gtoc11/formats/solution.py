"""The solution file: written strictly, and read as people have it."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gtoc11 import _core
from gtoc11.formats.fields import (
    COMMENT,
    Numbers,
    find_separator,
    has_only_numbers,
    is_number,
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
_REAL = re.compile(r"[-+]?(?=.*[.eE])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.A)
#: A line of three fields. Passing over the rows by their length halves the time of the search.
_BLOCK_HEADER = re.compile(r"\n(?!.{120})[ \t]*+(?:[^ \t\n]++[ \t]*+){3}(?=\n|\Z)")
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
        # A field that is empty or holds a space must stay one field, and not a number.
        kept = (
            [] if is_text else ["".join(field.split()[:1] or "?") + "?" * (" " in field) for field in fields]
        )
        spelt = " ".join(field for field in kept if is_number(field))
        changes = {
            "a comment": bare != text,
            "a title or header": is_text,
            f"{_SEPARATORS.get(separator or '')} between fields": bool(kept) and separator in _SEPARATORS,
            "quotes": '"' in bare and not is_text,
            "decimal commas": "," in spelt,
            "a Fortran exponent": "D" in spelt or "d" in spelt,
        }
        notes |= {what: line for what, found in changes.items() if found and what not in notes}
        respelt = numbers.spelt_for_python(line, spelt).split()
        if len(respelt) < len(kept):
            respelt = [respelt.pop(0) if is_number(field) else field for field in kept]
        result.write(" ".join(respelt) + "\n")
    return result.getvalue()


def _integer_places(content: str) -> Iterator[tuple[int, list[str]]]:
    """The fields where integers belong, with a place in the text that is on their line."""
    start, has_ring = 0, False
    for _, text in numbered_lines(content):
        fields = text.split()
        if has_ring and len(fields) > 1:
            break
        has_ring = has_ring or len(fields) == 4
        yield start, fields[10:] if len(fields) == 11 else fields if len(fields) in (1, 3) else []
        start += len(text) + 1
    # The transfers are nearly all of a file, and only their headers hold integers.
    for header in _BLOCK_HEADER.finditer(content, start - 1):
        yield header.end(), header[0].split()


def _note_real_for_integer(content: str, notes: dict[str, int]) -> None:
    for place, fields in _integer_places(content):
        for field in fields:
            # What is not whole breaks a rule, and the verifier says so.
            if _REAL.fullmatch(field) and float(field).is_integer():
                notes[f"'{field:.40}' where an integer belongs"] = content.count("\n", 0, place) + 1
                return


def read_solution(path: PathLike) -> SolutionFile:
    text = read_text(path, MAX_BYTES)
    content, notes = text.content, dict.fromkeys(text.oddities, 1)
    if empty := _EMPTY_LINE.search("\n" + content[:1000]):
        notes["an empty line"] = content.count("\n", 0, empty.start()) + 1
    elif empty := _EMPTY_LINE.search(content):
        notes["an empty line"] = content.count("\n", 0, empty.start()) + 2
    if not has_only_numbers(content):
        content = _in_official_spelling(path, content, notes)
    _note_real_for_integer(content, notes)
    found = (
        Finding(line, "official format", f"{what}: the official format does not allow it")
        for what, line in notes.items()
    )
    return SolutionFile(_core.Solution(content), tuple(sorted(found, key=lambda note: note.line)))
