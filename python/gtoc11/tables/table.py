"""What each reader hands on: titles, and rows of cells that nobody has interpreted yet."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple, Protocol

from gtoc11.errors import InputError
from gtoc11.support.files import PathLike, fault
from gtoc11.support.types import Floats
from gtoc11.tables.units import Unit

#: Over three times the asteroids that are known.
MAX_ROWS = 5_000_000
#: JPL's query has about 80 to choose from.
MAX_COLUMNS = 1_000
#: Of titles, comments and other text above the first row.
MAX_PREAMBLE_LINES = 10_000
MAX_PREAMBLE_CHARACTERS = 1_000_000
#: So many rows are held as text at a time.
BATCH_ROWS = 10_000
#: The columns' descriptions that count as remarks. Another's may name another frame, and rightly.
OF_THE_ORBIT = re.compile(r"semi-?major|eccentricity|inclination|ascending node|elements|^mass\b", re.I)

#: A line's number, and one cell for each title. A blank cell is a missing value.
Row = tuple[int, Sequence[str]]


class Document(NamedTuple):
    """A text file that holds a table."""

    path: PathLike
    #: With LF line ends.
    content: str
    #: The one epoch (MJD) that the user gave for all rows, if any.
    epoch: float | None = None


class Batch(Protocol):
    """Some rows of a table."""

    @property
    def lines(self) -> Sequence[int]: ...

    def column(self, index: int) -> Sequence[str] | Floats: ...


class _TextBatch(NamedTuple):
    lines: Sequence[int]
    rows: Sequence[Sequence[str]]

    def column(self, index: int) -> list[str]:
        return list(map(itemgetter(index), self.rows))


def in_batches(rows: Iterable[Row]) -> Iterator[Batch]:
    remaining = iter(rows)
    while batch := list(itertools.islice(remaining, BATCH_ROWS)):
        yield _TextBatch([line for line, _ in batch], [cells for _, cells in batch])


class Field(NamedTuple):
    """A column whose meaning a format's specification fixes."""

    #: As the specification calls it.
    title: str
    #: The name of one of the vocabulary's columns; nothing if the field is not read.
    name: str | None = None
    unit: Unit | None = None


@dataclass(frozen=True)
class Table:
    source: PathLike
    #: As users know it, such as "MPCORB".
    format: str
    titles: Sequence[str]
    batches: Iterable[Batch]
    #: Of the titles, if the file has them on one.
    line: int | None = None
    #: The unit that is stated beside each title, if the table states any.
    marks: Sequence[str] = ()
    #: The other text above the rows.
    remarks: str = ""
    #: Each quantity's column and unit, if a specification fixes them. Otherwise the titles tell.
    specified: Mapping[str, tuple[int, Unit | None]] | None = None
    #: Whether the titles are the table's own, and not the official order standing in for them.
    is_titled: bool = True
    #: What the numbers of its rows count.
    counts: str = "line"
    #: What the user must hear of, though the table is read. It grows as the rows are.
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of_fields(
        cls, source: PathLike, format: str, fields: Sequence[Field], rows: Iterable[Row]
    ) -> "Table":
        specified = {own.name: (index, own.unit) for index, own in enumerate(fields) if own.name}
        return cls(source, format, [own.title for own in fields], in_batches(rows), specified=specified)

    def __post_init__(self) -> None:
        require_few_columns(self.source, self.line, len(self.titles))

    def fault(self, line: int | None, cause: str) -> InputError:
        return InputError(
            f"{os.fspath(self.source)}{'' if line is None else f', {self.counts} {line}'}: {cause}"
        )


def require_few_columns(source: PathLike, line: int | None, count: int) -> None:
    if count > MAX_COLUMNS:
        cause = f"{count:,} columns are more than the limit of {MAX_COLUMNS:,}; keep those that are needed"
        raise fault(source, line, cause)
