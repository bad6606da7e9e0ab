"""The threads and the machines that a command may use."""

import contextlib
import importlib.util
import numbers
from collections.abc import Iterator

from gtoc11 import _core
from gtoc11.errors import InputError
from gtoc11.support.workers import Workers

_MAX_THREADS = 1024


@contextlib.contextmanager
def workers_for(threads: int | None, scheduler: str | None) -> Iterator[Workers]:
    """This machine's `threads` (default: every core), and the cluster at `scheduler` if there is one."""
    with contextlib.ExitStack() as stack:
        if threads is not None:
            if not (isinstance(threads, numbers.Integral) and 1 <= threads <= _MAX_THREADS):
                raise InputError(f"threads must be between 1 and {_MAX_THREADS}, not {threads!r}")
            stack.callback(_core.set_threads, 0)
            _core.set_threads(threads)
        if scheduler is None:
            yield Workers()
            return
        # Given no address, dask would start a cluster of its own.
        if not scheduler.strip():
            raise InputError("the scheduler's address is empty")
        if importlib.util.find_spec("distributed") is None:
            raise InputError("a scheduler needs dask: install gtoc11 with its extra, as gtoc11[cluster]")
        from gtoc11.support import cluster

        yield stack.enter_context(cluster.connect(scheduler))
