"""Time and memory of `gtoc11 verify`: `python benches/verifier.py SOLUTION [--catalogue FILE]`."""

import sys
from pathlib import Path

from timing import in_process

if __name__ == "__main__":
    seconds, megabytes, _ = min(in_process("-m", "gtoc11", "verify", *sys.argv[1:]) for _ in range(3))
    print(
        f"{Path(sys.argv[1]).stat().st_size / 1e6:.0f} MB verified in {seconds:.1f} s and {megabytes:.0f} MB"
    )
