"""The catalogue's orbital elements, by the formulas that a table's columns allow."""

from collections.abc import Callable

import numpy as np

from gtoc11.support.types import Floats
from gtoc11.tables.cells import Cells, Flags
from gtoc11.tables.formulas import AT_PERIHELION, ELEMENTS, FORMULAS, Formula
from gtoc11.tables.header import Header
from gtoc11.tables.sources import Source
from gtoc11.tables.units import MJD, Unit

#: Epochs closer than this, in days, are the same one.
_SAME_EPOCH = 1e-6

Orbit = dict[str, Floats]
#: Gives a quantity's values in at least the rows that are wanted.
Reader = Callable[[str, Flags], Floats]


def _is_source(header: Header, quantity: str) -> bool:
    if quantity == "mean_longitude" and quantity in header and header.places(quantity)[0].is_doubtful:
        # Tables that call the mean longitude "l" often call the longitude of perihelion "w".
        return "varpi" in header
    return quantity in header


def _ordered_formulas(header: Header, has_epoch: bool) -> list[Formula]:
    """Those that the columns allow. Any that reads a column which the user named comes first."""
    allowed = [each for each in FORMULAS if all(_is_source(header, name) for name in each.quantities)]
    if has_epoch and AT_PERIHELION in allowed:
        allowed.remove(AT_PERIHELION)

    def is_named(formula: Formula) -> bool:
        # A named q gives a, and leaves e to its own column unless a is named too.
        is_roundabout = formula.element == "e" and "e" in header and formula.quantities != ("e",)
        if formula is AT_PERIHELION or (is_roundabout and "a" not in header.named):
            return False
        return not header.named.isdisjoint(formula.quantities)

    return sorted(allowed, key=lambda formula: not is_named(formula))


class Elements:
    """Works out each batch's elements, and remembers which formulas it used."""

    def __init__(self, header: Header, epoch: float | None) -> None:
        self._header = header
        self._epoch = epoch
        self._formulas = self._in_working_order(_ordered_formulas(header, epoch is not None))
        self._used: set[Formula] = set()
        self._date_units: dict[str, Unit] = {}
        #: The anomalies of rows without an epoch.
        self._set_aside: set[str] = set()

    def _in_working_order(self, waiting: list[Formula]) -> list[Formula]:
        """Each after the formulas for the elements that it needs, and after its element's earlier ones."""
        known = {"epoch"} if self._epoch is not None else set()
        ordered: list[Formula] = []
        while ready := [formula for formula in waiting if known.issuperset(formula.elements)]:
            firsts = {formula.element: formula for formula in reversed(waiting)}
            formula = next((each for each in ready if firsts[each.element] is each), ready[0])
            waiting.remove(formula)
            ordered.append(formula)
            known.add(formula.element)
        for element in ELEMENTS:
            if element not in known:
                raise self._lack(element)
        return ordered

    def _lack(self, element: str) -> Exception:
        if element == "a" and self._header.indices("q", "aphelion"):
            element = "e"
        if element != "epoch":
            return self._header.lacks(element)
        said = [line.strip("#%! \t") for line in self._header.table.remarks.splitlines()]
        hints = [f", as the file's '{line:.60}' may be" for line in said if "epoch" in line.lower()]
        takers = f"Catalogue.load or `{self._header.vocabulary.command}`"
        advice = f"give {takers} one for all rows with epoch= or --epoch{''.join(hints[:1])}; or "
        return self._header.lacks("epoch", advice)

    def first_formula(self, element: str) -> Formula | None:
        """Nothing for an epoch that only the user gave."""
        return next((formula for formula in self._formulas if formula.element == element), None)

    def inputs(self, *elements: str) -> set[str]:
        """The quantities on which the first formulas for these elements rest."""
        found: set[str] = set()
        for formula in filter(None, map(self.first_formula, elements)):
            found |= {*formula.quantities, *self.inputs(*formula.elements)}
        return found

    @property
    def quantities_used(self) -> set[str]:
        return {quantity for formula in self._used for quantity in formula.quantities}

    def work_out(self, read: Reader, rows: int, used: set[Formula] | None = None) -> Orbit:
        """Epoch (MJD), a (AU), e, i, Ω, ω and M (degrees). NaN where a row does not give one."""
        orbit = {element: np.full(rows, np.nan) for element in ELEMENTS}
        if self._epoch is not None:
            orbit["epoch"][:] = self._epoch
        served: dict[Formula, Flags] = {}
        for formula in self._formulas:
            values = orbit[formula.element]
            missing = np.isnan(values)
            if not missing.any():
                continue
            found = formula({name: read(name, missing) for name in formula.quantities}, orbit)
            values[missing] = found[missing]
            served[formula] = missing & ~np.isnan(found)
            if formula is AT_PERIHELION:
                # An anomaly is of no use without its epoch.
                orbit["M"][missing] = np.nan
                for other in (each for each in served if each.element == "M"):
                    self._set_aside.update(other.quantities * bool((served[other] & served[formula]).any()))
                    served[other] &= ~missing
        if used is not None:
            used.update(formula for formula, own in served.items() if own.any())
        return orbit

    def of(self, cells: Cells) -> Orbit:
        if self._epoch is not None:
            own = cells.numbers("epoch")
            for row in np.flatnonzero(abs(own - self._epoch) > _SAME_EPOCH)[:1].tolist():
                raise cells.fault(
                    row,
                    f"the row's epoch is MJD {own[row]:.15g}, and not the {self._epoch:.15g} given; "
                    "leave out epoch= and --epoch, or set the column aside with "
                    + cells.header.option("epoch", None),
                )
        orbit = self.work_out(cells.numbers, len(cells), self._used)
        for name in {"epoch", "tp"} & self.quantities_used - self._date_units.keys():
            self._date_units[name] = cells.date_unit(name)
        return orbit

    @property
    def notes(self) -> list[str]:
        titles = (self._header.find(name).title for name in sorted(self._set_aside - {"tp"}))
        return [f"Set aside: '{title:.60}' in rows without an epoch, where M is 0 at tp" for title in titles]

    def sources(self) -> dict[str, Source]:
        found: dict[str, list[Source]] = {element: [] for element in ELEMENTS}
        if self._epoch is not None:
            found["epoch"].append(Source("", MJD.label, f"MJD {self._epoch:.15g} for all rows, as given"))
        for formula in filter(self._used.__contains__, self._formulas):
            parts = [source_of(self._header, name, self._date_units.get(name)) for name in formula.quantities]
            columns = "' and '".join(part.column for part in parts)
            units = " and ".join(dict.fromkeys(part.unit for part in parts))
            found[formula.element].append(Source(columns, units, formula.text))
        return {element: Source.first_of(sources) for element, sources in found.items()}


def source_of(header: Header, name: str, unit: Unit | None = None) -> Source:
    """A quantity's column as it stands. Where no unit is stated, the catalogue's own holds."""
    place = header.find(name)
    unit = unit or place.unit or next(iter(header.vocabulary[name].units.values()), None)
    title = place.title if header.table.is_titled and place.title else f"column {place.column + 1}"
    return Source(title, unit.label if unit else "")
