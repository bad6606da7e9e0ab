"""Kernels at the edges: the right answer or a specific exception."""

import gtoc11
import numpy as np
import pytest
from gtoc11 import InputError, NoSolutionError, SingularError
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.linalg import norm
from numpy.testing import assert_allclose
from test_kernels import integrated

X, Y, Z = np.eye(3)
TURNED = np.array([0.1, 0.2, 0.3]) / 0.7


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((X, 2 * X, 1), SingularError, "collinear"),
        ((X, -X, 1), SingularError, "collinear"),
        ((X, X, 1), SingularError, "collinear"),
        ((TURNED, -3.3 * TURNED, 1), SingularError, "collinear"),
        ((X, Y, 0), InputError, "positive"),
        ((X, Y, -1), InputError, "positive"),
        ((X, 0 * Y, 1), InputError, "centre"),
        ((X, Y * np.nan, 1), InputError, "finite"),
        ((X, Y, np.inf), InputError, "finite"),
    ],
)
def test_lambert_names_the_row_or_masks_it(arguments, error, cause):
    batch = [np.array([good, bad, good]) for good, bad in zip((X, Y, 1), arguments, strict=True)]
    with pytest.raises(error, match=f"row 1: .*{cause}"):
        gtoc11.lambert(*batch, mu=1)
    v1, v2, good = gtoc11.lambert(*batch, mu=1, mask=True)
    assert good.tolist() == [True, False, True]
    assert not np.any([v1[1], v2[1]])
    assert (v1[2] == gtoc11.lambert(X, Y, 1, mu=1)[0]).all()


def test_too_little_time_for_the_revolutions_says_how_much_is_needed():
    with pytest.raises(NoSolutionError, match="2 revolutions need at least") as caught:
        gtoc11.lambert(X, Y, 5, 1, 2)
    least = float(str(caught.value).split("least ")[1].split()[0])
    left, right = (
        gtoc11.lambert(X, Y, least * (1 + 1e-9), 1, 2, branch=side)[0] for side in ("left", "right")
    )
    assert_allclose(left, right, atol=1e-3)
    assert_allclose(integrated(X, left, least)[0], Y, atol=1e-6)


#: Euler's time for the parabola from X to Y.
PARABOLIC = ((2 + 2**0.5) ** 1.5 - (2 - 2**0.5) ** 1.5) / 6


@pytest.mark.parametrize("prograde", [True, False])
@pytest.mark.parametrize(
    ("r2", "seconds"),
    [
        (-Y, 4),
        (Z, 2),
        (-X + 1e-9 * Y, 3),
        (1.5 * X + 1e-3 * Y, 5),
        (0.3 * X - Y - Z, 3),
        *((Y, PARABOLIC * x) for x in (1 - 1e-9, 1, 1 + 1e-9, 1.001)),
    ],
)
def test_awkward_lambert_arcs_arrive(r2, seconds, prograde):
    v1, v2 = gtoc11.lambert(X, r2, seconds, 1, prograde=prograde)
    grazes = norm(np.cross(X, v1)) < 0.05
    assert_allclose((gtoc11.propagate if grazes else integrated)(X, v1, seconds, mu=1), (r2, v2), atol=1e-8)
    assert (np.cross(X, v1)[2] if r2[1] else v1[2]) * (1 if prograde else -1) > 0


def test_the_parabola_has_escape_speed_and_a_very_short_arc_is_straight():
    assert norm(gtoc11.lambert(X, Y, PARABOLIC, 1)[0]) == pytest.approx(2**0.5, rel=1e-13)
    assert_allclose(gtoc11.lambert(X, Y, 1e-9, 1)[0] * 1e-9, Y - X, atol=1e-12)


@pytest.mark.parametrize(
    ("v", "seconds"),
    [
        *((Y * (2 + excess) ** 0.5, time) for excess in (-1e-10, -1e-15, 0, 1e-10) for time in (-300, 300)),
        (0.5 * X + 1e-9 * Y, 1.0),
        (3 * X, 10.0),
        (-X + 0.05 * Y, 2.0),
        (1e4 * Y, 50.0),
        (-300 * X + Y, 1.0),
    ],
)
def test_awkward_coasts_follow_scipy(v, seconds):
    for found, expected in zip(gtoc11.propagate(X, v, seconds, 1), integrated(X, v, seconds), strict=True):
        assert norm(found - expected) < 1e-8 * norm(expected)


def test_no_time_and_thousands_of_revolutions_give_the_start():
    v, period = 1.2 * Y, 2 * np.pi / (2 - 1.44) ** 1.5
    assert_allclose(gtoc11.propagate(X, v, 0, 1), (X, v), rtol=0, atol=0)
    assert_allclose(gtoc11.propagate(X, v, -9000 * period, 1), (X, v), atol=1e-9)


