"""The catalogue's pruning (section 2.1)."""

from gtoc11.astro.catalogue import Columns
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.errors import NoSolutionError
from gtoc11.support.types import Integers


def prune(mission: Mission, settings: PaperSettings) -> Integers:
    """The ids within the paper's bounds.

    All four leave 6,716 asteroids, where the paper counts about 10,000. Without the one on e, 11,049 remain.
    """
    belt = Columns.of(mission.catalogue.table)
    kept = (
        (belt.a_au <= settings.max_a_au)
        & ((belt.e <= settings.max_e) | (settings.pruning == "any-e"))
        & (belt.i_deg <= settings.max_i_deg)
        & (belt.mass_kg >= settings.min_mass_kg)
    )
    if not kept.any():
        raise NoSolutionError(
            "no asteroid passes the paper's pruning; its bounds are in the settings' [paper] table"
        )
    ids: Integers = mission.catalogue.ids[kept]
    return ids
