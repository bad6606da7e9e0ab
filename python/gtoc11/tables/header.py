"""Which of a table's columns holds each quantity, and in which unit."""

import numbers
import re
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import NamedTuple

from gtoc11.errors import InputError
from gtoc11.tables.table import Table
from gtoc11.tables.titles import BRACKETED_UNIT, Meaning, Vocabulary, declared_unit, words_of
from gtoc11.tables.units import Unit, converted_unit

#: A user's own word: for a quantity's name, its column's title or number from 1; or that it has none.
Choices = Mapping[str, str | int | None]

#: What pandas writes above its own count of the rows, and then reads that as; or people do.
ROW_COUNT_TITLE = re.compile(r"(?:Unnamed: \d+|#)?")
_NO_COLUMN = "none"
_NEVER_READ = ("slope", "remark")


class Choice(NamedTuple):
    title: str
    #: The one that the name carries, as i_rad does.
    unit: Unit | None


def checked_choices(choices: Choices | None, vocabulary: Vocabulary) -> dict[str, Choice]:
    if not isinstance(choices, Mapping | None):
        raise InputError(f"columns must be a dictionary from names to titles, not {choices!r:.60}")
    checked: dict[str, Choice] = {}
    for key, title in (choices or {}).items():
        meanings = vocabulary.meanings(str(key))
        best = [name for name, meaning in meanings.items() if len(meanings) == 1 or meaning.rank == 0]
        if not best or best[0] in _NEVER_READ:
            names = ", ".join(column.name for column in vocabulary.columns if column.name not in _NEVER_READ)
            raise InputError(f"there is no column named {key!r:.60}; the names are {names}")
        if not isinstance(title, str | numbers.Integral | None):
            raise InputError(f"column '{key}' needs a title or a number from 1, not {title!r:.60}")
        if best[0] in checked:
            raise InputError(f"column '{best[0]}' is given twice")
        checked[best[0]] = Choice(_NO_COLUMN if title is None else str(title).strip(), meanings[best[0]].unit)
    return checked


def same_title(first: str, second: str) -> bool:
    return "".join(first.lower().split()) == "".join(second.lower().split())


def quoted(titles: Sequence[str], most: int = 20) -> str:
    more = f" and {len(titles) - most} more" if len(titles) > most else ""
    return ", ".join(f"'{title:.60}'" for title in titles[:most]) + more


def _hint(*titles: str) -> str:
    is_wanted = any(map(BRACKETED_UNIT.search, titles)) and not find_spec("astropy")
    return " (more units are known after `pip install astropy`)" * is_wanted


def _with_unit(title: str, mark: str, vocabulary: Vocabulary) -> str:
    """Adds the unit that is stated beside a title, unless the title has said the same."""
    is_repeated = any(
        meaning.unit and meaning.unit == declared_unit(mark, vocabulary[name])
        for name, meaning in vocabulary.meanings(title).items()
    )
    return f"{title} ({mark})" if mark and not is_repeated else title


class Place(NamedTuple):
    """Where a quantity is."""

    column: int
    title: str
    #: `None` if the table states none.
    unit: Unit | None
    is_doubtful: bool = False


