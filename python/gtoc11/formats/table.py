"""Tables with an optional title, header and comments."""

import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gtoc11.formats.cells import BATCH_ROWS, Cells
from gtoc11.formats.fields import (
    COMMENT,
    Numbers,
    find_separator,
    has_only_numbers,
    is_value,
    numbered_lines,
    split,
)
from gtoc11.formats.files import PathLike, fault
from gtoc11.formats.header import Choices, Header, checked_choices
from gtoc11.formats.preamble import Preamble
from gtoc11.formats.rows import Cutter, Ruler
from gtoc11.formats.titles import Layout
from gtoc11.model.checked import Floats

_PREAMBLE_LINES = 50
_COMMENT_START = re.compile("[#%!]|//")


def read_plain(content: str, width: int) -> Floats | None:
    """A file with a full row on every line, by numpy's reader, which is ten times as fast."""
    content = content.rstrip()
    if "\t# " in content[:1000]:
        content = re.sub("\t# .*", "", content)
    if not content or content.isspace() or not has_only_numbers(content):
        return None
    try:
        values = np.loadtxt(io.BytesIO(content.encode()), ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (content.count("\n") + 1, width) else None


def _uncommented(text: str) -> str:
    return COMMENT.sub("", text) if _COMMENT_START.search(text) else text


def _is_text(fields: list[str], columns: int) -> bool:
    """Whether a line above the rows is a title or a header. A damaged first row must not pass for one."""
    values = sum(map(is_value, fields))
    return values < 2 or (not is_value(fields[0]) and 2 * values <= min(columns, len(fields)))


def _is_sparse_row(text: str, header: Header, separator: str | None, ruler: Ruler | None) -> bool:
    """Whether a line between the header and the first full row is a row with most of its cells blank."""
    text = _uncommented(text)
    cells = split(text, separator or "\t") if not ruler else ruler.cut(text) or []
    is_whole = bool(ruler) or text.count(separator or "\t") + 1 >= len(header.titles)
    names = [cell for index, cell in enumerate(cells) if index in header.indices("full_name", "name")]
    is_named = any(map(str.isdigit, "".join(cells[:1]))) or any(map(str.isalpha, "".join(names)))
    # A quoted cell that runs on to the next line must not lose its start.
    is_open = text.count('"') % 2 == 1
    return is_open or (is_whole and (is_named or any(map(is_value, cells))))


def in_batches(header: Header, rows: Iterable[tuple[int, Sequence[str]]]) -> Iterator[Cells]:
    """`rows` are each line's number and cells."""
    spelling, remaining = Numbers(header.path), iter(rows)
    while batch := list(itertools.islice(remaining, BATCH_ROWS)):
        yield Cells(header, [line for line, _ in batch], [cells for _, cells in batch], spelling)


def read_table(
    path: PathLike, content: str, layout: Layout, choices: Choices | None = None
) -> tuple[Header, Iterator[Cells]]:
    """The columns are known by their titles if the file has a header, and otherwise by their order."""
    chosen, separator = checked_choices(choices, layout), find_separator(content)
    lines, official = numbered_lines(content), len(layout.orders[0])
    above: list[tuple[int, str]] = []
    for line, text in lines:
        fields = split(bare := _uncommented(text), separator)
        if not _is_text(fields, official):
            break
        if text.strip(" \t,;"):
            # Comments must not push the header out.
            is_spare = len(above) >= 2 * _PREAMBLE_LINES
            above = [*above[:_PREAMBLE_LINES], *above[_PREAMBLE_LINES + is_spare :], (line, text)]
    else:
        raise fault(path, above[-1][0] if above else None, f"no rows of {official} numbers were found")
    ruler = None if separator else next(filter(None, (Ruler.of(text) for _, text in reversed(above))), None)
    written = bare.count(separator or "\t") + 1
    widths = max(written, len(fields)) if separator or written > official else len(fields), len(fields)
    preamble = Preamble(path, layout, chosen, above, separator, ruler, widths)
    header = preamble.header()
    below = [(n, row) for n, row in above if header.line and n > header.line and not preamble.marks(row)]
    sparse = [(n, row) for n, row in below if _is_sparse_row(row, header, separator, ruler)]
    cut = Cutter(header, separator, ruler).cut
    rows = itertools.chain(sparse, [(line, text)], lines)
    return header, in_batches(header, ((n, cells) for n, row in rows if (cells := cut(n, _uncommented(row)))))
