"""The lines of a named format: its marks at the head of a file, and its records below them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from gtoc11.support.fields import COMMENT, is_number, numbered_lines
from gtoc11.support.files import fault
from gtoc11.tables.table import MAX_PREAMBLE_LINES, Document, Row

#: A format is recognised within so many characters. MPCORB's preamble has 2,500, and Horizons' 5,000.
HEAD_CHARACTERS = 30_000
NUMBER = r"[-+]?(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?\d++)?"

#: The cells of a line, or `None` if it does not keep to the format.
Cut = Callable[[str], Sequence[str] | None]

#: A blank line, an empty row or a comment.
_REMARK = re.compile(rf"[\s,]*+$|\s*+(?:{COMMENT.pattern}|[%!])")
#: No line of a preamble has as many numbers as an orbit.
_ORBIT_NUMBERS = 6


def head(content: str) -> str:
    """The whole lines in which a format's marks are looked for."""
    if len(content) <= HEAD_CHARACTERS:
        return content
    return content[: content.rfind("\n", 0, HEAD_CHARACTERS) + 1]


def _body(content: str, header: re.Match[str]) -> Iterator[tuple[int, str]]:
    """The lines below `header`, less remarks and the repeated headers of joined files."""
    above = content[: header.end()].splitlines()
    last = content.count("\n", 0, header.end()) + 1
    repeated = set(above)
    for line, text in numbered_lines(content):
        if line > last and not _REMARK.match(text) and text not in repeated:
            yield line, text


def keeps_to(
    content: str, header: re.Match[str], cut: Cut, rows: Callable[[Iterable[object]], bool] = all
) -> bool:
    """Whether the head has only remarks above `header`, and `all` or `any` of the rows below it are sound."""
    if not all(map(_REMARK.match, content[: header.start()].splitlines())):
        return False
    return rows(cut(text) for _, text in _body(head(content), header))


def rows_below(document: Document, header: re.Match[str], cut: Cut, format: str) -> Iterator[Row]:
    for line, text in _body(document.content, header):
        if not (cells := cut(text)):
            raise fault(document.path, line, _damage(format))
        yield line, cells


def fixed_rows(document: Document, mark: re.Pattern[str], row: re.Pattern[str], format: str) -> Iterator[Row]:
    """The groups of `row` in each line, from the first that has the `mark` of a row. Text may precede it."""
    started = False
    for line, text in numbered_lines(document.content):
        if not started:
            if line > MAX_PREAMBLE_LINES:
                raise fault(
                    document.path, line, f"more than the limit of {MAX_PREAMBLE_LINES:,} lines of text"
                )
            # A damaged first row must not pass for the preamble.
            started = bool(mark.match(text)) or sum(map(is_number, text.split())) >= _ORBIT_NUMBERS
        if not started or _REMARK.match(text):
            continue
        if not (found := row.match(text)):
            raise fault(document.path, line, _damage(format))
        yield line, found.groups("")


def _damage(format: str) -> str:
    return f"the row is cut short, or its fields are not in the columns of {format}; mend or remove it"
