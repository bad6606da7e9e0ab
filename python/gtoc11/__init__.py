"""GTOC11, the Dyson ring problem: a solver, a verifier, and kernels for numpy.

Units are km, km/s, seconds and MJD. The names in `__all__` are the public interface.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from gtoc11 import _moved  # noqa: F401

if _TYPE_CHECKING:
    from gtoc11 import lowthrust, paper, priced
    from gtoc11._core import AU, DAY, MU_SUN
    from gtoc11.astro.epochs import mjd
    from gtoc11.astro.kernels import flyby_impulses, from_equinoctial, lambert, propagate, to_equinoctial
    from gtoc11.astro.planets import planet_state
    from gtoc11.dyson.model.problem import Problem
    from gtoc11.dyson.model.ring import Ring
    from gtoc11.dyson.model.verdict import Verdict
    from gtoc11.dyson.solutions import export, verify
    from gtoc11.dyson.solving import Result, solve
    from gtoc11.dyson.stages.fleet import Fleet
    from gtoc11.dyson.stages.plan import Plan
    from gtoc11.dyson.stages.refine import refine
    from gtoc11.dyson.stages.schedule import Schedule
    from gtoc11.dyson.stages.table import RendezvousTable, rendezvous_table
    from gtoc11.dyson.transfers import Transfer, min_time_transfer
    from gtoc11.errors import ConvergenceError, Gtoc11Error, InputError, NoSolutionError, SingularError
    from gtoc11.tables.catalogue import Catalogue
    from gtoc11.tours.fleet import Tours
    from gtoc11.tours.interface import find_tours, fly_tour

__all__ = [
    "AU",
    "DAY",
    "MU_SUN",
    "Catalogue",
    "ConvergenceError",
    "Fleet",
    "Gtoc11Error",
    "InputError",
    "NoSolutionError",
    "Plan",
    "Problem",
    "RendezvousTable",
    "Result",
    "Ring",
    "Schedule",
    "SingularError",
    "Tours",
    "Transfer",
    "Verdict",
    "export",
    "find_tours",
    "fly_tour",
    "flyby_impulses",
    "from_equinoctial",
    "lambert",
    "lowthrust",
    "min_time_transfer",
    "mjd",
    "paper",
    "planet_state",
    "priced",
    "propagate",
    "refine",
    "rendezvous_table",
    "solve",
    "to_equinoctial",
    "verify",
]

# Each name loads on first use, so that `gtoc11 --help` imports neither numpy nor the optimisers.
_HOMES = {
    "_core": ("AU", "DAY", "MU_SUN"),
    "astro.kernels": ("flyby_impulses", "from_equinoctial", "lambert", "propagate", "to_equinoctial"),
    "dyson.solutions": ("export", "verify"),
    "dyson.solving": ("Result", "solve"),
    "tours.fleet": ("Tours",),
    "tours.interface": ("find_tours", "fly_tour"),
    "dyson.transfers": ("Transfer", "min_time_transfer"),
    "errors": ("ConvergenceError", "Gtoc11Error", "InputError", "NoSolutionError", "SingularError"),
    "astro.epochs": ("mjd",),
    "astro.planets": ("planet_state",),
    "dyson.model.problem": ("Problem",),
    "dyson.model.ring": ("Ring",),
    "dyson.model.verdict": ("Verdict",),
    "tables.catalogue": ("Catalogue",),
    "dyson.stages.fleet": ("Fleet",),
    "dyson.stages.plan": ("Plan",),
    "dyson.stages.refine": ("refine",),
    "dyson.stages.schedule": ("Schedule",),
    "dyson.stages.table": ("RendezvousTable", "rendezvous_table"),
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _import_module("importlib.metadata").version(__name__)
        if name in ("lowthrust", "paper", "priced"):
            return _import_module(f"{__name__}.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

else:
    __version__: str
