"""The table of each rule's worst case, with only the digits that mean something beside its limit."""

import math
from collections.abc import Iterable

from gtoc11.dyson.model.verdict import Finding

HEADER = ("Rule", "Worst", "Limit", "Margin", "Line")
#: A rule that is kept is shown to so many decimals, and to more if its limit is below 1.
_DECIMALS = 3
#: From here on, a number is shown by its first digits alone.
_LARGE = 1e7
#: Enough to tell any two doubles apart.
_ALL_DIGITS = 17


def _decimals(limit: float) -> int:
    return _DECIMALS - math.floor(math.log10(min(abs(limit) or 1, 1)))


def _rounded(number: float, decimals: int) -> str:
    """One that is too small for these decimals gets a bound, so that only zero reads as zero."""
    least = 10.0**-decimals
    if 0 < abs(number) < least:
        return f"< {least:.{decimals}f}" if decimals <= 2 * _DECIMALS else f"< {least:g}"
    return f"{number:.4g}" if abs(number) >= _LARGE else f"{round(number, decimals):.10g}"


def _apart(value: float, limit: float) -> str:
    """With as many digits as show that it is not the limit."""
    differing = (digits for digits in range(6, _ALL_DIGITS) if f"{value:.{digits}g}" != f"{limit:.{digits}g}")
    return f"{value:.{next(differing, _ALL_DIGITS)}g}"


def rows(margins: Iterable[Finding]) -> list[tuple[str, str, str, str, int]]:
    """A broken rule's margin is negative, and is never rounded away."""
    table = []
    for found in margins:
        if found.value is None or found.limit is None:
            continue
        distance = abs(found.limit - found.value)
        if found.broken:
            worst, margin = _apart(found.value, found.limit), f"{-distance:.3g}"
        else:
            decimals = _decimals(found.limit)
            worst, margin = _rounded(found.value, decimals), _rounded(distance, decimals)
        table.append((found.rule, worst, f"{found.limit:.10g}", margin, found.line))
    return table
