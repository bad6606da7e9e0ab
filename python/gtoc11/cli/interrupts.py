"""Ctrl-C, also while the main thread is inside code that cannot be interrupted, such as HiGHS."""

import contextlib
import os
import signal
import socket
import sys
import threading
import time

from gtoc11.support.plain_stream import unfiltered

STATUS = 130
#: For the orderly way out. A kill loses nothing either, since every file is written atomically.
_GRACE_SECONDS = 1.2
#: For a search to finish and write its best so far. A second Ctrl-C does not wait for that.
_FINISHING_SECONDS = 60.0
_is_finishing = threading.Event()
_SHOW_CURSOR = "\x1b[?25h"


def time_to_finish() -> None:
    """For a command that keeps its best so far after Ctrl-C."""
    _is_finishing.set()


def end_on_ctrl_c() -> None:
    """From now on, the process ends soon after Ctrl-C whatever it is doing."""
    # The interpreter writes each signal's number here at once, before any Python handler can run.
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.detach())

    def wait() -> None:
        while ours.recv(1)[0] != signal.SIGINT:
            pass
        if _is_finishing.is_set():
            ours.settimeout(_FINISHING_SECONDS)
            with contextlib.suppress(TimeoutError):
                ours.recv(1)
        time.sleep(_GRACE_SECONDS)
        try:
            stream = unfiltered(sys.stderr)
            print(f"{_SHOW_CURSOR * stream.isatty()}\nInterrupted.", file=stream, flush=True)
        finally:
            os._exit(STATUS)

    threading.Thread(target=wait, daemon=True).start()
