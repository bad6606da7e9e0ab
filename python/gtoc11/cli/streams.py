"""Standard output and standard error, as the commands use them."""

import sys
from pathlib import Path

from gtoc11.support.plain_stream import PlainStream


def keep_plain() -> None:
    """From now on, no control character in what is printed reaches the terminal, whoever prints it."""
    for name in ("stdout", "stderr"):
        # A stream that was closed when the process began is None.
        if stream := getattr(sys, name):
            # A terminal in a legacy code page has no Δ.
            getattr(stream, "reconfigure", lambda errors: None)(errors="replace")
            setattr(sys, name, PlainStream(stream))


def make_way_for(*outputs: Path | None) -> None:
    """Sends what the command prints to standard error, if it would end up inside one of its files."""
    from gtoc11.support.files import is_standard_output

    if any(out and is_standard_output(out) for out in outputs):
        sys.stdout = sys.stderr
