"""What the verifier says of a solution file."""

from dataclasses import dataclass

#: The first three places in November 2021.
LEADERBOARD = (("TsinghuaLAD&509", 8443.630), ("ACT&Friends", 6359.724), ("theAntipodes", 5992.298))


@dataclass(frozen=True)
class Finding:
    """A broken rule, or a rule's worst case. `value` and `limit` are `None` for a rule without a quantity."""

    line: int
    rule: str
    message: str
    value: float | None = None
    limit: float | None = None
    #: False for a worst case that keeps its limit.
    broken: bool = True

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    valid: bool
    #: Zero unless the file is valid.
    score: float
    violations: tuple[Finding, ...]
    #: How many violations there are beyond the 10,000 that are listed.
    unlisted_violations: int
    #: Where the file was understood, but the official format would not allow it.
    format_notes: tuple[Finding, ...]
    #: The worst case of each measured rule.
    margins: tuple[Finding, ...]
    delta_v_km_s: tuple[float, ...]
    station_masses_kg: tuple[float, ...]
    asteroids: int
    ring_au: float | None
    catalogue: str
    #: Whether both the catalogue and the rules are the competition's.
    official: bool
