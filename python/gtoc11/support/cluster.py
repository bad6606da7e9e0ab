"""Workers on other machines, through dask.distributed."""

import asyncio
import contextlib
import itertools
import logging
import time
import uuid
from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent import futures
from typing import Any, TypeVar

import distributed

from gtoc11._core import Watch
from gtoc11.errors import Gtoc11Error, InputError
from gtoc11.support import health
from gtoc11.support.health import Watchdog, WorkerReport, worker_command
from gtoc11.support.remote import Broadcast, BroadcastKey, Monitor, Piece
from gtoc11.support.versions import mismatch
from gtoc11.support.workers import Arithmetic, Workers

_Result = TypeVar("_Result")

CONNECT_SECONDS = 5
_POLL_SECONDS = 0.5
#: These log a lost connection with tracebacks, again and again. The run reports it once.
_NOISY_LOGS = ("distributed", "distributed.client", "tornado.application")
_RESUME = "The same command goes on from the last checkpoint"


class _LostError(InputError):
    """The connection to the scheduler has failed, which dask also reports for a message that it rejects."""


class _Client(distributed.Client):  # type: ignore[misc]
    def __init__(self, address: str) -> None:
        try:
            super().__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception:
            # Left half connected, it would hold up the exit and then print a traceback.
            self.status = "closed"
            raise


def _echo(items: Sequence[int], watch: Watch) -> list[int]:
    return list(items)


