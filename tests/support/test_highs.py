"""HiGHS, as a guest in the user's process."""

import platform
import subprocess
import sys

import pytest

FORKED = """
import multiprocessing, warnings
import numpy as np
from scipy import optimize
from gtoc11.support.highs import round_by_highs

# As on a machine with eight cores, or after the user's own use of HiGHS.
warnings.simplefilter("ignore")
optimize.milp([1.0], integrality=[1], options={"threads": 4})
values = np.random.default_rng(0).random((40, 6))
here = round_by_highs(values)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(round_by_highs, [values]).get(60) == here
"""


def test_highs_works_in_a_forked_child():
    subprocess.run([sys.executable, "-c", FORKED], check=True)


can_be_silenced = pytest.mark.skipif(
    platform.libc_ver()[0] != "glibc" and sys.platform != "darwin", reason="C's stdout is constant here"
)


def printed_by(script, *arguments):
    return subprocess.check_output([sys.executable, "-c", script, *arguments], text=True, timeout=300).split()


ROUNDING = """
import sys
import numpy as np
from gtoc11.support.highs import round_by_highs
print(len(round_by_highs(np.loadtxt(sys.argv[1]))))
"""


@can_be_silenced
def test_highs_prints_nothing_for_masses_that_make_it_talk(shared):
    assert printed_by(ROUNDING, shared / "data" / "more_tables" / "highs_masses.txt") == ["6"]


#: The first solve to begin is the first to end, and the second prints after that.
OVERLAPPING = """
import ctypes, os, threading
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from scipy import optimize
from gtoc11.support.highs import best_packing, round_by_highs

c, milp = ctypes.CDLL(None), optimize.milp
began, may_end = threading.Semaphore(0), [threading.Event(), threading.Event()]
turns = iter(may_end)

def talkative(*arguments, **options):
    turn = next(turns)
    began.release()
    turn.wait()
    c.puts(b"noise")
    return milp(*arguments, **options)

optimize.milp = talkative
c.puts(b"before")
with ThreadPoolExecutor(2) as pool:
    solves = []
    for call in ((best_packing, [[1], [2]], [1, 2], 1), (round_by_highs, np.eye(2))):
        solves.append(pool.submit(*call))
        began.acquire()
    print("meanwhile", flush=True)
    if not os.fork():
        c.puts(b"child")
        c.fflush(None)
        os._exit(0)
    os.wait()
    for turn, solve in zip(may_end, solves):
        turn.set()
        solve.result()
c.puts(b"after")
"""


@can_be_silenced
def test_solves_on_two_threads_are_silent_and_no_other_output_is_lost():
    # The child inherits C's buffer, and may print its content again.
    assert set(printed_by(OVERLAPPING)) == {"before", "meanwhile", "child", "after"}
