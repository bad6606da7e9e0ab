"""Finding a catalogue's body by its id, its number, its name or its designation."""

import logging
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gtoc11.astro.designations import Parts, split_number, squeezed, unpacked
from gtoc11.errors import InputError
from gtoc11.support.types import Integers

#: A catalogue's ids go up to 10¹⁵.
_WHOLE_NUMBER = re.compile(r"(id *: *)?([0-9]{1,16})", re.I)
_MOST_SHOWN = 4


def _as_text(key: object) -> str:
    if isinstance(key, str):
        return key.strip()
    # The rows of a catalogue's table hold their ids as floats.
    if isinstance(key, numbers.Real) and not isinstance(key, bool) and 0 <= float(key) < 1e16 and not key % 1:
        return str(int(float(key)))
    raise InputError(f"a body is given by one name or one whole number, not {key!r:.60}")


@dataclass(frozen=True, eq=False)
class NameIndex:
    #: Rising.
    ids: Integers
    #: One for each id; empty where a body has none.
    names: Sequence[str]
    #: What messages call the catalogue.
    source: str

    @cached_property
    def _numbers(self) -> Integers:
        """Those that the names give, and -1 for a name that gives none."""
        return np.array([(name and split_number(name)[0]) or -1 for name in self.names], np.int64)

    @cached_property
    def _squeezed(self) -> list[str]:
        return [name and squeezed(name) for name in self.names]

    def find(self, key: object, alternative: str = "") -> int:
        """The id. `alternative` ends the message for a name that is not found."""
        text = _as_text(key)
        if whole := _WHOLE_NUMBER.fullmatch(text):
            return self._by_number(int(whole[2]), is_id=bool(whole[1]))
        # Some names look like packed ones, so the text as it stands comes first.
        rows = self._named(text) or self._named(unpacked(text))
        if not rows:
            nameless = ", which has no names" * (not any(self.names))
            cause = f"is neither an asteroid's id nor a name in {self.source}{nameless}{alternative}"
            raise InputError(f"{text!r:.60} {cause}")
        return self._only(text, rows)

    def _by_number(self, number: int, *, is_id: bool) -> int:
        by_id = np.flatnonzero(self.ids == number).tolist()
        by_own = [] if is_id else np.flatnonzero(self._numbers == number).tolist()
        if not (by_id or by_own):
            raise InputError(f"asteroid {number} is not in {self.source}")
        if not (is_id or by_own) and ((self._numbers > 0) & (self._numbers != self.ids)).any():
            logging.getLogger("gtoc11").warning(
                "No body in %s has the number %d, so it is taken as the id of %.60s. Write id:%d to say so",
                *(self.source, number, self.names[by_id[0]] or "a body without a name", number),
            )
        return self._only(str(number), list(dict.fromkeys(by_own + by_id)))

    def _named(self, text: str) -> list[int]:
        if not (whole := squeezed(text)):
            return []
        wanted = Parts.of(text)
        rows = {
            row
            for form in {whole}.union(wanted.names, wanted.designations)
            for row, name in enumerate(self._squeezed)
            # A fragment's letter need not follow its comet's number.
            if form in name or (form[0].isdigit() and name.startswith(form.partition("p")[0] + "p/"))
        }
        for number in wanted.numbers:
            rows.update(np.flatnonzero(self._numbers == int(number)).tolist())
        exact = {row for row in rows if self._squeezed[row] == whole}
        # One word may be the whole name of one body and a part of another's.
        if exact and sum(map(bool, wanted)) > 1:
            return sorted(exact)
        return sorted(exact | {row for row in rows if wanted.agree_with(Parts.of(self.names[row]))})

    def _only(self, text: str, rows: list[int]) -> int:
        if len(rows) == 1:
            return int(self.ids[rows[0]])
        shown = rows[:_MOST_SHOWN]
        bodies = " or ".join(f"{self.names[row] or 'one without a name':.60}" for row in shown)
        ids = [str(self.ids[row]) for row in shown]
        more = f"; or {len(rows) - len(shown):,} more" * (len(rows) > len(shown))
        raise InputError(
            f"{text!r:.60} could mean {bodies}, with the ids {' and '.join(ids)}{more}, in {self.source}. "
            f"Give the full name, or {' or '.join(f'id:{each}' for each in ids)}"
        )
