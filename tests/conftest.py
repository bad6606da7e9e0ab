import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import gtoc11
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
settings.load_profile("seeded")

SMALL = """
[problem]
ships = 2
stations = 3
end = 2131-01-01

[priced]
candidates = 1200
exact_charts = 200
beam_width = 40
rounds = 3
beams_per_round = 2
annealing_moves = 300

[paper]
beam_width = 30
epoch_generations = 10
dispatcher_population = 20
dispatcher_generations = 6
"""


@pytest.fixture(scope="session", autouse=True)
def isolated(tmp_path_factory):
    """Keeps the user's own catalogue and cache out of the tests. The test processes share a cache."""
    own = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("GTOC11_CATALOGUE", raising=False)
        patch.setenv(
            "GTOC11_CACHE", str((own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "cache")
        )
        yield


@pytest.fixture(autouse=True)
def reports_only_where_they_are_read(request, monkeypatch):
    """Drawing takes longer than a small solve. The session's runs are made before this, and have theirs."""
    if request.path.parent.name in ("dyson", "project") and request.path.stem != "test_report":
        monkeypatch.setattr("gtoc11.dyson.run.driver.Run.report", lambda *_: None)


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="file.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return to_file


@pytest.fixture(scope="session")
def shared():
    if not os.environ.get("GTOC11_SHARED"):
        pytest.skip("set GTOC11_SHARED to the folder with the official data and the referee")
    return Path(os.environ["GTOC11_SHARED"])


@pytest.fixture(scope="session")
def official_file(shared):
    return shared / "data" / "Candidate_Asteroids.txt.xz"


@pytest.fixture(scope="session")
def official(official_file):
    return gtoc11.Catalogue.load(official_file)


@pytest.fixture(scope="session")
def belt():
    return gtoc11.Catalogue.synthetic()


@pytest.fixture(scope="session")
def without_report():
    return [sys.executable, str(Path(__file__).with_name("without_report.py"))]


@pytest.fixture(scope="session")
def cli(without_report):
    def run(*arguments, status=0, report=True, **options):
        command = [sys.executable, "-m", "gtoc11"] if report else without_report
        done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def small_config(tmp_path_factory):
    """A problem that either method solves in seconds."""
    path = tmp_path_factory.mktemp("settings") / "small.toml"
    path.write_text(SMALL)
    return path


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory, belt, small_config):
    return gtoc11.solve(
        tmp_path_factory.mktemp("paper"), belt, method="paper", effort="quick", config=small_config
    )


@pytest.fixture(scope="session")
def priced_run(tmp_path_factory, belt, small_config):
    return gtoc11.solve(tmp_path_factory.mktemp("priced"), belt, effort="quick", config=small_config)


@pytest.fixture(scope="session")
def small_solve(small_config):
    """The command that makes `priced_run`, less its folder."""
    return ["solve", "--effort", "quick", "--config", str(small_config), "--out"]


@pytest.fixture(scope="session")
def referee(shared, official_file):
    def score(solution):
        command = [sys.executable, shared / "tools" / "referee.py", solution, official_file]
        # glibc would give each of its large temporary arrays back to the system.
        kept = dict.fromkeys(("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"), str(2**31))
        verdict = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | kept
        ).stdout.splitlines()[-1]
        assert verdict.startswith("valid J="), verdict
        return float(verdict.split()[1].removeprefix("J="))

    return score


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
    """The scheduler's address, a client, and the processes (the scheduler last), all on loopback."""
    import distributed

    with contextlib.ExitStack() as stack:

        def start(*arguments, name):
            (home := tmp_path / name).mkdir()
            process = stack.enter_context(
                dask(*arguments, cwd=home, env=os.environ | {"GTOC11_CACHE": str(home)})
            )
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", card, name="scheduler")
        workers = [
            start("worker", "--scheduler-file", card, "--nthreads", "1", "--no-nanny", name=name)
            for name in "ab"
        ]
        client = stack.enter_context(distributed.Client(scheduler_file=card, timeout=60))
        client.wait_for_workers(2, timeout=60)
        yield json.loads(card.read_text())["address"], client, [*workers, scheduler]


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("install chromium and chromedriver, which Debian has as chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    # The browser's own services get no address either. Its sandbox refuses to run as root.
    flags = "headless=new no-sandbox disable-dev-shm-usage enable-unsafe-swiftshader no-proxy-server"
    for flag in [*flags.split(), "disable-background-networking", "host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


@pytest.fixture
def phone(browser):
    screen = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})
    yield browser
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
