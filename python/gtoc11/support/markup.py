"""What every page is made of. A page needs no network, and every piece of text is escaped."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from html import escape

from gtoc11.support.html import html_table
from gtoc11.text import plain

#: Dates, and numbers with a sign in the exponent. A browser would end a line at the dash.
_DASHED_NUMBER = re.compile(r"\b(?:\d{4}-\d\d-\d\d|\d{1,3}(?:\.\d{1,17})?e[-+]\d{1,3})\b")
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1c2733; background: white;
  max-width: 1120px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: min(2.4rem, 9vw); margin: 0 } h2 { font-size: 1.15rem; margin: 1.6rem 0 .2rem }
p { margin: .2rem 0 } .note { color: #5b6875; font-size: .9rem } .invalid { color: #b3261e }
main { display: grid; grid-template-columns: 1fr 1fr; column-gap: 2rem } .wide { grid-column: 1 / -1 }
img { width: 100% } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; border-bottom: 1px solid #e3e8ee; text-align: right }
th:first-child, td:first-child, .words td, .words th { text-align: left }
.bar { background: #c5ced8; padding: .2rem .5rem; margin: .25rem 0; white-space: nowrap;
  box-sizing: border-box }
section { min-width: 0 } #space { height: min(75vh, 75vw) }
.controls { display: flex; flex-wrap: wrap; gap: .6rem; align-items: center } #date { flex: 1 1 10rem }
button, select { font: inherit; min-width: 5rem; padding: .2rem }
output { font-variant-numeric: tabular-nums }
.bar b { float: right } .ours { background: #1d3557; color: white }
.number { white-space: nowrap } .table { overflow-x: auto }
.words { table-layout: fixed } .words th:first-child { width: 9ch }
@media (max-width: 720px) {
  main { display: block } table { font-size: .85rem } th, td { padding: .2rem .25rem }
  .bar { min-width: fit-content } .bar b { float: none; margin-left: .5rem }
  .stacked tr { display: flex; flex-wrap: wrap; border-bottom: 1px solid #e3e8ee }
  .stacked th, .stacked td { flex: 1 1 0; border: 0; white-space: nowrap }
  .stacked tr > :nth-child(2) { flex-grow: 2 }
  .stacked tr > :first-child { flex-basis: 100%; padding-bottom: 0; font-weight: 600; white-space: normal }
}
"""


def as_markup(text: str) -> str:
    return _DASHED_NUMBER.sub(r'<span class="number">\g<0></span>', escape(plain(text)))


def scrolling_table(header: Sequence[str], rows: Iterable[Sequence[object]], style: str = "") -> str:
    """One that is too wide for the screen scrolls by itself, and the page stays put."""
    return f'<div class="table">{html_table(header, rows, style, as_html=as_markup)}</div>'


def section(title: str, body: str, *, wide: bool = False) -> str:
    return f'<section class="{"wide" if wide else ""}"><h2>{escape(title)}</h2>{body}</section>'


def paragraph(text: str) -> str:
    return f'<p class="note">{as_markup(text)}</p>'


def document(title: str, heading: str, sections: Iterable[str], scripts: Sequence[str]) -> str:
    """`title` is text, and `heading` is markup. No script can run but these."""
    digests = [base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts]
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {allowed}">
<title>{escape(plain(title))}</title><style>{_STYLE}</style></head>
<body>{heading}
<main>{"".join(sections)}</main>{"".join(f"<script>{script}</script>" for script in scripts)}</body></html>
"""
