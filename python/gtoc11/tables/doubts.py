"""The units and frames that a table leaves in doubt. Each is asked for, with the option that answers."""

import re
from collections.abc import Iterable

import numpy as np

from gtoc11.errors import InputError
from gtoc11.support.types import Floats
from gtoc11.tables.cells import SPREADSHEET_DAYS, Cells
from gtoc11.tables.formulas import ELEMENTS
from gtoc11.tables.header import Header, Place
from gtoc11.tables.units import OWN_UNIT, RADIANS

#: These go round the whole circle.
_TURNING = ("raan", "argp", "M", "varpi", "true_anomaly", "eccentric_anomaly", "mean_longitude")
#: A full turn in radians, rounded up.
_TURN = 6.3
#: So many different angles, all under a turn in radians, are not taken for degrees; nor so many ragged ones.
_MANY_ANGLES = 10
_RAGGED_ANGLES = 3
#: The same for one column among others in degrees, if it also spans half a turn.
_MANY_IN_COLUMN = 20
#: As MJDs these are from 1862 to 1899. They are more likely years, or days from 2000.
_UNLIKELY_MJDS = {"epoch": (1500, 15020), "tp": (1500, 3000)}
_SHORT_NUMBER = re.compile(r"\d{4,5}(?:[.,]\d*)?")
#: By title, the medians taken for days. JPL gives "per" in days; other titles must suit the main belt.
_PERIODS_IN_DAYS = {"per": (50, np.inf)}
_BELT_PERIODS = 1000, 5000

_OTHER_CENTRE = re.compile(
    r"(?<!not )(?<!from )(?:barycentric(?! dynamical| coordinate time| (?:modified )?julian| time)"
    r"|geocentric)|solar.system.bary\w*|\bSSB\b",
    re.I,
)
_OTHER_PLANE = re.compile(
    r"(?<!not )(?<!from )(?:equatorial(?! radi| diam)|mean equator|ecliptic of date)|\bB1950|\bFK4\b", re.I
)
_EQUATORIAL_AXES = re.compile(r"\b(?:ICR[FS]|EME2000|EME ?J2000|FK5|EQUM)\b", re.I)
_FRAME_CELL = re.compile(r"bary|^B(?:COM|KEP|CART)(?:_EQ)?$|_EQ$|^(?:500)?@(?:0|399)$|^equat|^earth$", re.I)
_RADIANS = re.compile(r"\brad(?:ians?)?\b", re.I)
_DEGREES = re.compile(r"\bdeg(?:rees?)?\b|°", re.I)
_POWER = r"10(?:\^|\*\*)[-+{]*\d+}?|10[⁰¹²³⁴-⁹⁻]+|1(?:\.0*)?e[-+]?\d+|10{3,}|thousands?|[a-z]+illions?"
_UNIT = rf".{{0,40}}?(?<![^\Wx])(?<!\.)((?:(?:{_POWER})(?: of)?[ *]*)?(?:"
#: A letter alone is a unit only here.
_AFTER_IN = r"(?:(?<=\bin )|(?<=[(\[]))"
_LENGTH = rf"{_UNIT}km|(?:kilo)?met(?:re|er)s|miles|{_AFTER_IN}c?m))\b"
#: For a quantity: a remark that gives it a unit.
_REMARKED_UNITS = {
    "mass": rf"\b(?:mass(?:es)?|units?)\b{_UNIT}kg|(?:kilo|mega|giga)?(?:ton(?:ne)?|gram)s?|lbs?|pounds"
    rf"|solMass|(?:solar|earth|lunar) mass(?:es)?|M_?(?:sun|earth)|(?-i:[MGTPEZY][gt]|{_AFTER_IN}[gt])))\b",
    "GM": rf"\bGM\b{_UNIT}(?:k?m|au)[\^*]*[3³] ?/ ?[a-z]+[\^*]*[2²]))",
    "diameter": rf"\bdiam(?:eters?)?\b{_LENGTH}",
    "radius": rf"\bradi(?:us|i)\b{_LENGTH}",
}
#: "Masses above 1e14 kg" says which rows were chosen.
_BOUND = re.compile(r"[<>≤≥].*\d|\b(?:above|over|below|under|than|least|between|to|assumed)\b.*\d", re.I)


