"""Text as editors, Windows and spreadsheets save it."""

import codecs
from dataclasses import dataclass

from gtoc11.support.files import PathLike, fault, read_bytes

MAX_LINE_LENGTH = 10_000
MAX_LINES = 10_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What word processors put in place of spaces, minus signs and quotes; and marks left by joining files.
_TYPOGRAPHY = {
    "\xa0": " ",
    "\u202f": " ",
    "\u2212": "-",
    "\u2013": "-",
    "\u201c": '"',
    "\u201d": '"',
    "\ufeff": "",
    "\u200b": "",
}


@dataclass(frozen=True)
class Text:
    #: With LF line ends.
    content: str
    #: How the file differs from plain ASCII with LF or CRLF.
    oddities: tuple[str, ...]


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Numbers in UTF-16 have a zero in every other byte.
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[offset:400:2].count(0) > len(data[:400]) // 4 > data[1 - offset : 400 : 2].count(0):
            return encoding
    return "utf-8"


def require_short_lines(path: PathLike, content: str) -> None:
    if content.count("\n") > MAX_LINES:
        raise fault(path, None, f"more than the limit of {MAX_LINES:,} lines")
    start = 0
    while len(content) - start > MAX_LINE_LENGTH:
        end = content.rfind("\n", start, start + MAX_LINE_LENGTH + 1)
        if end < 0:
            line = content.count("\n", 0, start) + 1
            raise fault(path, line, f"longer than the limit of {MAX_LINE_LENGTH:,} characters")
        start = end + 1


def read_text(path: PathLike, limit: int, *, long_lines: bool = False) -> Text:
    """Reads a file of at most `limit` bytes in any common packing, encoding and line end."""
    return decoded(path, *read_bytes(path, limit), long_lines=long_lines)


def decoded(path: PathLike, data: bytes, packed: bool, *, long_lines: bool = False) -> Text:
    oddities = ["the file is compressed"] * packed
    encoding = _encoding(data)
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise fault(path, None, f"damaged {encoding} text: {error.reason}") from None
        # Windows code pages agree on ASCII, and only titles and comments go beyond it.
        content = data.decode("cp1252", errors="replace")
        encoding = "a Windows code page"
    del data
    if encoding != "utf-8" or not content.isascii():
        oddities.append(f"the file is in {encoding.replace('-sig', ' with a byte-order mark')}, not ASCII")
        for fancy, plain in _TYPOGRAPHY.items():
            content = content.replace(fancy, plain)
    if content.endswith("\x1a"):
        content = content.rstrip("\x1a")
        oddities.append("the file ends with a Ctrl-Z")
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n")
    if "\r" in content:
        content = content.replace("\r", "\n")
        oddities.append("lines end in CR alone")
    if (null := content.find("\0")) >= 0:
        raise fault(path, content.count("\n", 0, null) + 1, "binary data, not text")
    if not long_lines:
        require_short_lines(path, content)
    return Text(content, tuple(oddities))
