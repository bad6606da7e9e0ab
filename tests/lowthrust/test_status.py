"""A result says what happened: why a row has no answer, and when an answer is in doubt."""

import pickle

import gtoc11
import numpy as np
import pytest
from gtoc11 import DAY, _core
from gtoc11.lowthrust import Spacecraft, min_fuel, min_time
from gtoc11.lowthrust.departures import Route
from gtoc11.lowthrust.trips import Bodies, departure_dates, scan

CRAFT = Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
EARTH, MARS = (gtoc11.planet_state(name, "2031-01-01") for name in ("earth", "mars"))
LATER = gtoc11.propagate(*MARS, 500 * DAY)
DOUBT = "a weaker engine does better"


def test_the_status_of_one_trajectory_is_a_str():
    assert min_time(*EARTH, *MARS, CRAFT).status == "solved"
    with pytest.raises(gtoc11.NoSolutionError) as caught:
        min_fuel(*EARTH, *LATER, 50 * DAY, CRAFT)
    status = min_fuel(*EARTH, *LATER, 50 * DAY, CRAFT, mask=True)[0].status
    assert (type(status), status) == (str, str(caught.value))


def test_each_row_of_a_batch_has_its_status():
    paths, good = min_fuel(*EARTH, *LATER, np.array([[500, 50], [-1, 500]]) * DAY, CRAFT, mask=True)
    assert (paths.status == "solved").tolist() == good.tolist() == [[True, False], [False, True]]
    assert (paths.status.dtype.kind, paths.status.flags.writeable) == ("U", False)
    assert "positive" in paths.status[1, 0] == paths[1, 0].status
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(paths)).status, paths.status)
    assert min_time([], [], *MARS, CRAFT).status.shape == (0,)


class Doubted:
    doubt = DOUBT

    def __init__(self, solved):
        self.solved = solved

    def __getattr__(self, name):
        return getattr(self.solved, name)


@pytest.fixture
def doubt_from(monkeypatch):
    """Makes the solver doubt its answers from a row on."""

    def patch(first):
        for name in ("min_time", "min_fuel"):
            solve = getattr(_core, name)

            def doubting(*arguments, solve=solve):
                found = solve(*arguments)
                return [*found[:first], *map(Doubted, found[first:])]

            monkeypatch.setattr(_core, name, doubting)

    return patch


def test_an_ordinary_answer_brings_no_warning(caplog):
    min_time(*EARTH, *MARS, CRAFT)
    min_fuel(*EARTH, *LATER, 500 * DAY, CRAFT)
    assert caplog.messages == []


def test_an_answer_in_doubt_is_returned_with_a_warning(doubt_from, caplog):
    doubt_from(0)
    assert (
        min_time(*EARTH, *MARS, CRAFT).status == min_fuel(*EARTH, *LATER, 500 * DAY, CRAFT).status == "solved"
    )
    assert caplog.record_tuples == [("gtoc11", 30, f"The transfer is in doubt: {DOUBT}")] * 2


@pytest.mark.parametrize("mask", [False, True])
@pytest.mark.parametrize(
    ("first", "words"),
    [(1, "2 of 3 transfers are in doubt, first at"), (2, "1 of 3 transfers is in doubt, at")],
)
def test_a_batch_warns_once(doubt_from, caplog, mask, first, words):
    doubt_from(first)
    min_time(*EARTH, *MARS, Spacecraft(1500, [0.5, 0.6, 0.7], 3000), mask=mask)
    assert caplog.messages == [f"{words} row {first}: {DOUBT}"]


def test_the_commands_scan_warns_once_though_it_aims_several_times(doubt_from, caplog):
    doubt_from(0)
    route = Route(*Bodies(None).pair("earth", "mars"), CRAFT, None)
    scan(route, departure_dates("2031-01-01", "2031-01-03"), progress=False)
    assert caplog.messages == [
        f"3 of 3 transfers are in doubt, first at the departure of 2031-01-01: {DOUBT}"
    ]
