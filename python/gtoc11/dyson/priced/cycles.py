"""Which kind of round comes when.

Tours that are searched for given windows suit those, and the windows then suit the tours, so neither
moves again. An open window takes each asteroid to whichever station suits it. So the search goes in
cycles: it finds tours with the windows open, makes windows for those tours, and settles on them.
"""

import itertools
from enum import Enum, auto
from typing import NamedTuple

from gtoc11.dyson.priced.tuning import Tuning


class RoundKind(Enum):
    #: Tours are searched with the windows open. The windows and the prices stay as they are.
    OPEN = auto()
    #: Tours are searched with the windows open, and then get new windows, with a station for each.
    CLOSING = auto()
    #: Tours are searched for each window's own station, and the windows and the prices follow them.
    CLOSED = auto()


class CyclePosition(NamedTuple):
    """Where a round stands in its cycle."""

    cycle: int
    kind: RoundKind
    is_first: bool
    is_last: bool

    @staticmethod
    def after(rounds: int, tuning: Tuning) -> "CyclePosition":
        """That of the round which follows so many others."""
        for cycle in itertools.count():
            opened = tuning.open_rounds[min(cycle, len(tuning.open_rounds) - 1)]
            length = opened + tuning.closed_rounds
            if rounds < length:
                break
            rounds -= length
        if rounds < opened - 1:
            kind = RoundKind.OPEN
        elif rounds == opened - 1:
            kind = RoundKind.CLOSING
        else:
            kind = RoundKind.CLOSED
        return CyclePosition(cycle, kind, is_first=rounds == 0, is_last=rounds == length - 1)
