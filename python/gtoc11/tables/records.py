"""The lines of a named format: its marks at the head of a file, and its records below them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gtoc11.support.fields import COMMENT, is_number, numbered_lines
from gtoc11.support.files import fault
from gtoc11.tables.table import MAX_PREAMBLE_LINES, Document, Field, Row, Table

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


class Layout(NamedTuple):
    """What a format's own header says of the rows below it."""

    format: str
    fields: Sequence[Field]
    header: re.Match[str]
    cut: Cut

    def rows(self, document: Document) -> Iterator[Row]:
        for line, text in _body(document.content, self.header):
            if not (cells := self.cut(text)):
                raise fault(document.path, line, _damage(self.format))
            yield line, cells


class Headed(NamedTuple):
    """A format with a header of its own, which `layout` finds in a file's head."""

    layout: Callable[[str], Layout | None]
    #: Whether `all` or `any` of the head's rows must be sound. Otherwise the file is read by its titles.
    sound: Callable[[Iterable[object]], bool] = all
    rows: Callable[[Layout, Document], Iterator[Row]] = Layout.rows

    def recognises(self, content: str) -> bool:
        layout = self.layout(head(content))
        if not layout or not all(map(_REMARK.match, content[: layout.header.start()].splitlines())):
            return False
        return self.sound(layout.cut(text) for _, text in _body(head(content), layout.header))

    def read(self, document: Document) -> Table:
        layout = self.layout(head(document.content))
        assert layout is not None
        # The first row's fault explains a file of states better than its missing columns would.
        next(self.rows(layout, document), None)
        table = Table.of_fields(document.path, layout.format, layout.fields, self.rows(layout, document))
        return replace(table, remarks=document.content[: layout.header.start()])


class Fixed(NamedTuple):
    """A format of fixed columns. Text may precede the first line that has the `mark` of a row."""

    format: str
    fields: Sequence[Field]
    mark: re.Pattern[str]
    row: re.Pattern[str]
    #: From the groups of `row`.
    cells: Callable[[Sequence[str]], Sequence[str]] = tuple

    def recognises(self, content: str) -> bool:
        return bool(self.mark.search(content, 0, HEAD_CHARACTERS))

    def read(self, document: Document) -> Table:
        return Table.of_fields(document.path, self.format, self.fields, self._rows(document))

    def _rows(self, document: Document) -> Iterator[Row]:
        started = False
        for line, text in numbered_lines(document.content):
            if not started:
                if line > MAX_PREAMBLE_LINES:
                    cause = f"more than the limit of {MAX_PREAMBLE_LINES:,} lines of text"
                    raise fault(document.path, line, cause)
                # A damaged first row must not pass for the preamble.
                started = bool(self.mark.match(text)) or sum(map(is_number, text.split())) >= _ORBIT_NUMBERS
            if not started or _REMARK.match(text):
                continue
            if not (found := self.row.match(text)):
                raise fault(document.path, line, _damage(self.format))
            yield line, self.cells(found.groups(""))


def _damage(format: str) -> str:
    return f"the row is cut short, or its fields are not in the columns of {format}; mend or remove it"
