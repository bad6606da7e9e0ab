"""Progress on standard error: live bars on a terminal, plain lines elsewhere, as in a notebook."""

import contextlib
import datetime
import sys
import threading
import time
from collections.abc import Callable, Iterator

from rich import progress as bars
from rich.console import Console

from gtoc11.compute.progress import Progress, Task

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
            share, left = _outlook(task, started)
            state = (
                f"{time.monotonic() - started:.0f} s so far"
                if left is None
                else f"{share:.0%}, about {left:.0f} s left"
            )
            self.say(f"{task.title}: {state}{_best(task, ', ')}")

        with _every(_LINE_SECONDS, report):
            yield

    @contextlib.contextmanager
    def task(self, title: str) -> Iterator[Task]:
        task, started = Task(title), time.monotonic()
        with self._under_way(task, started):
            yield task
        for warning in task.warnings:
            self.say(warning)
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
            bars.TextColumn("{task.fields[left]}"),
            bars.TextColumn("{task.fields[best]}", markup=False),
        )
        with bars.Progress(*columns, console=self._console, transient=True) as live:
            bar = live.add_task(task.title, total=None, left="", best="")

            def update() -> None:
                share, left = _outlook(task, started)
                shown = "" if left is None else f"{datetime.timedelta(seconds=round(left))} left"
                live.update(
                    bar, total=None if left is None else 1, completed=share, left=shown, best=_best(task)
                )

            with _every(_BAR_SECONDS, update):
                yield


def _outlook(task: Task, started: float) -> tuple[float, float | None]:
    """The share of the task that is done, and the seconds left if they can be told."""
    spent = time.monotonic() - started
    if task.deadline is not None:
        left = max(task.deadline - time.monotonic(), 0.0)
        return spent / (spent + left + 1e-9), left
    if not (task.total and task.watch.done):
        return 0.0, None
    done = min(task.watch.done, task.total - task.done_before)
    return (task.done_before + done) / task.total, spent * (task.total - task.done_before - done) / max(
        done, 1
    )


def _best(task: Task, lead: str = "") -> str:
    return f"{lead}best J ≈ {task.best:,.1f}" if task.best else ""


def display(shown: bool) -> Progress:
    if not shown:
        return Progress()
    return _Bars(Console(stderr=True)) if sys.stderr.isatty() else _Lines()
