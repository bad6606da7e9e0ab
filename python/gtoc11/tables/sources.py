"""The map from each of a catalogue's columns to where it came from."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gtoc11.tables.vocabulary import OFFICIAL_ORDER
from gtoc11.text import plain

AS_GIVEN = "as given"


class Source(NamedTuple):
    """Where one of a catalogue's nine columns came from.

    Attributes
    ----------
    column : str
        The title of the table's column. It is empty if no column was used.
    unit : str
        The unit in which that column was read.
    formula : str
        How the value follows from the column, or "as given".
    otherwise : tuple of Source
        What served for the rows in which that column is blank.
    """

    column: str
    unit: str
    formula: str = AS_GIVEN
    otherwise: "tuple[Source, ...]" = ()

    @classmethod
    def first_of(cls, sources: "Sequence[Source]") -> "Source":
        return sources[0]._replace(otherwise=tuple(sources[1:]))

    def __str__(self) -> str:
        column = f"'{self.column}'" + f" in {self.unit}" * bool(self.unit) if self.column else ""
        own = ", ".join(filter(None, (column, self.formula)))
        return "; else ".join((own, *map(str, self.otherwise)))


class Sources(Mapping[str, Source]):
    """The `Source` of each of id, epoch, a, e, i, raan, argp, M and mass.

    Attributes
    ----------
    format : str
        What the table was read as, such as "MPCORB".
    notes : tuple of str
        What else the reader did: the columns that it compared, and those that it set aside.
    """

    def __init__(self, format: str, sources: Mapping[str, Source], notes: Sequence[str] = ()) -> None:
        self._format = format
        self._sources = {name: sources[name] for name in OFFICIAL_ORDER}
        self._notes = tuple(notes)

    @classmethod
    def in_official_order(cls, format: str) -> "Sources":
        units = "", "MJD", "AU", "", "deg", "deg", "deg", "deg", "kg"
        sources = (Source(f"column {number}", unit) for number, unit in enumerate(units, 1))
        return cls(format, dict(zip(OFFICIAL_ORDER, sources, strict=True)))

    @property
    def format(self) -> str:
        return self._format

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    def __getitem__(self, name: str) -> Source:
        return self._sources[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)

    def __repr__(self) -> str:
        rows = (f"  {name:6}{source}" for name, source in self.items())
        return "\n".join(map(plain, (f"Read as {self.format}:", *rows, *self.notes)))
