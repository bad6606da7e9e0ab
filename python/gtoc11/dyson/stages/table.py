"""The rendezvous table (the paper's section 3): every opportunity to move a visited asteroid.

The transfers of section 3.1 are in rust/thrust/, and the phase matching of 3.2 in its table.rs.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gtoc11._core import Watch
from gtoc11.dyson.formats.settings import Config
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.records import Matches
from gtoc11.dyson.stages.fleet import Fleet, job_for, mission_of, tours_of
from gtoc11.dyson.stages.job import Job
from gtoc11.errors import InputError
from gtoc11.support.progress import Task
from gtoc11.support.value import Value, required
from gtoc11.tours.records import Flyby
from gtoc11.tours.waypoints import flybys

_OPPORTUNITY = np.dtype(
    [("asteroid", "i8"), ("station", "i8"), ("departure_mjd", "f8"), ("arrival_mjd", "f8"), ("mass_kg", "f8")]
)


class RendezvousTable(Value):
    """The opportunities to move a fleet's asteroids to the stations of one ring.

    An opportunity is a minimum-time transfer that arrives just where a station is. `rendezvous_table`
    makes the table, and a dispatcher chooses a `Schedule` from its rows.

    Attributes
    ----------
    fleet : Fleet
        The tours whose asteroids are moved.
    ring : Ring
        The stations' orbit.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> offers = gtoc11.rendezvous_table(fleet).opportunities
    >>> offers.dtype.names
    ('asteroid', 'station', 'departure_mjd', 'arrival_mjd', 'mass_kg')
    >>> np.unique(offers["station"]).tolist()
    [1, 2]
    """

    fleet: Fleet
    ring: Ring
    _matches: Matches

    @cached_property
    def opportunities(self) -> NDArray[np.void]:
        """A read-only structured array of shape (N,), with one row for each opportunity.

        Its fields are ``asteroid`` (the id), ``station`` (from 1), ``departure_mjd``, ``arrival_mjd`` and
        ``mass_kg``, which is the mass that arrives.
        """
        transfers = self._matches.transfers
        rows = [
            (transfer.asteroid, transfer.station, transfer.departure, transfer.arrival, mass)
            for transfer, mass in zip(transfers, mission_of(self.fleet).delivered(transfers), strict=True)
        ]
        table = np.array(rows, _OPPORTUNITY)
        table.flags.writeable = False
        return table

    @property
    def failed_solves(self) -> int:
        """For how many departures no transfer was found. Nothing is interpolated beside them."""
        return self._matches.failed_solves

    def __repr__(self) -> str:
        transfers = self._matches.transfers
        return (
            f"<RendezvousTable: {len(transfers):,} opportunities of "
            f"{len({row.asteroid for row in transfers})} asteroids, ring {self.ring.radius_au:.4f} AU>"
        )


def table_of(fleet: Fleet, ring: Ring, matches: Matches) -> RendezvousTable:
    return RendezvousTable._made(fleet=fleet, ring=ring, _matches=matches)


def matches_of(table: RendezvousTable) -> Matches:
    """Its transfers are in the order of the table's rows."""
    return table._matches


def _match_phases(
    mission: Mission, visits: list[Flyby], departures: int, rings: Sequence[Ring], watch: Watch
) -> list[Matches]:
    found = []
    for ring in rings:
        found.append(mission.transfers_to(ring).table(visits, departures, None))
        watch.advance(1)
    return found


def build_tables(job: Job, fleet: Fleet, rings: Sequence[Ring], task: Task) -> list[RendezvousTable]:
    """One for each ring, and one step of the task."""
    shared = job.mission, flybys(*tours_of(fleet)), job.settings.paper.departures_per_orbit
    found = job.workers.spread(_match_phases, shared, rings, task.watch)
    return [table_of(fleet, ring, matches) for ring, matches in zip(rings, found, strict=True)]


def rendezvous_table(
    fleet: Fleet, ring: Ring | None = None, *, config: Config = None, progress: bool = False
) -> RendezvousTable:
    """Finds each minimum-time transfer from a visited asteroid that meets a station without a detour.

    Every one leaves after the wait that follows its asteroid's flyby, and arrives within the mission. Its
    epochs are interpolated between solved transfers, and `refine` makes them exact.

    Parameters
    ----------
    fleet : Fleet
        The tours, which say when each asteroid is visited.
    ring : Ring, optional
        The stations' orbit. By default, the fleet's own.
    config : path or dict, optional
        A TOML file of settings, or a dictionary of its tables, in the place of the fleet's. The rules
        stay the fleet's. ``departures_per_orbit`` in ``[paper]`` says how many transfers are solved.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    RendezvousTable
        Its `opportunities` are the transfers.

    Raises
    ------
    InputError
        If there is no ring, the rules allow none so small, or `config` changes the rules.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> gtoc11.rendezvous_table(fleet, gtoc11.Ring(radius_au=1.2))
    <RendezvousTable: ... opportunities of ... asteroids, ring 1.2000 AU>
    """
    job = job_for(fleet, config, None, 0, progress)
    ring = required("ring", ring or fleet.ring, Ring)
    problem = job.mission.problem
    if ring.radius_au < (least := max(problem.min_ring_au, problem.min_sun_distance_au)):
        raise InputError(f"the rules allow no ring below {least} AU, and this one is at {ring.radius_au} AU")
    with job.progress.task("Rendezvous table") as task:
        return build_tables(job, fleet, [ring], task)[0]
