"""Lines of numbers, however they are separated and spelt."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from gtoc11.support.files import PathLike, fault

#: A spreadsheet's errors, such as #N/A and #VALUE!, are bad cells and not comments.
COMMENT = re.compile(r'(?:#(?!N/A|[A-Z/0]+[!?]|#{3,}[\t,;])|//|^\s*"?[%!]).*')
_COMMENT_START = re.compile("[#%!]|//")
_QUOTED = re.compile(r"""(?<![^\s,;|])(?:"(?:[^"]|"")*+"|'[^']*+')(?![^\s,;|])""")
_QUOTED_COMMENT = re.compile(r'\s*"\s*(?:[#%!]|//)(?:[^"]|"")*+"(?:[\s,;|]|"")*')
_OFFICIAL_CHARACTERS = b"0123456789+-.eE \t\n"
_PIECE = 1 << 16
_NUMBER = re.compile(
    r"[+-]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[de][+-]?\d+)?|[+-]?(?:nan|inf|infinity)", re.I | re.A
)
_DATE = re.compile(r"\d{4}-(?:\d\d|[A-Za-z]{3})-\d\d(?:[T ].*|[.,]\d*)?")
_TO_PYTHON = str.maketrans(",dD", ".ee")
_SEPARATORS = (";", ",", "|", "\t")
_DIGIT = re.compile(r"\d")
#: Two cells may be one number with a decimal comma, so they count only where a table has no more.
_LEAST_CELLS = 3
_SAMPLE_LINES = 200
_SEARCHED_LINES = 20_000


def has_only_numbers(content: str) -> bool:
    """Whether it holds no character that the official files never hold."""
    # Bytes are translated several times as fast as a string is, and small pieces stay in cache.
    pieces = (content[start : start + _PIECE].encode() for start in range(0, len(content), _PIECE))
    return content.isascii() and not any(piece.translate(None, _OFFICIAL_CHARACTERS) for piece in pieces)


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def is_value(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field) or _DATE.fullmatch(field))


def uncommented(line: str) -> str:
    """The line less its comment. A mark between quotes is data."""
    if not _COMMENT_START.search(line):
        return line
    if '"' not in line and "'" not in line:
        return COMMENT.sub("", line)
    # A spreadsheet saves a comment that holds a separator between quotes, as a row's only cell.
    if _QUOTED_COMMENT.fullmatch(line):
        return ""
    found = COMMENT.search(_QUOTED.sub(lambda cell: "x" * len(cell[0]), line))
    return line[: found.start()] if found else line


def split(line: str, separator: str | None) -> list[str]:
    """The trimmed fields of a line, less empty ones at its end. No separator means white space."""
    if '"' in line:
        text = line if separator else " ".join(line.split())
        fields = next(csv.reader([text], delimiter=separator or " ", skipinitialspace=True), [])
    elif separator is None:
        return line.split()
    else:
        fields = line.split(separator)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def numbered_lines(content: str) -> Iterator[tuple[int, str]]:
    start = 0
    for number in itertools.count(1):
        end = content.find("\n", start)
        if end < 0:
            yield number, content[start:]
            return
        yield number, content[start:end]
        start = end + 1


def _shares_of_values(
    line: str, separators: tuple[str | None, ...], least_cells: int
) -> dict[str | None, float]:
    """For each separator that cuts the line into a row, the share of its cells that are values."""
    cuts = {separator: split(line, separator) for separator in separators}
    counts = {separator: sum(map(is_value, cut)) for separator, cut in cuts.items()}
    # Between separators, most cells may be blank or hold text.
    return {
        separator: count / len(cuts[separator])
        for separator, count in counts.items()
        if len(cuts[separator]) >= least_cells
        and (2 * count > len(cuts[separator]) or (separator and count > 2))
    }


def find_separator(content: str, columns: int = _LEAST_CELLS) -> str | None:
    """The separator that cuts most lines wholly, or most nearly, into numbers. Rows have `columns` cells."""
    least = min(columns, _LEAST_CELLS)
    votes: Counter[str | None] = Counter()
    lines = (
        (line, uncommented(line)) for _, line in itertools.islice(numbered_lines(content), _SEARCHED_LINES)
    )
    rows = ((line, bare) for line, bare in lines if bare.strip() and _DIGIT.search(line))
    for line, bare in itertools.islice(rows, _SAMPLE_LINES):
        # A name such as Body #1 may have cut the line short.
        shares = _shares_of_values(bare, (None, *_SEPARATORS), least)
        if shares := shares or _shares_of_values(line, _SEPARATORS, least):
            votes[max(shares, key=shares.__getitem__)] += 1
    return votes.most_common(1)[0][0] if votes else None


class Numbers:
    """Reads one file's numbers, and refuses a mix of decimal points and decimal commas."""

    def __init__(self, path: PathLike) -> None:
        self._path = path
        self._first: dict[str, int] = {}

    def copy(self) -> "Numbers":
        """One that knows the marks seen so far, and tells this one nothing."""
        other = Numbers(self._path)
        other._first = dict(self._first)
        return other

    def spelt_for_python(self, line: int, text: str) -> str:
        for mark, other in (".,", ",."):
            if mark in text and self._first.setdefault(mark, line) and other in self._first:
                shown = next(field for field in text.split() if mark in field)
                raise fault(
                    self._path,
                    line,
                    f"'{shown:.40}' has '{mark}' and line {self._first[other]} has '{other}', so the decimal "
                    "mark is ambiguous; use one, and no thousands separator",
                )
        return text.translate(_TO_PYTHON) if "," in text or "D" in text or "d" in text else text
