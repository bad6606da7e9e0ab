"""An optimal trajectory, or an array of them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11.astro.arrays import Durations, as_floats, common_shape, row_prefix
from gtoc11.astro.epochs import Dates, checked_epochs
from gtoc11.errors import InputError
from gtoc11.lowthrust.flight import MASS, POSITION, THRUST, TITLES, VELOCITY, Flight
from gtoc11.lowthrust.flight_files import frame_of, render_csv, render_ephemeris
from gtoc11.lowthrust.numbers import frozen
from gtoc11.lowthrust.plots import draw_flight
from gtoc11.support.drawing import plotted
from gtoc11.support.files import PathLike, write_atomically
from gtoc11.support.types import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Field = TypeVar("_Field")

#: A row's flight, or why it has none.
Answer = Flight | Exception


def of_row(error: Exception, row: int, shape: tuple[int, ...]) -> Exception:
    """A new exception of the same kind, which names its row if it is one of a batch."""
    return type(error)(row_prefix(row, shape) + str(error))


def warn_of_doubts(answers: Sequence[Answer], name_of: Callable[[int], str]) -> None:
    """Logs one warning if any answer is in doubt. Of several, it names the first such by its row."""
    doubts = [
        (row, doubt)
        for row, answer in enumerate(answers)
        if isinstance(answer, Flight) and (doubt := answer.doubt)
    ]
    if not doubts:
        return
    row, doubt = doubts[0]
    if len(answers) == 1:
        subject = "The transfer is in doubt"
    else:
        verb, which = ("is", "at") if len(doubts) == 1 else ("are", "first at")
        subject = f"{len(doubts):,} of {len(answers):,} transfers {verb} in doubt, {which} {name_of(row)}"
    logging.getLogger("gtoc11").warning("%s: %s", subject, doubt)


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory:
    """What `min_time` and `min_fuel` return: one trajectory, or an array of them.

    It has `seconds`, `final_mass_kg`, `delta_v_km_s`, `revolutions`, `switch_seconds` and `costates`, and
    `sample` gives the state and the thrust at any time. `table`, `plot` and `save` show one whole flight.

    The figures of one trajectory are numbers. Those of a batch are arrays of the batch's shape, and indexing
    works as in numpy, so that ``path[k]`` is one trajectory. A row that ``mask=True`` has marked as not good
    holds zeros, and its `status` says why.

    Examples
    --------
    >>> earth, mars = (gtoc11.planet_state(name, "2031-01-01") for name in ("earth", "mars"))
    >>> craft = gtoc11.lowthrust.Spacecraft(mass_kg=1500, thrust_n=[0.4, 0.6], isp_s=3000)
    >>> paths = gtoc11.lowthrust.min_time(*earth, *mars, craft)
    >>> paths.seconds.shape, paths[1].costates.shape
    ((2,), (7,))
    """

    #: An `Answer` for each row, in the batch's shape.
    _answers: NDArray[np.object_]

    def _field(self, of: Callable[[Flight], object], blank: _Field) -> _Field | NDArray[Any]:
        """One figure of each row, with `blank` where there is no flight."""
        values = [of(answer) if isinstance(answer, Flight) else blank for answer in self._answers.flat]
        like = np.asarray(blank)
        array = np.array(values, like.dtype).reshape(self._answers.shape + like.shape)
        field: _Field | NDArray[Any] = frozen(array)
        return field

    @cached_property
    def status(self) -> str | NDArray[np.str_]:
        """Either "solved", or the reason why there is no answer. A batch has an array of str."""
        texts = ["solved" if isinstance(answer, Flight) else str(answer) for answer in self._answers.flat]
        field: str | NDArray[np.str_] = frozen(np.array(texts, str).reshape(self._answers.shape))
        return field

    @cached_property
    def seconds(self) -> float | Floats:
        """The time of flight, in seconds."""
        return self._field(lambda flight: flight.solved.seconds, 0.0)

    @cached_property
    def final_mass_kg(self) -> float | Floats:
        """The mass at the arrival, in kg."""
        return self._field(lambda flight: flight.solved.mass_share * flight.mass_kg, 0.0)

    @cached_property
    def delta_v_km_s(self) -> float | Floats:
        """The Δv, which is the integral of the thrust's acceleration, in km/s."""
        return self._field(lambda flight: flight.solved.delta_v_km_s, 0.0)

    @cached_property
    def revolutions(self) -> int | Integers:
        """The whole turns of true longitude between the departure and the arrival."""
        return self._field(lambda flight: flight.solved.revolutions, 0)

    @cached_property
    def costates(self) -> Floats:
        """The Cartesian costates and the threshold of the thrust at the departure, of shape (..., 7).

        They are λr (in 1/s), λv (of length 1) and ψ. The thrust points along -λv, and is on while the
        length of λv exceeds ψ.
        """
        return self._field(lambda flight: flight.solved.costates, np.zeros(7))

    @cached_property
    def switch_seconds(self) -> Floats | NDArray[np.object_]:
        """The seconds since the departure at which the thrust jumps, as when the engine goes on or off.

        A batch has an array of objects, with one such for each row.
        """
        switches = (
            frozen(np.array(answer.solved.switch_seconds if isinstance(answer, Flight) else [], float))
            for answer in self._answers.flat
        )
        rows = np.fromiter(switches, object).reshape(self._answers.shape)
        field: Floats | NDArray[np.object_] = frozen(rows)
        return field

    def sample(self, seconds: Durations) -> tuple[Floats, Floats, float | Floats, Floats]:
        """The state, the mass and the thrust at any times of the flight.

        Parameters
        ----------
        seconds : float, duration, or an array of them
            Times since the departure, in any order, from 0 to the time of flight. They broadcast against
            a batch's shape, so `paths.sample(paths.seconds)` gives every arrival.

        Returns
        -------
        r, v : ndarray
            In km and km/s, with a last axis of three, in the frame of the problem's states.
        mass_kg : float or ndarray
            The mass at each time.
        thrust_n : ndarray
            The Cartesian thrust in N, with a last axis of three. It is zero on a coast.

        Raises
        ------
        InputError
            If a time lies outside the flight.
        Gtoc11Error
            For one trajectory that `mask=True` has marked, the reason. In a batch, such a row gives zeros.

        Examples
        --------
        >>> earth, mars = (gtoc11.planet_state(name, "2031-01-01") for name in ("earth", "mars"))
        >>> path = gtoc11.lowthrust.min_time(*earth, *mars, gtoc11.lowthrust.Spacecraft(1500, 0.6, 3000))
        >>> r, v, mass_kg, thrust_n = path.sample([0, path.seconds / 2, path.seconds])
        >>> r.shape, float(mass_kg[0])
        ((3, 3), 1500.0)
        """
        times = as_floats("seconds", seconds, "s")
        if self._answers.ndim:
            rows = self._sample_batch(times)
        else:
            rows = flight_of(self).sample(times.ravel()).reshape(*times.shape, len(TITLES))
        return rows[..., POSITION], rows[..., VELOCITY], rows[..., MASS][()], rows[..., THRUST]

    def table(self) -> dict[str, Floats]:
        """The flight as a dict of columns, which pandas and astropy take.

        There is a row at least every day and 200 times a turn, and one a millisecond before and after each
        switch. Use `sample` for other times.

        Returns
        -------
        dict of ndarray
            `seconds`; `epoch_mjd` if the date is known; `x_km` to `vz_km_s`; `mass_kg`; `thrust_x_n` to
            `thrust_z_n`; and `available_n`, the thrust that the power and the duty cycle allow.
        """
        return flight_of(self).table()

    def plot(self, file: PathLike | None = None, *, names: tuple[str, str] | None = None) -> Figure:
        """Draws the path from above and from the side, the thrust against what was available, and the mass.

        Parameters
        ----------
        file : path, optional
            An image to write, such as "leg.png". Without it, the figure is pyplot's, for `plt.show()`.
        names : pair of str, optional
            The labels of the two bodies.

        Returns
        -------
        matplotlib.figure.Figure
        """
        flight = flight_of(self)
        if names is not None and (isinstance(names, str) or len(names) != len(flight.names)):
            raise InputError(f"names must be those of the two bodies, not {names!r:.60}")
        return plotted(partial(draw_flight, flight=flight._replace(names=names or flight.names)), file)

    def save(
        self,
        file: PathLike,
        depart: Dates | None = None,
        *,
        centre: str | None = None,
        plane: str | None = None,
    ) -> None:
        """Writes the flight as CSV, with the columns of `table`, or as a CCSDS ephemeris.

        Parameters
        ----------
        file : path
            Its name ends in .csv or .oem. A file of that name is replaced.
        depart : date, optional
            The date of the departure. An ephemeris needs it, unless the path came with its dates.
        centre : str, optional
            For an ephemeris, the central body's name. The Sun, the planets and the Moon are known by `mu`.
        plane : {"ecliptic", "equator"}, optional
            For an ephemeris, the plane of J2000 to which the problem's states refer. The default is the
            ecliptic about the Sun, and the Earth's equator about any other body. The file is in EME2000.

        Raises
        ------
        InputError
            If the name has another ending, something that an ephemeris needs is missing, or the file
            cannot be written.
        """
        flight, path = flight_of(self), Path(file)
        if depart is not None:
            if (epoch := checked_epochs("depart", depart)).ndim:
                raise InputError(f"depart must be one date, not an array of shape {epoch.shape}")
            flight = flight._replace(depart_mjd=float(epoch))
        match path.suffix.lower():
            case ".csv":
                write_atomically({path: render_csv(flight)})
            case ".oem":
                write_atomically({path: render_ephemeris(flight, frame_of(flight, centre, plane))})
            case _:
                raise InputError(f"{path}: the name must end in .csv or .oem")

    def _sample_batch(self, times: Floats) -> Floats:
        batch = self._answers.shape
        shape = common_shape({"the trajectories": batch, "seconds": times.shape})
        owners = np.broadcast_to(np.arange(self._answers.size).reshape(batch), shape).ravel()
        times = np.broadcast_to(times, shape).ravel()
        rows = np.zeros((len(times), len(TITLES)))
        # Broadcasting gives each trajectory equally many times.
        places = np.argsort(owners, kind="stable").reshape(self._answers.size, -1) if len(times) else ()
        for row, (answer, own) in enumerate(zip(self._answers.flat, places, strict=False)):
            try:
                if isinstance(answer, Flight):
                    rows[own] = answer.sample(times[own])
            except InputError as error:
                raise of_row(error, row, batch) from None
        return rows.reshape(*shape, len(TITLES))

    def __len__(self) -> int:
        if not self._answers.ndim:
            raise TypeError("one trajectory has no length and no rows")
        return len(self._answers)

    def __bool__(self) -> bool:
        return not self._answers.ndim or len(self) > 0

    def __getitem__(self, index: Any) -> Trajectory:
        len(self)
        chosen = self._answers[index]
        return Trajectory(chosen) if isinstance(chosen, np.ndarray) else gathered([chosen], ())

    def __iter__(self) -> Iterator[Trajectory]:
        return map(self.__getitem__, range(len(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._answers,)

    def __repr__(self) -> str:
        if self._answers.ndim:
            solved = sum(isinstance(answer, Flight) for answer in self._answers.flat)
            return f"<Trajectory: {solved:,} solved in a batch of shape {self._answers.shape}>"
        if not isinstance(answer := self._answers.item(), Flight):
            return f"<Trajectory: none, since {answer}>"
        return (
            f"<Trajectory: {self.seconds / _core.DAY:.6g} days, Δv {self.delta_v_km_s:.4g} km/s, "
            f"final mass {self.final_mass_kg:.6g} kg>"
        )


def flight_of(path: Trajectory) -> Flight:
    """Raises the reason if there is none."""
    if path._answers.ndim:
        raise InputError(
            f"this is a batch of shape {path._answers.shape}; choose one trajectory, as in paths[0]"
        )
    if not isinstance(answer := path._answers.item(), Flight):
        raise of_row(answer, 0, ())
    return answer


def gathered(answers: Sequence[Answer], shape: tuple[int, ...]) -> Trajectory:
    """From an answer for each row of `shape`."""
    return Trajectory(np.fromiter(answers, object, len(answers)).reshape(shape))
