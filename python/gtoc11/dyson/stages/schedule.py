"""A choice of opportunities that keeps the rules: what a dispatcher gives."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gtoc11.astro.units import states_unit
from gtoc11.dyson.model.trajectories import Trajectories, trimmed
from gtoc11.dyson.model.windows import by_station
from gtoc11.dyson.records import Rendezvous
from gtoc11.dyson.stages.fleet import mission_of, tours_of
from gtoc11.dyson.stages.table import RendezvousTable, matches_of
from gtoc11.errors import InputError
from gtoc11.support.value import Value, required
from gtoc11.text import score_text


def _as_rows(rows: ArrayLike | Iterable[int], count: int) -> tuple[int, ...]:
    if states_unit(rows):
        raise InputError("rows index table.opportunities, and so have no unit")
    try:
        array = np.asarray(list(rows) if isinstance(rows, Iterable) else rows)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind == "b" and array.shape == (count,):
        array = np.flatnonzero(array)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(
            "rows must be a list of whole numbers that index table.opportunities, or a mask over it"
        )
    if (outside := (array < 0) | (array >= count)).any():
        raise InputError(f"row {array[outside][0]} is not one of the table's {count:,} opportunities")
    return tuple(array.tolist())


def _check_rules(table: RendezvousTable, rows: tuple[int, ...]) -> None:
    transfers = matches_of(table).transfers
    gap = mission_of(table.fleet).problem.gap_days
    moved: dict[int, int] = {}
    for row in rows:
        if (asteroid := transfers[row].asteroid) in moved:
            raise InputError(
                f"an asteroid is moved only once, but rows {moved[asteroid]} and {row} both "
                f"move asteroid {asteroid}"
            )
        moved[asteroid] = row
    sites = by_station(transfers[row] for row in rows)
    for (*_, last), (first, *_) in itertools.pairwise(sites.values()):
        earlier, later = moved[last.asteroid], moved[first.asteroid]
        if (days := first.arrival - last.arrival) < gap:
            raise InputError(
                f"stations are built one at a time, with a gap of at least {gap:g} days, but row {later} "
                f"arrives at station {first.station} on MJD {first.arrival:.3f}, {abs(days):.6g} days "
                f"{'after' if days >= 0 else 'before'} row {earlier} arrives at station {last.station}"
            )


class Schedule(Value):
    """The rows of a rendezvous table that are to be flown.

    `paper.dispatch` and `priced.dispatch` give one. Make one yourself to try a scheduler of your own, and
    hand it to `refine`.

    Parameters
    ----------
    table : RendezvousTable
        The opportunities to choose from.
    rows : array_like of int or of bool
        Indices into ``table.opportunities``, or a mask of the same shape.

    Attributes
    ----------
    table : RendezvousTable
        The opportunities that `rows` index.
    rows : tuple of int
        The chosen ones. To index an array with them, make them a list.

    Raises
    ------
    InputError
        If a row is not in the table, an asteroid is moved twice, or a station is begun before the gap
        after the last one has passed. The message names the rule and the rows.

    Examples
    --------
    With a single station, any one opportunity of each asteroid keeps the rules.

    >>> config = {"problem": {"ships": 1, "stations": 1, "end": "2131-01-01"}}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> table = gtoc11.rendezvous_table(fleet)
    >>> asteroids, rows = np.unique(table.opportunities["asteroid"], return_index=True)
    >>> schedule = gtoc11.Schedule(table, rows)
    >>> len(schedule.station_masses_kg), schedule.estimate > 0
    (1, True)
    """

    table: RendezvousTable
    rows: tuple[int, ...]
    #: Their exact transfers, where the dispatcher has solved them to be sure of its choice.
    _exact: tuple[Rendezvous, ...] | None = None
    #: Whether refinement leaves the flybys' epochs alone, as the paper's section 5.2 does.
    _holds_flybys = False

    def __init__(self, table: RendezvousTable, rows: ArrayLike | Iterable[int]) -> None:
        required("table", table, RendezvousTable)
        chosen = _as_rows(rows, len(matches_of(table).transfers))
        _check_rules(table, chosen)
        self._set(table=table, rows=chosen)

    @cached_property
    def station_masses_kg(self) -> tuple[float, ...]:
        """The mass (kg) that arrives at each station, in the order of their numbers."""
        return tuple(mission_of(self.table.fleet).station_masses(transfers_of(self)))

    @cached_property
    def estimate(self) -> float:
        """An estimate of the score J, with each tour cut after its last asteroid that is moved."""
        fleet = self.table.fleet
        transfers = transfers_of(self)
        tours = trimmed(tours_of(fleet), transfers)
        return mission_of(fleet).estimate(Trajectories(self.table.ring, tours, transfers))

    def __repr__(self) -> str:
        stations = len({transfer.station for transfer in transfers_of(self)})
        estimate = score_text(self.estimate, ",.1f")
        return f"<Schedule: {len(self.rows)} asteroids to {stations} stations, J ≈ {estimate}>"


# The package's own side of a schedule. These are functions, so that a user's object shows none of them.


def solved_schedule(
    table: RendezvousTable, rows: Iterable[int], exact: Iterable[Rendezvous], *, holds_flybys: bool = False
) -> Schedule:
    """For a dispatcher that has kept the rules, and has solved the `exact` transfer of each row."""
    return Schedule._made(table=table, rows=tuple(rows), _exact=tuple(exact), _holds_flybys=holds_flybys)


def transfers_of(schedule: Schedule) -> tuple[Rendezvous, ...]:
    """As its table has them."""
    transfers = matches_of(schedule.table).transfers
    return tuple(transfers[row] for row in schedule.rows)


def solved_transfers(schedule: Schedule) -> tuple[Rendezvous, ...] | None:
    """The exact ones, if its dispatcher has solved them."""
    return schedule._exact


def holds_flybys(schedule: Schedule) -> bool:
    return schedule._holds_flybys
