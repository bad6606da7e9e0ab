"""Where a run shows what it is doing."""

import contextlib
from collections.abc import Iterator

from gtoc11.stages.task import Task


class Progress:
    """Shows nothing. The command line has displays that do."""

    @contextlib.contextmanager
    def task(self, title: str) -> Iterator[Task]:
        yield Task(title)

    def say(self, message: str) -> None:
        """Tells of something that the user should know, such as a repair."""
