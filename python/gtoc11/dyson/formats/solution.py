"""The solution file: written strictly, and read as people have it."""

import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.model.verdict import Finding
from gtoc11.dyson.records import Window
from gtoc11.support.decoding import read_text
from gtoc11.support.fields import (
    COMMENT,
    Numbers,
    find_separator,
    has_only_numbers,
    is_number,
    is_value,
    numbered_lines,
    split,
)
from gtoc11.support.files import MEGABYTE, PathLike, fault

MAX_BYTES = 1000 * MEGABYTE
MAX_BLOCKS = 100_000
#: For a file that is not in the official spelling, which is slower to read.
MAX_RESPELT_LINES = 1_100_000
MAX_RESPELT_BYTES = 250 * MEGABYTE
#: Of its lines that are read one by one: titles, and rows with a field that is no number.
MAX_ODD_LINES = 50_000
MAX_ODD_BYTES = 2 * MEGABYTE
#: Regular lines are respelt in pieces of at most so many characters.
_PIECE = 1 << 20

_EMPTY_LINE = re.compile(r"\n[ \t]*\n(?=[ \t]*\S)")
_REAL = re.compile(r"[-+]?(?=.*[.eE])(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?", re.A)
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


def _regular_lines(separator: str | None, marks: set[str], notes: dict[str, int]) -> re.Pattern[str]:
    """Lines of numbers, with only those decimal `marks` and other spellings that have been met already."""

    def number(marks: set[str]) -> str:
        point = r"|\.[0-9]++" if "." in marks else ""
        comma = ",[0-9]++" if "," in marks else "(?!)"
        fraction = r"\.[0-9]*+" if point else comma
        exponent = "eEdD" if "a Fortran exponent" in notes else "eE"
        return rf"[-+]?+(?:[0-9]++(?:{fraction})?+{point}|{comma})(?:[{exponent}][-+]?+[0-9]++)?+"

    field = number(marks - {separator})
    if "quotes" in notes:
        field = f'(?:{field}|"{number(marks)}")'
    space = " *+" if separator else r"[ \t]*+"
    gap = f" *+{re.escape(separator)} *+" if separator else r"[ \t]++"
    # A spreadsheet fills short rows up with empty fields.
    row = rf"{field}(?:{gap}{field}){{0,10}}+[ \t{re.escape(separator or '')}]*+"
    if separator in _SEPARATORS and f"{_SEPARATORS[separator]} between fields" not in notes:
        row = "(?!)"
    # A spreadsheet's errors, such as #N/A, are no comments.
    comment = r"(?:(?:#(?![A-Z/0#])|//).*+)?+" if "a comment" in notes else ""
    return re.compile(rf"(?:{space}(?:{row})?+{comment}\n)*+")


def _respelt(regular: str, separator: str | None) -> str:
    parts = re.sub("#.*", "", re.sub("//.*", "", regular)).split('"')
    if separator:
        # Within quotes, a comma is a decimal mark. No part holds a quote, so one can join them.
        parts[::2] = '"'.join(parts[::2]).replace(separator, " ").split('"')
    return "".join(parts).translate(str.maketrans(",dD", ".ee"))


def _in_official_spelling(path: PathLike, content: str, notes: dict[str, int]) -> str:
    """The same lines, with only numbers and spaces left. Adds to `notes` what it changed."""
    if len(content) > MAX_RESPELT_BYTES or content.count("\n") > MAX_RESPELT_LINES:
        limit = f"{MAX_RESPELT_LINES:,} lines or {MAX_RESPELT_BYTES // MEGABYTE} MB"
        raise fault(
            path, None, f"larger than the limit of {limit} for a file with more than numbers and spaces"
        )
    # Its first lines tell the separator, and looking at each is slow.
    separator = find_separator(content[: _PIECE // 4])
    numbers = Numbers(path)
    result = io.StringIO()
    started = False
    marks: set[str] = set()
    start = line = odd_lines = odd_bytes = 0
    while start <= len(content):
        run = started and _regular_lines(separator, marks, notes).match(content, start, start + _PIECE)
        if run and run[0]:
            result.write(_respelt(run[0], separator))
            start = run.end()
            line += run[0].count("\n")
            continue
        end = content.find("\n", start)
        text = content[start : end if end >= 0 else None]
        line += 1
        start += len(text) + 1
        odd_lines += 1
        odd_bytes += len(text)
        if odd_lines > MAX_ODD_LINES or odd_bytes > MAX_ODD_BYTES:
            limit = f"{MAX_ODD_LINES:,} lines or {MAX_ODD_BYTES // MEGABYTE} MB"
            raise fault(path, line, f"more than the limit of {limit} that are not rows of numbers")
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
        marks |= set(".,") & set(spelt)
        if len(respelt) < len(kept):
            respelt = [respelt.pop(0) if is_number(field) else field for field in kept]
        result.write(" ".join(respelt) + "\n")
    return result.getvalue()


def _integer_places(path: PathLike, content: str) -> Iterator[tuple[int, list[str]]]:
    """The fields where integers belong, with a place in the text that is on their line."""
    start = 0
    has_ring = False
    for _, text in itertools.islice(numbered_lines(content), 2 * MAX_BLOCKS):
        fields = text.split(maxsplit=11)
        if has_ring and len(fields) > 1:
            break
        has_ring = has_ring or len(fields) == 4
        yield start, fields[10:] if len(fields) == 11 else fields if len(fields) in (1, 3) else []
        start += len(text) + 1
    # The transfers are nearly all of a file, and only their headers hold integers.
    for count, header in enumerate(_BLOCK_HEADER.finditer(content, start - 1), 1):
        if count > MAX_BLOCKS:
            line = content.count("\n", 0, header.end()) + 1
            raise fault(path, line, f"more than the limit of {MAX_BLOCKS:,} blocks")
        yield header.end(), header[0].split()


def _note_real_for_integer(path: PathLike, content: str, notes: dict[str, int]) -> None:
    # What is not whole breaks a rule, and the verifier says so.
    reals = [
        (place, field)
        for place, fields in _integer_places(path, content)
        for field in fields
        if _REAL.fullmatch(field) and float(field).is_integer()
    ]
    for place, field in reals[:1]:
        notes[f"'{field:.40}' where an integer belongs"] = content.count("\n", 0, place) + 1


def read_solution(path: PathLike) -> SolutionFile:
    text = read_text(path, MAX_BYTES)
    content = text.content
    notes = dict.fromkeys(text.oddities, 1)
    if empty := _EMPTY_LINE.search("\n" + content[:1000]):
        notes["an empty line"] = content.count("\n", 0, empty.start()) + 1
    elif empty := _EMPTY_LINE.search(content):
        notes["an empty line"] = content.count("\n", 0, empty.start()) + 2
    if not has_only_numbers(content):
        content = _in_official_spelling(path, content, notes)
    _note_real_for_integer(path, content, notes)
    found = (
        Finding(line, "official format", f"{what}: the official format does not allow it")
        for what, line in notes.items()
    )
    return SolutionFile(_core.Solution(content), tuple(sorted(found, key=lambda note: note.line)))
