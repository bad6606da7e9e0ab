"""How soon a run answers Ctrl-C: `python benches/interrupts.py [SOLVE OPTIONS]`.

One run is interrupted again and again until it is done. Each time it gets a little longer, unless it
has come further. The time counts from the signal to the end of the process.
"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIRST_SECONDS, MORE_SECONDS = 1.0, 1.5


def interrupted_after(seconds: float, command: list[str]) -> float | None:
    """The seconds that the answer took; `None` if the run ended first."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        try:
            run.wait(seconds)
        except subprocess.TimeoutExpired:
            started = time.perf_counter()
            run.send_signal(signal.SIGINT)
            said = run.communicate()[1]
            if "Traceback" in said:
                sys.exit(said)
            return time.perf_counter() - started
        if run.returncode:
            sys.exit(run.communicate()[1])
    return None


def main() -> None:
    # A benchmark that was started in the background would pass on an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    answers, patience, draw = [], FIRST_SECONDS, random.Random(0)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["GTOC11_CACHE"] = f"{scratch}/cache"
        command = [sys.executable, "-m", "gtoc11", "solve", "--out", f"{scratch}/run", *sys.argv[1:]]

        def stored() -> dict[Path, int]:
            return {path: path.stat().st_size for path in Path(scratch).rglob("*.*")}

        before = stored()
        while (answer := interrupted_after(patience + draw.random(), command)) is not None:
            answers.append(answer)
            patience, before = patience + MORE_SECONDS * (stored() == before), stored()
        score = subprocess.run([*command, "--quiet"], capture_output=True, text=True).stdout.splitlines()[-1]
    answers.sort()
    print(
        f"{len(answers)} interruptions: median {answers[len(answers) // 2]:.2f} s, worst {answers[-1]:.2f} s"
    )
    print(score)


if __name__ == "__main__":
    main()
