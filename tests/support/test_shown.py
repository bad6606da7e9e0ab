"""What reaches a reader: a user's text as plain text, and a score with its digits."""

import contextlib
import logging
import os
import re
import subprocess
import sys
import traceback
import unicodedata

import gtoc11
import numpy as np
import pytest
from gtoc11.support.display import display
from gtoc11.text import plain, score_text

#: A window's title, blinking, the same by a C1 control, a reversal of the writing, and rich's markup.
NAME = "a\x1b]0;T\x07\x1b[5m\x9b5m\u202e[blink]:star:z"
SPELLED = r"a\x1b]0;T\x07\x1b[5m\x9b5m\u202e[blink]:star:z"


def assert_plain(shown, times=1):
    assert shown.count(SPELLED) >= times, shown
    assert not re.search("\x1b]|\x07|\x1b\\[5m|[\x80-\x9f\u202e]", shown)


def on_a_terminal(*arguments):
    """What Python, given these arguments, sends to a terminal through both streams."""
    ours, theirs = pytest.importorskip("pty").openpty()
    environment, shown = os.environ | {"TERM": "xterm", "COLUMNS": "400", "PYTHONUTF8": "1"}, b""
    with subprocess.Popen([sys.executable, *arguments], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        # Linux ends a terminal's output with an error.
        with contextlib.suppress(OSError):
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    return shown.decode()


def test_no_control_character_in_unicode_is_left_and_no_letter_is_touched():
    directions = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    for letter in plain("".join(map(chr, range(0x10000)))):
        assert unicodedata.category(letter) not in ("Cc", "Cs", "Zl", "Zp")
        assert unicodedata.bidirectional(letter) not in directions
    names = "Šteins, ǂKá̦gára, 嫦娥, می\u200cرود, C:\\runs\\new, Δv ≈ 10¹⁵"
    assert plain(names) == names
    assert plain(plain(NAME)) == SPELLED


def test_the_commands_show_a_files_name_as_text_in_results_and_errors(tmp_path):
    (path := tmp_path / f"{NAME}\nValid").write_text("1 59600 2.5 0.1 3 4 5 6 1e13\n")
    shown = on_a_terminal("-m", "gtoc11", "catalogue", "info", "--catalogue", path)
    assert_plain(shown)
    assert "\nValid" not in shown
    path.write_text("")
    shown = on_a_terminal("-m", "gtoc11", "catalogue", "info", "--catalogue", path)
    assert_plain(shown)
    assert "\nValid" not in shown
    # This complaint is the argument parser's own.
    assert_plain(on_a_terminal("-m", "gtoc11", "verify", "one", NAME))


def test_an_import_shows_an_asteroids_name_as_text(tmp_path):
    rows = ["name,epoch,a,e,i,om,w,ma,mass", "Good,59600,2.5,0.1,3,4,5,6,1e13"]
    rows += [f'"{NAME}",59600,2.5,1.5,3,4,5,6,1e13']
    (path := tmp_path / "table.csv").write_text("\n".join(rows), encoding="utf-8")
    assert_plain(on_a_terminal("-m", "gtoc11", "catalogue", "import", path, "--out", tmp_path / "out.txt"))


UNDER_A_BAR = """
import logging, sys, warnings
from gtoc11.cli.printing import show_table
from gtoc11.support.display import display
name, progress = sys.argv[1], display(True)
with progress.task(name) as task:
    progress.say(name)
    task.warnings.append(name)
    logging.getLogger("a library").warning(name)
    warnings.warn(name)
    print(name, end="", flush=True)
show_table("", [name], [[name]], [name])
"""


def test_bars_and_tables_keep_their_own_escapes_and_pass_on_no_other():
    shown = on_a_terminal("-c", UNDER_A_BAR, NAME)
    assert_plain(shown, times=10)
    assert "\x1b[?25l" in shown


def test_a_program_gets_plain_tracebacks_logs_and_progress(tmp_path, caplog, capsys):
    with pytest.raises(gtoc11.InputError) as raised:
        gtoc11.Catalogue.load(tmp_path / NAME)
    assert_plain("".join(traceback.format_exception(raised.value)))
    logging.getLogger("gtoc11").warning("Cluster: %s", NAME)
    assert_plain(caplog.text)
    display(True).say(NAME)
    assert_plain(capsys.readouterr().err)


def test_a_score_of_any_size_keeps_its_digits_and_an_ordinary_one_its_form():
    for score in np.geomspace(1e-110, 1e110, 1001).tolist():
        shown = score_text(score, ",.3f")
        assert float(shown.replace(",", "")) == pytest.approx(score, rel=5e-4, abs=0)
        assert len(shown) <= 15
    shown = [score_text(8443.63, ordinary) for ordinary in (".3f", ",.2f", ",.1f")]
    assert shown == ["8443.630", "8,443.63", "8,443.6"]
    assert score_text(0.0, ".3f") == "0.000"
