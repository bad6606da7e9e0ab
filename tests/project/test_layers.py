"""The shape of the Python package: imports run one way, and the general tools need nothing of GTOC11."""

import ast
import graphlib
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "python" / "gtoc11"
#: For a package, its members from the lowest up. Those on one level do not import each other.
LEVELS = {
    "gtoc11": "text < errors < _core < support < astro < tables < lowthrust < tours < dyson"
    " < cli paper priced _moved < __init__ __main__",
    "gtoc11.dyson": "__init__ records < model < formats < stages report < paper priced run"
    " < summary < reporting solutions solving transfers",
}


def imported_by(path):
    """Also within functions and for type checkers. `from a import b` gives both `a` and `a.b`."""
    package = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield (module := resolve_name("." * node.level + (node.module or ""), package))
            yield from (f"{module}.{alias.name}" for alias in node.names)


IMPORTS = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): set(imported_by(path))
    for path in PACKAGE.rglob("*.py")
}


@pytest.mark.parametrize("package", LEVELS)
def test_each_layer_imports_only_from_lower_ones(package):
    def member(name):
        return name.removeprefix(f"{package}.").split(".")[0] if name.startswith(f"{package}.") else None

    levels = {name: rank for rank, names in enumerate(LEVELS[package].split("<")) for name in names.split()}
    assert set(map(member, IMPORTS)) - {None} == set(levels) - {"_core"}
    # A public name such as `gtoc11.solve` comes from the package's __init__.py.
    assert [
        f"{module} imports {name}"
        for module, names in IMPORTS.items()
        for name in names
        if member(module) and member(name) not in (None, member(module))
        if levels.get(member(name), levels["__init__"]) >= levels[member(module)]
    ] == []


def test_only_the_commands_reach_the_public_names_through_the_package():
    """`import gtoc11` would lead from any layer to all the others."""
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("cli/*.py")):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        assert "gtoc11" not in names, path


def test_no_module_imports_its_own_importer():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) > len(IMPORTS)


def test_nothing_uses_pickle():
    assert [module for module, names in IMPORTS.items() if any("pickle" in name for name in names)] == []


def loaded_by(script, folder):
    listing = "import atexit, sys; atexit.register(lambda: print('', *sys.modules, sep='\\n'))\n"
    done = subprocess.run(
        [sys.executable, "-c", listing + script], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


SCRIPT = """
import gtoc11
from gtoc11 import lowthrust
belt = gtoc11.Catalogue.synthetic(300)
craft = lowthrust.Spacecraft(acceleration_m_s2=1e-3)
assert lowthrust.min_time(*gtoc11.planet_state("earth", 62502), *belt.state(1, 62502), craft).seconds > 0
limits = {"launch": ("2121-01-01", "2121-03-01"), "days": 900, "delta_v_km_s": 10, "effort": "quick"}
assert gtoc11.find_tours(belt, **limits).tours
"""
COMMAND = """
import gtoc11.cli
sys.argv[1:] = "{} --catalogue belt.txt --out out".split()
gtoc11.cli.main()
"""
TRANSFER = "transfer earth 1 --depart 2031-01-01 --mass 1500 --thrust 0.6 --isp 3000"
SEARCH = "search --launch 2121-01-01 2121-03-01 --days 900 --delta-v 10 --effort quick"


@pytest.mark.parametrize(
    ("script", "needed"),
    [
        pytest.param(SCRIPT, "gtoc11.tours.finding", id="script"),
        pytest.param(COMMAND.format(TRANSFER), "gtoc11.lowthrust.plots", id="transfer"),
        pytest.param(COMMAND.format(SEARCH), "gtoc11.tours.report.page", id="search"),
    ],
)
def test_legs_and_tours_load_nothing_of_the_ring(script, needed, tmp_path):
    rows = (f"{body} 95739 1.2 0.1 2 {40 * body} 10 {17 * body} 1e13\n" for body in range(1, 9))
    (tmp_path / "belt.txt").write_text("".join(rows))
    modules = loaded_by(script, tmp_path)
    assert needed in modules
    assert [name for name in modules if name.startswith("gtoc11.dyson")] == []


@pytest.mark.parametrize(
    "script",
    [
        "import gtoc11.paper; assert callable(gtoc11.paper.search_tours)",
        "from gtoc11.priced import dispatch; assert callable(dispatch)",
        "import gtoc11.search.fleet, gtoc11.tours.fleet as home\n"
        "assert gtoc11.search.fleet.ValuedFleet is home.ValuedFleet",
        "from gtoc11.model.verdict import Finding, Verdict; import gtoc11.dyson.model.verdict as home\n"
        "assert (Finding, Verdict) == (home.Finding, home.Verdict)",
    ],
    ids=["paper", "priced", "ValuedFleet", "Finding"],
)
def test_a_released_path_is_importable_in_a_new_process(script, tmp_path):
    loaded_by(script, tmp_path)
