"""The catalogue file, and other tables of asteroids read as one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gtoc11.formats.catalogue_columns import OFFICIAL_ORDER, catalogue_layout
from gtoc11.formats.cells import BATCH_ROWS, Cells
from gtoc11.formats.designations import numbers_and_names
from gtoc11.formats.elements import elements, require_elements
from gtoc11.formats.files import MEGABYTE, PathLike, fault, packed_for, write_atomically
from gtoc11.formats.header import Choices
from gtoc11.formats.masses import MassModel
from gtoc11.formats.mpcorb import is_mpcorb, read_mpcorb
from gtoc11.formats.table import read_plain, read_table
from gtoc11.formats.text import read_text
from gtoc11.model.catalogue import Columns, faults, value_rules
from gtoc11.model.checked import Floats

MAX_BYTES = 600 * MEGABYTE

_NO_ASSUMPTIONS = MassModel()


class UnusableRow(NamedTuple):
    line: int
    name: str
    cause: str


@dataclass(frozen=True)
class Imported:
    #: The nine columns of the usable rows, in the file's order.
    table: Floats
    #: How many masses came from each source.
    mass_sources: Counter[str]
    unusable: list[UnusableRow] = field(default_factory=list)
    #: Of the usable rows, if they had to be numbered.
    names: list[str] | None = None


def _causes(table: Floats, model: MassModel) -> dict[int, str]:
    """Why each row that cannot be used cannot."""
    columns, causes = Columns.of(table), dict[int, str]()
    rules = [(columns.e >= 1, columns.e, "e = {:.15g} is not in [0, 1): an open orbit")]
    rules += [
        (~np.isfinite(values), values, f"'{name}' is empty or not a finite number")
        for name, values in zip(OFFICIAL_ORDER[1:-1], columns[1:-1], strict=True)
    ]
    rules += [(np.isnan(columns.mass_kg), columns.mass_kg, model.why_none), *value_rules(table)]
    for broken, values, why in rules:
        for row in np.flatnonzero(broken).tolist():
            causes.setdefault(row, why.format(values[row]))
    return causes


def _rows(cells: Cells, model: MassModel) -> tuple[Floats, list[str], list[str]]:
    """The nine columns, and each row's name and the source of its mass."""
    numbers, names = numbers_and_names(cells)
    # An open orbit or a wild value gives NaN or infinity, which is then named.
    with np.errstate(all="ignore"):
        orbit, (masses, sources) = elements(cells), model.masses(cells)
    return np.column_stack([numbers, *orbit, masses]), names, sources


def import_catalogue(
    path: PathLike, columns: Choices | None = None, model: MassModel = _NO_ASSUMPTIONS
) -> Imported:
    """The rows that can be used, and those that cannot. A file that is damaged or unclear is refused."""
    content = read_text(path, MAX_BYTES).content
    plain = None if columns else read_plain(content, len(OFFICIAL_ORDER))
    if plain is not None and not any(faults(plain)):
        return Imported(plain, Counter({"the mass column": len(plain)}))
    layout = catalogue_layout(mass_is_optional=model.mass_kg is not None)
    if not is_mpcorb(content):
        header, batches = read_table(path, content, layout, columns)
    elif columns:
        raise fault(path, None, "MPCORB's columns are fixed, and cannot be named")
    else:
        header, batches = read_mpcorb(path, content, layout)
    require_elements(header)
    model.require_columns(header)
    tables, lines, names, unusable, sources = [], [], list[str](), list[UnusableRow](), Counter[str]()
    for cells in batches:
        table, own_names, own_sources = _rows(cells, model)
        causes = _causes(table, model)
        unusable += [UnusableRow(cells.lines[row], own_names[row], causes[row]) for row in sorted(causes)]
        kept = [row for row in range(len(table)) if row not in causes]
        tables.append(table[kept])
        lines.append(np.array(cells.lines)[kept])
        names += [own_names[row] for row in kept]
        sources.update(own_sources[row] for row in kept)
    if not names:
        line, _, cause = unusable[0] if unusable else (None, "", "there are no rows")
        raise fault(path, line, f"{cause}; no row can be used")
    table = np.concatenate(tables)
    if is_renumbered := bool(np.isnan(ids := Columns.of(table).id).any()):
        ids[:] = np.arange(1, len(ids) + 1)
    for row, why in sorted(faults(table)):
        raise fault(path, np.concatenate(lines)[row], why)
    return Imported(table, sources, unusable, names if is_renumbered else None)


def read_catalogue(
    path: PathLike, columns: Choices | None = None, model: MassModel = _NO_ASSUMPTIONS
) -> Floats:
    """Every row, or an error."""
    found = import_catalogue(path, columns, model)
    for line, name, cause in found.unusable:
        count = len(found.unusable)
        raise fault(
            path,
            line,
            f"{cause}{f' (asteroid {name:.60})' * bool(name)}; {count:,} of {count + len(found.table):,} "
            "rows cannot be used, and `gtoc11 catalogue import` lists them and writes the rest",
        )
    return found.table


def write_catalogue(path: Path, table: Floats, names: Sequence[str] | None = None) -> None:
    """Nine columns split by tabs, as in the official file. Each name is a comment after its row."""
    pieces, pattern = [], "\t".join(["%r"] * len(OFFICIAL_ORDER)) + "\t"
    for start in range(0, len(table), BATCH_ROWS):
        batch = table[start : start + BATCH_ROWS].tolist()
        rows = [(pattern % tuple(row)).replace(".0\t", "\t")[:-1] for row in batch]
        if names:
            own = names[start : start + BATCH_ROWS]
            rows = [f"{row}\t# {name}" if name else row for row, name in zip(rows, own, strict=True)]
        pieces.append(("\n".join(rows) + "\n").encode())
    write_atomically({path: packed_for(path, b"".join(pieces))})
