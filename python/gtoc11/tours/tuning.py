"""The tuned constants of the beams, the pool and the choice of routes."""

from dataclasses import dataclass

from gtoc11.tours.records import Negotiation, Spacing


@dataclass(frozen=True)
class SearchTuning:
    #: A beam looks at every so many epochs of the grid. A short leg shows only from the right epochs, so
    #: the beams change theirs every few rounds.
    strides: tuple[int, ...] = (10, 9, 8, 10, 8, 9, 7)
    rounds_a_stride: int = 3
    #: Whether the asteroids' positions at those epochs are kept from beam to beam, which takes memory.
    keeps_snapshots: bool = True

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

    #: A beam's sharing penalty is drawn from this range.
    beam_sharing_penalty_km_s: tuple[float, float] = (0.1, 0.6)
    #: A beam does not pay it for up to this many other ships, so that they may trade parts of their tours.
    trading_partners: int = 2
    #: Whether every other beam is an exploring beam, which pays it for all ships' asteroids.
    exploring_beams: bool = True
    #: The most of the random penalties that keep a second first beam from repeating the first.
    scatter_km_s: float = 0.3
    #: A ship's sharing penalty when the pool is pruned for it.
    pruning_sharing_penalty_km_s: float = 0.5
    #: The share of the multipliers that it pays then.
    pruning_multiplier_share: float = 0.5
    #: The two ways in which the routes are chosen. The second grows longer as the beams widen.
    rebuilding: Negotiation = Negotiation(rebuilds=20)
    negotiating: Negotiation = Negotiation(
        sweeps=20, first_penalty_km_s=0.02, last_penalty_km_s=0.4, multiplier_step=0.45, rebuilds=15
    )
    #: So many variants of a fleet are looked for, with random penalties of about this size.
    variants: int = 12
    variant_penalty_km_s: float = 0.15

    def spacing(self, rounds: int) -> Spacing:
        """The epochs that the beams look at after so many rounds."""
        changes = rounds // self.rounds_a_stride
        stride = self.strides[changes % len(self.strides)]
        # The offset moves too, by an arbitrary step, so that a stride which comes again sees other epochs.
        return Spacing((5 * changes + changes // len(self.strides)) % stride, stride)

    def scaled(self, count: int, width: int) -> int:
        """A count that suits the usual width, for beams of this one."""
        return round(count * min(max(width / self.usual_width, 1), self.max_scale))

    def width(self, full: int, rounds: int) -> int:
        """Narrow beams suffice while the values and the multipliers are still far from settled."""
        share = self.first_share + self.share_a_round * rounds
        growth = self.widening ** min(max(rounds - self.widening_from, 0), 200)
        return min(full, round(min(full, self.usual_width) * share * growth) + 1)

    def sweeps(self, most: int, width: int, full_width: int) -> int:
        """The length of a negotiation, which reaches `most` when the beams reach their full width."""
        return max(min(self.negotiating.sweeps, most), round(most * width / full_width))
