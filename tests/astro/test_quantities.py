"""A value that states its unit is converted or refused. The unit is never dropped."""

import collections
import datetime
import subprocess
import sys

import astropy.units as u
import gtoc11
import numpy as np
import pandas as pd
import pint
import pytest
from astropy.coordinates import Angle
from astropy.table import Column, MaskedColumn
from astropy.time import TimeDelta
from astropy.utils.masked import Masked
from gtoc11 import InputError, Problem, Ring
from gtoc11.astro.checked import as_seconds
from gtoc11.dyson.formats.settings import read_settings
from numpy.testing import assert_allclose

PINT = pint.UnitRegistry()
BELT = gtoc11.Catalogue.synthetic(5)
R, V = BELT.state(BELT.ids[:3], 96000)
#: Each argument with its documented unit.
KM, KM_S, MU = "km", "km/s", (gtoc11.MU_SUN, "km**3/s**2")
KERNELS = {
    gtoc11.lambert: {"r1": (R, KM), "r2": (R[[1, 2, 0]], KM), "seconds": (np.full(3, 3e7), "s"), "mu": MU},
    gtoc11.propagate: {"r": (R, KM), "v": (V, KM_S), "seconds": (np.full(3, 3e7), "s"), "mu": MU},
    gtoc11.to_equinoctial: {"r": (R, KM), "v": (V, KM_S), "mu": MU},
    gtoc11.flyby_impulses: {
        "v_in": (V, KM_S),
        "v_out": (V[[1, 2, 0]], KM_S),
        "v_body": (V[[2, 0, 1]], KM_S),
        "max_speed": (1.5, KM_S),
    },
}
OTHER_UNIT = {KM: "au", KM_S: "m/s", "s": "day", MU[1]: "m**3/s**2"}
FORMS = {
    "quantity": lambda q: q,
    "list": list,
    "deque": collections.deque,
    "nested": lambda q: [list(row) if row.ndim else row for row in q],
    "column": Column,
    "masked column": MaskedColumn,
    "masked quantity": Masked,
    "objects": lambda q: np.fromiter(q, object),
    "pint": lambda q: PINT.Quantity(q.value, str(q.unit).replace("AU", "au").replace("3 / s2", "**3/s**2")),
}


def test_lambert_in_au_and_days():
    v1, _ = gtoc11.lambert([1, 0, 0] * u.AU, [0, 1.5, 0.1] * u.AU, 200 * u.day)
    assert v1.round(2).tolist() == [14.71, 27.04, 1.80]
    assert (gtoc11.lambert([1 * u.AU, 0, 0], [0, 1.5, 0.1] * u.AU, 200 * u.day)[0] == v1).all()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.__name__)
def test_each_argument_is_converted_or_refused_by_name(kernel, form):
    bare = {name: value for name, (value, _) in KERNELS[kernel].items()}
    for name, (value, unit) in KERNELS[kernel].items():
        shaped = FORMS[form] if np.ndim(value) or form == "pint" else FORMS["quantity"]
        other = u.Quantity(value, unit).to(OTHER_UNIT[unit])
        assert_allclose(kernel(**bare | {name: shaped(other)}), kernel(**bare), rtol=1e-9, atol=1e-11)
        with pytest.raises(InputError, match=f"^{name} must be in .*(kg|kilogram)"):
            kernel(**bare | {name: shaped(value * u.kg)})


def test_the_transition_matrix_takes_the_converted_mu():
    mu = (gtoc11.MU_SUN * u.km**3 / u.s**2).si
    assert_allclose(gtoc11.propagate(R, V, 1e7, mu, stm=True)[2], gtoc11.propagate(R, V, 1e7, stm=True)[2])


@pytest.mark.parametrize(
    "day",
    [
        datetime.timedelta(days=1),
        np.timedelta64(24, "h"),
        pd.Timedelta("1D"),
        TimeDelta(1, format="jd"),
        24 * u.h,
        PINT("1440 minute"),
    ],
    ids=lambda day: type(day).__name__,
)
def test_a_duration_serves_for_any_span_of_time_and_for_nothing_else(day):
    for given in (day, [day] * 3):
        assert_allclose(gtoc11.propagate(R, V, given), gtoc11.propagate(R, V, 86400.0), rtol=1e-14)
    assert Problem(wait_days=day).wait_days == pytest.approx(1)
    assert as_seconds(day) == pytest.approx(86400)
    with pytest.raises(InputError, match="radius_au must be in au"):
        Ring(day)


def test_pandas_columns_of_durations():
    spans = pd.to_timedelta([1, 2, None], "D")
    for given in (spans, pd.Series(spans)):
        r, _, good = gtoc11.propagate(R, V, given, mask=True)
        assert good.tolist() == [True, True, False]
        assert (r[1] == gtoc11.propagate(R[1], V[1], 172800)[0]).all()


@pytest.mark.parametrize("masked", [Masked, MaskedColumn])
def test_a_quantity_keeps_its_mask(masked):
    days = masked([1.0, 2.0, 3.0] * u.day, mask=[False, True, False])
    with pytest.raises(InputError, match=r"seconds has a masked element at \[1\]"):
        gtoc11.propagate(R, V, days)
    for given in (days, [days]):
        r, _, good = gtoc11.propagate(R, V, given, mask=True)
        assert good.ravel().tolist() == [True, False, True]
        assert (r.reshape(3, 3)[2] == gtoc11.propagate(R[2], V[2], 3 * 86400)[0]).all()


