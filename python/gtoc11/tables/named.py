"""The formats that have a specification, and are known by their own marks."""

from typing import Protocol

from gtoc11.tables import (
    astdys,
    astorb,
    cometels,
    des,
    ecsv,
    gtoc_lists,
    horizons,
    jpl_elements,
    mpcorb,
    sbdb_json,
)
from gtoc11.tables.table import Document, Table


class Format(Protocol):
    def recognises(self, content: str) -> bool: ...

    def read(self, document: Document) -> Table: ...


#: In the order in which they are tried. `sbdb_json` claims all JSON that is not Horizons'.
FORMATS: tuple[Format, ...] = (
    horizons,
    sbdb_json,
    ecsv,
    astdys,
    mpcorb.FORMAT,
    cometels.FORMAT,
    astorb.FORMAT,
    jpl_elements.FORMAT,
    des.FORMAT,
    gtoc_lists.FORMAT,
)
