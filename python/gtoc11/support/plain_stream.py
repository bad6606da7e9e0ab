"""A stream through which no control character reaches the terminal."""

import io
from typing import TextIO

from gtoc11.text import plain_lines


class PlainStream(io.TextIOBase):
    """Passes text on as `plain_lines`. It denies being a terminal, so that no library sends it colours."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        self.stream.write(plain_lines(text))
        return len(text)

    def flush(self) -> None:
        self.stream.flush()

    def close(self) -> None:
        """The stream is its owner's to close."""


def unfiltered(stream: TextIO | PlainStream) -> TextIO:
    """The stream itself, for our own colours and bars. A user's text must go through `plain` first."""
    return unfiltered(stream.stream) if isinstance(stream, PlainStream) else stream