@pytest.mark.parametrize(("v", "fghk"), [(Y, [0, 0, 0, 0]), (1.1 * Y, [0.21, 0, 0, 0]), (Z, [0, 0, 1, 0])])
def test_circular_and_equatorial_orbits_have_elements(v, fghk):
    assert_allclose(gtoc11.to_equinoctial(X, v, 1), [v @ v, *fghk, 0], atol=1e-15)


@pytest.mark.parametrize(("v", "cause"), [(-Y, "retrograde and equatorial"), (X, "radial")])
def test_singular_elements_say_so(v, cause):
    with pytest.raises(SingularError, match=f"row 1: .*{cause}"):
        gtoc11.to_equinoctial(X, [Y, v], 1)
    assert gtoc11.to_equinoctial(X, [Y, v], 1, mask=True)[1].tolist() == [True, False]


def transfer(a, e, ring_au=1.0, **rules):
    catalogue = gtoc11.Catalogue([[1, 96000, a, e, 0.2, 10, 20, 340, 1e14]])
    return gtoc11.min_time_transfer(
        catalogue, 1, 96000, gtoc11.Ring(ring_au), problem=gtoc11.Problem(**rules)
    )


def test_an_asteroid_inside_the_ring_takes_about_edelbaums_time():
    assert transfer(0.7, 0, thrust_m_s2=2e-5).days == pytest.approx(
        29.7847 * (0.7**-0.5 - 1) / 2e-8 / gtoc11.DAY, rel=0.005
    )


def test_an_asteroid_nearly_on_the_ring_arrives_soon():
    assert 10 < transfer(1.001, 0.001).days < 120


def test_a_transfer_says_which_rule_it_would_break():
    used_up, scorched = transfer(2.5, 0.1, mass_loss_per_s=2e-8), transfer(1.0, 0.65)
    assert (used_up.mass_kg, used_up.feasible) == (0, False)
    assert "used up" in used_up.violations[0]
    assert scorched.min_sun_distance_au < 0.4
    assert "from the Sun" in scorched.violations[0]


KERNELS = [
    lambda a, b: gtoc11.lambert(a, b, 2, mu=1),
    lambda a, b: gtoc11.propagate(a, b, 2, mu=1),
    lambda a, b: (gtoc11.to_equinoctial(a, b, mu=1),),
    lambda a, b: gtoc11.flyby_impulses(a, b, [0, 0, 4]),
]


@pytest.mark.parametrize("kernel", KERNELS)
def test_every_kind_of_array_gives_the_same(kernel):
    a, b = np.array([[1.0, 0, 2], [3, 1, 0]]), np.array([[0.0, 1, 1], [-1, 2, 1]])
    kinds = [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda x: x.repeat(2, axis=1)[:, ::2],
        *(lambda x, to=to: x.astype(to) for to in (int, np.float32, ">f8")),
    ]
    for kind in kinds:
        assert np.array_equal(kernel(kind(a), kind(b)), kernel(a, b))
    assert (
        [len(part) for part in kernel(a[:0], b[:0])]
        == [len(part) for part in kernel([], [])]
        == [0] * len(kernel(a, b))
    )
    for wrong in (a.T, a[:, :2], a.repeat(2, axis=0), "text", [[1, 2, 3], [1]], a * 1j, None, a * np.nan):
        with pytest.raises(InputError):
            kernel(wrong, b)


vectors = st.tuples(*[st.floats(-2, 2)] * 3).map(np.array).filter(lambda v: norm(v) > 0.2)
anything = st.tuples(*[st.floats()] * 3)


@given(vectors, vectors, st.floats(-30, 30))
def test_a_coast_keeps_its_elements_and_comes_back(r, v, seconds):
    assume(np.cross(r, v)[2] > 0.2)
    end = gtoc11.propagate(r, v, seconds, 1)
    assert_allclose(
        gtoc11.to_equinoctial(*end, 1)[:5], gtoc11.to_equinoctial(r, v, 1)[:5], rtol=1e-9, atol=1e-9
    )
    assert_allclose(gtoc11.propagate(*end, -seconds, 1), (r, v), atol=1e-7)
    assert_allclose(gtoc11.from_equinoctial(gtoc11.to_equinoctial(r, v, 1), 1), (r, v), atol=1e-11)


@given(anything, anything, st.floats(), st.integers(0, 2))
def test_any_numbers_give_finite_results_or_a_mask(a, b, seconds, revolutions):
    results = [
        *gtoc11.lambert(a, b, seconds, 1, revolutions, mask=True),
        *gtoc11.propagate(a, b, seconds, 1, mask=True),
        *gtoc11.to_equinoctial(a, b, 1, mask=True),
        *gtoc11.from_equinoctial([*a, *b], 1, mask=True),
        *gtoc11.flyby_impulses(a, b, X, mask=True),
    ]
    assert all(np.isfinite(result).all() for result in results)
