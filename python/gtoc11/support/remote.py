"""The code that a run sends to dask's scheduler and workers."""

import asyncio
import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import distributed

from gtoc11._core import Watch
from gtoc11.errors import InputError
from gtoc11.support import health
from gtoc11.support.workers import Arithmetic, Workers

_BROADCAST_PREFIX = "gtoc11-broadcast/"
_POLL_SECONDS = 0.1
#: A worker's task is in one of these states while it takes up a thread.
_BUSY_STATES = ("executing", "long-running", "cancelled", "resumed")


class Broadcast(distributed.WorkerPlugin):  # type: ignore[misc]
    """A large value that the scheduler gives each worker once, also those that join later."""

    def __init__(self, value: object) -> None:
        self.value = value
        self.release = version("gtoc11")


@dataclass(frozen=True)
class BroadcastKey:
    """The name of a broadcast, which tells whose it is."""

    name: str

    @classmethod
    def new(cls, client: str) -> "BroadcastKey":
        return cls(f"{_BROADCAST_PREFIX}{client}/{uuid.uuid4().hex}")

    def value_here(self, watch: Watch) -> object:
        """Waits for it. Once one worker has failed, dask no longer tells when the others have it."""
        worker = distributed.get_worker()
        began = time.monotonic()
        while (broadcast := worker.plugins.get(self.name)) is None:
            # This raises if the watch has been cancelled.
            watch.advance(0)
            if time.monotonic() - began > health.STALLED_SECONDS:
                raise InputError(
                    f"the run's data has not reached the worker {worker.address} in "
                    f"{health.STALLED_SECONDS} s; check the network. "
                    "The same command goes on from the last checkpoint"
                )
            time.sleep(_POLL_SECONDS)
        if broadcast.release != version("gtoc11"):
            raise InputError(f"a worker has gtoc11 {version('gtoc11')}, and this run has {broadcast.release}")
        return broadcast.value


class Monitor(distributed.SchedulerPlugin):  # type: ignore[misc]
    """Reports on the workers, and removes a client's broadcasts however that client ends."""

    name = "gtoc11-monitor"
    idempotent = True

    def start(self, scheduler: Any) -> None:
        self._scheduler = scheduler
        self._removals: set[asyncio.Task[None]] = set()
        # `run_on_scheduler` would write a line to the scheduler's log at every call.
        scheduler.handlers["gtoc11_worker_reports"] = self._worker_reports

    def _worker_reports(self) -> list[dict[str, Any]]:
        """The fields of a `WorkerReport` for each worker."""

        def keys(tasks: Any) -> list[str]:
            return [task.key for task in tasks if isinstance(task.key, str)]

        return [
            {
                "address": worker.address,
                "paused": worker.status.name == "paused",
                "seconds_unheard": time.time() - worker.last_seen,
                "memory_bytes": worker.metrics.get("memory", 0),
                "limit_bytes": worker.memory_limit or 0,
                "busy": any(map(worker.metrics.get("task_counts", {}).get, _BUSY_STATES)),
                "executing": keys(worker.executing),
                "assigned": keys(worker.processing),
                "finished": keys(worker.has_what),
                "dask": worker.versions.get("packages", {}).get("distributed"),
            }
            for worker in self._scheduler.workers.values()
        ]

    def remove_client(self, scheduler: Any, client: str) -> None:
        for name in scheduler.worker_plugins:
            if name.startswith(_BROADCAST_PREFIX) and name.split("/")[1] not in scheduler.clients:
                # The loop holds only a weak reference to a task.
                self._removals.add(task := asyncio.create_task(self._remove(name)))
                task.add_done_callback(self._removals.discard)

    async def _remove(self, name: str) -> None:
        # A worker may have died, or another client's leaving may have removed it.
        with contextlib.suppress(OSError, ValueError):
            await self._scheduler.unregister_worker_plugin(None, name)


@contextlib.contextmanager
def _while_wanted(key: str) -> Iterator[Watch]:
    """A watch that is cancelled once nobody waits for the task. dask itself lets a thread run on."""
    worker = distributed.get_worker()
    watch = Watch()
    ended = threading.Event()

    def follow() -> None:
        while not ended.wait(_POLL_SECONDS):
            state = getattr(worker.state.tasks.get(key), "state", "cancelled")
            if state == "cancelled" or worker.status.name in ("closing", "closed"):
                watch.cancel()

    threading.Thread(target=follow, daemon=True).start()
    try:
        yield watch
    except KeyboardInterrupt:
        # That is how cancelled work ends, and dask would shut the worker down for it.
        raise distributed.Reschedule from None
    finally:
        ended.set()


@dataclass(frozen=True, eq=False)
class Piece:
    """One piece of work. As a callable without arguments, dask passes it on without looking inside."""

    key: str
    work: Callable[..., list[Any]]
    shared: tuple[Any, ...]
    items: Sequence[Any]

    def __call__(self) -> tuple[list[Any], Arithmetic]:
        with _while_wanted(self.key) as watch:
            shared = [
                value.value_here(watch) if isinstance(value, BroadcastKey) else value for value in self.shared
            ]
            return self.work(*shared, self.items, watch), Workers().arithmetic()
