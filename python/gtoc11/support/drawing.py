"""The one way in to matplotlib, which keeps the user's settings and our figures apart."""

import contextlib
import io
import os
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from gtoc11.errors import Gtoc11Error, InputError
from gtoc11.support.files import PathLike, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 150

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


def _drawn(draw: "Callable[[Figure], None]", kind: str) -> "tuple[Figure, bytes]":
    with drawing():
        from matplotlib.figure import Figure

        draw(figure := Figure(layout="constrained"))
        figure.savefig(image := io.BytesIO(), format=kind, dpi=_DOTS_PER_INCH)
    return figure, image.getvalue()


def png(draw: "Callable[[Figure], None]") -> bytes:
    """The image of a new figure that `draw` has filled."""
    return _drawn(draw, "png")[1]


def plotted(draw: "Callable[[Figure], None]", file: PathLike | None) -> "Figure":
    """A figure for the user: in pyplot and with the user's own settings, or else written to `file`."""
    if file is not None:
        figure, image = _drawn(draw, Path(file).suffix.removeprefix(".") or "png")
        write_atomically({Path(file): image})
        return figure
    from matplotlib import pyplot

    draw(figure := pyplot.figure(layout="constrained"))
    return figure
