"""Which of a file's columns holds each quantity."""

import numbers
import re
from collections.abc import Mapping, Sequence

from gtoc11.errors import InputError
from gtoc11.formats.files import PathLike, fault
from gtoc11.formats.titles import Layout, Meaning, Unit, declared_unit, words_of

#: A user's own word: for a column's name, its title in the file or its number from 1.
Choices = Mapping[str, str | int]


def checked_choices(choices: Choices | None, layout: Layout) -> dict[str, tuple[str, Unit | None]]:
    """For each column that the user names, its title and any unit that the name carries, as i_rad does."""
    if not isinstance(choices, Mapping | None):
        raise InputError(f"columns must be a dictionary from names to titles, not {choices!r:.60}")
    checked: dict[str, tuple[str, Unit | None]] = {}
    for key, title in (choices or {}).items():
        meanings = layout.meanings(str(key))
        best = [name for name, meaning in meanings.items() if len(meanings) == 1 or meaning.rank == 0]
        if not best:
            names = ", ".join(column.name for column in layout.columns)
            raise InputError(f"there is no column named {key!r:.60}; the names are {names}")
        if not isinstance(title, str | numbers.Integral):
            raise InputError(f"column '{key}' needs a title or a number from 1, not {title!r:.60}")
        if best[0] in checked:
            raise InputError(f"column '{best[0]}' is given twice")
        checked[best[0]] = str(title).strip(), meanings[best[0]].unit
    return checked


def same_title(first: str, second: str) -> bool:
    return "".join(first.lower().split()) == "".join(second.lower().split())


def _with_unit(title: str, mark: str, layout: Layout) -> str:
    """Adds the unit that stands under a title, unless the title has said the same."""
    is_repeated = any(
        meaning.unit and meaning.unit == declared_unit(mark, layout[name])
        for name, meaning in layout.meanings(title).items()
    )
    return f"{title} ({mark})" if mark and not is_repeated else title


