"""Problems that are hard for a solver: each is no worse than a known answer, and scipy flies it."""

import os
from pathlib import Path

import pytest
from flights import read_rows

# The rows are read at collection, so that each is a test of its own with its name.
SHARED = os.environ.get("GTOC11_SHARED")
ROWS = read_rows(Path(SHARED, "data", "low_thrust_hard.csv")) if SHARED else []


@pytest.mark.usefixtures("shared")
def test_every_row_is_read():
    assert len({row.name for row in ROWS}) == 62


@pytest.mark.parametrize("row", ROWS, ids=[row.name for row in ROWS])
def test_a_hard_row_is_right_and_flies(row):
    row.assert_right()