class Header:
    """What each of a table's columns stands for: by the user's word, else the format's, else its title."""

    def __init__(self, table: Table, vocabulary: Vocabulary, chosen: Mapping[str, Choice]) -> None:
        self.table = table
        self.vocabulary = vocabulary
        self.titles = table.titles
        #: The quantities whose columns the user named.
        self.named: set[str] = set()
        #: Those of which the user said that the table has none.
        self.denied: set[str] = set()
        marks = [mark.strip("()[] ") for mark in table.marks] or [""] * len(self.titles)
        self._full_titles = [
            _with_unit(title, mark, vocabulary) for title, mark in zip(self.titles, marks, strict=True)
        ]
        self._meanings: list[dict[str, Meaning]] = [{} for _ in self.titles]
        if table.specified is None:
            self._meanings = [vocabulary.meanings(title) for title in self._full_titles]
            self._tell_by_case()
        for name, (index, unit) in (table.specified or {}).items():
            self._meanings[index] = {name: Meaning(unit)}
        for name, choice in chosen.items():
            self._apply(name, choice)
        self._tell_by_elimination()
        self._tell_by_position()

    def _tell_by_case(self) -> None:
        """Beside each other, Ω is the node and ω the periapsis, Q the aphelion and q the perihelion."""
        symbols = [(words_of(title) or [""])[0].removesuffix("0") for title in self.titles]
        # A twin in an unknown unit still says which the other is.
        stems = [BRACKETED_UNIT.sub("", title).strip() for title in self.titles]
        for pattern, capital, small in self.vocabulary.by_case:
            twins = [
                index
                for index, (symbol, meanings) in enumerate(zip(symbols, self._meanings, strict=True))
                if re.fullmatch(pattern, symbol.lower())
                and (meanings.keys() & {capital, small} or symbol == stems[index])
            ]
            if sorted(symbols[index][0].isupper() for index in twins) == [False, True]:
                for index in twins:
                    self._settle(index, capital if symbols[index][0].isupper() else small)
        for index, symbol in enumerate(symbols):
            # Alone, Q is the aphelion, or the perihelion in a header of capitals.
            if symbol == "Q":
                self._meanings[index].pop("q", None)

    def _settle(self, index: int, name: str) -> None:
        full_title = self._full_titles[index]
        unit = declared_unit(full_title, self.vocabulary[name])
        # A unit that only the other quantity has, as in "M (kg)", outweighs the case.
        is_other = any(meaning.unit for meaning in self._meanings[index].values())
        if unit or not (is_other or self._has_strange_unit(index, name)):
            self._meanings[index] = {name: Meaning(unit, 1)}

    def _has_strange_unit(self, index: int, name: str) -> bool:
        bracket = BRACKETED_UNIT.search(self._full_titles[index])
        return bracket is not None and name not in self.vocabulary.meanings(f"{name} {bracket[1]}")

    def index_of(self, title: str) -> int | None:
        """Of the column that a user names by its title or number; `None` for the word "none"."""
        own = list(enumerate(self.titles)) if self.table.is_titled else []
        found = [index for index, other in own if other == title]
        found = found or [index for index, other in own if same_title(other, title)]
        if len(found) == 1:
            return found[0]
        if not found and title.lower() == _NO_COLUMN:
            return None
        if re.fullmatch(r"[1-9][0-9]{0,4}", title) and int(title) <= len(self.titles):
            return int(title) - 1
        has = f"its titles are {quoted(self.titles)}" if own else "the file has no header"
        raise self.fault(
            f"{'more than one' if found else 'no'} column is titled '{title:.60}'; {has}. "
            f"A column's number, from 1 to {len(self.titles)}, will do too"
        )

    def _apply(self, name: str, choice: Choice) -> None:
        index = self.index_of(choice.title)
        if index is None:
            self.denied.add(name)
        else:
            meaning = Meaning(self._unit(index, name, choice.unit))
            for other in self._meanings[index].keys() & self.named:
                raise self.fault(f"column '{choice.title}' cannot be both '{other}' and '{name}'")
        for meanings in self._meanings:
            meanings.pop(name, None)
        if index is not None:
            self._meanings[index] = {name: meaning}
            self.named.add(name)

    def _unit(self, index: int, name: str, given: Unit | None) -> Unit | None:
        """Of a column which the user names. The `given` one never takes a stated one's place silently."""
        column = self.vocabulary[name]
        title = self._full_titles[index]
        usual = {unit.label: unit for unit in column.units.values()}
        specified = [unit for place, unit in (self.table.specified or {}).values() if place == index and unit]
        stated = next((usual[unit.label] for unit in specified if unit.label in usual), None)
        is_strange = False
        if name in self._meanings[index]:
            stated = self._meanings[index][name].unit
        elif column.units and not stated and (is_strange := self._has_strange_unit(index, name)):
            stated = converted_unit(BRACKETED_UNIT.findall(title)[0], column.units)
            # A title's brackets may hold a remark, but a unit that stands apart from it is a unit.
            if not stated and (not given or title != self.titles[index]):
                raise self.unknown_unit(index, name)
        else:
            stated = stated or declared_unit(title, column)
        if given and given != stated and (stated or is_strange):
            if stated and stated.is_foreign:
                raise self.fault(f"'{title:.60}' is not in {given.label}; name it as {name}, to convert it")
            self.table.warnings.append(f"'{title:.60}' is read in {given.label}, whatever the table says")
        return given or stated

    def unknown_unit(self, index: int, name: str, advice: str = "") -> InputError:
        own = next(iter(self.vocabulary[name].units.values())).label
        title = self._full_titles[index]
        return self.fault(
            f"the unit of '{title:.60}' is not known{_hint(title)}; convert it to {own}{advice}"
        )

    def _tell_by_elimination(self) -> None:
        """Beside "w", "omega" is the node; beside "mass", "m" is the anomaly."""
        for meanings in self._meanings * 2:
            if len(meanings) > 1:
                for name in {name for other in self._meanings if len(other) == 1 for name in other}:
                    meanings.pop(name, None)

    def _tell_by_position(self) -> None:
        """Only what the official order leaves no doubt about: "OMEGA OMEGA", and the ids' own title."""
        order = self.vocabulary.official
        first, *others = self._meanings
        if len(self.titles) == len(order) and all(map(dict.__contains__, others, order[1:])):
            self._meanings[1:] = [{name: own[name]} for name, own in zip(order[1:], others, strict=True)]
            is_other = any(
                name in (*order, "index", *self.named) or self.vocabulary[name].is_text for name in first
            )
            if not is_other and order[0] not in self.denied and self.table.specified is None:
                is_count = order[0] == "id" and ROW_COUNT_TITLE.fullmatch(self.titles[0])
                self._meanings[0] = {"index" if is_count else order[0]: Meaning(None)}
        # A lone "omega" or "m" is the one of its two quantities that no orbit can do without.
        for index, meanings in enumerate(self._meanings):
            if len(meanings) > 1 and sum(other.keys() == meanings.keys() for other in self._meanings) == 1:
                self._meanings[index] = dict([next(iter(meanings.items()))])

    def __contains__(self, name: str) -> bool:
        return any(name in meanings for meanings in self._meanings)

    def indices(self, *names: str) -> list[int]:
        """Of every column that may be one of these."""
        return [index for index, meanings in enumerate(self._meanings) if meanings.keys() & names]

    def is_unknown(self, index: int) -> bool:
        return bool(self.titles[index]) and not self._meanings[index] and self.table.specified is None

    def strange_units(self, *names: str) -> list[tuple[int, str]]:
        """The columns that would be one of these quantities, which the table lacks, but for their units."""
        stems = {index: BRACKETED_UNIT.sub("", title) for index, title in enumerate(self._full_titles)}
        return [
            (index, name)
            for index in filter(self.is_unknown, stems)
            for name, meaning in self.vocabulary.meanings(stems[index]).items()
            if name in names and name not in self and name not in self.denied and meaning.rank == 0
        ]

    def places(self, name: str) -> list[Place]:
        """Every column that is this quantity and no other, the most telling title first."""
        found = {index: self._meanings[index][name] for index in self.indices(name)}
        return [
            Place(index, self.titles[index], found[index].unit, found[index].is_doubtful)
            for index in sorted(found, key=lambda index: found[index].preference)
            if len(self._meanings[index]) == 1
        ]

    def twins(self, name: str) -> list[Place]:
        """The further columns that have this quantity's own name, as epoch_mjd has beside epoch."""
        return [place for place in self.places(name)[1:] if self._meanings[place.column][name].rank == 0]

    def find(self, name: str) -> Place:
        self.require(name)
        found = {index: self._meanings[index][name] for index in self.indices(name)}
        best = min(meaning.preference for meaning in found.values())
        index, *rivals = (index for index, meaning in found.items() if meaning.preference == best)
        if (rivals and not self.vocabulary[name].is_text) or len(self._meanings[index]) > 1:
            titles = quoted([self.titles[index] for index in found])
            raise self.fault(f"cannot tell column '{name}' from {titles}; {self.way_out(name)}")
        return Place(index, self.titles[index], found[index].unit, found[index].is_doubtful)

    def require(self, name: str, *substitutes: str, advice: str = "") -> None:
        if not self.indices(name, *substitutes):
            raise self.lacks(name, advice)

    def lacks(self, name: str, advice: str = "") -> InputError:
        unknown = [title for index, title in enumerate(self._full_titles) if self.is_unknown(index)]
        unused = [
            title
            for title, meanings in zip(self.titles, self._meanings, strict=True)
            if meanings and not meanings.keys() & self.vocabulary.official
        ]
        cause = f"the {'header' if self.table.line else 'table'} has no column '{name}'"
        cause += f"; not understood: {quoted(unknown)}{_hint(*unknown)}" if unknown else ""
        cause += f"; something else: {quoted(unused)}" if unused else ""
        return self.fault(f"{cause}; {advice}{self.way_out(name)}")

    def option(self, name: str, title: str | None = "TITLE") -> str:
        """How to say that a quantity is in a column, or in none."""
        in_python = title if title == "TITLE" else repr(title)
        typed = _NO_COLUMN if title is None else title if re.fullmatch(r"[\w.]+", title) else f'"{title}"'
        return (
            f"columns={{'{name}': {in_python}}} in Python, or --column {name}={typed} on "
            f"`{self.vocabulary.command}`"
        )

    def way_out(self, name: str) -> str:
        return f"name the column with {self.option(name)}"

    def fault(self, cause: str) -> InputError:
        return self.table.fault(self.table.line, cause)
