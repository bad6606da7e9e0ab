"""What a run records of its table and its dispatcher, for our versions of the paper's Figures 4 to 8."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gtoc11._core import AU, DAY, MU_SUN, to_equinoctial
from gtoc11.dyson.paper.allocation import Objective
from gtoc11.dyson.records import Question
from gtoc11.dyson.stages.fleet import mission_of, tours_of
from gtoc11.dyson.stages.job import Job
from gtoc11.dyson.stages.table import RendezvousTable
from gtoc11.tours.waypoints import flybys


def phasing(job: Job, table: RendezvousTable) -> dict[str, Any]:
    """The primary data of section 3.2.1 for the first asteroid, and its matches with station 1."""
    mission = job.mission
    ring = table.ring
    count = job.settings.paper.departures_per_orbit
    asteroid, flyby = flybys(*tours_of(table.fleet))[0]
    problem = mission.problem
    radii = np.array([mission.columns(asteroid).a_au, ring.radius_au])
    own_rate, ring_rate = np.sqrt(MU_SUN / (AU * radii) ** 3) * DAY
    departures = flyby + problem.wait_days + 2 * np.pi / own_rate * np.arange(count) / count
    questions = [Question(asteroid, mjd, None) for mjd in departures.tolist()]
    answers, _ = mission.transfers_to(ring).minimum_time(questions)
    solved = [answer.transfer for answer in answers if answer]
    departures, arrivals, sweeps = np.reshape(
        [(row.departure, row.arrival, row.sweep) for row in solved], (-1, 3)
    ).T
    elements = np.empty((len(solved), 6))
    to_equinoctial(list(mission.catalogue.state(asteroid, departures)), MU_SUN, elements, None)
    *_, longitudes = elements.T
    station = np.radians(ring.raan_deg + ring.phase_deg) + ring_rate * (arrivals - problem.start)
    rows = table.opportunities
    rows = rows[
        (rows["asteroid"] == asteroid)
        & (rows["station"] == 1)
        & (rows["departure_mjd"] < departures.max(initial=0))
    ]
    turns = (np.unwrap(longitudes) + sweeps - station) / (2 * np.pi)
    return {
        "asteroid": asteroid,
        "departures": departures.tolist(),
        "arrivals": arrivals.tolist(),
        "turns": (turns - np.floor(turns[:1])).tolist(),
        "matches": rows[["departure_mjd", "arrival_mjd"]].tolist(),
    }


def allocation(table: RendezvousTable, genes: Sequence[float]) -> dict[str, Any]:
    """Each station's arrivals and masses after sections 4.1 and 4.2, and the passes between the two."""
    objective = Objective.of(table)
    trace = objective.core(mission_of(table.fleet)).trace(genes)
    offers = objective.offers

    def sites(numbers: list[list[int]]) -> list[dict[str, Any]]:
        return [
            {
                "station": offers.stations[site[0]],
                "arrivals": sorted(
                    (round(offers.arrivals[offer], 2), round(offers.masses_kg[offer])) for offer in site
                ),
            }
            for site in numbers
            if site
        ]

    passes = list(zip(map(round, trace.least_kg), map(round, trace.mean_kg), strict=True))
    return {"first": sites(trace.first_sites), "last": sites(trace.sites), "passes": passes}
