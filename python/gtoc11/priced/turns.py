"""What each round of the search does.

Tours that are searched for given windows suit those, and the windows then suit the tours, so neither
moves again. An open window takes each asteroid to whichever station suits it. So the search goes in
cycles: it finds tours with the windows open, makes windows for those tours, and settles on them.
"""

import itertools
from typing import NamedTuple

from gtoc11.priced.tuning import Tuning


class Turn(NamedTuple):
    cycle: int
    is_open: bool
    #: Whether the round starts its cycle, gives each window its station, or ends its cycle.
    starts: bool
    closes: bool
    ends: bool

    @staticmethod
    def after(rounds: int, tuning: Tuning) -> "Turn":
        for cycle in itertools.count():
            opened = tuning.open_rounds[min(cycle, len(tuning.open_rounds) - 1)]
            if rounds < opened + tuning.closed_rounds:
                break
            rounds -= opened + tuning.closed_rounds
        last = opened + tuning.closed_rounds - 1
        return Turn(cycle, rounds < opened, rounds == 0, rounds == opened - 1, rounds == last)
