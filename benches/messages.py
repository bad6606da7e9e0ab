"""Task times and message sizes for a cluster: `python benches/messages.py [CATALOGUE] [SEARCHES]`.

It runs the standard solve locally from a cold cache, and measures each piece of work as dask would send it.
Of several searches it computes only one, and gives the client a copy for each of the others.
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
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.priced.atlas import Atlas
from gtoc11.support.workers import Workers

#: For each kind of work, its calls: items, seconds, bytes out and bytes back.
CALLS: dict[str, list[tuple[int, float, int, int]]] = defaultdict(list)
BROADCAST: dict[str, int] = {}
#: The seconds that each call took here.
SPREAD: list[float] = []
LOCAL = Workers.spread


def measured(
    _: Workers, work: Callable[..., list[Any]], shared: tuple[Any, ...], items: Sequence[Any], watch: object
) -> list[Any]:
    for value in shared:
        if isinstance(value, Mission | Atlas) and type(value).__name__ not in BROADCAST:
            BROADCAST[type(value).__name__] = len(pickle.dumps(value))
    light, started = (
        [value for value in shared if not isinstance(value, Mission | Atlas)],
        time.perf_counter(),
    )
    copies = len(items) if work.__name__ == "_advance_each" else 1
    # What a worker spreads among its own threads is part of its item.
    with mock.patch.object(Workers, "spread", LOCAL):
        results = work(*shared, items[: len(items) // copies], watch) * copies
    SPREAD.append(time.perf_counter() - started)
    CALLS[work.__name__].append(
        (
            len(items),
            copies * SPREAD[-1],
            len(pickle.dumps(light)) + sum(len(pickle.dumps(item)) for item in items),
            sum(len(pickle.dumps(result)) for result in results),
        )
    )
    return results


def main(catalogue: str | None = None, searches: str = "16") -> None:
    started = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as out,
        mock.patch.object(Workers, "spread", measured),
        mock.patch.dict("os.environ", GTOC11_CACHE=f"{out}/cache"),
    ):
        gtoc11.solve(f"{out}/run", catalogue, config={"priced": {"searches": int(searches)}})
    client = time.perf_counter() - started - sum(SPREAD)
    spread = sum(call[1] for calls in CALLS.values() for call in calls)
    print(f"On the client: {client:.0f} s, {client / (client + spread):.1%} of the work")
    print(f"Sent to each worker once, in bytes: {BROADCAST}")
    for name, calls in CALLS.items():
        items, seconds, out_bytes, back_bytes = map(sum, zip(*calls, strict=True))
        print(
            f"{name}: {items} items in {seconds:.1f} s; {out_bytes / items:.0f} bytes out and "
            f"{back_bytes / items:.0f} back for each"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
