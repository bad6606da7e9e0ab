"""Cutting a table's rows into cells, where names hold spaces and cells may be blank."""

import csv
import re
from collections.abc import Iterable, Iterator
from operator import itemgetter

from gtoc11.support.fields import is_value, split, uncommented
from gtoc11.tables.header import Header
from gtoc11.tables.table import Row

#: A line that is drawn under a header, or round a table.
RULE = re.compile(r"[#%!]?[ \t|+:]*[-=]{3}[-= \t|+:]*|[#%!]?[- ]*---[- ]*")
#: A quoted cell may hold line ends, but a quote that is never closed must not swallow the table.
_MOST_LINES_IN_ROW = 100
_NUMBERED_NAME = re.compile(r"#\d")
_SINGLE_QUOTED = re.compile(r"(?<!\S)'([^'\"]* [^'\"]*)'(?!\S)")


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


def require_no_row(header: Header, separator: str | None, line: int, comment: str) -> None:
    """Programs do not quote a name such as "#3 body". Where names come first, such a line may be a row."""
    if not _NUMBERED_NAME.match(comment) or 0 not in header.indices("full_name", "name", "designation"):
        return
    cells = split(comment, separator or "\t")
    if len(cells) == len(header.titles) and sum(map(is_value, cells)) > 3:
        raise header.table.fault(
            line,
            f"'{cells[0]:.40}' may be a name or the start of a comment; put a name in double quotes, or a "
            "space after a comment's #",
        )


class Cutter:
    """Gives each row one cell for each title, or refuses it."""

    def __init__(self, header: Header, separator: str | None, ruler: Ruler | None) -> None:
        self._header = header
        self._separator = separator
        self._ruler = ruler
        self._width = len(header.titles)
        vocabulary = header.vocabulary
        text = header.indices(*(column.name for column in vocabulary.columns if column.is_text))
        self._text = text or (header.indices("id") if header.table.is_titled else [])
        self._numeric = [i for i in range(self._width) if i not in text and not header.is_unknown(i)]
        official = vocabulary.official
        needed = 1 + max(header.indices(*official), default=0)
        optional = header.indices(*vocabulary.orders[-1][len(official) :])
        # A row may stop after the official columns, if it has them all and its cells cannot have shifted.
        may_stop = bool(separator) or optional == list(range(needed, self._width))
        self._least = needed if may_stop and all(name in header for name in official) else self._width

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        data = self._data_lines(lines)
        if self._separator:
            cut = self._delimited(data, self._separator)
        else:
            cut = self._unshifted((line, self._between_blanks(text)) for line, text in data)
        for line, cells in cut:
            if len(cells) == self._width and cells[0].strip():
                yield line, cells
            elif any(map(str.strip, cells)):
                yield line, self._padded(line, cells)

    def _data_lines(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        for line, text in lines:
            if not text:
                continue
            bare = uncommented(text)
            if not bare:
                require_no_row(self._header, self._separator, line, text)
                continue
            if bare is not text and self._is_mark_in_cell(text, bare):
                bare = text
            if not (("---" in bare or "===" in bare) and RULE.fullmatch(bare)):
                yield line, bare

    def _is_mark_in_cell(self, text: str, bare: str) -> bool:
        """Programs do not quote "Body #1". Its mark would cut the row short, which a comment does not."""
        separator = self._separator or "\t"
        if not bare.strip():
            return False
        return (
            bare.count(separator) < self._width - 1 == len(next(csv.reader([text], delimiter=separator))) - 1
        )

    def _delimited(self, lines: Iterator[tuple[int, str]], separator: str) -> Iterator[tuple[int, list[str]]]:
        #: Those that the parser has taken for the row in hand.
        taken: list[int] = []

        def texts() -> Iterator[str]:
            for line, text in lines:
                taken.append(line)
                if len(taken) > _MOST_LINES_IN_ROW:
                    raise csv.Error
                yield text + "\n"

        try:
            for cells in csv.reader(texts(), delimiter=separator, skipinitialspace=True):
                # Two stray quotes would hide the rows between them in one cell.
                if len(taken) > 1 and any(cell.count(separator) >= self._width - 1 for cell in cells):
                    raise csv.Error
                yield taken[0], cells
                taken.clear()
        except csv.Error:
            raise self._header.table.fault(taken[0], "a quote opens here, and is not closed") from None

    def _unshifted(self, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        """A last column with spaces in it, such as "JPL 33", would make up for a lost field unnoticed."""
        if self._width - 1 not in self._text or self._width - 2 in self._header.indices("name", "full_name"):
            yield from rows
            return
        #: By the first word of a last cell: the first line where it stands there, and where it stands before.
        starts: dict[str, int] = {}
        strays: dict[str, int] = {}
        for line, cells in rows:
            if len(cells) == self._width:
                word, _, rest = cells[-1].partition(" ")
                if not rest:
                    word = cells[-2]
                if word.isalpha():
                    (starts if rest else strays).setdefault(word, line)
                if word in starts and word in strays:
                    cause = f"a field is missing: '{word:.40}' begins the last column in line {starts[word]}"
                    raise self._header.table.fault(strays[word], cause)
            yield line, cells

    def _joined(self, words: list[str]) -> list[str]:
        """Gives the words that are too many to the columns of text."""
        for index in self._text:
            room = len(words) - self._width
            end = index + 1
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
        words = split(_SINGLE_QUOTED.sub(r'"\1"', text) if "'" in text else text, None)
        if text.count("\t") == self._width - 1 and (len(words) != self._width or " " in text):
            cells = split(text, "\t")
            cells += [""] * (self._width - len(cells))
            if len(words) != self._width or not any(" " in cells[index] for index in self._numeric):
                return cells
        return self._joined(words) if len(words) > self._width else words

    def _padded(self, line: int, cells: list[str]) -> list[str]:
        filled = 1 + max(index for index, cell in enumerate(cells) if cell.strip())
        if filled <= self._width and len(cells) >= self._least:
            return cells[: self._width] + [""] * (self._width - len(cells))
        header = self._header
        titles = ", ".join(header.titles[:20])
        cause = f"{filled} fields where {self._width} are expected; the columns are {titles}"
        if not header.table.is_titled:
            cause += f", unless a header or --column on `{header.vocabulary.command}` says otherwise"
        raise header.table.fault(line, cause)
