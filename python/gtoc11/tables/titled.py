"""Text tables of titled columns. Without titles, the columns are in the official order."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

from gtoc11.errors import InputError
from gtoc11.support.fields import find_separator, is_value, numbered_lines, split, uncommented
from gtoc11.support.files import fault
from gtoc11.tables.header import Choice, Header
from gtoc11.tables.preamble import Preamble
from gtoc11.tables.rows import Cutter, Ruler, require_no_row
from gtoc11.tables.table import (
    MAX_PREAMBLE_CHARACTERS,
    MAX_PREAMBLE_LINES,
    Document,
    Table,
    in_batches,
    require_few_columns,
)
from gtoc11.tables.titles import Vocabulary

#: The header is looked for among so many of the first lines above the rows, and as many of the last.
_HEADER_LINES = 50
#: A header may have so many characters in lines above the rows, counted from the last.
_HEADER_CHARACTERS = 30_000

Line = tuple[int, str]


def _is_text(fields: list[str], columns: int) -> bool:
    """Whether a line above the rows is a title or a header. A damaged first row must not pass for one."""
    values = sum(map(is_value, fields))
    return values < 2 or (not is_value(fields[0]) and 2 * values <= min(columns, len(fields)))


def _is_sparse_row(text: str, header: Header, separator: str | None, ruler: Ruler | None) -> bool:
    """Whether a line between the header and the first full row is a row with most of its cells blank."""
    text = uncommented(text)
    cells = split(text, separator or "\t") if not ruler else ruler.cut(text) or []
    is_whole = bool(ruler) or text.count(separator or "\t") + 1 >= len(header.titles)
    names = [cell for index, cell in enumerate(cells) if index in header.indices("full_name", "name")]
    is_named = any(map(str.isdigit, "".join(cells[:1]))) or any(map(str.isalpha, "".join(names)))
    # A quoted cell that runs on to the next line must not lose its start.
    is_open = text.count('"') % 2 == 1
    return is_open or (is_whole and (is_named or any(map(is_value, cells))))


def _as_row(text: str, separator: str | None, columns: int) -> str | None:
    """The line less its comment if it is a row, whose first name may hold a comment's mark."""
    bare = uncommented(text)
    if not _is_text(split(bare, separator), columns):
        return bare
    is_cut_in_cell = bool(separator and bare.strip())
    return text if is_cut_in_cell and sum(map(is_value, split(text, separator))) > columns // 2 + 1 else None


def _no_rows(
    document: Document,
    vocabulary: Vocabulary,
    chosen: Mapping[str, Choice],
    above: list[Line],
    limit: str = "",
) -> InputError:
    """Names the columns that are missing, if any line looks like a header."""
    for (line, text), separator in itertools.product(above[:_HEADER_LINES], ",;\t| "):
        titles = split(text.lstrip("#"), separator.strip(" ") or None)
        if 2 <= len(titles) < len(vocabulary.official) and all(map(vocabulary.meanings, titles[:2])):
            header = Header(Table(document.path, "", titles, (), line), vocabulary, chosen)
            return header.lacks(next(name for name in vocabulary.official if name not in header))
    cause = f"no rows of {len(vocabulary.official)} numbers were found"
    last = above[-1][0] if above and not limit else None
    return fault(document.path, last, f"{cause}{limit}; the columns are {', '.join(vocabulary.official)}")


def _candidates(above: list[Line]) -> list[Line]:
    """The lines that may be the header. Comments must not push it out, nor long ones take minutes."""
    ends = above if len(above) <= 2 * _HEADER_LINES else above[:_HEADER_LINES] + above[-_HEADER_LINES:]
    sizes = itertools.accumulate(len(text) for _, text in reversed(ends))
    return ends[-max(1, sum(size <= _HEADER_CHARACTERS for size in sizes)) :]


def _lines_of_text(content: str) -> Iterator[Line]:
    return ((line, text) for line, text in numbered_lines(content) if text)


def read_titled(document: Document, vocabulary: Vocabulary, chosen: Mapping[str, Choice]) -> Header:
    """The table's header, which holds the table."""
    official = len(vocabulary.official)
    separator = find_separator(document.content[:MAX_PREAMBLE_CHARACTERS], official)
    lines = _lines_of_text(document.content)
    above: list[Line] = []
    size = 0
    for count, (line, text) in enumerate(lines):
        if first_row := _as_row(text, separator, official):
            break
        size += len(text)
        if count >= MAX_PREAMBLE_LINES or size > MAX_PREAMBLE_CHARACTERS:
            limit = f"{MAX_PREAMBLE_LINES:,} lines or {MAX_PREAMBLE_CHARACTERS:,} characters"
            raise _no_rows(document, vocabulary, chosen, above, f" in the first {limit}")
        if text.strip(" \t,;"):
            above.append((line, text))
    else:
        raise _no_rows(document, vocabulary, chosen, above)

    filled = len(split(first_row, separator))
    written = first_row.count(separator or "\t") + 1
    require_few_columns(document.path, line, filled)
    widths = max(written, filled) if separator or written > official else filled, filled
    rulers = (Ruler.of(text) for _, text in reversed(above))
    ruler = None if separator else next(filter(None, rulers), None)
    preamble = Preamble(document.path, vocabulary, chosen, _candidates(above), separator, ruler, widths)
    table = preamble.table()
    remarks = "\n".join(text for number, text in above if number != table.line)
    header = Header(replace(table, remarks=remarks), vocabulary, chosen)

    below = [(n, row) for n, row in above if table.line and n > table.line and not preamble.marks(row)]
    for number, row in below:
        require_no_row(header, separator, number, row)
    sparse = [(n, row) for n, row in below if _is_sparse_row(row, header, separator, ruler)]
    rows = Cutter(header, separator, ruler).rows(itertools.chain(sparse, [(line, text)], lines))
    header.table = replace(header.table, batches=in_batches(rows))
    return header
