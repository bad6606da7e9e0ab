"""Files that astropy or pandas read for us: VOTable, IPAC, FITS and Parquet."""

import importlib
import io
import re
import warnings
from typing import Any

from gtoc11.support.files import PathLike, fault
from gtoc11.tables.records import HEAD_CHARACTERS

#: By format: how its files begin, the libraries that read it, and astropy's options.
_FORMATS: dict[str, tuple[bytes, tuple[str, ...], dict[str, Any]]] = {
    "FITS": (rb"SIMPLE  =", ("astropy",), {"format": "fits", "astropy_native": True}),
    "Parquet": (rb"PAR1\x15", ("pandas", "pyarrow"), {"format": "parquet"}),
    "VOTable": (
        rb"(?s)(?=<).*?<(?:\w+:)?VOTABLE\b",
        ("astropy",),
        {"format": "votable", "use_names_over_ids": True},
    ),
    # Unlike other tables with bars, it has none in its rows.
    "IPAC": (
        rb"(?:\\.*\n\s*+)*+(?:\|.*\n\s*+){1,4}+(?!#)(?=.*\d)[^|\n]*+(?:\n|$)",
        ("astropy",),
        {"format": "ascii.ipac"},
    ),
}


def foreign_format(data: bytes) -> str | None:
    start = data[:HEAD_CHARACTERS].removeprefix(b"\xef\xbb\xbf").lstrip()
    return next((format for format, (mark, *_) in _FORMATS.items() if re.match(mark, start)), None)


def read_foreign(path: PathLike, data: bytes, format: str) -> tuple[Any, list[str]]:
    """The data frame, and a warning if it is only a part."""
    _, libraries, options = _FORMATS[format]
    # pandas would drop the units that astropy stores in Parquet.
    libraries += ("astropy",) * (format == "Parquet" and b"table_meta_yaml" in data)
    if format == "VOTable" and re.search(rb"<(?:\w+:)?(?:STREAM|PARQUET)\b[^<>]*\bhref", data):
        raise fault(path, None, "the VOTable only links to its rows; save it with the rows inside")
    try:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            if "astropy" not in libraries:
                frame = importlib.import_module("pandas").read_parquet(io.BytesIO(data))
            else:
                content = (
                    data.decode("utf-8-sig", "replace").splitlines() if format == "IPAC" else io.BytesIO(data)
                )
                frame = importlib.import_module("astropy.table").Table.read(content, **options)
    except ImportError:
        remedy = f"run `pip install {' '.join(libraries)}`, or save the table as CSV with units in its titles"
        raise fault(
            path, None, f"this is {format}, which needs {' and '.join(libraries)}; {remedy}"
        ) from None
    except Exception as error:  # Each reader has exceptions of its own, with no other common base.
        cause = f"this {format} file cannot be read ({error!s:.300}); mend it, or save one table as CSV"
        raise fault(path, None, cause) from None
    parts = ["the file has several tables, and only the first is read"] * (
        "multiple tables" in str([*map(str, said)])
    )
    is_cut = format == "VOTable" and re.search(rb"value=.OVERFLOW", data)
    return frame, parts + ["the service cut this answer short (OVERFLOW); ask for more rows"] * bool(is_cut)