class Header:
    """A file's titles, and what each stands for. Without a `line`, the file has none of its own."""

    def __init__(
        self,
        path: PathLike,
        layout: Layout,
        titles: Sequence[str],
        line: int | None = None,
        *,
        marks: Sequence[str] = (),
        chosen: Mapping[str, tuple[str, Unit | None]] | None = None,
        remarks: str = "",
    ) -> None:
        """`marks` are the units on the line below, and `remarks` the other text above the rows."""
        self.path, self.layout, self.titles, self.line, self.remarks = path, layout, titles, line, remarks
        self._full_titles = [
            _with_unit(title, mark.strip("()[] "), layout)
            for title, mark in zip(titles, marks or [""] * len(titles), strict=True)
        ]
        self._meanings = [layout.meanings(title) for title in self._full_titles]
        self._tell_by_case()
        self._apply(chosen or {})
        self._tell_by_elimination()
        self._tell_by_position()

    def _tell_by_case(self) -> None:
        symbols = [(words_of(title) or [""])[0].removesuffix("0") for title in self.titles]
        for pattern, capital, small in self.layout.by_case:
            twins = [
                index
                for index, (symbol, meanings) in enumerate(zip(symbols, self._meanings, strict=True))
                if re.fullmatch(pattern, symbol.lower())
                and (meanings.keys() & {capital, small} or symbol == self.titles[index])
            ]
            if sorted(symbols[index][0].isupper() for index in twins) == [False, True]:
                for index in twins:
                    name = capital if symbols[index][0].isupper() else small
                    unit = declared_unit(self._full_titles[index], self.layout[name])
                    # A unit that only the other column has, as in "M (kg)", outweighs the case.
                    if unit or not any(meaning.unit for meaning in self._meanings[index].values()):
                        self._meanings[index] = {name: Meaning(unit, 1)}
        for index, symbol in enumerate(symbols):
            # Q is the aphelion, unless the header is in capitals.
            if symbol == "Q":
                self._meanings[index].pop("q", None)

    def _index(self, title: str) -> int:
        found = [index for index, own in enumerate(self.titles) if own == title and self.line]
        found = found or [i for i, own in enumerate(self.titles) if same_title(own, title) and self.line]
        if len(found) == 1:
            return found[0]
        if re.fullmatch(r"[1-9][0-9]{0,4}", title) and int(title) <= len(self.titles):
            return int(title) - 1
        has = f"its titles are {_quoted(self.titles)}" if self.line else "the file has no header"
        raise self.fault(
            f"{'more than one' if found else 'no'} column is titled '{title:.60}'; {has}. "
            f"A column's number, from 1 to {len(self.titles)}, will do too"
        )

    def _apply(self, chosen: Mapping[str, tuple[str, Unit | None]]) -> None:
        taken: dict[int, str] = {}
        for name, (title, unit) in chosen.items():
            index, column = self._index(title), self.layout[name]
            full = self._full_titles[index]
            if taken.setdefault(index, name) != name:
                raise self.fault(f"column '{title}' cannot be both '{taken[index]}' and '{name}'")
            if not unit and column.units and name not in self._meanings[index]:
                bracket = re.search(r"[(\[]([^()\[\]]*\w[^()\[\]]*)[)\]]$", full)
                if bracket and name not in self.layout.meanings(f"{name} {bracket[1]}"):
                    example = f"{name}_{next(iter(column.units))}"
                    raise self.fault(f"the unit of '{full}' is not known; give it in the name, as {example}")
            for meanings in self._meanings:
                meanings.pop(name, None)
            self._meanings[index] = {name: Meaning(unit or declared_unit(full, column))}

    def _tell_by_elimination(self) -> None:
        """Beside "w", "omega" is the node; beside "mass", "m" is the anomaly."""
        for meanings in self._meanings * 2:
            if len(meanings) > 1:
                for name in {name for other in self._meanings if len(other) == 1 for name in other}:
                    meanings.pop(name, None)

    def _tell_by_position(self) -> None:
        """Only what the official order leaves no doubt about: "OMEGA OMEGA", and the ids' own title."""
        order, (first, *others) = self.layout.orders[0], self._meanings
        if len(self.titles) == len(order) and all(map(dict.__contains__, others, order[1:])):
            self._meanings[1:] = [{name: own[name]} for name, own in zip(order[1:], others, strict=True)]
            if not any(name in order or self.layout[name].is_text for name in first):
                self._meanings[0] = {order[0]: Meaning(None)}
        for index, meanings in enumerate(self._meanings):
            if len(meanings) > 1 and sum(other.keys() == meanings.keys() for other in self._meanings) == 1:
                self._meanings[index] = dict([next(iter(meanings.items()))])

    def __contains__(self, name: str) -> bool:
        return any(name in meanings for meanings in self._meanings)

    def indices(self, *names: str) -> list[int]:
        """Of every column that may be one of these."""
        return [index for index, meanings in enumerate(self._meanings) if meanings.keys() & names]

    def is_unknown(self, index: int) -> bool:
        return bool(self.titles[index]) and not self._meanings[index]

    def find(self, name: str) -> tuple[int, Unit | None]:
        """The index of the column, and the unit that it declares."""
        self.require(name)
        found = {index: self._meanings[index][name] for index in self.indices(name)}
        best = min(meaning.preference for meaning in found.values())
        index, *rivals = (index for index, meaning in found.items() if meaning.preference == best)
        if (rivals and not self.layout[name].is_text) or len(self._meanings[index]) > 1:
            titles = _quoted([self.titles[index] for index in found])
            raise self.fault(f"cannot tell column '{name}' from {titles}; {self.way_out(name)}")
        return index, found[index].unit

    def require(self, name: str, *substitutes: str, advice: str = "") -> None:
        if not self.indices(name, *substitutes):
            unknown = [title for index, title in enumerate(self._full_titles) if self.is_unknown(index)]
            unused = [
                title
                for title, meanings in zip(self.titles, self._meanings, strict=True)
                if meanings and not meanings.keys() & self.layout.orders[0]
            ]
            cause = f"the {'header' if self.line else 'file'} has no column '{name}'"
            cause += f"; not understood: {_quoted(unknown)}" if unknown else ""
            cause += f"; something else: {_quoted(unused)}" if unused else ""
            raise self.fault(f"{cause}; {advice}{self.way_out(name)}")

    def way_out(self, name: str) -> str:
        return (
            f"name the column with columns={{'{name}': TITLE}} in Python, or --column {name}=TITLE on "
            f"`{self.layout.command}`"
        )

    def fault(self, cause: str) -> InputError:
        return fault(self.path, self.line, cause)


def _quoted(titles: Sequence[str], most: int = 20) -> str:
    more = f" and {len(titles) - most} more" if len(titles) > most else ""
    return ", ".join(f"'{title:.60}'" for title in titles[:most]) + more
