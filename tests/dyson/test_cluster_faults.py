"""Workers that pause, go silent or are missing. The cluster is in this process, on loopback."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import distributed
import gtoc11
import pytest
from gtoc11._core import Watch
from gtoc11.support import cluster, health, remote, workers
from gtoc11.support.cache import CacheKind
from gtoc11.support.cached_work import remembered
from gtoc11.support.health import Watchdog, WorkerReport
from gtoc11.support.progress import Task

IDLE = WorkerReport("tcp://a", False, 0.0, 250_000_000, 300_000_000, False, (), (), ())
BEGUN, GATE, STOPPED = threading.Event(), threading.Event(), threading.Event()


def reviewed(*scenes):
    """A quarter of an hour in which the scenes follow each other round and round."""
    watchdog = Watchdog("tcp://s")
    for now in range(900):
        watchdog.review(scenes[now % len(scenes)], ["ours"], now)


@pytest.mark.parametrize(
    ("scenes", "cause"),
    [
        ([[]], "there are no workers"),
        ([[replace(IDLE, paused=True)]], "paused for memory (tcp://a uses 250 MB"),
        ([[IDLE], [], [replace(IDLE, address="tcp://b")], []], "stopped or restarted"),
        ([[replace(IDLE, seconds_unheard=99, busy=True, executing=["ours"])]], "not answering"),
        ([[replace(IDLE, dask="2024.1.0")], []], "dask 2024.1.0 has stopped, and this machine has 20"),
        ([[IDLE]], "check the network"),
    ],
)
def test_a_cluster_that_does_nothing_is_described_and_then_given_up(scenes, cause, caplog):
    with pytest.raises(gtoc11.InputError, match="--nthreads 1 --memory-limit 0") as ended:
        reviewed(*scenes)
    assert cause in str(ended.value)
    assert cause in caplog.text
    assert len(caplog.records) < 6


@pytest.mark.parametrize(
    ("worker", "said"),
    [
        (replace(IDLE, busy=True, executing=["ours"]), []),
        (replace(IDLE, busy=True, executing=["ours"], paused=True), ["paused for memory"]),
        (replace(IDLE, busy=True, executing=["theirs"]), ["behind other work"]),
    ],
)
def test_a_busy_worker_is_never_a_fault(worker, said, caplog):
    reviewed([worker])
    assert all(words in line for words, line in zip(said, caplog.messages, strict=True))


@pytest.fixture
def local(monkeypatch):
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.02)
    for event in (BEGUN, GATE, STOPPED):
        event.clear()
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
    ) as running:
        yield running
        GATE.set()


def until(condition):
    """The count only keeps a failure from hanging the suite."""
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("it never came about")


def pause(local, worker):
    worker.loop.add_callback(setattr, worker, "status", distributed.Status.paused)
    until(lambda: local.scheduler.workers[worker.address].status.name == "paused")


def echo(items, watch):
    return list(items)


def endless(items, watch):
    BEGUN.set()
    try:
        while not GATE.wait(0.01):
            watch.advance(0)
    finally:
        STOPPED.set()
    return list(items)


def test_paused_workers_end_the_run_with_the_cause(local, monkeypatch):
    with cluster.connect(local.scheduler_address) as spreader:
        pause(local, local.workers[0])
        assert spreader.spread(echo, (), range(5), Watch()) == list(range(5))
        pause(local, local.workers[1])
        monkeypatch.setattr(health, "IDLE_SECONDS", 0.1)
        with pytest.raises(gtoc11.InputError, match="2 of 2 workers paused for memory"):
            spreader.spread(echo, (), range(5), Watch())


def test_a_piece_that_waits_on_a_paused_worker_goes_to_another(local):
    first = local.workers[0]
    local.scheduler.periodic_callbacks["stealing"].stop()
    with ThreadPoolExecutor(1) as thread, cluster.connect(local.scheduler_address) as spreader:
        # It has stopped taking up work, and the scheduler has not yet heard.
        first.state.running = False
        spread = thread.submit(spreader.spread, echo, (), range(4), Watch())
        until(lambda: first.state.ready)
        pause(local, first)
        until(spread.done)
        assert spread.result() == [0, 1, 2, 3]


def test_an_interrupted_run_stops_its_work_and_keeps_the_workers(local):
    class Interrupting:
        def advance(self, units):
            if BEGUN.is_set():
                raise KeyboardInterrupt

    with cluster.connect(local.scheduler_address) as spreader:
        with pytest.raises(KeyboardInterrupt):
            spreader.spread(endless, (), [1], Interrupting())
        until(STOPPED.is_set)
        assert spreader.spread(echo, (), range(4), Watch()) == [0, 1, 2, 3]
        assert [worker.status.name for worker in local.workers.values()] == ["running"] * 2


def test_the_cache_is_keyed_by_the_arithmetic_of_whoever_fills_it(local, monkeypatch, tmp_path):
    def computed_by(spreader):
        compute = partial(spreader.spread, echo, (), [1.0, 2.0], (task := Task()).watch)
        before = len(list(tmp_path.rglob("*.bin")))
        remembered(CacheKind("test", 1, "<f8", 1000), [], (2,), compute, spreader, task)
        return len(list(tmp_path.rglob("*.bin"))) - before

    def instruction_set():
        return "avx2" if threading.current_thread() is threading.main_thread() else "scalar"

    monkeypatch.setenv("GTOC11_CACHE", str(tmp_path))
    monkeypatch.setattr(workers, "instruction_set", instruction_set)
    with cluster.connect(local.scheduler_address) as spreader:
        assert [computed_by(each) for each in (spreader, spreader, workers.Workers())] == [1, 0, 1]


class Large:
    is_large = True


def with_large(large, items, watch):
    return [type(large).__name__ for _ in items]


def delay_broadcast(local, arrives):
    """The first worker's connection breaks while the second is still receiving."""
    first, second = local.workers.values()

    async def broken(comm, **_):
        comm.abort()
        await first.close()

    async def slow(plugin, name):
        while not arrives(second):
            await asyncio.sleep(0.01)
        return await second.plugin_add(plugin=plugin, name=name)

    first.handlers["plugin-add"], second.handlers["plugin-add"] = broken, slow


