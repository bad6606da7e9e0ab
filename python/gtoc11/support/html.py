"""Tables in HTML, for the report and for notebooks. Every cell is escaped."""

from collections.abc import Callable, Iterable, Sequence
from html import escape


def html_table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    style: str = "",
    caption: str = "",
    as_html: Callable[[str], str] = escape,
) -> str:
    """`as_html` turns a cell's text into markup, and must escape it."""

    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{as_html(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    title = f"<caption>{escape(caption)}</caption>" if caption else ""
    head = line("th", header) if header else ""
    body = "".join(line("td", row) for row in rows)
    return f'<table class="{style}">{title}{head}{body}</table>'
