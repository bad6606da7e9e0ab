"""The catalogue file, and other tables of asteroids read as one."""

import logging
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from gtoc11.astro.catalogue import Columns, faults, value_rules
from gtoc11.astro.designations import full_names
from gtoc11.errors import InputError
from gtoc11.support.decoding import decoded, require_short_lines
from gtoc11.support.files import MEGABYTE, PathLike, fault, packed_for, read_bytes, write_atomically
from gtoc11.support.types import Floats, Integers
from gtoc11.tables import official
from gtoc11.tables.agreement import Agreement
from gtoc11.tables.cells import Cells, Flags, cells_of
from gtoc11.tables.designations import Numbering
from gtoc11.tables.doubts import Doubts
from gtoc11.tables.elements import Elements
from gtoc11.tables.foreign import foreign_format, read_foreign
from gtoc11.tables.frames import SOURCE, Frame, is_frame, read_frame
from gtoc11.tables.header import Choice, Choices, Header, checked_choices
from gtoc11.tables.masses import NO_ASSUMPTIONS, Masses, MassModel
from gtoc11.tables.named import FORMATS
from gtoc11.tables.sources import Sources
from gtoc11.tables.table import BATCH_ROWS, MAX_PREAMBLE_LINES, MAX_ROWS, Document
from gtoc11.tables.titled import read_titled
from gtoc11.tables.titles import Vocabulary
from gtoc11.tables.vocabulary import OFFICIAL_ORDER, catalogue_vocabulary
from gtoc11.text import plain

MAX_BYTES = 600 * MEGABYTE
#: Further rows that cannot be used are only counted.
MAX_LISTED = 100_000

_OTHER_ORDER = (
    f". The file has no header, so its columns were taken for {', '.join(OFFICIAL_ORDER)}. If they are in "
    "another order, add a line of titles; that of GTOC2's list is `id a e i node argp M epoch group`"
)
_IMPORT_THE_REST = "`gtoc11 catalogue import` lists them and writes the rest"


class UnusableRow(NamedTuple):
    line: int
    name: str
    cause: str


class Extras(NamedTuple):
    """What a command asks of a table beside its nine columns."""

    #: The title or number of a further column, with a number in every row.
    value_column: str | None = None
    #: The command whose --column an error suggests.
    command: str = "gtoc11 catalogue import"
    #: Whether a row without a mass is kept in a table that has a column of them.
    keeps_massless: bool = False
    #: Whether a doubt about the masses only becomes the `mass_fault`.
    defers_masses: bool = False


DEFAULT_EXTRAS = Extras()


@dataclass(frozen=True)
class Imported:
    #: The nine columns of the usable rows, in the table's order.
    table: Floats
    columns: Sources
    #: How many masses came from each source.
    mass_sources: Counter[str]
    #: The first `MAX_LISTED` of the rows that are left out.
    unusable: list[UnusableRow] = field(default_factory=list)
    left_out: int = 0
    #: Of the usable rows, if any has one that says more than its id.
    names: list[str] | None = None
    is_renumbered: bool = False
    #: What the numbers in `unusable` count.
    counts: str = "line"
    #: Of the usable rows, if a column of values was asked for.
    values: Floats | None = None
    #: The error for whatever needs masses, if a row has 0 in place of one.
    mass_fault: str = ""


def _unusable(table: Floats, why_no_mass: str, most: int) -> tuple[Flags, dict[int, str]]:
    """Which rows cannot be used, and why the first `most` of them cannot."""
    columns = Columns.of(table)
    rules = [(columns.e >= 1, columns.e, "e = {:.15g} is not in [0, 1): an open orbit")]
    rules += [
        (~np.isfinite(values), values, f"'{name}' is empty or not a finite number")
        for name, values in zip(OFFICIAL_ORDER[1:-1], columns[1:-1], strict=True)
    ]
    rules += [(np.isnan(columns.mass_kg), columns.mass_kg, why_no_mass), *value_rules(table)]
    unusable = np.any([broken for broken, _, _ in rules], axis=0)
    causes = {
        row: next(why.format(values[row]) for broken, values, why in rules if broken[row])
        for row in np.flatnonzero(unusable)[:most].tolist()
    }
    return unusable, causes


def _value_index(header: Header, title: str) -> int:
    index = header.index_of(title.strip())
    if index is None:
        raise header.fault(f"no column is titled '{title}'")
    return index


