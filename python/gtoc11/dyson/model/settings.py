"""What a settings file can hold. A search setting that is left out follows the effort."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gtoc11.astro.checked import Checked, Effort, FieldError
from gtoc11.dyson.model.problem import Problem

Method = Literal["priced", "paper"]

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

    #: Where a key that is left out comes from: the effort, or the paper as printed.
    preset: Literal["effort", "printed"] = "effort"
    # 2.1: the catalogue's pruning, and the nodes'.
    pruning: Literal["any-e", "bounds"] = "any-e"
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
    # 2.3. The paper's width is 600.
    ranking: Literal["timed", "printed"] = "timed"
    beam_width: int = Field(default=2000, ge=1, le=MAX_BEAM_WIDTH)
    leg_spread_days: float = Field(default=30.0, ge=0)
    # 2.4
    epoch_generations: int = Field(default=400, ge=1)
    # 3.2
    departures_per_orbit: int = Field(default=16, ge=4, le=256)
    # 4.4
    #: How many radii are tried, from the fitted one down by this much.
    ring_radii: int = Field(default=5, ge=1, le=100)
    ring_sweep_au: float = Field(default=0.08, ge=0, le=100)
    #: Of the GA and of each swarm.
    dispatcher_population: int = Field(default=1000, ge=10, le=100_000)
    #: Of the GA that screens each radius.
    dispatcher_generations: int = Field(default=120, ge=1)
    #: The best radii get so many swarms each, which end once so many generations have brought nothing.
    finalist_radii: int = Field(default=2, ge=1, le=100)
    swarms: int = Field(default=5, ge=1, le=1000)
    stall_generations: int = Field(default=40, ge=1)

    @model_validator(mode="after")
    def _check_legs(self) -> Self:
        if self.leg_spread_days >= self.leg_days:
            raise FieldError("must be less than leg_days", ("leg_spread_days",))
        return self


PAPER_EFFORTS: dict[Effort, PaperSettings] = {
    "quick": PaperSettings(
        beam_width=200,
        epoch_generations=150,
        ring_radii=3,
        dispatcher_population=300,
        dispatcher_generations=60,
        swarms=2,
        stall_generations=20,
    ),
    "standard": PaperSettings(),
    "deep": PaperSettings(
        beam_width=8000,
        epoch_generations=2000,
        dispatcher_population=4000,
        finalist_radii=5,
        stall_generations=100,
    ),
}

#: What the paper prints and standard effort changes: sections 2.1, 2.3 and 4.4.
_PRINTED = {
    "pruning": "bounds",
    "ranking": "printed",
    "beam_width": 600,
    "dispatcher_population": 4000,
    "swarms": 5,
    "stall_generations": 100,
}
#: Of the GA of `gtoc11 tune` (section 2.2), by preset.
TUNE_POPULATIONS = {"effort": 40, "printed": 200}


class PricedSettings(Checked):
    #: How many of the asteroids that deliver most are charted and searched.
    candidates: int = Field(default=24_000, ge=1, le=200_000)
    #: How many of them get exact charts, to which the others' are fitted.
    exact_charts: int = Field(default=500, ge=100, le=200_000)
    #: Departure points round each orbit, and delays at each.
    atlas_points: int = Field(default=12, ge=4, le=64)
    atlas_levels: int = Field(default=5, ge=1, le=8)
    #: Nodes an epoch, once the search has settled.
    beam_width: int = Field(default=300, ge=1, le=MAX_BEAM_WIDTH)
    #: These run side by side, on threads or on a cluster's workers.
    beams_per_round: int = Field(default=4, ge=1, le=1024)
    #: How often each ship chooses its route again in a round, once the search has settled.
    negotiation_sweeps: int = Field(default=20, ge=0, le=10_000)
    rounds: int = Field(default=23, ge=1)
    #: Independent ones, which a cluster shares out.
    searches: int = Field(default=1, ge=1, le=1024)
    #: So many of the best fleets, each of another cycle or search, are refined.
    finalists: int = Field(default=1, ge=1, le=1024)
    #: Of ring radii and phases, for tours that the user gives.
    ring_fit_rounds: int = Field(default=3, ge=1)
    #: For the last schedule.
    annealing_moves: int = Field(default=6000, ge=1, le=10**9)
    #: Of the visited asteroids' atlas, from which the last schedule is made.
    final_atlas_points: int = Field(default=24, ge=4, le=64)
    final_atlas_levels: int = Field(default=8, ge=1, le=8)
    #: For evening out whole asteroids between the stations: in each pass, and how many passes.
    balancing_moves: int = Field(default=1_050_000, ge=0, le=10**12)
    balancing_passes: int = Field(default=4, ge=0, le=1000)


def _paper_implied(paper: Mapping[str, Any]) -> dict[str, Any]:
    """These keys of [paper], and the defaults that `max_e` and `dispatcher_generations` give others."""
    implied: dict[str, Any] = {"pruning": "bounds"} if "max_e" in paper else {}
    if generations := paper.get("dispatcher_generations"):
        implied["stall_generations"] = max(1, generations // 3)
    return implied | dict(paper)


def _paper_at(effort: Effort, given: Mapping[str, Any], stored: Mapping[str, Any]) -> PaperSettings:
    """The `given` keys of [paper], over a run's `stored` ones, over those of the preset or the effort."""
    is_printed = given.get("preset", stored.get("preset")) == "printed"
    values = PAPER_EFFORTS["standard" if is_printed else effort].model_dump() | _paper_implied(given)
    if is_printed:
        # Section 4.4 gives every radius its swarms.
        values |= _PRINTED | {"finalist_radii": values["ring_radii"]}
    return PaperSettings(**values | _paper_implied(stored) | dict(given))


