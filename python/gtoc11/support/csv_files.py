"""The CSV files that the package writes."""

import csv
import io
from collections.abc import Mapping, Sequence


def render_records(records: Sequence[Mapping[str, object]]) -> str:
    """The first record's keys are the titles. `None` is an empty cell."""
    writer = csv.DictWriter(text := io.StringIO(), list(records[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()
