"""GTOC11's own list: nine numbers a line, with no header."""

import io
import re

import numpy as np

from gtoc11.astro.catalogue import faults
from gtoc11.support.fields import has_only_numbers
from gtoc11.support.types import Floats
from gtoc11.tables.vocabulary import OFFICIAL_ORDER

FORMAT = "the GTOC11 list"

#: So many characters are read at a time, so that a fault near the top is found at once.
_PIECE = 1 << 20
#: `catalogue import` writes each asteroid's name so.
_NAME = re.compile("\t# .*")
_NAMED_ROW = re.compile(r"^([0-9]{1,16})\t[^#\n]*\t# (.*)", re.M)


def _rows(piece: str) -> Floats | None:
    piece = _NAME.sub("", piece) if "#" in piece else piece
    if not piece.strip() or not has_only_numbers(piece):
        return None
    try:
        rows = np.loadtxt(io.BytesIO(piece.encode()), ndmin=2)
    except ValueError:
        return None
    return rows if rows.shape[1] == len(OFFICIAL_ORDER) and not any(faults(rows)) else None


def read_official(content: str) -> Floats | None:
    """By numpy's reader, which is ten times as fast as ours. Nothing if the file is not a faultless list."""
    pieces = []
    start = 0
    while start < len(content):
        end = content.find("\n", start + _PIECE) + 1 or len(content)
        if (rows := _rows(content[start:end])) is None:
            return None
        pieces.append(rows)
        start = end
    table = np.concatenate(pieces) if pieces else None
    return None if table is None or any(faults(table)) else table


def names_in_comments(content: str, ids: Floats) -> list[str] | None:
    """One for each id, if `catalogue import` wrote any."""
    names = {float(number): name.strip() for number, name in _NAMED_ROW.findall(content)}
    return [names.get(number, "") for number in ids.tolist()] if names else None
