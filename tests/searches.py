"""A small made-up table, and `gtoc11 search` on it."""

import numpy as np
import pandas as pd
from gtoc11.cli.commands import app
from typer.testing import CliRunner

#: The epoch, a, e, i, Ω, ω and M.
GTOC4_EARTH = (
    54000,
    0.999988049532578,
    0.0167168116316,
    0.0008854353079654,
    175.40647696473,
    287.61577546182,
    257.60683707535,
)
SIZE = 40
LIMITS = ["--launch", "2030-01-01", "2030-01-20", "--days", 400, "--delta-v", 4, "--effort", "quick", "-q"]
SHIP = ["--ship-mass", 1500, "--thrust", 0.3, "--isp", 3000]
#: Each would break a CSV, a page or an ephemeris that took it as it is.
ODD_NAME = 'Šteins, "</script><b>'


def near_earth_table():
    """Without masses, and with ids in no order."""
    random = np.random.default_rng(1)
    angles = {name: random.uniform(0, 360, SIZE) for name in ("node", "peri", "M")}
    ids = random.permutation(SIZE) + 501
    return pd.DataFrame(
        {
            "id": ids,
            "name": [f"{ODD_NAME} {number - 500}" for number in ids],
            "epoch": 62000.0,
            "a": random.uniform(0.9, 1.3, SIZE),
            "e": random.uniform(0.05, 0.25, SIZE),
            "i": random.uniform(0, 3, SIZE),
            **angles,
            "science score": random.uniform(1, 9, SIZE).round(3),
        }
    )


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def run(catalogue, out, *options):
    result = invoke("search", "--catalogue", catalogue, "--out", out, *LIMITS, *options)
    assert result.exit_code == 0, result.output
    return result.stdout
