"""Where a table says a thing twice, the two must agree as far as their digits go."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gtoc11.support.types import Floats
from gtoc11.tables.cells import Cells, Flags
from gtoc11.tables.elements import Elements, Orbit
from gtoc11.tables.formulas import AT_PERIHELION, ELEMENTS, FORMULAS, IMPLIED, Formula
from gtoc11.tables.header import Header, Place, quoted
from gtoc11.tables.units import ANGLES, JULIAN_YEAR_DAYS

#: Allowed besides the rounding of the digits. JPL rounds a period to three figures, padded with zeros.
_RELATIVE = 0.006
_DEGREES = 0.05
_DAYS = 0.01
#: An unknown column that is this close to an element in nine rows of ten is taken to be that element.
_LOOKALIKE = 0.02
#: One that is this close would change nothing.
_SAME = 1e-6


@dataclass(frozen=True)
class _CrossCheck:
    """A column that repeats what the elements say."""

    quantity: str
    place: Place
    #: The elements that it depends on; the first is the one that it could have given.
    elements: tuple[str, ...]
    #: From its values and the orbit: what it says, and what the other columns say of the same thing.
    sides: Callable[[Floats, Orbit], tuple[Floats, Floats]]
    #: The name of that thing.
    subject: str


def _by_formula(formula: Formula, place: Place) -> _CrossCheck:
    quantity = formula.quantities[0]

    def sides(values: Floats, orbit: Orbit) -> tuple[Floats, Floats]:
        return formula({quantity: values}, orbit), orbit[formula.element]

    return _CrossCheck(quantity, place, (formula.element, *formula.elements), sides, formula.element)


def _by_implication(formula: Formula, place: Place) -> _CrossCheck:
    def sides(values: Floats, orbit: Orbit) -> tuple[Floats, Floats]:
        implied = formula({}, orbit)
        if formula.element == "period" and place.unit is None:
            in_years = abs(values * JULIAN_YEAR_DAYS - implied) < abs(values - implied)
            values = np.where(in_years, values * JULIAN_YEAR_DAYS, values)
        return values, implied

    return _CrossCheck(formula.element, place, formula.elements, sides, formula.element)


def _checks(header: Header, elements: Elements) -> Iterator[_CrossCheck]:
    sources = elements.inputs(*ELEMENTS)
    by_quantity = {formula.quantities[0]: formula for formula in FORMULAS if formula is not AT_PERIHELION}
    for quantity, formula in by_quantity.items():
        if quantity == "tp" and elements.first_formula("epoch") is AT_PERIHELION:
            continue
        for place in header.places(quantity)[quantity in sources : 1] + header.twins(quantity):
            if quantity in IMPLIED:
                yield _by_implication(IMPLIED[quantity], place)
            else:
                yield _by_formula(formula, place)


class Agreement:
    """Compares each batch's elements with the columns that repeat them."""

    def __init__(self, header: Header, elements: Elements) -> None:
        self._header = header
        self._elements = elements
        self._checks = [each for each in _checks(header, elements) if not self._is_overruled(each)]
        self._compared: dict[str, None] = {}
        self._set_aside: list[str] = []
        self._is_first_batch = True

    def _rivals(self, check: _CrossCheck) -> tuple[str, ...]:
        """The quantities that gave the element which this check could have given."""
        formula = self._elements.first_formula(check.elements[0])
        return formula.quantities if formula else ()

    def _is_overruled(self, check: _CrossCheck) -> bool:
        """To name a column is to say that it is the one to trust."""
        rivals = self._rivals(check)
        named = self._header.named
        return not rivals or (named.issuperset(rivals) and check.quantity not in named)

    @property
    def notes(self) -> list[str]:
        notes = [f"Compared with these, and in agreement: {quoted(list(self._compared))}"] * bool(
            self._compared
        )
        return notes + self._set_aside

    def check(self, cells: Cells, orbit: Orbit, usable: Flags) -> None:
        for check in list(self._checks):
            values = cells.evidence(check.quantity, check.place)
            # Tables write 0 or -1 for a distance or a period that is not known.
            said = usable & (values > 0 if check.quantity in IMPLIED else np.isfinite(values))
            wrong = self._disagreement(cells, check, np.where(said, values, np.nan), orbit)
            if wrong.any():
                self._settle(cells, check, int(wrong.argmax()), check.sides(values, orbit))
            elif said.any():
                self._compared[check.place.title] = None
        if self._is_first_batch and usable.any():
            self._refuse_lookalikes(cells, orbit, usable)
            self._is_first_batch = False

    def _gap(self, check: _CrossCheck, values: Floats, orbit: Orbit) -> Floats:
        own, other = check.sides(values, orbit)
        return self._difference(check.subject, own, other)

    def _difference(self, subject: str, first: Floats, second: Floats) -> Floats:
        is_angle = self._header.vocabulary[subject].units is ANGLES
        return (first - second + 180) % 360 - 180 if is_angle else first - second

    def _disagreement(self, cells: Cells, check: _CrossCheck, values: Floats, orbit: Orbit) -> Flags:
        column = self._header.vocabulary[check.subject]
        gap = self._gap(check, values, orbit)
        relative = _RELATIVE * abs(check.sides(values, orbit)[1])
        allowed = np.full(len(gap), _DAYS if column.is_date else _DEGREES)
        allowed = allowed if column.is_date or column.units is ANGLES else relative
        if not (abs(gap) > allowed).any():
            return np.zeros(len(gap), bool)
        for moved in self._gaps_after_rounding(cells, check, values, orbit):
            allowed += abs(self._difference(check.subject, moved, gap))
        return abs(gap) > allowed

    def _gaps_after_rounding(
        self, cells: Cells, check: _CrossCheck, values: Floats, orbit: Orbit
    ) -> Iterator[Floats]:
        """The gap with each column in turn greater by one in its last digit."""
        yield self._gap(check, values + cells.rounding(check.place), orbit)
        read: dict[str, Floats] = {}
        for moved in self._elements.inputs(*check.elements):

            def reader(name: str, _: Flags, moved: str = moved) -> Floats:
                if name not in read:
                    read[name] = cells.evidence(name, self._header.find(name))
                return read[name] + cells.rounding(self._header.find(name)) if name == moved else read[name]

            yield self._gap(check, values, self._elements.work_out(reader, len(cells)))

    def _settle(self, cells: Cells, check: _CrossCheck, row: int, sides: tuple[Floats, Floats]) -> None:
        """Sets a column aside if its title may mean something else, and otherwise refuses the table."""
        header = self._header
        rivals = {name: header.find(name) for name in self._rivals(check)}
        title = check.place.title
        is_own_column = check.elements[0] in rivals
        if check.place.is_doubtful and (is_own_column or not any(p.is_doubtful for p in rivals.values())):
            self._checks.remove(check)
            self._compared.pop(title, None)
            self._set_aside.append(f"Set aside: '{title:.60}', which does not fit as '{check.quantity}'")
            return
        others = quoted([header.find(name).title for name in sorted(self._elements.inputs(*check.elements))])
        name, place = next(iter(rivals.items()))
        # A doubtful title is not offered as the one to trust.
        remedy = header.option(check.quantity) if place.is_doubtful else header.option(name, place.title)
        raise cells.fault(
            row,
            f"the columns disagree: {check.subject} is {sides[0][row]:.7g} by '{title:.60}', and "
            f"{sides[1][row]:.7g} by {others}. Check their units and meanings, and name only the one to "
            f"trust, as with {remedy}",
        )

    def _refuse_lookalikes(self, cells: Cells, orbit: Orbit, usable: Flags) -> None:
        """An element is not worked out from rounded columns while a strange title seems to have it."""
        header = self._header
        for element in ("a", "e"):
            inputs = self._elements.inputs(element)
            if element in inputs or inputs & header.named:
                continue
            for index in filter(header.is_unknown, range(len(header.titles))):
                place = Place(index, header.titles[index], None)
                error = abs(cells.evidence(element, place) / orbit[element] - 1)[usable]
                if np.mean(error < _LOOKALIKE) >= 0.9 and (error > _SAME).any():
                    raise header.fault(
                        f"'{place.title:.60}' is not understood, and seems to be '{element}', which would be "
                        "worked out less exactly from other columns; name it with "
                        + header.option(element, place.title)
                    )
