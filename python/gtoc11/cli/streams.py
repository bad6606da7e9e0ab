"""Standard output, when a command is told to write its file there."""

import sys
from pathlib import Path


def make_way_for(*outputs: Path | None) -> None:
    """Sends what the command prints to standard error, if it would end up inside one of its files."""
    from gtoc11.formats.files import is_standard_output

    if any(out and is_standard_output(out) for out in outputs):
        sys.stdout = sys.stderr
