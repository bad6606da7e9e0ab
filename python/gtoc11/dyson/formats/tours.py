"""A tours.csv as tours that keep GTOC11's rules."""

from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.visits import checked_tours
from gtoc11.errors import InputError
from gtoc11.support.files import PathLike
from gtoc11.tables.frames import Frame
from gtoc11.tables.header import Choices
from gtoc11.tours.tours_csv import read_visits
from gtoc11.tours.waypoints import Tours


def read_tours(source: PathLike | Frame, mission: Mission, columns: Choices | None = None) -> Tours:
    """One tour for each ship up to the last that the file names."""
    visits, name = read_visits(source, columns)
    return checked_tours(visits, mission, lambda cause: InputError(f"{name}, {cause}"))
