"""The window within which each station's asteroids may arrive."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.records import Rendezvous, Window

#: How far inside the rules' gap and wait a solution stays, so that no checker's rounding breaks them.
MARGIN_DAYS = 1e-6
#: How much further inside its window a plan's arrival stays. Stepwise thrust moves it by about this.
ROOM_DAYS = 0.03


class _Arrives(Protocol):
    @property
    def station(self) -> int: ...
    @property
    def arrival(self) -> float: ...


_Transfer = TypeVar("_Transfer", bound=_Arrives)


def by_station(transfers: Iterable[_Transfer]) -> dict[int, list[_Transfer]]:
    """Each station's transfers by arrival, in the order of building."""
    sites: dict[int, list[_Transfer]] = {}
    for transfer in sorted(transfers, key=lambda transfer: transfer.arrival):
        sites.setdefault(transfer.station, []).append(transfer)
    return sites


def windows_between(problem: Problem, middles: Sequence[float], room: float = ROOM_DAYS) -> list[Window]:
    """The windows that gaps with these middles leave."""
    half = (problem.gap_days + MARGIN_DAYS) / 2 + room
    opens = [problem.start, *(middle + half for middle in middles)]
    closes = [*(middle - half for middle in middles), problem.end - room]
    return list(map(Window, opens, closes))


def windows_around(
    problem: Problem, transfers: Iterable[Rendezvous], room: float = ROOM_DAYS
) -> dict[int, Window]:
    """By station: windows around these arrivals, with the slack between them shared evenly."""
    sites = by_station(transfers)
    least = problem.gap_days + MARGIN_DAYS + 2 * room
    middles = (
        (before[-1].arrival + after[0].arrival) / 2 for before, after in itertools.pairwise(sites.values())
    )
    # A lone arrival with the least gap on either side would otherwise have no window at all.
    spaced = list(itertools.accumulate(middles, lambda before, middle: max(middle, before + least)))
    return dict(zip(sites, windows_between(problem, spaced, room), strict=False))
