"""The constants of the search. The sizes that a user sets are in model/settings.py."""

from dataclasses import dataclass

from gtoc11.records import Terms


@dataclass(frozen=True)
class Tuning:
    #: The pool's grid of epochs, unless the mission would have more than `max_epochs`. A checkpoint
    #: numbers its legs by this grid.
    step_days: float = 2.5
    max_epochs: int = 8000
    #: A beam looks at every so many epochs of the grid. A short leg shows only from the right epochs, so
    #: the beams change theirs every few rounds.
    strides: tuple[int, ...] = (10, 9, 8, 10, 8, 9, 7)
    rounds_a_stride: int = 3

    #: The width of the beams that find the first fleet.
    first_width: int = 60
    #: Later beams start at this share of `usual_width` and gain this share a round. From round
    #: `widening_from`, they also grow by a factor each round, up to the full width.
    first_share: float = 0.3
    share_a_round: float = 0.07
    widening_from: int = 10
    widening: float = 1.05
    #: Beyond this width the counts of pairs grow with the beam, up to `max_scale` times.
    usual_width: int = 300
    max_scale: float = 4.0
    #: Pairs of asteroids that are kept: of one beam, of the pool at large, and of the pool for each ship.
    beam_pairs: int = 1500
    pool_pairs: int = 7500
    ship_pairs: int = 1250

    #: What a beam pays for another ship's asteroid is drawn from this range.
    beam_fines_km_s: tuple[float, float] = (0.1, 0.6)
    #: A beam pays no fine to up to this many other ships, so that they may trade parts of their tours.
    rivals: int = 2
    #: Whether every other beam is a scout, which pays for all ships' asteroids.
    scouts: bool = True
    #: The most of the random tolls that keep a second first beam from repeating the first.
    scatter_km_s: float = 0.3
    #: What a ship pays for another's asteroid when the pool is pruned for it.
    pruning_fine_km_s: float = 0.5
    #: The two ways in which a round chooses the routes. The second grows longer as the beams widen.
    rebuilding: Terms = Terms(rebuilds=20)
    negotiating: Terms = Terms(
        sweeps=20, first_fine_km_s=0.02, last_fine_km_s=0.4, toll_step=0.45, rebuilds=15
    )

    #: Independent searches meet after every so many rounds, unless the windows are open or the cycle ends.
    #: This share of them is dropped.
    meeting_rounds: int = 2
    dropped_share: float = 0.25

    #: Each cycle's rounds with open windows, the last again and again, and then with closed ones. The
    #: first is short so that a solution comes soon. See turns.py.
    open_rounds: tuple[int, ...] = (2, 5, 2)
    closed_rounds: int = 3
    #: An open window pays this share of its price: the first, and the last.
    open_shares: tuple[float, float] = (0.98, 0.9)
    #: Of the windows' annealing in a round, and in one that closes them.
    annealing_moves: int = 800
    closing_moves: int = 4000
    #: Such a round anneals from so many random orders: in the first cycle, and later, or more for wide beams.
    closings: tuple[int, int] = (2, 16)
    #: The ships choose again for so many of the best of those.
    closings_tried: int = 2
    #: So many cycles' best tours are kept.
    finalists: int = 3

    #: For a small fleet, each round tries so many other routes, found at random tolls of up to this size.
    variants: int = 12
    variant_toll_km_s: float = 0.15
    #: Of the annealing with whole asteroids, for each of them.
    sharing_moves: int = 2500

    #: How far the prices and the exchange rate move towards those of each new fleet.
    price_damping: float = 0.3
    rate_damping: float = 0.6
    #: An asteroid of the best kind is worth at most this, which bounds the beam's reach.
    max_worth_km_s: float = 5.0
    #: For the first guess only: a first leg, a later one, a ship's Δv, and how many of the best
    #: asteroids count as typical for each ship.
    typical_first_leg_days: float = 450.0
    typical_leg_days: float = 165.0
    typical_delta_v_km_s: float = 16.0
    typical_a_ship: int = 300

    def scaled(self, pairs: int, width: int) -> int:
        return round(pairs * min(max(width / self.usual_width, 1), self.max_scale))

    def width(self, full: int, rounds: int) -> int:
        """Narrow beams suffice while the windows and the tolls are still far from settled."""
        share = self.first_share + self.share_a_round * rounds
        growth = self.widening ** min(max(rounds - self.widening_from, 0), 200)
        return min(full, round(min(full, self.usual_width) * share * growth) + 1)


TUNING = Tuning()
