"""Time and memory of `gtoc11 catalogue import` on made-up MPCORB files: `python benches/tables.py`."""

import string
import tempfile
from pathlib import Path

import numpy as np
from timing import in_process

SIZES = (150_000, 1_500_000)
BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase


def designations(row: int, size: int) -> tuple[str, str]:
    """Packed and readable. As in the real file, the first 55% are numbered."""
    if row > 0.55 * size:
        return f"K{row % 25:02}A{row % 89 + 10}B", f"20{row % 25:02} AB{row % 89 + 10}"
    tilde = "~" + "".join(BASE_62[(row - 620_000) // 62**place % 62] for place in (3, 2, 1, 0))
    return f"{BASE_62[row // 10_000]}{row % 10_000:04}" if row < 620_000 else tilde, f"({row}) Some Name"


def write_mpcorb(path: Path, size: int) -> None:
    # Drawn in pieces, since a child process starts with its parent's peak of memory.
    random, least, most = np.random.default_rng(0), [12, 0, 0, 0, 0, 0, 2], [20, 360, 360, 360, 30, 0.3, 3.5]
    with path.open("w") as file:
        for start in range(1, size + 1, 1000):
            for row, values in enumerate(random.uniform(least, most, (1000, 7)).tolist(), start):
                (packed, name), (magnitude, mean, argp, node, i, e, a) = designations(row, size), values
                shown = f"{magnitude:5.2f}" if row % 5000 else ""
                file.write(
                    f"{packed:7} {shown:5}  0.15 K2555 {mean:9.5f}  {argp:9.5f}  {node:9.5f}  {i:9.5f}  "
                    f"{e:9.7f} {0.9856 / a**1.5:11.8f} {a:11.7f}{'':63}{name:28}20250101\n"
                )


if __name__ == "__main__":
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            write_mpcorb(table := Path(folder, "MPCORB.DAT"), size)
            command = "catalogue", "import", table, "--density", 2000, "--out", Path(folder, "out.txt")
            seconds, megabytes, _ = in_process("-m", "gtoc11", *command)
            print(f"{size:,} rows ({table.stat().st_size / 1e6:.0f} MB): {seconds:.1f} s, {megabytes:.0f} MB")