def test_each_element_of_a_row_has_its_own_unit():
    elements = [1.5e11 * u.m, 10 * u.percent, 0, 0, 0, Angle("90d")]
    assert_allclose(
        gtoc11.from_equinoctial(elements), gtoc11.from_equinoctial([1.5e8, 0.1, 0, 0, 0, np.pi / 2])
    )
    orbit = ["2121-01-01", (2 * u.AU).si, 0.1, Angle(0.5, "hourangle"), np.pi * u.rad, 0, 60 * u.arcmin]
    bare = [95739, 2, 0.1, 7.5, 180, 0, 1]
    assert_allclose(gtoc11.Catalogue([[1, *orbit, 2 * u.t]]).table, [[1, *bare, 2000]])
    assert_allclose(Problem(earth=orbit).earth, bare)


def test_a_ring_holds_bare_numbers():
    ring = Ring((2 * u.AU).to("km"), Angle("1d30m"), np.pi * u.rad, PINT("0.25 turn"))
    assert list(vars(ring).values()) == pytest.approx([2, 1.5, 180, 90])
    assert {type(value) for value in vars(ring).values()} == {float}


@pytest.mark.parametrize(
    ("table", "key", "given", "expected"),
    [
        ("problem", "launch_speed_km_s", 5000 * u.m / u.s, 5),
        ("problem", "flyby_distance_km", 500 * u.m, 0.5),
        ("problem", "gap_days", 2 * u.week, 14),
        ("problem", "thrust_m_s2", 0.2 * u.mm / u.s**2, 2e-4),
        ("problem", "mass_loss_per_s", 0.0864 / u.day, 1e-6),
        ("problem", "score_per_kg", 1 / u.t, 1e-3),
        ("problem", "velocity_tolerance_m_s", 1 * u.km / u.s, 1000),
        ("problem", "ships", 3 * u.one, 3),
        ("ring", "radius_au", 149597870.7 * u.km, 1),
        ("ring", "raan_deg", np.pi * u.rad, 180),
        ("paper", "min_mass_kg", 2 * u.t, 2000),
        ("paper", "max_e", 20 * u.percent, 0.2),
    ],
)
def test_a_setting_is_converted_to_the_unit_in_its_name(table, key, given, expected):
    assert read_settings({table: {key: given}}).model_dump()[table][key] == pytest.approx(expected)


def test_no_setting_takes_a_unit_of_another_kind():
    for table in ("problem", "ring", "paper", "priced"):
        for key in read_settings(None).model_dump()[table]:
            with pytest.raises(InputError, match=rf"{table}\.{key}: .*(\bK\b|one unit)"):
                read_settings({table: {key: 5 * u.K}})


class Labelled(np.ndarray):
    units = "m"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gtoc11.propagate([1 * u.AU, 0.5, 0], V[0], 1), "r mixes numbers with and without a unit"),
        (lambda: gtoc11.propagate(R * u.one, V, 1), "r must be in km, and a dimensionless"),
        (lambda: gtoc11.propagate(R.view(Labelled), V, 1), "r must be in km, and its unit, m,"),
        (lambda: gtoc11.propagate(Column(R, unit="leagues"), V, 1), "r must be in km, and its unit, leagues"),
        (lambda: gtoc11.propagate(R, V, np.timedelta64(1, "Y")), "no fixed length"),
        (lambda: gtoc11.propagate(R, V, np.datetime64("2121-01-01")), "seconds must hold real numbers"),
        (lambda: gtoc11.propagate(R, V, 1, [1, 2] * u.km**3 / u.s**2), "mu must be one number"),
        (lambda: gtoc11.propagate(R, V, 1j * u.s), "seconds must hold real numbers"),
        (lambda: gtoc11.from_equinoctial([1, 0, 0, 0, 0, 1] * u.AU), "one unit for columns of different"),
        (lambda: gtoc11.Catalogue(BELT.table * u.km), "one unit for columns of different"),
        (lambda: gtoc11.Fleet(BELT, [Column([[-1, 96000]], unit="km")]), "one unit for columns of different"),
        (lambda: BELT.state(1 * u.km, 96000), "id must be a pure number"),
        (lambda: gtoc11.min_time_transfer(BELT, 1, 96000, Ring(1), 1 * u.deg), "station must be a pure"),
        (lambda: gtoc11.solve("never", BELT, time=45 * u.m), "the time must be in s"),
    ],
)
def test_what_cannot_be_converted_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_label_of_pandas_is_no_unit():
    position = pd.Series(R[0], index=["unit", "units", "mask"])
    assert_allclose(gtoc11.propagate(position, V[0], 1e6), gtoc11.propagate(R[0], V[0], 1e6))


def test_neither_astropy_nor_pandas_is_imported_and_erfa_only_for_a_planet():
    code = (
        "import gtoc11, sys; gtoc11.mjd(['2121-01-01']); gtoc11.planet_state; gtoc11.lambert;"
        "print({'astropy', 'pandas', 'pint', 'erfa'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
