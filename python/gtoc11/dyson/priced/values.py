"""What the search is given: a space made from the atlas, and each flyby's value at given prices."""

import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.priced.atlas import Atlas
from gtoc11.dyson.priced.tuning import Tuning
from gtoc11.dyson.records import Windows
from gtoc11.errors import NoSolutionError
from gtoc11.tours.beams import BeamPlan, run_beams
from gtoc11.tours.records import FirstLegs
from gtoc11.tours.space import Legs, Penalties, SearchSpace
from gtoc11.tours.targets import period_days


class Pricing(NamedTuple):
    """What fixes the value of a flyby."""

    windows: Windows
    #: The exchange rate: the total mass that makes up, in J, for 1 km/s more of one ship's Δv.
    kg_per_km_s: float
    #: Whether each window takes any station.
    is_open: bool = False


def _first_legs(mission: Mission, atlas: Atlas, tuning: Tuning) -> FirstLegs:
    """Early launches, on legs that are like a Hohmann transfer to a typical asteroid."""
    _, earth_au, earth_e, *_ = mission.problem.earth
    orbits = mission.columns(atlas.ids)
    typical_au = float(np.mean(orbits.a_au * (1 - orbits.e**2)))
    hohmann_days = period_days((typical_au + earth_au * (1 - earth_e**2)) / 2) / 2
    shortest, longest = tuning.first_leg_hohmanns
    return FirstLegs(
        last_launch=mission.problem.start + tuning.launch_years * period_days(earth_au),
        days=(shortest * hohmann_days, longest * hohmann_days),
        stride=min(tuning.launch_stride, *tuning.search.strides),
        cone=tuning.launch_cone,
        one_date_each=True,
    )


class PricedSpace:
    """What all rounds need from an atlas. Each process builds it once, through `priced_space`."""

    def __init__(self, mission: Mission, atlas: Atlas, tuning: Tuning) -> None:
        problem = mission.problem
        days = atlas.quickest_days
        self.problem = problem
        self.tuning = tuning
        self.opportunities = atlas.opportunities(mission)
        self._latest: tuple[Pricing, _core.Values] | None = None

        # After this epoch, hardly any asteroid can arrive in time.
        last_flyby = problem.end - problem.wait_days - float(np.quantile(days, 0.005, method="lower"))
        step = max(tuning.step_days, (problem.end - problem.start) / tuning.max_epochs)
        grid = _core.Grid(mission.tours, atlas.ids.tolist(), step, last_flyby)
        first_legs = _first_legs(mission, atlas, tuning)
        self.search = SearchSpace(mission.tours, grid, first_legs, tuning.beam, tuning.search)

        masses = mission.columns(atlas.ids).mass_kg * mission.mass_fractions(days.clip(max=1e9))
        best = np.argsort(-masses, kind="stable")[: tuning.typical_a_ship * problem.ships]
        #: The delivered mass and the flight time of an asteroid of the best kind.
        self.typical_kg = float(masses[best].mean())
        self.typical_days = float(np.median(days[best]))
        if not (self.typical_kg > 0 and np.isfinite(self.typical_days)):
            raise NoSolutionError("too few asteroids can reach the ring before they are used up")

    def values(self, pricing: Pricing) -> _core.Values:
        """The latest are kept, since a round's beams and its choice of routes share them."""
        if self._latest is None or self._latest[0] != pricing:
            self._latest = pricing, self.opportunities.values(*pricing)
        return self._latest[1]

    def bounded_rate(self, kg_per_km_s: float) -> float:
        """The exchange rate, raised if it would give an asteroid more than the greatest value allowed."""
        return max(kg_per_km_s, self.typical_kg / self.tuning.max_value_km_s)


_SPACES: weakref.WeakKeyDictionary[Atlas, PricedSpace] = weakref.WeakKeyDictionary()


def priced_space(mission: Mission, atlas: Atlas, tuning: Tuning) -> PricedSpace:
    space = _SPACES.get(atlas)
    if space is None or space.problem != mission.problem or space.tuning != tuning:
        space = _SPACES[atlas] = PricedSpace(mission, atlas, tuning)
    return space


class BeamBatch(NamedTuple):
    """What a worker needs for a batch of beams, beside the mission and the atlas, which it keeps."""

    tuning: Tuning
    pricing: Pricing
    plan: BeamPlan


def run_priced_beams(
    mission: Mission, atlas: Atlas, batch: BeamBatch, penalties: Sequence[Penalties], watch: _core.Watch
) -> list[Legs]:
    """The beams on one worker. It builds its own space and values, since those cannot be sent."""
    space = priced_space(mission, atlas, batch.tuning)
    return run_beams(space.search, space.values(batch.pricing), batch.plan, penalties, watch)