class _Import:
    """Gathers a table's usable rows, a batch at a time."""

    def __init__(self, header: Header, model: MassModel, epoch: float | None, extras: Extras) -> None:
        self._header = header
        self._defers_masses = extras.defers_masses
        # Whoever gives a density or a mass wants one in every row.
        self._keeps_massless = not (model.density_kg_m3 or model.mass_kg) and (
            extras.keeps_massless or not header.indices("mass", "GM")
        )
        self._mass_fault = ""
        self._doubts = Doubts(header)
        self._elements = Elements(header, epoch)
        self._masses = Masses(header, model)
        self._numbering = Numbering(header)
        self._agreement = Agreement(header, self._elements)
        self._value_index = None if extras.value_column is None else _value_index(header, extras.value_column)
        self._values: list[Floats] = []
        self._tables: list[Floats] = []
        self._lines: list[Integers] = []
        self._names: list[str] = []
        self._own_numbers: list[Floats] = []
        self._first_column: list[Floats] = []
        self._unusable: list[UnusableRow] = []
        self._left_out = 0
        #: The rows' numbers so far, until a row has none.
        self._numbers: set[float] | None = set()

    def add(self, cells: Cells) -> None:
        if len(self._names) + self._left_out + len(cells) > MAX_ROWS:
            raise self._header.table.fault(None, f"more than the limit of {MAX_ROWS:,} rows")
        names = self._numbering.names(cells)
        numbers = self._numbering.numbers(cells, names)
        orbit = self._elements.of(cells)
        masses, origins = self._masses.of(cells)
        if self._keeps_massless and (massless := np.isnan(masses)).any():
            row = int(massless.argmax())
            self._mass_fault = self._mass_fault or str(self._masses.lack(cells, row, names[row]))
            masses[massless] = 0
        table = np.column_stack([numbers, *orbit.values(), masses])
        unusable, causes = _unusable(table, self._masses.why_none, MAX_LISTED - len(self._unusable))
        self._doubts.watch(cells, self._elements.quantities_used)
        self._agreement.check(cells, orbit, ~unusable)

        kept = np.flatnonzero(~unusable)
        self._check_numbers(cells, numbers, kept)
        self._masses.count(origins[kept])
        self._tables.append(table[kept])
        self._own_numbers.append(self._numbering.own_numbers(cells, numbers)[kept])
        self._first_column.append(self._numbering.first_column(cells)[kept])
        if self._value_index is not None:
            self._values.append(cells.filled_numbers_at(self._value_index)[kept])
        self._lines.append(np.array(cells.lines)[kept])
        self._names += map(names.__getitem__, kept.tolist())
        self._unusable += [UnusableRow(cells.lines[row], names[row], why) for row, why in causes.items()]
        self._left_out += len(cells) - len(kept)

    def _check_numbers(self, cells: Cells, numbers: Floats, kept: Integers) -> None:
        if np.isnan(numbers[kept]).any() or (self._numbering.is_row_count and 0 in numbers):
            self._numbers = None
        if self._numbers is None:
            return
        for row, number in zip(kept.tolist(), numbers[kept].tolist(), strict=True):
            if number in self._numbers:
                advice = "keep one row for each asteroid, or number the rows with"
                raise cells.fault(
                    row, f"the id {number:.15g} is repeated; {advice} {self._header.option('id', None)}"
                )
            self._numbers.add(number)

    def result(self) -> Imported:
        read = self._header.table
        if not self._names:
            line, _, cause = self._unusable[0] if self._unusable else (None, "", "there are no rows")
            way_out = f"; if a column is misread, {self._header.way_out('NAME')}" * (read.specified is None)
            raise read.fault(
                line, f"{cause}; no row can be used{way_out if read.is_titled else _OTHER_ORDER}"
            )
        self._doubts.settle()
        if doubt := self._doubts.about_masses(self._masses.quantities_used):
            if not self._defers_masses:
                raise doubt
            self._mass_fault = str(doubt)
        table = np.concatenate(self._tables)
        ids = Columns.of(table).id
        if self._numbers is None:
            ids[:] = self._numbering.stand_ins(np.concatenate(self._first_column))
        for row, why in sorted(faults(table)):
            advice = f"; to number the rows instead, give {self._header.option('id', None)}"
            raise self._header.table.fault(np.concatenate(self._lines)[row], why + advice)
        sources = {"id": self._numbering.source(), "mass": self._masses.source()} | self._elements.sources()
        notes = [*self._agreement.notes, *self._elements.notes, *(f"Warning: {it}" for it in read.warnings)]
        for warning in read.warnings:
            logging.getLogger("gtoc11").warning("%s: %s", os.fspath(read.source), warning)
        return Imported(
            table,
            Sources(read.format, sources, notes),
            self._masses.counts,
            self._unusable,
            self._left_out,
            full_names(self._names, np.concatenate(self._own_numbers), ids),
            self._numbering.is_renumbered,
            read.counts,
            np.concatenate(self._values) if self._values else None,
            self._mass_fault,
        )


