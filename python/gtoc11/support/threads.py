"""Pieces of work that are driven from Python, on threads of their own."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from gtoc11 import _core

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def side_by_side(
    work: Callable[[_Item], _Result], items: Sequence[_Item], watch: _core.Watch
) -> list[_Result]:
    """One result for each item. The threads are shared out, so that one's Python overlaps another's Rust.

    Ctrl-C reaches only the caller, and cancels `watch`; `work` must advance that often, if only by zero.
    """
    threads = _core.threads()
    if (count := min(threads, len(items))) < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(count, initializer=_core.set_threads, initargs=(-(-threads // count),)) as pool:
        try:
            return list(pool.map(work, items))
        except BaseException:
            watch.cancel()
            raise


@contextlib.contextmanager
def loading(load: Callable[[], object]) -> Iterator[None]:
    """Imports a slow library on another thread, while this one waits for Rust.

    The block must not use that library. A failure is left for the library's first use to meet and report.
    """
    pool = ThreadPoolExecutor(1)
    try:
        pool.submit(load)
        yield
        pool.shutdown()
    finally:
        # Ctrl-C does not wait for the import.
        pool.shutdown(wait=False)
