"""Task times and message sizes for a cluster: `python benches/messages.py [CATALOGUE] [OUT]`.

It runs the standard solve locally from a cold cache, and measures each piece of work as dask would send it.
"""

import pickle
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any
from unittest import mock

import gtoc11
from gtoc11.compute.workers import Workers
from gtoc11.model.mission import Mission
from gtoc11.priced.atlas import Atlas

#: For each kind of work, its calls: items, seconds, bytes out and bytes back.
CALLS: dict[str, list[tuple[int, float, int, int]]] = defaultdict(list)
CARGO: dict[str, int] = {}


def measured(
    _: Workers, work: Callable[..., list[Any]], shared: tuple[Any, ...], items: Sequence[Any], watch: object
) -> list[Any]:
    for value in shared:
        if isinstance(value, Mission | Atlas) and type(value).__name__ not in CARGO:
            CARGO[type(value).__name__] = len(pickle.dumps(value))
    light, started = (
        [value for value in shared if not isinstance(value, Mission | Atlas)],
        time.perf_counter(),
    )
    results = work(*shared, items, watch)
    CALLS[work.__name__].append(
        (
            len(items),
            time.perf_counter() - started,
            len(pickle.dumps((light, items))),
            len(pickle.dumps(results)),
        )
    )
    return results


def main(catalogue: str | None = None, folder: str | None = None) -> None:
    with (
        tempfile.TemporaryDirectory() as out,
        mock.patch.object(Workers, "spread", measured),
        mock.patch.dict("os.environ", GTOC11_CACHE=f"{out}/cache"),
    ):
        summary = gtoc11.solve(folder or f"{out}/run", catalogue).summary
    print(
        f"J = {summary['score']:.3f} in {summary['seconds']:.0f} s; sent to each worker once, in bytes: "
        f"{CARGO}"
    )
    for name, calls in CALLS.items():
        items, seconds, out_bytes, back_bytes = map(sum, zip(*calls, strict=True))
        print(
            f"{name}: {items} items in {seconds:.1f} s; {out_bytes / items:.0f} bytes out and "
            f"{back_bytes / items:.0f} back for each"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
