"""Workers on other machines, through dask.distributed."""

import contextlib
import itertools
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

import distributed

from gtoc11._core import Watch
from gtoc11.compute.workers import Workers
from gtoc11.errors import Gtoc11Error, InputError

_Result = TypeVar("_Result")

CONNECT_SECONDS = 5
#: How long a run waits for a worker to join while there is none.
IDLE_SECONDS = 60
_POLL_SECONDS = 0.5


class _Cargo(distributed.WorkerPlugin):  # type: ignore[misc]
    """A large value that the scheduler gives each worker once, also those that join later."""

    def __init__(self, value: object) -> None:
        self.value, self.release = value, version("gtoc11")


@dataclass(frozen=True)
class _Label:
    name: str


def _unloaded(label: _Label) -> object:
    cargo = distributed.get_worker().plugins[label.name]
    if cargo.release != version("gtoc11"):
        raise InputError(f"a worker has gtoc11 {version('gtoc11')}, and this run has {cargo.release}")
    return cargo.value


@dataclass(frozen=True, eq=False)
class _Job:
    """One piece of work. As a callable without arguments, dask passes it on without looking inside."""

    work: Callable[..., list[Any]]
    shared: tuple[Any, ...]
    items: Sequence[Any]

    def __call__(self) -> list[Any]:
        shared = [_unloaded(value) if isinstance(value, _Label) else value for value in self.shared]
        return self.work(*shared, self.items, Watch())


class Cluster(Workers):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._labels: dict[object, _Label] = {}

    def _worker_count(self) -> int:
        """At least one: it waits for a worker to join."""
        started = time.monotonic()
        while not (count := len(self._client.nthreads())):
            if time.monotonic() - started > IDLE_SECONDS:
                raise InputError(
                    f"the scheduler at {self._address} has had no workers for {IDLE_SECONDS} s; start one "
                    f"with `dask worker {self._address} --nthreads 1`"
                )
            time.sleep(_POLL_SECONDS)
        return count

    def _shipped(self, value: object) -> object:
        if not getattr(value, "is_large", False):
            return value
        if value not in self._labels:
            self._labels[value] = _Label(f"gtoc11-{uuid.uuid4().hex}")
            # A worker that dies meanwhile fails the call, though the scheduler and the others have the value.
            with contextlib.suppress(OSError):
                self._client.register_plugin(_Cargo(value), name=self._labels[value].name)
        return self._labels[value]

    def spread(
        self, work: Callable[..., list[_Result]], shared: tuple[Any, ...], items: Sequence[Any], watch: Watch
    ) -> list[_Result]:
        try:
            # Each piece holds enough items for a worker's threads; dask runs it again if the worker dies.
            pieces = max(1, min(self._worker_count(), len(items)))
            shared, cuts = (
                tuple(map(self._shipped, shared)),
                [len(items) * piece // pieces for piece in range(pieces + 1)],
            )
            futures = [
                self._client.submit(
                    _Job(work, shared, items[first:end]), key=f"{work.__name__.strip('_')}-{uuid.uuid4().hex}"
                )
                for first, end in itertools.pairwise(cuts)
            ]
            results: list[_Result] = []
            for future in futures:
                results += (piece := self._result(future))
                watch.advance(len(piece))
        except Gtoc11Error:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {error}). Every worker "
                "needs this release of gtoc11. The same command goes on from the last checkpoint"
            ) from error
        return results

    def _result(self, future: Any) -> list[Any]:
        while True:
            with contextlib.suppress(TimeoutError):
                distributed.wait(future, timeout=_POLL_SECONDS)
                # The worker may die between finishing and sending, and then the piece is run again.
                return list(future.result(timeout=IDLE_SECONDS))
            self._worker_count()

    def unload(self) -> None:
        for label in self._labels.values() if self._client.status == "running" else ():
            with contextlib.suppress(OSError, ValueError):
                self._client.unregister_worker_plugin(label.name)


@contextlib.contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
        ) from None
    with client:
        cluster = Cluster(client, address)
        try:
            yield cluster
        finally:
            cluster.unload()
