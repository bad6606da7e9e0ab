"""Silence for a C library that prints to standard output whatever its options say.

Redirecting the descriptor would also swallow what other threads print meanwhile. So only C's variable
`stdout` is pointed elsewhere. Python and Rust write to the descriptor without it.
"""

import contextlib
import ctypes
import os
import platform
import sys
import threading


def _variable() -> str | None:
    """The name of `stdout`, where a program may assign to it. With musl and on Windows it is constant."""
    if platform.libc_ver()[0] == "glibc":
        return "stdout"
    return "__stdoutp" if sys.platform == "darwin" else None


class _Silence:
    """It begins with the first thread that asks, and ends with the last."""

    def __init__(self, variable: str) -> None:
        self._library = ctypes.CDLL(None)
        self._library.fopen.restype = ctypes.c_void_p
        self._stdout = ctypes.c_void_p.in_dll(self._library, variable)
        self._lock, self._holders = threading.Lock(), 0
        self._usual = self._stdout.value
        # It is never closed, since another thread may be in the middle of a `printf`.
        self._sink: int | None = None
        os.register_at_fork(after_in_child=self._forget_the_parents_threads)

    def _forget_the_parents_threads(self) -> None:
        if self._holders:
            self._stdout.value = self._usual
        self._lock, self._holders = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._holders:
                self._usual = self._stdout.value
            self._holders += 1
            self._sink = self._sink or self._library.fopen(os.fsencode(os.devnull), b"we")
            self._stdout.value = self._sink or self._usual

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._stdout.value = self._usual


#: Within `with SILENCE`, what C code prints to standard output is dropped, on any thread.
SILENCE = _Silence(_name) if (_name := _variable()) else contextlib.nullcontext()
