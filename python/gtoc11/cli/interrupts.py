"""Ctrl-C, also while the main thread is inside code that cannot be interrupted, such as HiGHS."""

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
_SHOW_CURSOR = "\x1b[?25h"


def end_on_ctrl_c() -> None:
    """From now on, the process ends soon after Ctrl-C whatever it is doing."""
    # The interpreter writes each signal's number here at once, before any Python handler can run.
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.detach())

    def wait() -> None:
        while ours.recv(1)[0] != signal.SIGINT:
            pass
        time.sleep(_GRACE_SECONDS)
        try:
            stream = unfiltered(sys.stderr)
            print(f"{_SHOW_CURSOR * stream.isatty()}\nInterrupted.", file=stream, flush=True)
        finally:
            os._exit(STATUS)

    threading.Thread(target=wait, daemon=True).start()
