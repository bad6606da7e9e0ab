"""A whole solution in few numbers, from which the file and every state follow."""

from __future__ import annotations

import numbers
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from gtoc11.astro.epochs import Dates
from gtoc11.dyson.formats.plan import read_plan, render_plan
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import Settings
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.model.windows import by_station
from gtoc11.dyson.stages import states
from gtoc11.dyson.stages.check import Written, written
from gtoc11.dyson.stages.fleet import Fleet, unchecked_fleet
from gtoc11.errors import InputError, NoSolutionError
from gtoc11.support.files import PathLike, fault, packed_for, refuse_to_replace, write_atomically
from gtoc11.support.html import html_table
from gtoc11.support.types import Floats
from gtoc11.support.value import Value
from gtoc11.tables.catalogue import CatalogueChoice, choose_catalogue
from gtoc11.text import score_text
from gtoc11.tours.coasts import State


def _number(name: str, value: object, last: int) -> int:
    if not (isinstance(value, numbers.Integral) and 1 <= int(value) <= last):
        raise InputError(f"{name} {value!r} is not one of 1 to {last}")
    return int(value)


class Plan(Value):
    """A whole solution in few numbers: the ring, the tours and the exact transfers.

    `refine`, `solve` and `Plan.load` make one. The solution file and every body's state follow from it.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> config["paper"] = {"dispatcher_population": 20, "dispatcher_generations": 6}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> plan = gtoc11.refine(gtoc11.paper.dispatch(gtoc11.rendezvous_table(fleet), effort="quick"))
    >>> plan.save("plan.json")
    >>> gtoc11.Plan.load("plan.json").write("solution.txt").valid
    True
    >>> r, v = plan.ship_state(1, ["2122-01-01", "2123-01-01"])
    >>> r.shape
    (2, 3)
    >>> r, v = plan.station_state(2, 97000)
    >>> print(f"{np.linalg.norm(r) / gtoc11.AU:.2f} AU")
    1.11 AU
    """

    _mission: Mission
    _trajectories: Trajectories

    @classmethod
    def load(cls, path: PathLike, catalogue: CatalogueChoice = None) -> Self:
        """Reads the file that `save` writes, or a run's plan.json. It holds its own rules.

        Parameters
        ----------
        path : str or path
            The file.
        catalogue : Catalogue, path or data frame, optional
            The one that the plan was made with. By default, the synthetic belt that the plan names, else
            the file that ``$GTOC11_CATALOGUE`` names, else the official catalogue if it has been fetched.

        Returns
        -------
        Plan
            As it was saved.

        Raises
        ------
        InputError
            If the file cannot be read, or was made with another catalogue.
        """
        stored = read_plan(path)
        asteroids = choose_catalogue(catalogue, stored.catalogue_source)
        if asteroids.checksum != stored.catalogue_checksum:
            raise fault(
                path,
                None,
                f"was made with {stored.catalogue_source}, which differs from {asteroids.description}; give "
                "that catalogue",
            )
        return cls._made(_mission=Mission(stored.problem, asteroids), _trajectories=stored.plan)

    def save(self, path: PathLike) -> None:
        """Writes the JSON file that `load` and ``gtoc11 export`` read.

        Parameters
        ----------
        path : str or path
            The file. It is packed if its name ends in .gz, .xz, .bz2 or .zip.

        Raises
        ------
        InputError
            If the file cannot be written, or is the catalogue's own.
        """
        out = Path(path)
        refuse_to_replace(out, self._mission.catalogue.source)
        write_atomically({out: packed_for(out, render_plan(self._trajectories, self._mission).encode())})

    def write(self, path: PathLike, thrust_type: int = 1) -> Verdict:
        """Writes the solution file in the competition's format, if the verifier accepts it.

        Parameters
        ----------
        path : str or path
            The file. It is packed if its name ends in .gz, .xz, .bz2 or .zip.
        thrust_type : {1, 0}
            With 1, the thrust turns continuously. With 0, it is held from one row of the file to the next,
            and each transfer is solved again under such thrust.

        Returns
        -------
        Verdict
            The verifier's, with the score of the file.

        Raises
        ------
        InputError
            If the thrust type is neither, or the file cannot be written or is the catalogue's own.
        NoSolutionError
            If the verifier refuses the solution. Nothing is written then.
        ConvergenceError
            If a transfer cannot be solved under thrust of type 0.
        """
        if thrust_type not in (0, 1):
            raise InputError(f"the thrust type must be 0 or 1, not {thrust_type!r}")
        out = Path(path)
        refuse_to_replace(out, self._mission.catalogue.source)
        solution = verified(self, stepwise=not thrust_type)
        write_atomically({out: packed_for(out, solution.text)})
        return solution.verdict

    @property
    def ring(self) -> Ring:
        """The stations' orbit."""
        return self._trajectories.ring

    @cached_property
    def fleet(self) -> Fleet:
        """The tours as they are flown, with their deep-space impulses."""
        return unchecked_fleet(
            self._mission, Settings(problem=self._mission.problem), self._trajectories.tours, self.ring
        )

    @cached_property
    def estimate(self) -> float:
        """The score J by the plan's own figures. Only the verdict of `write` confirms it."""
        return self._mission.estimate(self._trajectories)

    def _epochs(self, mjd: Dates) -> Floats:
        return states.mission_epochs(self._mission.problem, mjd)

    def ship_state(self, ship: int, mjd: Dates) -> State:
        """Gives a ship's position and velocity.

        A ship is on the Earth until its launch, and coasts after its last flyby. At the epoch of an
        impulse, the velocity is the one after it.

        Parameters
        ----------
        ship : int
            Its number, from 1.
        mjd : array_like of float or of dates
            Epochs within the mission, as MJD or as anything that `gtoc11.mjd` takes.

        Returns
        -------
        r : ndarray of shape (..., 3)
            The heliocentric position (km), with the shape of `mjd` before the last axis.
        v : ndarray of shape (..., 3)
            The velocity (km/s).

        Raises
        ------
        InputError
            If the rules have no such ship, or an epoch is outside the mission.
        """
        index = _number("ship", ship, self._mission.problem.ships) - 1
        tours = self._trajectories.tours
        return states.of_ship(self._mission, tours[index] if index < len(tours) else (), self._epochs(mjd))

    def asteroid_state(self, asteroid: int, mjd: Dates) -> State:
        """Gives an asteroid's position and velocity.

        It is on its own orbit until it departs, then under thrust, and then at its station.

        Parameters
        ----------
        asteroid : int
            Its id in the catalogue. The plan need not move it.
        mjd : array_like of float or of dates
            Epochs within the mission, as MJD or as anything that `gtoc11.mjd` takes.

        Returns
        -------
        r : ndarray of shape (..., 3)
            The heliocentric position (km), with the shape of `mjd` before the last axis.
        v : ndarray of shape (..., 3)
            The velocity (km/s).

        Raises
        ------
        InputError
            If the asteroid is not in the catalogue, or an epoch is outside the mission.
        """
        if np.ndim(asteroid):
            raise InputError(f"the asteroid must be one id, not {asteroid!r}")
        return states.of_asteroid(self._mission, self._trajectories, asteroid, self._epochs(mjd))

    def station_state(self, station: int, mjd: Dates) -> State:
        """Gives a station's position and velocity.

        Parameters
        ----------
        station : int
            Its number, from 1.
        mjd : array_like of float or of dates
            Epochs within the mission, as MJD or as anything that `gtoc11.mjd` takes.

        Returns
        -------
        r : ndarray of shape (..., 3)
            The heliocentric position (km), with the shape of `mjd` before the last axis.
        v : ndarray of shape (..., 3)
            The velocity (km/s).

        Raises
        ------
        InputError
            If the rules have no such station, or an epoch is outside the mission.
        """
        problem = self._mission.problem
        return states.of_station(
            problem, self.ring, _number("station", station, problem.stations), self._epochs(mjd)
        )

    def _repr_html_(self) -> str:
        transfers = self._trajectories.transfers
        masses = self._mission.station_masses(transfers)
        rows = [
            (
                station,
                len(site),
                f"{site[0].arrival:.1f}",
                f"{site[-1].arrival:.1f}",
                f"{masses[station - 1]:.4e}",
            )
            for station, site in by_station(transfers).items()
        ]
        header = ["Station", "Asteroids", "First (MJD)", "Last (MJD)", "Mass (kg)"]
        return html_table(header, rows, caption=repr(self).strip("<>"))

    def __repr__(self) -> str:
        moved = len(self._trajectories.transfers)
        estimate = score_text(self.estimate, ",.1f")
        return f"<Plan: {moved} asteroids, ring {self.ring.radius_au:.4f} AU, J ≈ {estimate}>"


# The package's own side of a plan. These are functions, so that a user's object shows none of them.


def plan_of(mission: Mission, trajectories: Trajectories) -> Plan:
    return Plan._made(_mission=mission, _trajectories=trajectories)


def contents_of(plan: Plan) -> tuple[Mission, Trajectories]:
    return plan._mission, plan._trajectories


def verified(plan: Plan, *, stepwise: bool = False) -> Written:
    """Its solution, which the verifier has accepted."""
    solution = written(plan._trajectories, plan._mission, stepwise=stepwise)
    if not solution.verdict.valid:
        raise NoSolutionError(
            f"the plan does not give a valid solution, so nothing was written: "
            f"{solution.verdict.violations[0]}"
        )
    return solution
