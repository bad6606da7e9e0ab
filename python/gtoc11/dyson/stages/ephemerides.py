"""A plan's ships and transfers as ephemeris files."""

import itertools
from functools import partial

from gtoc11.astro.oem import Arc, render_oem
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.stages import states
from gtoc11.tours.coasts import after_passage
from gtoc11.tours.waypoints import flybys


def ephemerides(mission: Mission, plan: Trajectories) -> dict[str, str]:
    """By file name: each ship from its launch to its last flyby, and each asteroid while it thrusts."""
    files = {}
    for ship, tour in enumerate(plan.tours, 1):
        arcs = [
            Arc(start.epoch, end.epoch, partial(after_passage, passage, start.epoch))
            for (start, end), passage in zip(
                itertools.pairwise(tour), mission.tours.passages([tour])[0], strict=False
            )
        ]
        if arcs:
            comment = f"Mothership {ship}, which flies past {len(flybys(tour))} asteroids"
            files[f"ship-{ship:02}.oem"] = render_oem(f"SHIP {ship}", f"SHIP-{ship:02}", comment, arcs)
    for transfer in plan.transfers:
        asteroid = transfer.asteroid
        arc = Arc(transfer.departure, transfer.arrival, partial(states.of_asteroid, mission, plan, asteroid))
        comment = f"Asteroid {asteroid} under thrust, on its way to station {transfer.station}"
        files[f"asteroid-{asteroid}.oem"] = render_oem(
            f"ASTEROID {asteroid}", f"ASTEROID-{asteroid}", comment, [arc]
        )
    return files
