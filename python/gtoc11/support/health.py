"""What a cluster's workers are doing, and how long a run puts up with it."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from gtoc11.errors import InputError

#: How long a run waits while there is no worker, or every one is paused.
IDLE_SECONDS = 60
#: How long it waits for what a slow network may explain. It is dask's own limit for a silent worker.
STALLED_SECONDS = 300
#: Workers report every 0.5 to 5 s, also while they compute.
SILENT_SECONDS = 30
#: A shorter wait is not worth a line.
_NOTICE_SECONDS = 10

_log = logging.getLogger("gtoc11")


def worker_command(address: str) -> str:
    """By default dask would allow one thread's share of the memory, and Rust uses every core."""
    return f"`dask worker {address} --nthreads 1 --memory-limit 0`"


@dataclass(frozen=True)
class WorkerReport:
    """One worker, as the scheduler knows it."""

    address: str
    paused: bool
    seconds_unheard: float
    memory_bytes: int
    limit_bytes: int
    #: With anyone's work.
    busy: bool
    #: The keys of the pieces that it is computing.
    executing: Collection[str]
    #: Those, and the keys of pieces that wait their turn on it.
    assigned: Collection[str]
    finished: Collection[str]
    #: Its release of dask.
    dask: str | None = None

    @property
    def silent(self) -> bool:
        return self.seconds_unheard > SILENT_SECONDS

    @property
    def ready(self) -> bool:
        return not (self.paused or self.silent)

    def holds_up(self, key: str) -> bool:
        """A paused worker finishes what it has begun, and begins nothing."""
        if self.silent:
            return key in self.assigned or key in self.finished
        return self.paused and key in self.assigned and key not in self.executing


class Watchdog:
    """Says each kind of trouble once, and ends a run for which nothing is being done."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._dask = version("distributed")
        #: The release of dask of each worker that there has been.
        self._seen: dict[str, str | None] = {}
        self._said: set[str] = set()
        self._served_at = self._busy_at = 0.0

    def renew(self, now: float) -> None:
        self._served_at = self._busy_at = now

    def review(self, workers: Sequence[WorkerReport], keys: Collection[str], now: float) -> None:
        """`keys` are those of the run's unfinished pieces, and `now` is in seconds."""
        answering = [worker for worker in workers if not worker.silent]
        if any(key in worker.executing for worker in answering for key in keys):
            self.renew(now)
        elif any(worker.busy for worker in answering):
            self._busy_at = now
        troubles = self._troubles(workers)
        if self._busy_at == now and now - self._served_at > _NOTICE_SECONDS:
            troubles["queued"] = "the run waits its turn behind other work"
        elif not troubles and now - self._busy_at > _NOTICE_SECONDS:
            troubles["idle"] = (
                "workers are idle, and data has not reached them or come back; check the network"
            )
        limit = IDLE_SECONDS if all(worker.paused for worker in workers) else STALLED_SECONDS
        if now - self._busy_at > limit:
            raise InputError(
                f"the cluster at {self._address} has done no work for {limit} s: "
                f"{'; '.join(troubles.values())}. Start workers with {worker_command(self._address)}. "
                "The same command goes on from the last checkpoint"
            )
        for kind, trouble in troubles.items():
            if kind not in self._said:
                _log.warning("Cluster: %s", trouble)
        # A worker near its limit pauses and resumes many times a minute.
        self._said |= troubles.keys()

    def _troubles(self, workers: Sequence[WorkerReport]) -> dict[str, str]:
        """By a key that stays the same while the figures change."""
        present = {worker.address for worker in workers}
        troubles = {}
        self._seen |= {worker.address: worker.dask for worker in workers}
        departed = [release for address, release in self._seen.items() if address not in present]
        if others := set(filter(None, departed)) - {self._dask}:
            troubles["releases"] = (
                f"a worker with dask {min(others)} has stopped, and this machine has {self._dask}; "
                f'install one release everywhere, as with `pip install "dask[distributed]=={self._dask}"`'
            )
        elif gone := len(departed):
            troubles[f"{gone} gone"] = (
                f"{gone} worker{'s have' if gone > 1 else ' has'} stopped or restarted "
                "(dask restarts one that nears its memory limit)"
            )
        if not workers:
            troubles["none"] = "there are no workers (one with another release of dask may stop as it joins)"
        if paused := [worker for worker in workers if worker.paused and not worker.silent]:
            troubles[f"{len(paused)} paused"] = (
                f"{len(paused)} of {len(workers)} workers paused for memory ({paused[0].address} uses "
                f"{paused[0].memory_bytes / 1e6:,.0f} MB, and its --memory-limit is "
                f"{paused[0].limit_bytes / 1e6:,.0f} MB)"
            )
        if silent := [worker for worker in workers if worker.silent]:
            troubles[f"{len(silent)} silent"] = (
                f"{len(silent)} of {len(workers)} workers not answering ({silent[0].address} for "
                f"{silent[0].seconds_unheard:.0f} s)"
            )
        return troubles
