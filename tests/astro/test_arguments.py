"""Dates and masked arrays, which are easily taken for what they are not."""

import gtoc11
import numpy as np
import pytest
from gtoc11 import InputError, Problem

BELT = gtoc11.Catalogue.synthetic(5)
R, V = BELT.state(BELT.ids[:3], 96000)
KERNELS = {
    gtoc11.lambert: (R, np.roll(R, 1, axis=0), np.full(3, 3e7)),
    gtoc11.propagate: (R, V, np.full(3, 3e7)),
    gtoc11.to_equinoctial: (R, V),
    gtoc11.from_equinoctial: (gtoc11.to_equinoctial(R, V),),
    gtoc11.flyby_impulses: (V, 2 * V, 3 * V),
}


@pytest.mark.parametrize(
    ("text", "mjd"),
    [
        ("2121-01-01.1000", 95739.1),
        ("2121-01-01.5", 95739.5),
        ("2121-01-01,25", 95739.25),
        ("2121 01 01.75", 95739.75),
        ("2121-Jan-02.5", 95740.5),
        ("2121-01-01T06:00", 95739.25),
        ("2121-01-01 12:00:00.0+06:00", 95739.25),
    ],
)
def test_a_date_may_have_a_fraction_of_a_day_or_a_time(text, mjd):
    assert Problem(start=text).start == mjd


@pytest.mark.parametrize(
    "text", ["2121-01-01T12.5", "2121-01-01T12:30.5", "2121-01-01+02:00", "2121-02-30.5"]
)
def test_a_date_that_would_be_misread_is_refused(text):
    with pytest.raises(InputError, match="neither an MJD nor"):
        Problem(start=text)


@pytest.mark.parametrize(
    "call",
    [
        lambda jd: BELT.state(1, jd),
        lambda jd: BELT.state(1, [96000, jd]),
        lambda jd: Problem(start=jd),
        lambda jd: Problem(earth=(jd, *Problem().earth[1:])),
    ],
)
def test_a_julian_date_is_not_taken_for_an_mjd(call):
    with pytest.raises(InputError, match=r"2459396\.5 is not an MJD \(a Julian date"):
        call(2459396.5)


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.__name__)
def test_a_row_with_a_masked_element_has_no_answer(kernel):
    *whole, _ = kernel(*KERNELS[kernel], mask=True)
    for index, argument in enumerate(KERNELS[kernel]):
        for element in range(argument[1].size):
            arguments = list(KERNELS[kernel])
            arguments[index] = masked = np.ma.array(argument, mask=False)
            assert kernel(*arguments, mask=True)[-1].all()
            masked[(1, element)[: masked.ndim]] = np.ma.masked
            with pytest.raises(InputError, match=r"masked element at \[1"):
                kernel(*arguments)
            *results, good = kernel(*arguments, mask=True)
            assert good.tolist() == [True, False, True]
            for found, expected in zip(results, whole, strict=True):
                assert (found == expected * good[:, None]).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda: BELT.state(np.ma.masked_equal([1, 2], 2), 96000),
        lambda: BELT.state(1, np.ma.masked),
        lambda: BELT.rows(np.ma.masked_equal([1, 2], 2)),
        lambda: gtoc11.Catalogue(np.ma.masked_equal(BELT.table, 2)),
        lambda: gtoc11.propagate([[R[0], np.ma.array(R[1], mask=[0, 1, 0])]], V[0], 1),
        lambda: gtoc11.Fleet(BELT, [np.ma.masked_equal([[-1, 96000], [2, 96300]], 2)]),
    ],
)
def test_a_masked_element_is_refused_wherever_it_is(call):
    with pytest.raises(InputError, match="masked element"):
        call()
