"""Lines and tables on standard output, in which a user's text stays text."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from gtoc11.support.plain_stream import unfiltered
from gtoc11.text import plain


def show_line(text: object) -> None:
    """For a line that holds a user's text, which must not start another."""
    print(plain(str(text)))


def show_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], footer: Sequence[str] = ()
) -> None:
    table = Table(
        title=plain(title),
        box=box.SIMPLE,
        show_footer=bool(footer),
        title_justify="left",
        pad_edge=False,
        collapse_padding=True,
    )
    for index, name in enumerate(header):
        table.add_column(plain(name), plain(footer[index]) if footer else "", justify="right")
    for row in rows:
        table.add_row(*map(plain, row))
    Console(file=unfiltered(sys.stdout), markup=False, highlight=False, emoji=False).print(table)
