"""What a settings file can hold. A search setting that is left out follows the effort."""

from typing import Literal, Self, TypeVar

from pydantic import Field, model_validator

from gtoc11.model.checked import Checked, FieldError
from gtoc11.model.problem import Problem

Method = Literal["priced", "paper"]
Effort = Literal["quick", "standard", "deep"]

MAX_BEAM_WIDTH = 20_000


class RingSettings(Checked):
    """The run chooses whichever of these is left out."""

    radius_au: float | None = Field(default=None, ge=0.05, le=100)
    inclination_deg: float | None = Field(default=None, ge=0, lt=90)
    raan_deg: float | None = Field(default=None, ge=-360, le=360)
    phase_deg: float | None = Field(default=None, ge=-360, le=360)

    def fixed(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class PaperSettings(Checked):
    """The paper's values, by section."""

    # 2.1: the catalogue's pruning, and the nodes'.
    max_a_au: float = Field(default=2.8, gt=0)
    max_e: float = Field(default=0.1584, gt=0)
    max_i_deg: float = Field(default=8.897, gt=0)
    min_mass_kg: float = Field(default=5.8497e13, ge=0)
    max_leg_delta_v_km_s: float = Field(default=1.5, gt=0, le=10)
    max_total_delta_v_km_s: float = Field(default=30.0, gt=0)
    # 2.2: what `gtoc11 tune` finds.
    first_leg_days: float = Field(default=349.0, ge=10, le=2000)
    leg_days: float = Field(default=180.0, ge=10, le=2000)
    ring_radius_au: float = Field(default=1.11, ge=0.05, le=100)
    launch_interval_days: float = Field(default=36.525, ge=0, le=2000)
    # 2.3
    beam_width: int = Field(default=600, ge=1, le=MAX_BEAM_WIDTH)
    leg_spread_days: float = Field(default=30.0, ge=0)
    # 2.4
    epoch_generations: int = Field(default=400, ge=1)
    # 3.2
    departures_per_orbit: int = Field(default=16, ge=4, le=256)
    # 4.4
    ring_radii: int = Field(default=4, ge=1, le=100)
    dispatcher_population: int = Field(default=300, ge=10, le=100_000)
    dispatcher_generations: int = Field(default=150, ge=1)

    @model_validator(mode="after")
    def _check_legs(self) -> Self:
        if self.leg_spread_days >= self.leg_days:
            raise FieldError("must be less than leg_days", ("leg_spread_days",))
        return self


PAPER_EFFORTS: dict[Effort, PaperSettings] = {
    "quick": PaperSettings(
        beam_width=200,
        epoch_generations=150,
        ring_radii=2,
        dispatcher_population=100,
        dispatcher_generations=50,
    ),
    "standard": PaperSettings(),
    "deep": PaperSettings(beam_width=2000, epoch_generations=2000, ring_radii=13, dispatcher_population=1000),
}


class PricedSettings(Checked):
    #: How many of the asteroids that deliver most are charted and searched.
    candidates: int = Field(default=18_000, ge=1, le=200_000)
    #: Departure points round each orbit, and delays at each.
    atlas_points: int = Field(default=10, ge=4, le=64)
    atlas_levels: int = Field(default=3, ge=1, le=8)
    #: Nodes an epoch, once the search has settled.
    beam_width: int = Field(default=400, ge=1, le=MAX_BEAM_WIDTH)
    #: These run side by side, on threads or on a cluster's workers.
    beams_per_round: int = Field(default=4, ge=1, le=1024)
    #: How often each ship chooses its route again in a round, once the search has settled.
    negotiation_sweeps: int = Field(default=20, ge=0, le=10_000)
    rounds: int = Field(default=20, ge=1)
    #: For the last schedule.
    annealing_moves: int = Field(default=6000, ge=1, le=10**9)


PRICED_EFFORTS: dict[Effort, PricedSettings] = {
    "quick": PricedSettings(candidates=4000, atlas_points=8, beam_width=120, rounds=4, annealing_moves=1500),
    "standard": PricedSettings(),
    "deep": PricedSettings(
        candidates=30_000,
        atlas_points=12,
        atlas_levels=5,
        beam_width=1200,
        negotiation_sweeps=60,
        rounds=42,
        annealing_moves=20_000,
    ),
}

_Search = TypeVar("_Search", bound=Checked)


def at_effort(given: _Search, effort: _Search) -> _Search:
    """The effort's settings, overridden by those that the user gave."""
    return type(effort)(**effort.model_dump() | given.model_dump(exclude_unset=True))


class Settings(Checked):
    #: Of the settings format.
    version: Literal[1] = 1
    problem: Problem = Problem()
    ring: RingSettings = RingSettings()
    priced: PricedSettings = PricedSettings()
    paper: PaperSettings = PaperSettings()

    @model_validator(mode="after")
    def _check_ring(self) -> Self:
        least = max(self.problem.min_ring_au, self.problem.min_sun_distance_au)
        if self.ring.radius_au is not None and self.ring.radius_au < least:
            raise FieldError(f"the rules allow no ring below {least} AU", ("ring", "radius_au"))
        return self
