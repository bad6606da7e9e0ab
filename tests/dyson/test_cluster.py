"""Runs on a real dask scheduler with two worker processes, all on loopback."""

import contextlib
import os
import socket
import subprocess
import sys
import time
import tomllib

import gtoc11


def executed(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def broadcasts(client):
    return sum(client.run(lambda dask_worker: sum("gtoc11" in name for name in dask_worker.plugins)).values())


def busy(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())


def until(condition):
    """The count only keeps a failure from hanging the suite."""
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("it never came about")


ENDLESS = """
import sys, time
from gtoc11 import _core, cli
from gtoc11.support.resources import workers_for

class Large:
    is_large = True

def endless(large, items, watch):
    while True:
        time.sleep(0.01)
        watch.advance(0)

def run(**_):
    with workers_for(None, sys.argv[1]) as workers:
        workers.spread(endless, (Large(),), [1, 2], _core.Watch())

cli.app = run
cli.main()
"""


def test_a_killed_client_leaves_nothing_behind_and_a_killed_scheduler_is_named(cluster):
    address, client, (*_, scheduler) = cluster

    @contextlib.contextmanager
    def under_way():
        with subprocess.Popen(
            [sys.executable, "-c", ENDLESS, address], stderr=subprocess.PIPE, text=True
        ) as run:
            try:
                until(lambda: busy(client) == 2)
                yield run
            finally:
                run.kill()

    with under_way():
        assert broadcasts(client) == 2
    until(lambda: broadcasts(client) == busy(client) == 0)
    with under_way() as run:
        client.close()
        scheduler.kill()
        (said,) = run.communicate(timeout=300)[1].splitlines()
    assert (run.returncode, f"the scheduler at {address} was lost" in said) == (2, True)


def test_a_cluster_gives_the_local_solution_though_a_worker_is_killed(
    cluster, priced_run, small_solve, without_report, tmp_path
):
    address, client, workers = cluster
    command = [*without_report, *small_solve, tmp_path / "run", "--scheduler", address]
    cold = os.environ | {"GTOC11_CACHE": str(tmp_path / "cold")}
    with subprocess.Popen(
        command, env=cold, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        # Each has told its arithmetic and charted its part of the atlas, and the beams are under way.
        while min(executed(client).values()) < 2 or not any(client.processing().values()):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.02)
        workers[0].kill()
        assert run.wait() == 0, run.stderr.read()
    assert (tmp_path / "run" / "solution.txt").read_bytes() == (
        priced_run.folder / "solution.txt"
    ).read_bytes()
    until(lambda: not broadcasts(client))
    assert not list((tmp_path / "b").rglob("*.bin"))


def test_independent_searches_on_two_workers_write_the_local_bytes(cluster, small_config, tmp_path):
    address, client, _ = cluster
    config = tomllib.loads(small_config.read_text())
    config["priced"] |= {"searches": 3, "rounds": 4, "beam_width": 8, "beams_per_round": 1, "finalists": 2}
    here, there = (
        gtoc11.solve(tmp_path / name, effort="quick", config=config, scheduler=scheduler)
        for name, scheduler in (("here", None), ("there", address))
    )
    assert (here.folder / "solution.txt").read_bytes() == (there.folder / "solution.txt").read_bytes()
    assert min(executed(client).values()) >= 4
    assert "finalist-2-4" in [step["name"] for step in there.summary["steps"]]


def test_ring_radii_and_ga_populations_are_spread(
    cluster, paper_run, small_solve, small_config, cli, tmp_path, monkeypatch
):
    address, client, _ = cluster
    cli(*small_solve, tmp_path / "run", "--method", "paper", "--scheduler", address, report=False)
    assert (tmp_path / "run" / "solution.txt").read_bytes() == (
        paper_run.folder / "solution.txt"
    ).read_bytes()
    before, tune = (
        sum(executed(client).values()),
        ["tune", "--config", small_config, "--population", 4, "--generations", 2],
    )
    spread = cli(*tune, "--scheduler", address).stdout
    monkeypatch.setenv("GTOC11_CACHE", str(tmp_path / "cold"))
    assert spread == cli(*tune).stdout
    assert sum(executed(client).values()) > before > 0


def test_an_unreachable_scheduler_is_named(small_solve, cli, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert (
            f"no dask scheduler answers at {address}"
            in cli(*small_solve, tmp_path / "run", "--scheduler", address, status=2).stderr
        )
    assert not (tmp_path / "run").exists()
