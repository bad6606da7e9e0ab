"""From a schedule to an exact plan (the paper's section 5), for both methods."""

import itertools
from collections.abc import Sequence

from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Plan, Transfer, as_fleet, flybys
from gtoc11.model.ring import Ring

#: How far inside the rules' gap and wait a solution stays, so that no checker's rounding breaks them.
MARGIN_DAYS = 1e-6
#: How much further inside its window a plan's arrival stays. Stepwise thrust moves it by about this.
ROOM_DAYS = 0.03

#: The earliest and the latest arrival at a station.
Window = tuple[float, float]


def windows_around(
    mission: Mission, sites: Sequence[Sequence[Transfer]], room: float = ROOM_DAYS
) -> list[Window]:
    """Windows for stations in the order of building, with the slack between them shared evenly."""
    middles = [
        (max(transfer.arrival for transfer in before) + min(transfer.arrival for transfer in after)) / 2
        for before, after in itertools.pairwise(sites)
    ]
    return windows_between(mission, middles, room)


def windows_between(mission: Mission, middles: Sequence[float], room: float = ROOM_DAYS) -> list[Window]:
    """The windows that gaps with these middles leave."""
    problem = mission.problem
    half = (problem.gap_days + MARGIN_DAYS) / 2 + room
    opens = [problem.start, *(middle + half for middle in middles)]
    return list(zip(opens, [*(middle - half for middle in middles), problem.end - room], strict=True))


def lawful_arrivals(mission: Mission, transfers: Sequence[Transfer]) -> list[Window]:
    """For each transfer of a plan, the arrivals that keep the gaps whatever the others do within theirs."""
    sites: dict[int, list[Transfer]] = {}
    for transfer in sorted(transfers, key=lambda transfer: transfer.arrival):
        sites.setdefault(transfer.station, []).append(transfer)
    windows = dict(zip(sites, windows_around(mission, list(sites.values()), 0.0), strict=False))
    return [windows[transfer.station] for transfer in transfers]


def exact_transfers(
    mission: Mission, ring: Ring, fleet: Fleet, guesses: Sequence[tuple[Transfer, Window]]
) -> list[Transfer | None]:
    """The exact rendezvous for each guess, within its window and after its flyby; `None` where
    there is none.
    """
    earliest = {
        asteroid: epoch + mission.problem.wait_days + MARGIN_DAYS for asteroid, epoch in flybys(*fleet)
    }
    requests = [(guess, earliest[guess.asteroid], window) for guess, window in guesses]
    return [found and Transfer(*found) for found in mission.transfers_to(ring).refine(requests)]


def trimmed(fleet: Fleet, transfers: Sequence[Transfer]) -> Fleet:
    """Each tour up to its last asteroid that is moved."""
    moved = {transfer.asteroid for transfer in transfers}
    return tuple(
        tour[: max((place + 1 for place, point in enumerate(tour) if point.target in moved), default=0)]
        for tour in fleet
    )


def completed(
    mission: Mission, ring: Ring, fleet: Fleet, transfers: Sequence[Transfer], *, move_flybys: bool
) -> Plan:
    """The plan whose tours skip unused asteroids and have deep-space impulses, wherever those save Δv.

    With `move_flybys`, each flyby is free up to the wait before its asteroid's departure.
    """
    wait = mission.problem.wait_days
    deadlines = {transfer.asteroid: transfer.departure - wait - MARGIN_DAYS for transfer in transfers}
    lean = mission.tours.skip(fleet, list(deadlines))
    tours = as_fleet(mission.tours.optimise(lean, deadlines if move_flybys else None, True))
    return Plan(ring, tours, tuple(sorted(transfers, key=lambda transfer: transfer.arrival)))
