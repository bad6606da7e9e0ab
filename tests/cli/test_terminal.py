"""How the commands start, and how they show their progress."""

import os
import re
import shutil
import subprocess
import sys

import pytest


def test_help_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "gtoc11", "--help"], capture_output=True, text=True
    )
    assert "solve" in done.stdout
    assert not re.search(r"\| +(numpy|scipy|pymoo|matplotlib|pydantic)$", done.stderr, re.M)


def test_progress_is_plain_lines_without_a_terminal_and_quiet_on_request(
    priced_run, small_solve, cli, tmp_path
):
    folder = shutil.copytree(priced_run.folder, tmp_path / "[bold]run")
    done = cli(*small_solve, folder)
    assert "Report: done" in done.stderr
    assert "\x1b" not in done.stderr + done.stdout
    assert "[bold]run" in done.stdout
    assert not cli(*small_solve, folder, "--quiet").stderr


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_bars_and_no_color_is_honoured(small_solve, no_color, tmp_path):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "gtoc11", *small_solve, tmp_path, "--until", "ring"]
    with subprocess.Popen(
        command, stdout=theirs, stderr=theirs, env=os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    ):
        os.close(theirs)
        shown = b""
        while b"Stopped after" not in shown:
            shown += os.read(ours, 65536)
    os.close(ours)
    assert b"\x1b[?25l" in shown
    assert bool(re.search(rb"\x1b\[[39][0-8][;m]", shown)) == (not no_color)
