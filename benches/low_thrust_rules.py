"""Three rules that hold for any optimum, and the variants of a problem that put them to the test.

More thrust is never worse. A longer flight to a body on an ellipse is never worse, if the turns are free.
Free turns are never worse than a given count.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from low_thrust_fresh import period_of
from low_thrust_problems import Case, Floats, lasting, shortfall

#: A rule is breached where the easier problem's result is worse by more than this share.
BREACH = 1e-3
THRUST_RATIO, TIME_RATIO = 1.5, 1.15
MAX_COUNTS = 5
RULES = "weaker", "shorter", "count"
#: How a problem is known to be feasible. The first that applies is taken.
PROOFS = "construction", *RULES, "itself"


def counts_of(case: Case) -> range:
    """The counts of turns about that of a flight at the mean of the two orbits' speeds."""
    turns = sorted(case.seconds / period_of(state, case.mu) for state in (case.start, case.end))
    middle = np.cbrt(turns).mean() ** 3
    first = max(math.floor(turns[0]) - 1, math.floor(middle) - MAX_COUNTS // 2, 0)
    return range(first, min(first + MAX_COUNTS, math.ceil(turns[1]) + 1))


def family_of(base: Case, with_variants: bool) -> list[Case]:
    """A problem and its variants. Their names end in which they are."""
    members = {"base": base}
    if with_variants:
        unproven = replace(base, is_feasible=False)
        members["weaker"] = replace(unproven, thrust_n=base.thrust_n / THRUST_RATIO)
        members["stronger"] = replace(base, thrust_n=base.thrust_n * THRUST_RATIO)
        if base.kind == "fuel":
            members["shorter"] = lasting(unproven, base.seconds / TIME_RATIO)
            members["longer"] = lasting(base, base.seconds * TIME_RATIO)
            members |= {f"turns{count}": replace(unproven, revolutions=count) for count in counts_of(base)}
    return [replace(case, name=f"{base.name}/{variant}") for variant, case in members.items()]


def limits_added(easy: Case, hard: Case) -> list[str]:
    """The rules by which a path of `hard` is one of `easy` too, within a family. Empty if it need not be."""
    longer = (easy.seconds or 0) - (hard.seconds or 0)
    if easy.thrust_n < hard.thrust_n or longer < 0:
        return []
    if easy.revolutions is not None and (longer or easy.revolutions != hard.revolutions):
        return []
    differs = easy.thrust_n > hard.thrust_n, longer > 0, easy.revolutions != hard.revolutions
    return list(itertools.compress(RULES, differs))


@dataclass(frozen=True)
class Solved:
    """A family with its results, which are NaN where unsolved, and its times in ms."""

    cases: Sequence[Case]
    results: Floats
    times: Floats

    def witnesses(self, row: int) -> Iterator[tuple[int, list[str]]]:
        """The harder problems that were solved, and in what they are harder."""
        for other in np.flatnonzero(np.isfinite(self.results)):
            if rules := limits_added(self.cases[row], self.cases[other]):
                yield other, rules

    def proof(self, row: int) -> str | None:
        found = {rule for _, rules in self.witnesses(row) for rule in rules}
        if self.cases[row].is_feasible:
            found.add("construction")
        if np.isfinite(self.results[row]):
            found.add("itself")
        return min(found, key=PROOFS.index, default=None)

    def comparisons(self) -> Iterator[tuple[str, float, str]]:
        """For two solved problems that one rule orders: the rule, the easier one's shortfall, and words."""
        for row in np.flatnonzero(np.isfinite(self.results)):
            case = self.cases[row]
            for other, rules in self.witnesses(row):
                if len(rules) == 1:
                    loss = shortfall(case, self.results[row], self.results[other])
                    yield rules[0], loss, f"{case.name} is {loss:.2%} worse than {self.cases[other].name}"


HEADING = f"""\
Problems include the variants. One is known to be feasible by its construction; or since a weaker engine, a
shorter flight or a fixed count of turns solved it; or else only since it was itself solved.
Breaches count the families with one above {BREACH:.1%}, out of those in which the rule could be tested.
Times are CPU times on one thread, of the feasible problems, with their failures.

{"":24}{"Known to be feasible by":>42}{"":16}{"Breaches":>27}{"Seconds":>18}
Kind            Problems construction weaker shorter  count itself    all   Solved\
   thrust   longer    turns   median greatest"""


def report(kind: str, families: Sequence[Solved]) -> list[str]:
    """Prints the kind's line under `HEADING`, and returns a line for each failure and each breach."""
    proofs, tested, breached = Counter[str](), Counter[str](), Counter[str]()
    seconds, faults, failures = [], [], 0
    for family in families:
        for row, case in enumerate(family.cases):
            if proof := family.proof(row):
                proofs[proof] += 1
                seconds.append(family.times[row] / 1e3)
                if np.isnan(family.results[row]):
                    failures += 1
                    faults.append(f"Unsolved, and feasible by {proof}: {case.name} ({case.source})")
        compared = list(family.comparisons())
        tested.update({rule for rule, _, _ in compared})
        breached.update({rule for rule, loss, _ in compared if loss > BREACH})
        faults += [f"Breach: {words}" for _, loss, words in compared if loss > BREACH]
    line = f"{kind:15} {sum(len(family.cases) for family in families):8}"
    line += "".join(f" {proofs[proof]:{max(len(proof), 6)}}" for proof in PROOFS) + f" {len(seconds):6}"
    if seconds:
        line += f" {1 - failures / len(seconds):8.1%}"
        line += "".join(f"{f'{breached[rule]}/{tested[rule]}':>9}" for rule in RULES)
        line += f" {np.median(seconds):8.3f} {max(seconds):8.3f}"
    print(line, flush=True)
    return faults
