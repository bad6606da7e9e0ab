"""Interrupted runs, guarded folders, damaged and stored files."""

import errno
import fcntl
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import filelock
import gtoc11
import pytest
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper import tune
from gtoc11.dyson.run.folder import open_folder
from gtoc11.support import files
from gtoc11.support.progress import Task
from gtoc11.support.workers import Workers


def interrupt(command, folder, sign, how):
    """Starts the command, and signals it once the file `sign` exists."""
    with subprocess.Popen(
        [sys.executable, "-m", "gtoc11", *command, folder],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        # A test run that was started in the background passes on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        text=True,
    ) as child:
        while not (folder / sign).exists():
            assert child.poll() is None, child.stderr.read()
            time.sleep(0.01)
        child.send_signal(how)
        return child.stderr.read(), child.wait()


def same_result(folder, run):
    return all(
        (folder / name).read_bytes() == (run.folder / name).read_bytes()
        for name in ("solution.txt", "plan.json", "tours.csv")
    )


def test_ctrl_c_and_kills_lose_nothing_on_any_number_of_threads(
    priced_run, small_solve, cli, tmp_path, monkeypatch
):
    monkeypatch.setenv("GTOC11_CACHE", str(tmp_path / "cold"))
    folder = tmp_path / "run"
    said, status = interrupt(small_solve, folder, "checkpoints/ring.json", signal.SIGINT)
    assert (status, "Traceback" in said, "same command goes on" in said) == (130, False, True)
    interrupt(
        ["solve", "--threads", "1", *small_solve[1:]], folder, "checkpoints/search.json", signal.SIGKILL
    )
    interrupt(
        ["solve", "--threads", "3", *small_solve[1:]], folder, "checkpoints/refine-3.json", signal.SIGKILL
    )
    assert "checkpoint" in cli(*small_solve, folder, report=False).stderr
    assert same_result(folder, priced_run)
    assert not list(folder.rglob("*.partial"))


STUCK = """
import ctypes, os, signal, sys, threading
from gtoc11 import cli

def stuck(**_):
    # Like HiGHS, a deadlocked mutex lets other threads run and never returns to Python's handlers.
    libc, mutex = ctypes.CDLL(None), ctypes.create_string_buffer(256)
    libc.pthread_mutex_init(mutex, None)
    libc.pthread_mutex_lock(mutex)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    libc.pthread_mutex_lock(mutex)

signal.signal(signal.SIGINT, signal.default_int_handler)
cli.app = stuck
cli.main()
"""


def test_ctrl_c_ends_a_command_that_is_inside_foreign_code():
    done = subprocess.run([sys.executable, "-c", STUCK], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr.strip()) == (130, "Interrupted.")


def test_a_full_disk_and_until_lose_nothing(priced_run, belt, small_config, tmp_path, monkeypatch):
    def solve(**options):
        return gtoc11.solve(tmp_path, belt, effort="quick", config=small_config, **options)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    for stage in ("ring", "atlas", "tours"):
        assert (solve(until=stage).summary["stopped_after"], solve(until=stage).score) == (stage, None)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", full)
        with pytest.raises(gtoc11.InputError, match="No space left"):
            solve()
    assert before == {
        path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file() and path.name != ".lock"
    }
    solve()
    assert same_result(tmp_path, priced_run)


def test_tune_goes_on_from_its_last_generation(belt, tmp_path, monkeypatch):
    def tuned(cache, ships=1, interrupted_after=None):
        """The result, how many generations were computed, and the warnings."""
        task, computed = Task(), []

        class Counting(Workers):
            def spread(self, *work):
                if len(computed) == interrupted_after:
                    raise KeyboardInterrupt
                computed.append(work)
                return super().spread(*work)

        monkeypatch.setenv("GTOC11_CACHE", str(tmp_path / cache))
        mission = Mission(gtoc11.Problem(ships=ships, end="2128-01-01"), belt)
        return tune.tune(mission, PaperSettings(), 4, 3, 0, Counting(), task), len(computed), task.warnings

    (tmp_path / "a file").touch()
    unbroken, generations, (warning,) = tuned("a file")
    assert (unbroken[1] > 0, generations, "not cached" in warning) == (True, 3, True)
    with pytest.raises(KeyboardInterrupt):
        tuned("cache", interrupted_after=2)
    assert tuned("cache") == (unbroken, 1, [])
    assert tuned("cache", ships=2)[1] == 3


@pytest.fixture
def finished(priced_run, tmp_path):
    return shutil.copytree(priced_run.folder, tmp_path / "run")


def test_damaged_checkpoints_and_cache_are_rebuilt(
    finished, priced_run, belt, small_config, tmp_path, monkeypatch
):
    cache = shutil.copytree(
        os.environ["GTOC11_CACHE"], tmp_path / "cache", ignore=shutil.ignore_patterns("*.partial")
    )
    monkeypatch.setenv("GTOC11_CACHE", str(cache))
    shards = list(cache.glob("atlas/*"))
    for path in [*shards, finished / "checkpoints" / "search.json", finished / "solution.txt"]:
        content = path.read_bytes()
        path.write_bytes(content[:-3000] + content[-3000:].replace(b"1", b"2"))
    (finished / "checkpoints" / "refine-3.json").write_text("{")
    gtoc11.solve(finished, belt, effort="quick", config=small_config)
    assert shards
    assert same_result(finished, priced_run)


