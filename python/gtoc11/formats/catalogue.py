"""The catalogue file."""

from pathlib import Path

from gtoc11.formats.files import MEGABYTE, PathLike, fault, packed_for, write_atomically
from gtoc11.formats.table import Column, read_table
from gtoc11.model.catalogue import faults
from gtoc11.model.checked import Floats

MAX_BYTES = 600 * MEGABYTE

_COLUMNS = (
    Column("id", "id asteroid asteroidid astid number no nr num index"),
    Column("epoch", "epoch mjd t0 epoch0 date", "MJD"),
    Column("a", "a sma semimajoraxis semimajor axis", "AU"),
    Column("e", "e ecc eccentricity"),
    Column("i", "i inc incl inclination", "degrees"),
    Column(
        "raan",
        "raan lan node om omega ω ascendingnode longitudeofascendingnode longitudeoftheascendingnode",
        "degrees",
        "Ω Omega OMEGA",
    ),
    Column(
        "argp",
        "argp w aop peri argperi argper argument omega ω argumentofperiapsis argumentofperihelion",
        "degrees",
        "ω omega",
    ),
    Column("M", "m ma m0 mean anomaly meananomaly meananom", "degrees", "M M0"),
    Column("mass", "mass m m0", "kg", "m m0"),
)


def read_catalogue(path: PathLike) -> Floats:
    table = read_table(path, _COLUMNS, MAX_BYTES)
    for row, why in sorted(faults(table.values)):
        raise fault(path, table.lines[row], why)
    return table.values


def write_catalogue(path: Path, table: Floats) -> None:
    """Nine columns split by tabs, as in the official file."""
    rows = ("\t".join(repr(value).removesuffix(".0") for value in row) + "\n" for row in table.tolist())
    write_atomically({path: packed_for(path, "".join(rows).encode())})
