"""Every epoch takes every kind of date."""

import datetime
import json
import pickle
from pathlib import Path

import astropy.units as u
import gtoc11
import numpy as np
import pandas as pd
import pytest
from astropy.table import Column, MaskedColumn
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from gtoc11 import InputError, Problem, Ring, mjd
from gtoc11.dyson.formats.plan import read_plan
from gtoc11.dyson.formats.settings import read_settings
from numpy.testing import assert_allclose, assert_array_equal

iers.conf.auto_download = False
# ERFA doubts any UTC beyond its table of leap seconds.
pytestmark = pytest.mark.filterwarnings("ignore:.*dubious year")

BELT = gtoc11.Catalogue.synthetic(10)
PLAN = Path(__file__).parents[1] / "fixtures" / "v1" / "paper" / "plan.json"
#: Each makes one date from ISO text.
KINDS = {
    "text": str,
    "date": datetime.date.fromisoformat,
    "datetime": datetime.datetime.fromisoformat,
    "datetime64": np.datetime64,
    "nanoseconds": lambda text: np.datetime64(text, "ns"),
    "Timestamp": lambda text: pd.Timestamp(text).as_unit("ns"),
    "zoned": lambda text: pd.Timestamp(text, tz="UTC").tz_convert("+09:00"),
    "utc": Time,
    "tdb": lambda text: Time(text, scale="tdb"),
    "days": lambda text: Time(text, scale="tt").mjd * u.day,
}
#: Each makes an array of dates from a list of ISO texts.
ARRAYS = {
    "list": list,
    "texts": np.array,
    "bytes": lambda texts: np.array(texts, "S"),
    "strings": lambda texts: np.array(texts, "T"),
    "Column": Column,
    "Column of MJD": lambda texts: Column(Time(texts, scale="tt").mjd, unit="MJD"),
    "Series of text": pd.Series,
    "datetime64": lambda texts: np.array(texts, "datetime64[ns]"),
    "DatetimeIndex": pd.DatetimeIndex,
    "Series": lambda texts: pd.Series(pd.DatetimeIndex(texts)),
    "zoned Series": lambda texts: pd.Series(pd.DatetimeIndex(texts, tz="UTC").tz_convert("-05:00")),
    "Time": lambda texts: Time(texts, scale="tt"),
    "Times": lambda texts: [Time(text, scale="tt") for text in texts],
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_date_serves_wherever_an_mjd_does(kind):
    start, later = KINDS[kind]("2121-01-01"), KINDS[kind]("2122-01-01")
    assert (type(mjd(start)), mjd(start)) == (float, 95739)
    assert mjd([[start, 96000], [later, "MJD 7"]]).tolist() == [[95739, 96000], [96104, 7]]
    assert Problem(start=start) == Problem()
    assert Problem(earth=(start, *Problem().earth[1:])).earth[0] == 95739
    assert_array_equal(BELT.state(1, start), BELT.state(1, 95739))
    assert_array_equal(gtoc11.planet_state("mars", start), gtoc11.planet_state("mars", 95739))
    assert gtoc11.Fleet(BELT, [[(-1, start), (2, later)]]).tours == [[(-1, 95739), (2, 96104)]]
    assert gtoc11.min_time_transfer(BELT, 7, later, Ring(1.1)).departure_mjd == 96104


@pytest.mark.parametrize("form", ARRAYS)
def test_arrays_of_dates_agree_with_astropy(form):
    seconds = np.random.default_rng(0).integers(-9e9, 9e9, 20)
    texts = np.datetime_as_string(seconds.astype("datetime64[s]")).tolist()
    assert_allclose(mjd(ARRAYS[form](texts)), Time(texts, scale="tt").mjd, rtol=0, atol=1e-10)


def test_a_plan_takes_dates():
    plan, dates = gtoc11.Plan.load(PLAN), pd.date_range("2122-01-01", periods=2)
    for state in (plan.ship_state, plan.asteroid_state, plan.station_state):
        assert_array_equal(state(1, dates), state(1, [96104, 96105]))


@pytest.mark.parametrize(
    "dates",
    [
        pd.DatetimeIndex(["2122-01-01", None]),
        ["2122-01-01", pd.NaT],
        MaskedColumn(["2122-01-01", "--"], mask=[False, True]),
        Time(np.ma.array([96104, 0], mask=[False, True]), format="mjd", scale="tt"),
    ],
    ids=["index", "list", "column", "time"],
)
def test_a_missing_date_is_refused_or_masked(dates):
    with pytest.raises(InputError, match=r"row 1: |masked element at \[1\]"):
        mjd(dates)
    transfers, good = gtoc11.min_time_transfer(BELT, 7, dates, Ring(1.1), mask=True)
    assert (good.tolist(), transfers.departure_mjd[0]) == ([True, False], 96104)


@pytest.mark.parametrize(
    ("date", "message"),
    [
        ("tomorrow", "neither an MJD nor"),
        ("01/02/2121", "neither an MJD nor"),
        ("2030", "a year or an MJD"),
        ("2459396.5", "a Julian date"),
        (2459396.5 * u.day, "a Julian date"),
        (2030 * u.yr, "must be a date or an MJD"),
        (96000 * u.km, "must be a date or an MJD"),
        (datetime.timedelta(days=96000), "must be a date or an MJD"),
        (np.timedelta64(96000, "D"), "must be a date or an MJD"),
        (TimeDelta(96000, format="jd"), "must be a date or an MJD"),
    ],
    ids=str,
)
def test_what_is_no_date_is_refused(date, message):
    for call in (mjd, lambda date: BELT.state(1, [date]), lambda date: Problem(start=date)):
        with pytest.raises(InputError, match=message):
            call(date)


@pytest.mark.parametrize(
    "rules",
    [
        {"start": 2030, "end": 2050},
        {"start": 2030.5, "end": np.int64(2050)},
        {"start": np.array(2030), "end": np.array(2050)},
        {"start": "2030", "end": "2050"},
        {"start": "2030-01-01", "end": 2050},
        {"start": 2030, "end": 70000},
        {"end": 2131},
        {"earth": (2000, *Problem().earth[1:])},
        Problem().model_dump() | {"start": 2030, "end": 2050},
    ],
)
def test_a_year_in_the_place_of_an_mjd_is_asked_about(rules):
    for call in (lambda: Problem(**rules), lambda: read_settings({"problem": rules})):
        with pytest.raises(InputError, match=r"a year or an MJD\?.*'2\d+-01-01'.*'MJD 2"):
            call()


def test_such_an_mjd_can_be_meant_and_stored(tmp_path):
    problem = Problem(start="MJD 2030", end="1864-06-28")
    assert (problem.start, problem.end) == (2030, 2050)
    assert Problem(**problem.model_dump()) == pickle.loads(pickle.dumps(problem)) == problem
    assert Problem(start=0, end=2000).end == 2000
    stored = json.loads(PLAN.read_text()) | {"tours": [], "transfers": []}
    stored["problem"] |= {"start": 2030.0, "end": 2050.0}
    (tmp_path / "plan.json").write_text(json.dumps(stored))
    assert read_plan(tmp_path / "plan.json").problem.start == 2030


@pytest.mark.parametrize(
    ("rules", "violation"),
    [
        ({"end": 98000}, "it arrives after the mission's end, MJD 98000"),
        ({"start": 97001}, "it departs before the mission's start, MJD 97001"),
        ({"min_ring_au": 1.2}, "the ring is inside min_ring_au, 1.2 AU"),
    ],
)
def test_a_transfer_outside_the_rules_is_not_feasible(rules, violation):
    belt, ring = gtoc11.Catalogue.synthetic(), Ring(1.1, 1, 95, 0)
    edge = Problem(start=97000, min_ring_au=1.1)
    assert gtoc11.min_time_transfer(belt, 7, 97000, ring, problem=edge).feasible
    transfer = gtoc11.min_time_transfer(belt, 7, 97000, ring, problem=Problem(**rules))
    assert (transfer.feasible, transfer.violations) == (False, (violation,))
