"""What tours are worth before any transfer is solved: Edelbaum's masses, and equation 3."""

from collections.abc import Sequence

import numpy as np

from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.support.types import Floats
from gtoc11.tours.waypoints import Tours, flybys, without_deep_space


def edelbaum(mission: Mission, ring: Ring, ids: Sequence[int]) -> tuple[Floats, Floats]:
    """The mass that each asteroid would deliver, and the last flyby from which it would arrive in time."""
    problem = mission.problem
    days = mission.transfers_to(ring).edelbaum_days(ids)
    masses = mission.columns(ids).mass_kg * mission.mass_fractions(days)
    return masses, problem.end - problem.wait_days - days


def total_merit(mission: Mission, ring: Ring, tours: Tours, delta_v: Sequence[float]) -> float:
    """Equation 3, shared between the stations so that it compares with J."""
    visits = flybys(*tours)
    masses, deadlines = edelbaum(mission, ring, [asteroid for asteroid, _ in visits])
    total = float(masses[deadlines >= [epoch for _, epoch in visits]].sum())
    return mission.world.score(total / mission.problem.stations, ring.radius_au, delta_v)


def simplified_delta_v(mission: Mission, tours: Tours) -> list[float]:
    """Each ship's Δv under the simplified flyby of section 2.1."""
    return [
        float(
            mission.paper_tours.simplified_delta_v(
                [point.target for point in tour[1:]], np.array([point.epoch for point in tour])
            )[0]
        )
        if len(tour) > 1
        else 0.0
        for tour in without_deep_space(tours)
    ]