def unlike_the_paper(stored: Mapping[str, Any]) -> dict[str, tuple[object, object]]:
    """Each of a run's `stored` keys of [paper] that is not as printed: its value, and the paper's.

    Keys for which the paper gives no value are left out.
    """
    ours = _paper_at("standard", {}, stored)
    theirs = _paper_at("standard", {"preset": "printed", "ring_radii": ours.ring_radii}, {})
    silent = {"preset", "epoch_generations", "ring_sweep_au", "dispatcher_generations"}
    if ours.finalist_radii >= ours.ring_radii:
        silent.add("finalist_radii")
    return {
        key: (value, getattr(theirs, key))
        for key, value in ours.model_dump(exclude=silent).items()
        if value != getattr(theirs, key)
    }


def _priced_implied(priced: Mapping[str, Any]) -> dict[str, Any]:
    """These keys of [priced], and those that `rounds` and `annealing_moves` imply if they are left out."""
    implied = {}
    if "rounds" in priced:
        implied["ring_fit_rounds"] = max(1, priced["rounds"] // 6)
    if moves := priced.get("annealing_moves"):
        implied |= {
            "final_atlas_points": 24 if moves > 1500 else 12,
            "final_atlas_levels": 8 if moves > 1500 else 5,
            "balancing_moves": 450_000 + 100 * moves,
            "balancing_passes": 4 if moves >= 5500 else 2,
        }
    return implied | dict(priced)


PRICED_EFFORTS: dict[Effort, PricedSettings] = {
    "quick": PricedSettings(
        candidates=12_000,
        exact_charts=400,
        beam_width=150,
        beams_per_round=2,
        rounds=5,
        ring_fit_rounds=1,
        annealing_moves=1500,
        final_atlas_points=12,
        final_atlas_levels=5,
        balancing_moves=600_000,
        balancing_passes=2,
    ),
    "standard": PricedSettings(),
    "deep": PricedSettings(
        candidates=40_000,
        exact_charts=1000,
        beam_width=600,
        negotiation_sweeps=40,
        rounds=38,
        searches=2,
        finalists=3,
        ring_fit_rounds=7,
        annealing_moves=20_000,
        balancing_moves=2_450_000,
    ),
}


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

    def at(self, effort: Effort, stored: Mapping[str, Any] | None = None) -> Self:
        """With each search setting that is left out taken from a run's `stored` ones, or the effort's."""
        given = self.model_dump(exclude_unset=True)
        stored = stored or {}
        paper = _paper_at(effort, given.get("paper", {}), stored.get("paper", {}))
        priced = PRICED_EFFORTS[effort].model_dump() | _priced_implied(given.get("priced", {}))
        if "candidates" in stored.get("priced", {}):
            # A run that stored none of these was one search on exact charts, and refined its best fleet.
            priced |= {
                "exact_charts": max(stored["priced"]["candidates"], 100),
                "searches": 1,
                "finalists": 1,
            }
        priced |= _priced_implied(stored.get("priced", {})) | given.get("priced", {})
        return self.model_copy(update={"paper": paper, "priced": PricedSettings(**priced)})
