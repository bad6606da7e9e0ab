"""The tuned constants of the priced method. The sizes that a user sets are in ../model/settings.py."""

from dataclasses import dataclass, field, replace

from gtoc11.tours.records import Beam, Vector
from gtoc11.tours.tuning import SearchTuning


@dataclass(frozen=True)
class Tuning:
    #: The pool's grid of epochs, unless the mission would have more than `max_epochs`. A checkpoint
    #: numbers its legs by this grid.
    step_days: float = 2.5
    max_epochs: int = 8000
    #: Launches are tried over this many of the Earth's years, at every so many epochs of the grid.
    launch_years: float = 1.25
    launch_stride: int = 4
    #: A first leg lasts from this many Hohmann transfers to that many.
    first_leg_hohmanns: tuple[float, float] = (0.3, 1.2)
    #: A cheap one covers 100° to 215°: it ends within 58° of the direction 158° ahead of the Earth.
    launch_cone: Vector | None = (-0.927, 0.375, 0.28)
    #: The later legs. The settings give the width.
    beam: Beam = Beam(
        width=0,
        longest_leg_days=480,
        long_leg_days=260,
        max_allowance_km_s=2.5,
        timing_credit_km_s=0.35,
        rare_value=15,
    )
    #: Those of the beams, the pool and the choice of routes.
    search: SearchTuning = field(default_factory=SearchTuning)

    #: Independent searches meet after every so many rounds, unless the windows are open or the cycle ends.
    #: This share of them is dropped.
    meeting_rounds: int = 2
    dropped_share: float = 0.25

    #: By cycle, its rounds with open windows, the closing round included; later cycles repeat the last
    #: entry. The first is short so that a solution comes soon. Closed rounds follow. See cycles.py.
    open_rounds: tuple[int, ...] = (2, 5, 2)
    closed_rounds: int = 3
    #: An open window pays this share of its price: the earliest window, and the latest.
    open_shares: tuple[float, float] = (0.98, 0.9)
    #: Of the windows' annealing in a round, and in one that closes them.
    adjusting_moves: int = 800
    closing_moves: int = 4000
    #: Such a round anneals from so many random orders: in the first cycle, and later, or more for wide beams.
    closings: tuple[int, int] = (2, 16)
    #: The ships choose again for so many of the best of those.
    closings_tried: int = 2
    #: So many cycles' best tours are kept.
    cycles_kept: int = 3

    #: Of the annealing with whole asteroids, for a small fleet and for each of its variants.
    whole_moves: int = 2500

    #: How far the prices and the exchange rate move towards those of each new fleet.
    price_damping: float = 0.3
    rate_damping: float = 0.6
    #: An asteroid of the best kind has at most this value, which bounds the beam's reach.
    max_value_km_s: float = 5.0
    #: For the first guess only: a first leg, a later one, a ship's Δv, and how many of the best
    #: asteroids count as typical for each ship.
    typical_first_leg_days: float = 450.0
    typical_leg_days: float = 165.0
    typical_delta_v_km_s: float = 16.0
    typical_a_ship: int = 300

    def for_beams(self, beams_per_round: int) -> "Tuning":
        """With two beams a round or one, the constants are those that serve a search of one cycle.

        Exploring beams and new epochs for the beams pay only later, and the first windows must be good.
        """
        if beams_per_round > 2:
            return self
        search = replace(self.search, exploring_beams=False, rounds_a_stride=5)
        return replace(self, search=search, closings=(6, self.closings[1]))


TUNING = Tuning()
