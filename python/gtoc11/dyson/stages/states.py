"""Where the bodies of a plan are."""

import numpy as np

from gtoc11.astro.arrays import as_floats
from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.epochs import MJD, Dates
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.problem import Problem, why_outside
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.errors import InputError
from gtoc11.support.types import Floats
from gtoc11.tours.coasts import State, after_passage
from gtoc11.tours.waypoints import Tour


def mission_epochs(problem: Problem, mjd: Dates) -> Floats:
    epochs = as_floats("mjd", mjd, MJD)
    if (outside := ~((problem.start <= epochs) & (epochs <= problem.end))).any():
        raise InputError(why_outside(problem, epochs[outside].flat[0]))
    return epochs


def _on_orbit(elements: tuple[float, ...], epochs: Floats) -> State:
    return Asteroids([[1, *elements, 0]]).state(1, epochs)


def of_station(problem: Problem, ring: Ring, station: int, epochs: Floats) -> State:
    latitude = (ring.phase_deg + 360 * (station - 1) / problem.stations) % 360
    return _on_orbit(
        (problem.start, ring.radius_au, 0, ring.inclination_deg, ring.raan_deg % 360, 0, latitude), epochs
    )


def of_ship(mission: Mission, tour: Tour, epochs: Floats) -> State:
    positions, velocities = _on_orbit(mission.problem.earth, epochs)
    if tour:
        last = np.searchsorted([point.epoch for point in tour], epochs, "right") - 1
        for index, passage in enumerate(mission.tours.passages([tour])[0]):
            if (here := last == index).any():
                positions[here], velocities[here] = after_passage(passage, tour[index].epoch, epochs[here])
    return positions, velocities


def of_asteroid(mission: Mission, plan: Trajectories, asteroid: int, epochs: Floats) -> State:
    positions, velocities = mission.catalogue.state(asteroid, epochs)
    for transfer in (transfer for transfer in plan.transfers if transfer.asteroid == asteroid):
        arrived = epochs > transfer.arrival
        positions[arrived], velocities[arrived] = of_station(
            mission.problem, plan.ring, transfer.station, epochs[arrived]
        )
        thrusting = (epochs > transfer.departure) & ~arrived
        rising, order = np.unique(epochs[thrusting], return_inverse=True)
        flown = mission.transfers_to(plan.ring).states(transfer, rising.tolist()).reshape(-1, 2, 3)
        positions[thrusting], velocities[thrusting] = flown[order].transpose(1, 0, 2)
    return positions, velocities
