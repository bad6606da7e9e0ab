"""CCSDS ephemerides, as the `oem` package reads and interpolates them."""

from pathlib import Path

import gtoc11
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

STORED = Path(__file__).parents[1] / "fixtures" / "v1" / "priced"


def test_each_ship_and_transfer_interpolates_to_the_plans_states(cli, tmp_path):
    import erfa
    from astropy.time import Time
    from oem import OrbitEphemerisMessage

    cli("export", STORED, "--format", "oem", "--out", tmp_path / "oem")
    plan, random = gtoc11.Plan.load(STORED / "plan.json"), np.random.default_rng(0)
    bodies = {
        f"ship-{ship:02}.oem": (ship, plan.ship_state, [point.epoch for point in tour])
        for ship, tour in enumerate(plan._trajectories.tours, 1)
    } | {
        f"asteroid-{each.asteroid}.oem": (each.asteroid, plan.asteroid_state, [each.departure, each.arrival])
        for each in plan._trajectories.transfers
    }
    assert {path.name for path in (tmp_path / "oem").iterdir()} == bodies.keys()
    to_equator = Rotation.from_rotvec([erfa.obl80(2451545.0, 0), 0, 0])
    for name, (number, state, breaks) in bodies.items():
        segments = OrbitEphemerisMessage.open(tmp_path / "oem" / name).segments
        for segment, start, end in zip(segments, breaks[:-1], breaks[1:], strict=True):
            facts = [segment.metadata[key] for key in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")]
            assert facts == ["SUN", "EME2000", "TDB"]
            assert segment.metadata["OBJECT_ID"] == name.removesuffix(".oem").upper()
            assert segment.useable_stop_time.mjd == pytest.approx(end, abs=1e-9)
            for mjd in start + (end - start) * np.array([1e-3, *random.random(8), 1 - 1e-3]):
                found, (r, v) = segment(Time(mjd, format="mjd", scale="tdb")), state(number, mjd)
                assert np.linalg.norm(found.position - to_equator.apply(r)) < 1
                assert np.linalg.norm(found.velocity - to_equator.apply(v)) < 1e-4


def test_two_plans_ephemerides_are_never_mixed(tmp_path):
    (other := tmp_path / "asteroid-0.oem").write_text("kept")
    with pytest.raises(gtoc11.InputError, match=r"another plan, such as asteroid-0\.oem"):
        gtoc11.export(STORED, tmp_path, format="oem")
    with pytest.raises(gtoc11.InputError, match="is not a folder"):
        gtoc11.export(STORED, other, format="oem")
    with pytest.raises(gtoc11.InputError, match="thrust type is 1"):
        gtoc11.export(STORED, tmp_path, thrust_type=0, format="oem")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