class Cluster(Workers):
    """No call of dask's is waited for blindly, since most have no time limit."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._watchdog = Watchdog(address)
        self._broadcasts: dict[object, BroadcastKey] = {}
        self._arithmetics: set[Arithmetic] = set()
        with self._explained():
            self._ask(lambda: client.register_plugin(Monitor()))

    def arithmetic(self) -> Arithmetic:
        if not self._arithmetics:
            # Enough items for every worker to get a piece.
            self.spread(_echo, (), range(10_000), Watch())
        return next(iter(self._arithmetics)) if len(self._arithmetics) == 1 else "mixed"

    def spread(
        self, work: Callable[..., list[_Result]], shared: tuple[Any, ...], items: Sequence[Any], watch: Watch
    ) -> list[_Result]:
        with self._explained():
            self._watchdog.renew(time.monotonic())
            while not any(worker.ready or worker.busy for worker in self._review((), watch)):
                time.sleep(_POLL_SECONDS)
            shared = tuple(self._broadcast(value, watch) for value in shared)
            workers = self._review((), watch)
            # Each piece holds enough items for a worker's threads; dask runs it again if the worker dies.
            count = max(1, min(sum(worker.ready for worker in workers), len(items)))
            cuts = [len(items) * piece // count for piece in range(count + 1)]
            parts = [items[first:end] for first, end in itertools.pairwise(cuts)]
            return self._computed(work, shared, parts, workers, watch)

    def _computed(
        self,
        work: Callable[..., list[_Result]],
        shared: tuple[Any, ...],
        parts: Sequence[Sequence[Any]],
        workers: Sequence[WorkerReport],
        watch: Watch,
    ) -> list[_Result]:
        #: For each unfinished part, its attempts by their keys. The first to finish counts.
        attempts: dict[int, dict[str, futures.Future[Any]]] = {index: {} for index in range(len(parts))}
        results: list[list[_Result]] = [[] for _ in parts]
        try:
            while attempts:
                for index, tried in attempts.items():
                    held_up = all(any(worker.holds_up(key) for worker in workers) for key in tried)
                    if held_up and (not tried or any(worker.ready for worker in workers)):
                        key = f"{work.__name__.strip('_')}-{uuid.uuid4().hex}"
                        tried[key] = self._submit(Piece(key, work, shared, parts[index]), workers)
                calls = {call: index for index, tried in attempts.items() for call in tried.values()}
                for call in futures.wait(calls, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                    if (index := calls[call]) in attempts:
                        results[index], arithmetic = call.result()
                        self._arithmetics.add(arithmetic)
                        self._watchdog.renew(time.monotonic())
                        watch.advance(len(results[index]))
                        for spare in attempts.pop(index).values():
                            spare.cancel()
                if attempts:
                    workers = self._review([key for tried in attempts.values() for key in tried], watch)
        finally:
            for tried in attempts.values():
                for call in tried.values():
                    call.cancel()
        return list(itertools.chain.from_iterable(results))

    def _submit(self, piece: Piece, workers: Sequence[WorkerReport]) -> futures.Future[Any]:
        # dask passes over a paused worker by itself, and not a silent one.
        ready = [worker.address for worker in workers if worker.ready]
        avoid = bool(ready) and any(worker.silent for worker in workers)

        async def result() -> Any:
            task = self._client.submit(
                piece, key=piece.key, workers=ready if avoid else None, allow_other_workers=avoid
            )
            try:
                return await task
            finally:
                task.release()

        return self._begin(result)

    def _broadcast(self, value: object, watch: Watch) -> object:
        if not getattr(value, "is_large", False):
            return value
        if value not in self._broadcasts:
            key = BroadcastKey.new(self._client.id)
            call = self._begin(lambda: self._client.register_plugin(Broadcast(value), name=key.name))
            began = time.monotonic()
            try:
                while not futures.wait([call], _POLL_SECONDS).done:
                    workers = self._review((), watch)
                    # A silent worker never confirms, and the others have had as long as it took to tell.
                    if time.monotonic() - began > health.SILENT_SECONDS and any(w.silent for w in workers):
                        break
                else:
                    # A worker that dies meanwhile fails the call, and the others' pieces wait for it.
                    with contextlib.suppress(OSError):
                        call.result()
            finally:
                call.cancel()
            self._broadcasts[value] = key
        return self._broadcasts[value]

    def _begin(self, call: Callable[[], Awaitable[_Result]]) -> futures.Future[_Result]:
        """Starts a call on the client's own loop, where its methods give awaitables."""

        async def awaited() -> _Result:
            return await call()

        return asyncio.run_coroutine_threadsafe(awaited(), self._client.loop.asyncio_loop)

    def _ask(self, question: Callable[[], Awaitable[_Result]]) -> _Result:
        """For what the scheduler answers at once."""
        call = self._begin(question)
        began = time.monotonic()
        try:
            while not futures.wait([call], _POLL_SECONDS).done:
                if self._client.status != "running":
                    raise self._lost("the connection closed")
                if time.monotonic() - began > health.IDLE_SECONDS:
                    raise self._lost(f"no answer for {health.IDLE_SECONDS} s")
            return call.result()
        finally:
            call.cancel()

    def _review(self, keys: Sequence[str], watch: Watch) -> list[WorkerReport]:
        # This raises if the watch has been cancelled.
        watch.advance(0)
        workers = [
            WorkerReport(**row) for row in self._ask(lambda: self._client.scheduler.gtoc11_worker_reports())
        ]
        self._watchdog.review(workers, keys, time.monotonic())
        return workers

    def _lost(self, how: str) -> InputError:
        return _LostError(
            f"the scheduler at {self._address} was lost ({how}). Start `dask scheduler` again, and then its "
            f"workers, which stop with it. {_RESUME}"
        )

    def _is_connected(self) -> bool:
        """dask reports a lost scheduler with many kinds of error, some before the client knows of it."""
        try:
            self._ask(lambda: self._client.scheduler.identity())
        except Exception:
            return False
        return bool(self._client.status == "running")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, Gtoc11Error) and not isinstance(error, _LostError):
                raise
            raise self._cause(error) from error

    def _cause(self, error: Exception) -> InputError:
        if mixed := mismatch(self._address):
            return InputError(f"{mixed}. {_RESUME}")
        if isinstance(error, _LostError):
            return InputError(str(error))
        if isinstance(error, distributed.KilledWorker):
            return InputError(
                f"the cluster at {self._address} lost {error.allowed_failures + 1} workers in turn to one "
                "piece of work. dask restarts a worker that nears its memory limit; their logs give the "
                f"cause. Start workers with {worker_command(self._address)}. {_RESUME}"
            )
        if isinstance(error, futures.CancelledError) or not self._is_connected():
            return self._lost("the connection closed")
        return InputError(
            f"the cluster at {self._address} failed ({type(error).__name__}: {error}). The scheduler "
            f"and every worker need this release of gtoc11. {_RESUME}"
        )


@contextlib.contextmanager
def connect(address: str) -> Iterator[Cluster]:
    with contextlib.ExitStack() as stack:
        for log in map(logging.getLogger, _NOISY_LOGS):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
        try:
            client = _Client(address)
        except Exception as error:
            # Where nobody listens, there is nobody to ask.
            mixed = None if isinstance(error.__cause__, OSError) else mismatch(address)
            raise InputError(
                mixed or f"no dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
            ) from None
        try:
            yield Cluster(client, address)
        finally:
            # A lost scheduler cannot confirm, which must hide neither the run's result nor its error.
            with contextlib.suppress(OSError):
                client.close()
