"""The paper's mothership chains: pruning, Edelbaum's masses and the beam search (sections 2.1 to 2.3)."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from gtoc11._core import Watch
from gtoc11.errors import NoSolutionError
from gtoc11.model.checked import Floats, Integers
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, as_fleet, flybys
from gtoc11.model.ring import Ring
from gtoc11.model.settings import PaperSettings


def prune(mission: Mission, settings: PaperSettings) -> Integers:
    """The ids within all four of the paper's bounds."""
    _, _, a, e, i, *_, mass = mission.catalogue.table.T
    kept = (
        (a <= settings.max_a_au)
        & (e <= settings.max_e)
        & (i <= settings.max_i_deg)
        & (mass >= settings.min_mass_kg)
    )
    if not kept.any():
        raise NoSolutionError(
            "no asteroid passes the paper's pruning; its bounds are in the settings' [paper] table"
        )
    ids: Integers = mission.catalogue.ids[kept]
    return ids


def edelbaum(mission: Mission, ring: Ring, ids: Sequence[int]) -> tuple[Floats, Floats]:
    """The mass that each asteroid would deliver, and the last flyby from which it would arrive in time."""
    problem, days = mission.problem, mission.transfers_to(ring).edelbaum_days(ids)
    masses = mission.catalogue.rows(ids)[:, 8] * mission.mass_fractions(days)
    return masses, problem.end - problem.wait_days - days


def total_merit(mission: Mission, ring: Ring, fleet: Fleet, delta_v: Sequence[float]) -> float:
    """Equation 3, shared between the stations so that it compares with J."""
    visits = flybys(*fleet)
    masses, deadlines = edelbaum(mission, ring, [asteroid for asteroid, _ in visits])
    total = float(masses[deadlines >= [epoch for _, epoch in visits]].sum())
    return mission.world.score(total / mission.problem.stations, ring.radius_au, delta_v)


def simplified_delta_v(mission: Mission, fleet: Fleet) -> list[float]:
    """Each ship's Δv under the simplified flyby of section 2.1."""
    return [
        float(
            mission.tours.simplified_delta_v(
                [point.target for point in tour[1:]], np.array([point.epoch for point in tour])
            )[0]
        )
        if len(tour) > 1
        else 0.0
        for tour in fleet
    ]


def search_chains(
    mission: Mission,
    settings: PaperSettings,
    ring: Ring,
    watch: Watch | None = None,
    *,
    filtered: bool = True,
) -> Fleet:
    ids = prune(mission, settings)
    masses, deadlines = edelbaum(mission, ring, ids.tolist())
    useful = masses > 0
    spread = settings.leg_spread_days
    beam = SimpleNamespace(
        width=settings.beam_width,
        first_leg_days=settings.first_leg_days,
        leg_days=sorted({settings.leg_days + change for change in (-spread, 0, spread)}),
        launch_interval_days=settings.launch_interval_days,
        max_leg_delta_v_km_s=settings.max_leg_delta_v_km_s,
        max_total_delta_v_km_s=settings.max_total_delta_v_km_s,
        filtered=filtered,
    )
    candidates = ids[useful].tolist(), masses[useful].tolist(), deadlines[useful].tolist()
    return as_fleet(mission.tours.beam_search(candidates, beam, watch))
