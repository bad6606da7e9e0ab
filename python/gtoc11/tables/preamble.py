"""The lines above a table's rows: which is the header, and where its titles begin and end."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gtoc11.support.fields import COMMENT, split
from gtoc11.support.files import PathLike, fault
from gtoc11.tables.header import Choice, same_title
from gtoc11.tables.rows import RULE, Ruler
from gtoc11.tables.table import Table
from gtoc11.tables.titles import Vocabulary, words_of
from gtoc11.tables.units import OWN_UNIT, Unit

_COMMENT_MARK = re.compile(r'^(\s*"?)(?:[#%!]+|//)(?:\s*(?:columns?|fields|format):)?', re.I)
#: What programs call columns that nobody named.
_PLACEHOLDER = re.compile(r"(?:c|col|column|v|var|x|f|field|unnamed)[\W_]*\d+", re.I)
_PROSE = re.compile(
    r"\b(?:my|our|the|for|from|by|with|and|is|are|best|list|data|table|tours|asteroids|catalog(?:ue)?"
    r"|gtoc\w*|\d{4})\b",
    re.I,
)
_MOST_WORDS_IN_TITLE = 8
#: More words than these, between blanks, are each a title of their own.
_MOST_WORDS_TO_JOIN = 150


@dataclass(frozen=True)
class Preamble:
    path: PathLike
    vocabulary: Vocabulary
    chosen: Mapping[str, Choice]
    #: Those that are not blank, with their numbers.
    lines: Sequence[tuple[int, str]]
    separator: str | None
    ruler: Ruler | None
    #: The first row's number of fields, with and without empty ones at its end.
    widths: tuple[int, int]

    def _is_known(self, title: str, *, with_symbol: bool = True) -> bool:
        is_chosen = any(same_title(title, choice.title) for choice in self.chosen.values())
        return is_chosen or bool(self.vocabulary.meanings(title, with_symbol=with_symbol))

    def _grouped(self, words: list[str], step: int) -> list[str]:
        """Joins the words that make one title, such as "arg." and "periap.", going forwards or back."""
        titles = []
        words = words[::step]
        while words:
            joined = {size: " ".join(words[:size][::step]) for size in range(1, _MOST_WORDS_IN_TITLE + 1)}
            # A letter on its own is a title, such as M, and not the unit of the one before.
            whole = {n: title for n, title in joined.items() if title[-2:-1] != " "}
            size = max((n for n in whole if self._is_known(whole[n], with_symbol=False)), default=1)
            titles.append(joined[size])
            words = words[size:]
        return titles[::step]

    def _groupings(self, words: list[str]) -> list[list[str]]:
        """None if the words can be read in two ways, as "node longitude of perihelion" can."""
        if len(words) > _MOST_WORDS_TO_JOIN:
            return []
        both = [self._grouped(words, step) for step in (1, -1)]
        forwards, back = ([self.vocabulary.meanings(title).keys() for title in titles] for titles in both)
        return [] if forwards != back and self._merit(both[0]) == self._merit(both[1]) else both

    def _fits(self, titles: list[str]) -> bool:
        """Whether there is a title for each field. A name with spaces looks like several fields."""
        if len(titles) in self.widths or (self.separator and len(titles) > self.widths[1]):
            return True
        names = {name for title in titles for name in self.vocabulary.meanings(title)}
        has_text = any(self.vocabulary[name].is_text for name in names)
        return has_text and not self.separator and len(titles) < self.widths[1]

    def _titles(self, text: str) -> list[str]:
        bare = _COMMENT_MARK.sub(r"\1", text)
        if len(split(bare, self.separator)) > _MOST_WORDS_IN_TITLE * max(self.widths[0], 10):
            return []
        if self.separator and self.separator in bare:
            return split(bare, self.separator)
        ruled = self.ruler and self.ruler.cut(_COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), text))
        if ruled and all(ruled) and 2 * sum(map(self._is_known, ruled)) > len(ruled):
            return ruled
        # A unit in brackets belongs to the word before it.
        words = re.findall(r'(?:"[^"]*"|\s*\([^()]*\)|\s*\[[^\[\]]*\]|\S)+', bare)
        words = [word.strip().strip('"') for word in words]
        parts = [re.split(gap, bare.strip()) for gap in (r"\t", r"\s\s+(?![\s(\[])", ",")]
        options = [[title.strip(' \t"') for title in part if title.strip()] for part in parts]
        options += [words, *self._groupings(words)]
        if text.lstrip().startswith("#") or text.startswith("\t"):
            # The first column's title is the mark itself, or nothing.
            options += [["", *titles] for titles in options if len(titles) + 1 in self.widths]
        return max(options, key=self._merit)

    def _merit(self, titles: list[str]) -> tuple[bool, int, int]:
        meanings = [frozenset(self.vocabulary.meanings(title)) for title in titles]
        repeated = sum(len(own) == 1 and own in meanings[:index] for index, own in enumerate(meanings))
        known = sum(map(self._is_known, titles))
        return self._fits(titles), known - 2 * repeated, -abs(len(titles) - self.widths[1])

    def _is_header(self, text: str, titles: list[str]) -> bool:
        """A comment or a title must be mostly names of columns to count as a header."""
        official = len(self.vocabulary.official)
        known = sum(map(self._is_known, titles))
        if not self._fits(titles):
            is_remark = COMMENT.match(text) and len(titles) < official
            return (
                not is_remark and known >= 2 and 2 * known > max(len(titles), official * bool(self.separator))
            )
        return known >= 2 and 2 * known > min(len(titles), official)

    def _is_strange_header(self, text: str, titles: list[str]) -> bool:
        """Whether a line with few known titles has the shape of a header, and so must not be passed over."""
        if len(titles) not in self.widths or all(map(_PLACEHOLDER.fullmatch, titles)):
            return False
        is_delimited = len(re.findall(r"[\t,;|]|\S  +", text.strip())) >= max(len(titles) - 1, 4)
        is_remark = COMMENT.match(text) and not any(map(self._is_known, titles))
        return is_delimited or not (is_remark or _PROSE.search(text))

    def _unit(self, mark: str) -> list[Unit]:
        spelt = "".join(words_of(mark)).lower()
        return [column.units[spelt] for column in self.vocabulary.columns if spelt in column.units]

    def marks(self, text: str) -> list[str]:
        """The fields of a line of units; nothing for any other line."""
        marks = split(_COMMENT_MARK.sub(r"\1", text), self.separator or ("\t" if "\t" in text else None))
        units = [mark for mark in marks if self._unit(mark)]
        others = [mark for mark in marks if words_of(mark) and not self._unit(mark)]
        is_units = len(units) >= len(others) and sum(map(self._is_known, others)) < 2
        return marks if is_units and any(len(mark) > 1 for mark in units) else []

    def _aligned(self, line: int, marks: list[str], titles: Sequence[str]) -> list[str]:
        """A mark for each title. Between blanks, a column without a unit leaves no field."""
        if len(marks) == len(titles) or (self.separator and len(marks) < len(titles)):
            marks = marks + [""] * (len(titles) - len(marks))
            return [mark if self._has_unit(title) else "" for mark, title in zip(marks, titles, strict=True)]
        units = [mark for mark in marks if self._unit(mark)]
        if len(units) == sum(map(self._has_unit, titles)):
            return [units.pop(0) if self._has_unit(title) else "" for title in titles]
        official = [self.vocabulary[name].units for name in self.vocabulary.official]
        for mark in units:
            if not any(own.get("".join(words_of(mark)).lower()) == OWN_UNIT for own in official):
                raise fault(self.path, line, f"cannot tell which column is in '{mark}'; put it in the title")
        return []

    def _has_unit(self, title: str) -> bool:
        return not (names := self.vocabulary.meanings(title)) or any(
            self.vocabulary[name].units for name in names
        )

    def _untitled(self) -> list[str]:
        orders = [order for width in self.widths for order in self.vocabulary.orders if len(order) == width]
        if self.chosen and not orders:
            return [""] * self.widths[0]
        return list((orders or self.vocabulary.orders)[0])

    def table(self) -> Table:
        """With its titles, their units, and as yet no remarks and no rows."""
        lines = [(line, text) for line, text in self.lines if not RULE.fullmatch(text)]
        unit_lines = {line: marks for line, text in lines if (marks := self.marks(text))}
        above = [(line, text) for line, text in reversed(lines) if line not in unit_lines]
        titled = ((line, text, self._titles(text)) for line, text in above)
        found = next(((line, titles) for line, text, titles in titled if self._is_header(text, titles)), None)
        if not found:
            plain = [(line, text) for line, text in above if not COMMENT.match(text)]
            titled = ((line, text, self._titles(text)) for line, text in above[:1] + plain[:1])
            found = next(
                ((line, own) for line, text, own in titled if self._is_strange_header(text, own)), None
            )
        header_line, titles = found or (None, self._untitled())
        below = [line for line, _ in lines if line > header_line][:1] if header_line else []
        below = below if header_line else [line for line, text in lines[-1:] if not _PROSE.search(text)]
        marks = next((self._aligned(n, unit_lines[n], titles) for n in below if n in unit_lines), [])
        if not titles[0] and dict(lines).get(header_line or 0, "").lstrip(' "').startswith("#"):
            titles[0] = "#"
        format = "titled columns" if found else "columns in the official order"
        return Table(self.path, format, titles, (), header_line, marks, is_titled=bool(found))