def test_a_worker_may_die_while_the_data_is_on_its_way_to_all(local):
    delay_broadcast(local, lambda worker: worker.state.executing or worker.state.executed_count)
    with cluster.connect(local.scheduler_address) as spreader:
        assert spreader.spread(with_large, (Large(),), range(4), Watch()) == ["Large"] * 4


def test_data_that_never_arrives_is_blamed_on_the_network(local, monkeypatch):
    delay_broadcast(local, lambda _: GATE.is_set())
    monkeypatch.setattr(remote, "health", SimpleNamespace(STALLED_SECONDS=0.2))
    with (
        cluster.connect(local.scheduler_address) as spreader,
        pytest.raises(gtoc11.InputError, match=r"has not reached the worker .* check the network"),
    ):
        spreader.spread(with_large, (Large(),), range(4), Watch())


def pose_as_another_release(node):
    node.handlers["versions"] = lambda: {"packages": {"distributed": "2024.1.0"}}


def reject(**_):
    raise TypeError("got an unexpected keyword argument")


@pytest.mark.parametrize("fails_at", ["connecting", "submitting", "computing"])
def test_a_failure_between_releases_of_dask_names_both_and_the_remedy(local, fails_at):
    """The first two are how 2025.1 and 2026.11 fail, as scheduler and client and the other way round."""
    odd = local.workers[0] if fails_at == "computing" else local.scheduler
    pose_as_another_release(odd)
    if fails_at == "connecting":
        odd.handlers["identity"] = reject
    elif fails_at == "submitting":
        odd.stream_handlers["update-graph"] = reject
    with pytest.raises(gtoc11.InputError) as ended, cluster.connect(local.scheduler_address) as spreader:
        spreader.spread(reject, (), range(4), Watch())
    who, own = f"worker {odd.address}" if fails_at == "computing" else "scheduler", distributed.__version__
    assert f"this machine has {own}, and the {who} has 2024.1.0" in str(ended.value)
    assert f'pip install "dask[distributed]=={own}"' in str(ended.value)


def test_releases_of_dask_that_work_together_are_let_be(local):
    pose_as_another_release(local.scheduler)
    with cluster.connect(local.scheduler_address) as spreader:
        assert spreader.spread(echo, (), range(4), Watch()) == [0, 1, 2, 3]
