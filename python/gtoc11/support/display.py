"""Progress on standard error: live bars on a terminal, plain lines elsewhere, as in a notebook."""

import contextlib
import datetime
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import TextIO, cast

from rich import progress as bars
from rich.console import Console

from gtoc11.support.plain_stream import PlainStream, unfiltered
from gtoc11.support.progress import Progress, Task
from gtoc11.text import plain, score_text

_BAR_SECONDS = 0.2
_LINE_SECONDS = 15.0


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


@contextlib.contextmanager
def _plain_above_the_bar() -> Iterator[None]:
    """While a bar is shown, rich stands in for both streams, and obeys the colours in what is printed."""
    out, error = (cast(TextIO, PlainStream(stream)) for stream in (sys.stdout, sys.stderr))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(error):
        yield


class _Lines(Progress):
    def say(self, message: str) -> None:
        print(plain(message), file=sys.stderr, flush=True)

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
        task = Task(title)
        started = time.monotonic()
        with self._under_way(task, started):
            yield task
        for warning in task.warnings:
            self.say(warning)
        self.say(f"{title}: done in {time.monotonic() - started:.1f} s{_best(task, ', ')}")


class _Bars(_Lines):
    def __init__(self, console: Console) -> None:
        self._console = console

    def say(self, message: str) -> None:
        self._console.print(plain(message), soft_wrap=True)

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
            bar = live.add_task(plain(task.title), total=None, left="", best="")

            def update() -> None:
                share, left = _outlook(task, started)
                shown = "" if left is None else f"{datetime.timedelta(seconds=round(left))} left"
                live.update(
                    bar, total=None if left is None else 1, completed=share, left=shown, best=_best(task)
                )

            with _plain_above_the_bar(), _every(_BAR_SECONDS, update):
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
    sign = "=" if task.is_verified else "≈"
    return f"{lead}best {task.figure} {sign} {score_text(task.best, ',.1f')}" if task.best else ""


def display(shown: bool) -> Progress:
    if not shown:
        return Progress()
    if not (stream := unfiltered(sys.stderr)).isatty():
        return _Lines()
    return _Bars(Console(file=stream, markup=False, highlight=False, emoji=False))
