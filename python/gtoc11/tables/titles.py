"""What a column's title means: which quantity, and in which unit."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from gtoc11.tables.units import DATES, OWN_UNIT, Unit, converted_unit

#: Words that add nothing to a title.
_FILLER = re.compile(
    "of|the|at|in|orbital|osculating|initial|heliocentric|ecliptic|tdb|tt|utc|et"
    "|none|nd|unitless|dimensionless|int|integer|float|double"
)
BRACKETED_UNIT = re.compile(r"[(\[]([^()\[\]]*[\w%][^()\[\]]*)[)\]]$")
_POWER_OF_TEN = re.compile(r"(?:\b1?[x×*]\s*|×\s*|\b)(?:10(?:\^|\*\*)|1[eE])([-+]?\d\d?)(?!\d)")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    #: A pattern of its usual titles: lower case, without spaces, punctuation or accents.
    usual: str
    #: A pattern of titles that give way to a usual one.
    rarer: str = "(?!)"
    units: Mapping[str, Unit] = field(default_factory=dict)
    #: Its cells may hold spaces.
    is_text: bool = False
    #: A pattern of titles that other quantities have too, as "n" may be a count.
    shared: str = "(?!)"

    @property
    def is_date(self) -> bool:
        return self.units is DATES

    @cached_property
    def _patterns(self) -> list[re.Pattern[str]]:
        patterns = (self.name.lower().replace("_", ""), self.usual, self.rarer, self.shared)
        return [re.compile(f"(?:{pattern})0?") for pattern in patterns]

    def rank(self, name: str) -> int | None:
        """0 for its own name, 1 for a usual title, 2 for a rarer one and 3 for a shared one."""
        return next((rank for rank, pattern in enumerate(self._patterns) if pattern.fullmatch(name)), None)


class Meaning(NamedTuple):
    #: `None` if the title declares none.
    unit: Unit | None
    rank: int = 0

    @property
    def is_doubtful(self) -> bool:
        """Whether the title may well stand for something else."""
        return self.rank >= 2 and self.unit is None

    @property
    def preference(self) -> tuple[int, int]:
        """Of two titles for one quantity, the lower is read."""
        return self.rank, 0 if self.unit == OWN_UNIT else 1 if self.unit is None else 2


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The columns that one kind of table may have."""

    columns: tuple[Column, ...]
    #: The names of a file's columns if it has no header, by their number. The first is the official one.
    orders: tuple[tuple[str, ...], ...]
    #: The command that takes --column.
    command: str
    #: A pattern of symbols, and the columns that they stand for with and without a capital.
    by_case: tuple[tuple[str, str, str], ...] = ()

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def official(self) -> tuple[str, ...]:
        return self.orders[0]

    def meanings(self, title: str, *, with_symbol: bool = True) -> dict[str, Meaning]:
        """By column. `with_symbol` allows a title that says it twice, as "inclination i" does."""
        return dict(_meanings(title, self.columns, with_symbol))


@lru_cache(maxsize=64)
def words_of(title: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKD", title.replace("º", "°").replace("˚", "°"))
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+|[°%]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain)))


def _splits(title: str, column: Column) -> Iterator[tuple[list[str], Unit | None]]:
    """Each way to read a title as the words of a name, and a unit of this column."""
    title = re.sub(
        "(?<=10)[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: f"^{unicodedata.normalize('NFKD', raised[0])}", title
    )
    power = _POWER_OF_TEN.search(title)
    words = [word.lower() for word in words_of(_POWER_OF_TEN.sub(" ", title))]
    # Every date counts days. Beside an angle J2000 is the frame, but beside a date it may be the origin.
    idle = ("d", "day", "days") if column.is_date else ("j2000",)
    kept = [word for word in words if not _FILLER.fullmatch(word) and word not in idle]
    words = kept or words
    cuts = [(words[:cut] or words, "".join(words[cut:])) for cut in range(len(words))]
    cuts += [(words[1:], first) for first in words[:1] if column.is_date and len(first) > 1]
    glued = [spelt for spelt in column.units if len(spelt) > 1 and "".join(words).endswith(spelt)]
    cuts += [(["".join(words).removesuffix(spelt)], spelt) for spelt in glued]
    for name, spelt in cuts:
        if unit := column.units.get(spelt):
            yield name, unit.times_ten_to(int(power[1])) if power else unit
    if not power:
        yield words, None


def _meaning(title: str, column: Column, with_symbol: bool) -> Meaning | None:
    for words, unit in _splits(title, column):
        if (rank := column.rank("".join(words))) is not None:
            return Meaning(unit, rank)
        for cut in range(1, len(words) if with_symbol else 0):
            parts = "".join(words[:cut]), "".join(words[cut:])
            # "epoch (JD) date" must not lose its unit by passing for two names.
            is_unit = any(column.units.get(part, OWN_UNIT) != OWN_UNIT for part in parts)
            if not is_unit and None not in map(column.rank, parts):
                return Meaning(unit, 2)
    # Only a title that is right but for its unit is worth the time that astropy takes to load.
    if (bracket := BRACKETED_UNIT.search(title)) and not BRACKETED_UNIT.search(
        stem := title[: bracket.start()].strip()
    ):
        bare = _meaning(stem, column, with_symbol)
        if bare and not bare.unit and (unit := converted_unit(bracket[1], column.units)):
            return Meaning(unit, bare.rank)
    return None


@lru_cache(maxsize=4096)
def _meanings(title: str, columns: tuple[Column, ...], with_symbol: bool) -> dict[str, Meaning]:
    found = {column.name: _meaning(title, column, with_symbol) for column in columns}
    return {name: meaning for name, meaning in found.items() if meaning}


def declared_unit(title: str, column: Column) -> Unit | None:
    """The unit of this column that a title ends in, whatever its other words are."""
    return next(_splits(title, column), (None, None))[1]
