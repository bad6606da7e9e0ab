"""Cutting a table's rows into cells, where names hold spaces and cells may be blank."""

import re
from operator import itemgetter

from gtoc11.formats.fields import is_value, split
from gtoc11.formats.files import fault
from gtoc11.formats.header import Header

#: A line that is drawn under a header, or round a table.
RULE = re.compile(r"[#%!]?[ \t|+:]*[-=]{3}[-= \t|+:]*|[#%!]?[- ]*---[- ]*")


class Ruler:
    """Columns of fixed width, marked as in JPL's element tables: by a run of dashes under each title."""

    def __init__(self, rule: str) -> None:
        self._ends = [run.end() for run in re.finditer("[-=]+", rule)][:-1]
        self._cells = itemgetter(*map(slice, [0, *self._ends], [*self._ends, None]))

    @classmethod
    def of(cls, line: str) -> "Ruler | None":
        return cls(line) if RULE.fullmatch(line) and len(line.split()) > 2 and "|" not in line else None

    def cut(self, line: str) -> list[str] | None:
        """Nothing if the line does not keep to the columns."""
        if "\t" in line or any(
            len(pair := line[end - 1 : end + 1]) == 2 and " " not in pair for end in self._ends
        ):
            return None
        return [cell.strip() for cell in self._cells(line)]


class Cutter:
    """Gives each row one cell for each title, or refuses it."""

    def __init__(self, header: Header, separator: str | None, ruler: Ruler | None) -> None:
        self._header, self._separator, self._ruler = header, separator, ruler
        self._width, layout = len(header.titles), header.layout
        text = header.indices(*(column.name for column in layout.columns if column.is_text))
        self._text = text or (header.indices("id") if header.line else [])
        self._numeric = [i for i in range(self._width) if i not in text and not header.is_unknown(i)]
        official = layout.orders[0]
        needed = 1 + max(header.indices(*official), default=0)
        #: A row may stop after the official columns, if it has them all and its cells cannot have shifted.
        self._least = needed if all(name in header for name in official) else self._width
        self._may_stop = bool(separator) or header.indices(*layout.orders[-1][len(official) :]) == list(
            range(needed, self._width)
        )

    def _joined(self, words: list[str]) -> list[str]:
        """Gives the words that are too many to the columns of text."""
        for index in self._text:
            room, end = len(words) - self._width, index + 1
            for last in range(index + 1, index + 1 + room):
                if not is_value(words[last]):
                    end = last + 1
                elif not words[last].isdigit():
                    break
            if index == self._width - 1 and room > 0 and not is_value(words[index]):
                end = len(words)
            words[index:end] = [" ".join(words[index:end])] if index < len(words) else []
        return words

    def _between_blanks(self, text: str) -> list[str]:
        cells = self._ruler and self._ruler.cut(text)
        if cells and len(cells) == self._width and not any(" " in cells[index] for index in self._numeric):
            return cells
        words = split(text, None)
        if text.count("\t") == self._width - 1 and (len(words) != self._width or " " in text):
            cells = split(text, "\t")
            cells += [""] * (self._width - len(cells))
            if len(words) != self._width or not any(" " in cells[index] for index in self._numeric):
                return cells
        return self._joined(words) if len(words) > self._width else words

    def cut(self, line: int, text: str) -> list[str] | None:
        """Nothing for a row that is empty, or only drawn."""
        separator = self._separator
        cells = split(text, separator) if separator else self._between_blanks(text)
        if not any(cells) or (("---" in text or "===" in text) and RULE.fullmatch(text)):
            return None
        if len(cells) == self._width:
            return cells
        written = max(len(cells), text.count(separator) + 1) if separator else len(cells)
        if len(cells) > self._width or written < (self._least if self._may_stop else self._width):
            titles = ", ".join(self._header.titles[:20])
            cause = f"{len(cells)} fields where {self._width} are expected; the columns are {titles}"
            if not self._header.line:
                cause += f", unless a header or --column on `{self._header.layout.command}` says otherwise"
            raise fault(self._header.path, line, cause)
        return cells + [""] * (self._width - len(cells))