def _other_frame(text: str) -> str | None:
    found = _OTHER_CENTRE.search(text) or _OTHER_PLANE.search(text)
    if not found and "eclip" not in text.lower():
        found = _EQUATORIAL_AXES.search(text)
    return found[0] if found else None


def _frame_question(header: Header, said: str) -> str:
    return (
        f"{said}, and elements must be heliocentric, in the ecliptic of J2000; get them in that frame, or if "
        f"they are in it already, say so with {header.option('frame', None)}"
    )


class Doubts:
    """Watches the columns that state no unit, over the whole table."""

    def __init__(self, header: Header) -> None:
        self._header = header
        #: The distinct values of each bare angle, until one is too large to be radians.
        self._small_angles: dict[str, set[float] | None] = {}
        self._periods: list[Floats] = []
        #: For each bare column of dates, whether all of them so far may be a spreadsheet's.
        self._spreadsheet_days: dict[str, bool] = {}
        # A title such as "a (barycentric)" states the frame too.
        titles = [header.titles[index] for index, _ in header.strange_units(*ELEMENTS)]
        if "frame" not in header.denied and (
            frame := _other_frame(" ".join((header.table.remarks, *titles)))
        ):
            raise header.fault(_frame_question(header, f"the table says '{frame}'"))

    def _bare(self, name: str) -> Place | None:
        place = self._header.find(name)
        return None if place.unit or not self._header.table.is_titled else place

    def watch(self, cells: Cells, used: set[str]) -> None:
        """`used` are the quantities that have given an element so far."""
        self._refuse_other_frames(cells)
        for name in used.intersection(("i", *_TURNING)):
            seen = self._small_angles.get(name, set())
            if seen is not None and (place := self._bare(name)):
                values = cells.evidence(name, place)
                values = values[np.isfinite(values) & (values != 0)]
                ends = [values.min(), values.max()] if len(values) else []
                few = np.unique(values)[: max(0, _MANY_IN_COLUMN - len(seen))]
                self._small_angles[name] = None if (abs(values) > _TURN).any() else {*seen, *few, *ends}
        if "period" in used and (place := self._bare("period")):
            self._periods.append(cells.evidence("period", place))
        for name in sorted(used & _UNLIKELY_MJDS.keys()):
            if place := self._bare(name):
                self._refuse_unlikely_dates(cells, name, place)

    def _refuse_other_frames(self, cells: Cells) -> None:
        places = self._header.places("frame")
        columns = [cells.texts_at(place.column) for place in places]
        rows = list(zip(*columns, strict=True))
        for words in dict.fromkeys(rows):
            stated = next(filter(_FRAME_CELL.search, words), None) or _other_frame(" ".join(words))
            if stated:
                meaning = ", which is barycentric" * bool(re.match("B(COM|KEP|CART)", stated))
                said = f"the row's frame is '{stated:.40}'{meaning}"
                raise cells.fault(rows.index(words), _frame_question(self._header, said))

    def _refuse_unlikely_dates(self, cells: Cells, name: str, place: Place) -> None:
        least, most = _UNLIKELY_MJDS[name]
        dates = cells.evidence(name, place)
        if self._spreadsheet_days.get(name, True):
            are_within = not ((dates < SPREADSHEET_DAYS[0]) | (dates >= SPREADSHEET_DAYS[1])).any()
            self._spreadsheet_days[name] = are_within and any(
                map(_SHORT_NUMBER.fullmatch, cells.texts_at(place.column))
            )
        suspects = np.flatnonzero((least <= dates) & (dates < most)).tolist()
        texts = cells.texts_at(place.column) if suspects else []
        for row in suspects:
            if _SHORT_NUMBER.fullmatch(texts[row]):
                raise cells.fault(
                    row,
                    f"'{name}' is {texts[row]}, with no unit: is it a year, an MJD or days from 2000? Write "
                    f"dates, or give the unit with {self._header.option(f'{name}_mjd', place.title)}; or "
                    f"{name}_mjd2000 likewise",
                )

    def settle(self) -> None:
        """After the last row."""
        self._ask_about_radians()
        self._ask_about_periods()
        # Old perihelia are usual beside a recent epoch.
        name = "epoch" if "epoch" in self._spreadsheet_days else "tp"
        if self._spreadsheet_days.get(name):
            option = self._header.option(f"{name}_mjd", self._header.find(name).title)
            raise self._header.fault(
                f"'{name}' may be in MJDs from 1948 to 1999, or a spreadsheet's count of days from 1900; "
                f"write ISO dates, or if they are MJDs, say so with {option}"
            )

    def about_masses(self, quantities: Iterable[str]) -> InputError | None:
        """The question, if a remark gives another unit to one of the `quantities` that gave masses."""
        header = self._header
        for name in filter(_REMARKED_UNITS.__contains__, quantities):
            place = header.find(name)
            for said in () if place.unit else re.finditer(_REMARKED_UNITS[name], header.table.remarks, re.I):
                key = (
                    f"{name}_{said[1]}" if said[1].islower() and said[1].isalpha() else f"{name} ({said[1]})"
                )
                meaning = header.vocabulary.meanings(key).get(name)
                if not (meaning and meaning.unit == OWN_UNIT) and not _BOUND.search(said[0]):
                    title = place.title if header.table.is_titled else str(place.column + 1)
                    own = next(iter(header.vocabulary[name].units))
                    remedy = (
                        f"give that with {header.option(key, title)}" if meaning else "convert the column"
                    )
                    return header.fault(
                        f"the table says '{said[0]}', and the column '{title:.60}' has no unit; {remedy}. If "
                        f"it is in {own} after all, name it as {name}_{own}"
                    )
        return None

    def _ask_about_radians(self) -> None:
        header = self._header
        small = {name: seen for name, seen in self._small_angles.items() if seen is not None}
        are_all_small = len(small) == len(self._small_angles)
        bare = [name for name in ("i", *_TURNING) if small.get(name)]
        turning = {value for name in bare if name != "i" for value in small[name]}
        ragged = [value for value in turning if abs(10 * value - round(10 * value)) > 1e-9]
        units = [place.unit for name in ("i", *_TURNING) for place in header.places(name)]
        if bare and are_all_small and (RADIANS in units or _RADIANS.search(header.table.remarks)):
            raise self._radians_question(bare, "the table speaks of radians")
        if _DEGREES.search(header.table.remarks) and not _RADIANS.search(header.table.remarks):
            return
        if are_all_small and (len(turning) >= _MANY_ANGLES or len(ragged) >= _RAGGED_ANGLES):
            raise self._radians_question(bare, "every angle is below 2π, as if in radians")
        for name in filter(_TURNING.__contains__, bare):
            if len(small[name]) >= _MANY_IN_COLUMN and max(small[name]) - min(small[name]) > np.pi:
                raise self._radians_question([name], "a column's angles are all below 2π, as if in radians")

    def _radians_question(self, names: list[str], cause: str) -> Exception:
        title = self._header.find(names[0]).title
        others = f", and likewise for {', '.join(names[1:])}" * (len(names) > 1)
        return self._header.fault(
            f"{cause}, and '{title:.60}' has no unit; write (rad) or (deg) in each angle's title, or give "
            f"the unit with {self._header.option(f'{names[0]}_rad', title)}, or with _deg{others}"
        )

    def _ask_about_periods(self) -> None:
        if not self._periods:
            return
        title = self._header.find("period").title
        median = np.nanmedian(np.concatenate(self._periods))
        least, most = _PERIODS_IN_DAYS.get(title, _BELT_PERIODS)
        if not least <= median <= most:
            raise self._header.fault(
                f"'{title:.60}' has no unit: is {median:.6g} in days or in years? Give the unit with "
                f"{self._header.option('period_yr', title)}; or period_d likewise"
            )
