"""`gtoc11 tours FOLDER`: the check of a search's folder, and what it prints."""

import json
from pathlib import Path

from gtoc11.cli.printing import show_line, show_table
from gtoc11.errors import InputError
from gtoc11.tables.catalogue import Chosen
from gtoc11.tables.header import Choices
from gtoc11.tours.checking.fleet import FolderCheck, check_folder

#: Further faults are counted, and listed only in JSON.
_LISTED_FAULTS = 20


def _show(found: FolderCheck) -> None:
    has_mass = any(ship.final_mass_kg is not None for ship in found.ships)
    header = ["Ship", "Asteroids", "Days", "Δv (km/s)", *["Final mass (kg)"] * has_mass, "Worst miss (km)"]
    rows = [
        (
            *(str(ship.ship), str(ship.asteroids), f"{ship.days:,.1f}", f"{ship.delta_v_km_s:.6f}"),
            *([f"{ship.final_mass_kg:,.3f}"] if has_mass else []),
            f"{ship.worst_miss_km:,.3f}",
        )
        for ship in found.ships
    ]
    if rows:
        show_table("Tours, as flown again", header, rows)
    show_line(f"Catalogue: {found.catalogue}")
    for fault in found.faults[:_LISTED_FAULTS]:
        show_line(fault)
    if (count := len(found.faults)) > _LISTED_FAULTS:
        print(f"... and {count - _LISTED_FAULTS} more")
    print(f"INVALID: {count} fault{'s' * (count != 1)}" if count else "VALID: every limit is kept")


def check(folder: Path, catalogue: Path | None, columns: Choices, *, as_json: bool) -> int:
    """Returns the exit status. Without a `catalogue`, the folder's own orbits are trusted."""
    if columns and not catalogue:
        raise InputError("with a folder, --column describes the catalogue; give --catalogue FILE")
    found = check_folder(folder, Chosen.of(catalogue, columns).catalogue if catalogue else None)
    if as_json:
        record = {"valid": not found.faults, **found._asdict()}
        print(json.dumps(record | {"ships": [ship._asdict() for ship in found.ships]}, indent=1))
    else:
        _show(found)
    return int(bool(found.faults))