def _opened(
    path: PathLike, vocabulary: Vocabulary, chosen: Mapping[str, Choice], epoch: float | None
) -> Document | Header:
    """A text, or the header of a file that another library has read."""
    if not isinstance(path, str | bytes | os.PathLike):
        kinds = "a path, a data frame, a dictionary of columns or a list of dictionaries"
        raise InputError(f"a table of asteroids must be {kinds}, not {path!r:.60}")
    data, packed = read_bytes(path, MAX_BYTES)
    if format := foreign_format(data):
        frame, warnings = read_foreign(path, data, format)
        header = read_frame(frame, vocabulary, chosen, (path, format))
        header.table.warnings.extend(warnings)
        return header
    content = decoded(path, data, packed, long_lines=True).content
    # JSON may have all its rows on one line, or a line for each value.
    if not content[:1000].lstrip().startswith(("{", "[")):
        require_short_lines(path, content)
        if content.count("\n") - content.count("\n\n") > MAX_ROWS + MAX_PREAMBLE_LINES:
            raise fault(path, None, f"more than the limit of {MAX_ROWS:,} rows")
    return Document(path, content, epoch)


def _gathered(header: Header, model: MassModel, epoch: float | None, extras: Extras) -> Imported:
    gathered = _Import(header, model, epoch, extras)
    # An open orbit or a wild value gives NaN or infinity, which is then named.
    with np.errstate(all="ignore"):
        for cells in cells_of(header):
            gathered.add(cells)
    return gathered.result()


def _header_of(document: Document, vocabulary: Vocabulary, chosen: Mapping[str, Choice]) -> Header:
    if named := next((each for each in FORMATS if each.recognises(document.content)), None):
        return Header(named.read(document), vocabulary, chosen)
    require_short_lines(document.path, document.content)
    return read_titled(document, vocabulary, chosen)


def import_catalogue(
    source: PathLike | Frame,
    columns: Choices | None = None,
    model: MassModel = NO_ASSUMPTIONS,
    epoch: float | None = None,
    extras: Extras = DEFAULT_EXTRAS,
) -> Imported:
    """The rows that can be used, and those that cannot. A table that is damaged or unclear is refused."""
    vocabulary = catalogue_vocabulary(extras.command)
    chosen = checked_choices(columns, vocabulary)
    if is_frame(source):
        return _gathered(read_frame(cast(Frame, source), vocabulary, chosen), model, epoch, extras)
    document = _opened(cast(PathLike, source), vocabulary, chosen, epoch)
    if isinstance(document, Header):
        return _gathered(document, model, epoch, extras)
    needs_header = chosen or epoch is not None or extras.value_column is not None
    rows = None if needs_header else official.read_official(document.content)
    if rows is None:
        found = _gathered(_header_of(document, vocabulary, chosen), model, epoch, extras)
    else:
        masses = Counter({"the mass column": len(rows)})
        found = Imported(rows, Sources.in_official_order(official.FORMAT), masses)
    if "\t# " in document.content and not (found.names or found.is_renumbered):
        return replace(found, names=official.names_in_comments(document.content, Columns.of(found.table).id))
    return found


def read_catalogue(
    source: PathLike | Frame,
    columns: Choices | None = None,
    model: MassModel = NO_ASSUMPTIONS,
    epoch: float | None = None,
    extras: Extras = DEFAULT_EXTRAS,
) -> Imported:
    """Every row, or an error."""
    found = import_catalogue(source, columns, model, epoch, extras._replace(keeps_massless=True))
    for line, name, cause in found.unusable:
        cause += f" (asteroid {name:.60})" * bool(name)
        cause += f"; {found.left_out:,} of {found.left_out + len(found.table):,} rows cannot be used"
        remedy = "; drop them first" if is_frame(source) else f", and {_IMPORT_THE_REST}"
        raise InputError(f"{SOURCE if is_frame(source) else source}, {found.counts} {line}: {cause}{remedy}")
    return found


def write_catalogue(path: Path, table: Floats, names: Sequence[str] | None = None) -> None:
    """The columns split by tabs, as in the official file. Each name is a comment after its row."""
    pieces = []
    pattern = "\t".join(["%r"] * table.shape[1]) + "\t"
    for start in range(0, len(table), BATCH_ROWS):
        batch = table[start : start + BATCH_ROWS].tolist()
        rows = [(pattern % tuple(row)).replace(".0\t", "\t")[:-1] for row in batch]
        if names:
            own = names[start : start + BATCH_ROWS]
            rows = [f"{row}\t# {plain(name)}" if name else row for row, name in zip(rows, own, strict=True)]
        pieces.append(("\n".join(rows) + "\n").encode())
    write_atomically({path: packed_for(path, b"".join(pieces))})
