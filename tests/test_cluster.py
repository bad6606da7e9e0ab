"""Runs on a real dask scheduler with two worker processes, all on loopback."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time

import distributed
import pytest


def dask(*arguments, **options):
    return subprocess.Popen(
        [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ],
        stderr=subprocess.DEVNULL,
        **options,
    )


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, a client, and the workers, each with a folder of its own."""
    with contextlib.ExitStack() as stack:

        def start(*arguments, name):
            (home := tmp_path / name).mkdir()
            process = stack.enter_context(
                dask(*arguments, cwd=home, env=os.environ | {"GTOC11_CACHE": str(home)})
            )
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", card, name="scheduler")
        workers = [
            start("worker", "--scheduler-file", card, "--nthreads", "1", "--no-nanny", name=name)
            for name in "ab"
        ]
        client = stack.enter_context(distributed.Client(scheduler_file=card, timeout=60))
        client.wait_for_workers(2, timeout=60)
        yield json.loads(card.read_text())["address"], client, workers


def executed(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_a_cluster_gives_the_local_solution_though_a_worker_is_killed(
    cluster, priced_run, small_solve, tmp_path
):
    address, client, workers = cluster
    command = [sys.executable, "-m", "gtoc11", *small_solve, tmp_path / "run", "--scheduler", address]
    cold = os.environ | {"GTOC11_CACHE": str(tmp_path / "cold")}
    with subprocess.Popen(
        command, env=cold, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        # Each has charted its part of the atlas, and the beams are under way.
        while (
            min(executed(client).values()) < 1
            or not any(client.processing().values())
            or sum(executed(client).values()) < 2
        ):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.02)
        workers[0].kill()
        assert run.wait() == 0, run.stderr.read()
    assert (tmp_path / "run" / "solution.txt").read_bytes() == (
        priced_run.folder / "solution.txt"
    ).read_bytes()
    assert list(
        client.run(lambda dask_worker: [name for name in dask_worker.plugins if "gtoc11" in name]).values()
    ) == [[]]
    assert not list((tmp_path / "b").rglob("*.bin"))


def test_ring_radii_and_ga_populations_are_spread(
    cluster, paper_run, small_solve, small_config, cli, tmp_path, monkeypatch
):
    address, client, _ = cluster
    cli(*small_solve, tmp_path / "run", "--method", "paper", "--scheduler", address)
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
