"""Which releases of dask a cluster has. Unlike ones may work together, so they are asked after a failure."""

import asyncio
import contextlib
from concurrent.futures import ThreadPoolExecutor

import distributed

_ANSWER_SECONDS = 3


async def _ask(address: str, found: dict[str, str]) -> None:
    # A `Client` cannot even connect to some other releases, but these plain requests are the same in all.
    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=security) as scheduler:
        found["the scheduler"] = (await scheduler.versions())["packages"]["distributed"]
        workers = await scheduler.broadcast(msg={"op": "versions"}, on_error="ignore")
        for worker, versions in workers.items():
            found[f"the worker {worker}"] = versions["packages"]["distributed"]


def mismatch(address: str) -> str | None:
    """The cause and its remedy, if the scheduler or a worker answers with another release than ours."""
    found: dict[str, str] = {}
    # A notebook's own thread has an event loop already. Whoever does not answer is no evidence.
    with ThreadPoolExecutor(1) as thread, contextlib.suppress(Exception):
        thread.submit(asyncio.run, asyncio.wait_for(_ask(address, found), _ANSWER_SECONDS)).result()
    own = distributed.__version__
    for who, release in found.items():
        if release != own:
            return (
                f"the cluster at {address} mixes releases of dask: this machine has {own}, and {who} has "
                f"{release}. Install one release everywhere, as with "
                f'`pip install "dask[distributed]=={own}"`, and start the scheduler and the workers again'
            )
    return None
