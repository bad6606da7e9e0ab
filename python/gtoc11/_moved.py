"""Keeps the two modules importable that the reference of 0.2.0 names as the homes of its results."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

#: For each such module and its package: the documented names, and where each is now.
_NAMES = {
    "gtoc11.model": {},
    "gtoc11.model.verdict": dict.fromkeys(("Finding", "Verdict"), "gtoc11.dyson.model.verdict"),
    "gtoc11.search": {},
    "gtoc11.search.fleet": {"ValuedFleet": "gtoc11.tours.fleet"},
}


class _Importer:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in _NAMES:
            return None
        # The base class for loaders would cost `gtoc11 --help` the import of importlib.resources.
        return ModuleSpec(name, self, is_package=not _NAMES[name])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for name, home in _NAMES[module.__name__].items():
            setattr(module, name, getattr(import_module(home), name))


sys.meta_path.append(_Importer())
