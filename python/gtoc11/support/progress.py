"""What a stage reports its progress to."""

import contextlib
from collections.abc import Iterator

from gtoc11 import _core


class Task:
    """One stage's progress. Rust advances `watch`; a display reads it from another thread."""

    def __init__(self, title: str = "") -> None:
        self.title = title
        self.watch = _core.Watch()
        #: What the user should hear of once the stage ends.
        self.warnings: list[str] = []
        self.total: float | None = None
        #: The part of `total` that was done before this task began.
        self.done_before = 0
        #: Of `time.monotonic`, for a task that goes on until then.
        self.deadline: float | None = None
        #: The best estimate so far, and what it is of.
        self.best: float | None = None
        self.figure = "J"
        #: Whether `best` is that of a checked result, and so no estimate.
        self.is_verified = False

    def step(self, estimate: float | None = None) -> None:
        self.watch.advance(1)
        if estimate is not None:
            self.best = max(estimate, self.best or 0.0)


class Progress:
    """Shows nothing. display.py has the kinds that do."""

    @contextlib.contextmanager
    def task(self, title: str) -> Iterator[Task]:
        yield Task(title)

    def say(self, message: str) -> None:
        """Tells of something that the user should know, such as a repair."""
