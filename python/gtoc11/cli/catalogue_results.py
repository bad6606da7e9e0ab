"""What the commands of `gtoc11 catalogue` print."""

import json
from pathlib import Path

import numpy as np

from gtoc11.astro.catalogue import Asteroids, Columns, has_masses
from gtoc11.cli.printing import show_line, show_table
from gtoc11.tables.reading import Imported


def show_import(imported: Imported, out: Path) -> None:
    print(imported.columns)
    for line, name, cause in imported.unusable:
        show_line(f"Left out {imported.counts} {line}{f', {name}' * bool(name)}: {cause}")
    if unlisted := imported.left_out - len(imported.unusable):
        print(f"Left out {unlisted:,} more")
    sources = (f"{count:,} from {source}" for source, count in imported.mass_sources.most_common())
    show_line(f"Masses: {', '.join(sources) or 'none; GTOC11 itself needs them, from --density or --mass'}")
    if imported.is_renumbered:
        kept = ", and each name is in a comment" * bool(imported.names)
        print(f"Ids: not every asteroid has a number, so the rows are numbered from 1{kept}")
    kept_rows = len(imported.table)
    left_out = imported.left_out
    show_line(
        f"Wrote {out}: {kept_rows:,} asteroid{'s' * (kept_rows != 1)}; "
        f"{left_out:,} row{'s' * (left_out != 1)} left out"
    )


def show_catalogue(catalogue: Asteroids, as_json: bool) -> None:
    levels = {"least": 0, "5%": 0.05, "median": 0.5, "95%": 0.95, "greatest": 1}
    spreads = {
        name: dict(
            zip(
                levels,
                np.quantile(getattr(Columns.of(catalogue.table), name), list(levels.values())).tolist(),
                strict=True,
            )
        )
        for name in ("a_au", "e", "i_deg", *["mass_kg"] * has_masses(catalogue))
    }
    if as_json:
        facts = {"source": catalogue.source, "asteroids": len(catalogue), "official": catalogue.is_official}
        print(json.dumps(facts | {"checksum": catalogue.checksum} | spreads, indent=1))
        return
    show_line(f"Catalogue: {catalogue.description}")
    print(f"Checksum: {catalogue.checksum}")
    if not has_masses(catalogue):
        print("Masses: not every asteroid has one")
    show_table(
        "",
        ["", *levels],
        [(name, *(f"{value:.4g}" for value in spread.values())) for name, spread in spreads.items()],
    )