def test_a_better_solution_is_never_replaced(paper_run, priced_run, belt, small_config, tmp_path):
    folder = shutil.copytree(paper_run.folder, tmp_path / "run")
    for name in ("solution.txt", "plan.json", "tours.csv"):
        shutil.copy(priced_run.folder / name, folder)
    assert (
        gtoc11.solve(folder, belt, method="paper", effort="quick", config=small_config).score
        == priced_run.score
    )
    assert same_result(folder, priced_run)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed was 0, and is now 1"),
        ({"config": None}, "settings.problem.ships was 2, and is now 10"),
        ({"catalogue": gtoc11.Catalogue.synthetic(900)}, "catalogue.asteroids was 83453, and is now 900"),
        ({"method": "paper"}, "method was priced"),
    ],
)
def test_another_runs_folder_is_refused_with_the_difference(
    finished, priced_run, belt, small_config, change, named
):
    with pytest.raises(gtoc11.InputError, match=named):
        gtoc11.solve(finished, **{"catalogue": belt, "effort": "quick", "config": small_config} | change)
    assert same_result(finished, priced_run)


def test_a_folder_in_use_or_with_other_files_is_refused(finished, small_solve, cli, tmp_path):
    with filelock.FileLock(finished / ".lock"):
        assert "another run is using" in cli(*small_solve, finished, status=2).stderr
    assert "not a run folder" in cli(*small_solve, tmp_path, status=2).stderr


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_still_keeps_two_runs_apart(code, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    if not (child := os.fork()):
        try:
            with open_folder(tmp_path, {}):
                os._exit(0)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    for _ in range(2):
        with (
            open_folder(tmp_path, {}),
            pytest.raises(gtoc11.InputError, match="another run is using"),
            open_folder(tmp_path, {}),
        ):
            pass


def test_export_replaces_no_file_of_a_run(finished, belt):
    (finished.parent / "link.txt").symlink_to(finished / "solution.txt")
    for name in ("plan.json", "solution.txt", "../link.txt"):
        with pytest.raises(gtoc11.InputError, match="elsewhere"):
            gtoc11.export(finished, finished / name, belt)


@pytest.mark.parametrize("name", ["run.json", "checkpoints/search.json", "plan.json"])
def test_a_newer_format_is_refused(finished, belt, small_config, name, tmp_path):
    (finished / name).write_text(json.dumps(json.loads((finished / name).read_text()) | {"version": 99}))
    with pytest.raises(gtoc11.InputError, match="version 99 needs a newer gtoc11"):
        gtoc11.solve(finished, belt, effort="quick", config=small_config)


@pytest.mark.parametrize("method", ["priced", "paper"])
def test_a_run_folder_of_format_1_opens_whole(method, request, tmp_path):
    """The fixtures lack solution.txt and report.html, which are large and follow from the rest."""
    fixtures, belt = request.path.parents[1] / "fixtures" / "v1", gtoc11.Catalogue.synthetic(20_000)
    folder = shutil.copytree(fixtures / method, tmp_path / "run")
    score = pytest.approx(json.loads((folder / "summary.json").read_text())["score"], rel=1e-9)
    assert gtoc11.export(folder / "plan.json", tmp_path / "exported.txt").score == score
    assert (
        gtoc11.solve(folder, belt, method=method, effort="quick", config=fixtures / "settings.toml").score
        == score
    )
    for stored in (fixtures / method / "checkpoints").iterdir():
        assert (folder / "checkpoints" / stored.name).read_bytes() == stored.read_bytes()


def test_a_search_of_format_1_goes_on(request, tmp_path):
    fixtures = request.path.parents[1] / "fixtures" / "v1"
    folder = shutil.copytree(fixtures / "unfinished", tmp_path / "run")
    stored = json.loads((folder / "checkpoints" / "search.json").read_text())
    result = gtoc11.solve(
        folder, gtoc11.Catalogue.synthetic(20_000), effort="quick", config=fixtures / "settings.toml"
    )
    assert result.summary["steps"][: len(stored["steps"])] == stored["steps"]
    assert result.summary["figures"]["rounds"] == stored["value"]["rounds"] + 1
    assert result.summary["figures"]["search_estimate"] >= stored["value"]["best"]["estimate"]


@pytest.mark.parametrize("done", [0, 1, 3, 4])
def test_an_unfinished_paper_run_of_format_1_goes_on_with_its_four_bounds(done, request, tmp_path):
    fixtures = request.path.parents[1] / "fixtures" / "v1"
    (tmp_path / "checkpoints").mkdir()
    for name in [
        "run",
        *(f"checkpoints/{stage}" for stage in ("tours", "epochs", "ring", "schedule")[:done]),
    ]:
        shutil.copy(fixtures / "paper" / f"{name}.json", tmp_path / f"{name}.json")
    belt, config = gtoc11.Catalogue.synthetic(20_000), fixtures / "settings.toml"
    result = gtoc11.solve(tmp_path, belt, method="paper", effort="quick", config=config)
    stored = json.loads((fixtures / "paper" / "summary.json").read_text())
    assert result.summary["settings"]["paper"].items() > stored["settings"]["paper"].items()
    assert not done or result.summary["ships"][0]["asteroids"] == stored["ships"][0]["asteroids"]
    assert result.summary["settings"]["paper"]["pruning"] == "bounds"
    assert result.score > 0.9 * stored["score"]
