"""What the verifier says of a solution file."""

from __future__ import annotations

from dataclasses import dataclass

from gtoc11.support.html import html_table
from gtoc11.text import plain, score_text

#: The first three places in November 2021.
LEADERBOARD = (("TsinghuaLAD&509", 8443.630), ("ACT&Friends", 6359.724), ("theAntipodes", 5992.298))
_SHOWN_VIOLATIONS = 10


@dataclass(frozen=True)
class Finding:
    """One entry of a `Verdict`: a broken rule, a note on the format, or a rule's worst case.

    Attributes
    ----------
    line : int
        The line of the solution file, from 1.
    rule : str
        The quantity that the rule limits, with its unit, or the name of a rule that has no quantity.
    message : str
        What was found, in words.
    value, limit : float or None
        The quantity and its limit, in the unit that `rule` names. They are `None` for a rule without one.
    broken : bool
        False for a worst case that keeps its limit.

    Examples
    --------
    >>> open("empty.txt", "w").close()
    >>> verdict = gtoc11.verify("empty.txt", gtoc11.Catalogue.synthetic(100))
    >>> finding = verdict.violations[0]
    >>> finding.line, finding.rule, finding.broken
    (1, 'format', True)
    """

    line: int
    rule: str
    message: str
    value: float | None = None
    limit: float | None = None
    broken: bool = True

    def __str__(self) -> str:
        return f"line {self.line}: {plain(self.message)}"


@dataclass(frozen=True)
class Verdict:
    """What the verifier says of a solution file. `verify`, `export` and `Plan.write` return one.

    Attributes
    ----------
    valid : bool
        Whether the file keeps every rule.
    score : float
        The score J, which `Problem` defines. It is zero unless the file is valid.
    violations : tuple of Finding
        The broken rules, up to 10,000. Each has a ``line``, a ``rule`` and a ``message``, and a measured
        one has its ``value`` and its ``limit``.
    unlisted_violations : int
        How many more there are.
    format_notes : tuple of Finding
        Where the file was understood, but the official format would not allow it.
    margins : tuple of Finding
        The worst case of each measured rule, whether it is broken or not.
    delta_v_km_s : tuple of float
        Each ship's Δv.
    station_masses_kg : tuple of float
        The mass that each station receives.
    asteroids : int
        How many asteroids the file moves.
    ring_au : float or None
        The ring's radius, or `None` if the file gives no ring.
    catalogue : str
        The description of the catalogue that the file was checked against.
    official : bool
        Whether both the catalogue and the rules are the competition's.

    Examples
    --------
    >>> open("empty.txt", "w").close()
    >>> verdict = gtoc11.verify("empty.txt", gtoc11.Catalogue.synthetic(100))
    >>> verdict.valid, verdict.score
    (False, 0.0)
    >>> print(verdict.violations[0])
    line 1: the file ends before the ring's line
    """

    valid: bool
    score: float
    violations: tuple[Finding, ...]
    unlisted_violations: int
    format_notes: tuple[Finding, ...]
    margins: tuple[Finding, ...]
    delta_v_km_s: tuple[float, ...]
    station_masses_kg: tuple[float, ...]
    asteroids: int
    ring_au: float | None
    catalogue: str
    official: bool

    def _repr_html_(self) -> str:
        if not self.valid:
            count = len(self.violations) + self.unlisted_violations
            shown = [(found.line, found.message) for found in self.violations[:_SHOWN_VIOLATIONS]]
            caption = f"Invalid: {count:,} violation{'s' * (count != 1)}"
            return html_table(["Line", "Violation"], shown, caption=caption)
        rows = [
            ("Asteroids", self.asteroids),
            ("Lightest station (kg)", f"{min(self.station_masses_kg):.5e}"),
            ("Ring (AU)", f"{self.ring_au:.4f}"),
            ("Δv (km/s)", f"{sum(self.delta_v_km_s):.3f}"),
            ("Catalogue", self.catalogue),
        ]
        return html_table([], rows, caption=f"Valid: J = {score_text(self.score, ',.3f')}")
