"""Progress on standard error: live bars on a terminal, plain lines elsewhere."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

from rich import progress as bars
from rich.console import Console

from gtoc11.run.progress import Progress
from gtoc11.stages.task import Task

_BAR_SECONDS, _LINE_SECONDS = 0.2, 15.0


@contextlib.contextmanager
def _every(seconds: float, action: Callable[[], None]) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        while not stop.wait(seconds):
            action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


class _Lines(Progress):
    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def _under_way(self, task: Task, started: float) -> Iterator[None]:
        def report() -> None:
            share, spent = (
                min(1.0, task.watch.done / task.total) if task.total else 0.0,
                time.monotonic() - started,
            )
            left = (
                f"{share:.0%}, about {spent * (1 - share) / share:.0f} s left"
                if share
                else f"{spent:.0f} s so far"
            )
            self.say(f"{task.title}: {left}{_best(task, ', ')}")

        with _every(_LINE_SECONDS, report):
            yield

    @contextlib.contextmanager
    def task(self, title: str) -> Iterator[Task]:
        task, started = Task(title), time.monotonic()
        with self._under_way(task, started):
            yield task
        self.say(f"{title}: done in {time.monotonic() - started:.1f} s{_best(task, ', ')}")


class _Bars(_Lines):
    def __init__(self, console: Console) -> None:
        self._console = console

    def say(self, message: str) -> None:
        self._console.print(message, markup=False, highlight=False, emoji=False, soft_wrap=True)

    @contextlib.contextmanager
    def _under_way(self, task: Task, started: float) -> Iterator[None]:
        columns = (
            bars.SpinnerColumn(),
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TimeElapsedColumn(),
            bars.TextColumn("left"),
            bars.TimeRemainingColumn(),
            bars.TextColumn("{task.fields[best]}", markup=False),
        )
        with bars.Progress(
            *columns, console=self._console, transient=True, speed_estimate_period=600
        ) as live:
            bar = live.add_task(task.title, total=None, best="")
            with _every(
                _BAR_SECONDS,
                lambda: live.update(bar, total=task.total, completed=task.watch.done, best=_best(task)),
            ):
                yield


def _best(task: Task, lead: str = "") -> str:
    return f"{lead}best J ≈ {task.best:,.1f}" if task.best else ""


def progress(quiet: bool) -> Progress:
    if quiet:
        return Progress()
    return _Bars(Console(stderr=True)) if sys.stderr.isatty() else _Lines()
