"""The one way in to matplotlib, which keeps the user's settings and our figures apart."""

import contextlib
import os
import sys
import threading
from collections.abc import Iterator

from gtoc11.errors import Gtoc11Error, InputError

#: matplotlib's settings belong to the whole process, so two threads would restore each other's.
_SETTINGS_LOCK = threading.RLock()


def _import_matplotlib() -> None:
    """Its import fails if MPLBACKEND names a backend that is not installed, though we use none."""
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    # The user's own plots get the backend that the import would have given them.
    with contextlib.suppress(ValueError, RuntimeError):
        matplotlib.rcParams["backend"] = backend


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Import whatever uses matplotlib inside this, and make and save figures there.

    Inside, matplotlib has its default settings. Any failure is an `InputError` that names the cause.
    """
    try:
        with _SETTINGS_LOCK:
            _import_matplotlib()
            import matplotlib

            defaults = matplotlib.rcParamsDefault
            # `rc_context` does not restore the backend.
            with matplotlib.rc_context({key: defaults[key] for key in defaults if key != "backend"}):
                # Without a salt, an SVG has other ids each time.
                matplotlib.rcParams["svg.hashsalt"] = "gtoc11"
                yield
    except Gtoc11Error:
        raise
    except Exception as error:
        raise InputError(f"the figures cannot be drawn ({type(error).__name__}: {error})") from error
