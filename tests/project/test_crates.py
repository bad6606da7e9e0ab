"""The shape of the Rust code: modules use each other one way, and every test runs."""

import re
import tomllib
from pathlib import Path

import pytest
from rust_modules import Crate, code_of

ROOT = Path(__file__).parents[2]
CRATES = sorted(path.parent.name for path in ROOT.glob("rust/*/src"))
A_TEST = re.compile(r"#\[(?:\w+::)*test\]|\bproptest!")


def manifest(folder):
    return tomllib.loads((folder / "Cargo.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CRATES)
def test_no_rust_module_imports_its_own_importer(name):
    crate = Crate(ROOT / "rust" / name / "src")
    assert len(crate.graph()) > 3
    assert crate.cycle() == set()


def with_files(folder, files):
    """A crate in which `ends` uses `model`, and `model::engine` uses `model::gravity`."""
    plain = {
        "lib.rs": "pub use ends::Goal as Aim; pub use ends::body::*; use other::{math, Error};",
        "ends/mod.rs": "pub struct Goal;",
        "ends/body.rs": "use crate::model::engine::Engine; pub struct Body;",
        "model.rs": "pub use engine::Engine;",
        "model/engine.rs": "use super::gravity::pull; pub struct Engine;",
        "model/gravity.rs": "",
    }
    for name, code in (plain | files).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(code)
    return Crate(folder)


ACROSS, WITHIN = {"ends", "model"}, {"model::engine", "model::gravity"}


@pytest.mark.parametrize(
    ("code", "cycle"),
    [
        ("use crate::ends;", ACROSS),
        ("use crate::{Error, math::{a, b}, ends::{self as e, body::{Body}},};", ACROSS),
        ("use super::super::ends::*;", ACROSS),
        ("use crate::Aim;", ACROSS),
        ("use crate::Body;", ACROSS),
        ('fn f() { let url = "a://b"; let c = \'"\'; crate::ends::body::f("") }', ACROSS),
        ("#[cfg(test)] mod tests { fn f() {} } use crate::ends::Goal;", ACROSS),
        ("use super::{engine::Engine};", WITHIN),
        ("use super::Engine;", WITHIN),
        ("use crate::model; fn f(_: model::engine::Engine) {}", WITHIN),
        ("mod inner { use super::super::engine; }", WITHIN),
        ("use crate::{Error, math::ends}; // crate::ends::Goal", set()),
        ("#[cfg(test)] mod tests { use crate::ends::Goal; }", set()),
    ],
)
def test_a_cycle_is_found_however_it_is_written(code, cycle, tmp_path):
    assert with_files(tmp_path, {"model/gravity.rs": code}).cycle() == cycle


def test_a_cycle_is_found_at_any_depth(tmp_path):
    files = {"ends/a/mod.rs": "", "ends/a/b.rs": "use super::c;", "ends/a/c.rs": "use crate::ends::a::b::B;"}
    assert with_files(tmp_path, files).cycle() == {"ends::a::b", "ends::a::c"}


def test_the_verifier_shares_no_code_with_the_solver():
    paths = list((ROOT / "rust" / "dyson" / "src" / "verify").rglob("*.rs"))
    assert paths
    for path in paths:
        assert not re.search(r"\b(tour|thrust|transfer|schedule|writer)::", code_of(path))


@pytest.mark.parametrize("name", CRATES)
def test_a_crate_holds_no_test_that_it_does_not_run(name):
    """`test = false` saves compiling a crate twice. Its tests belong in rust/tests."""
    library = manifest(folder := ROOT / "rust" / name)["lib"]
    # Cargo runs no examples from the comments of a library that only C can link.
    runs_examples = library.get("doctest", True) and library.get("crate-type") != ["cdylib"]
    for path in (folder / "src").rglob("*.rs"):
        assert library.get("test", True) or not A_TEST.search(code_of(path)), path
        assert runs_examples or not re.search(r"//[/!] *```", path.read_text(encoding="utf-8")), path


def test_every_rust_file_is_compiled_and_no_test_is_ignored():
    members = manifest(ROOT)["workspace"]["members"]
    assert {f"rust/{path.parent.name}" for path in ROOT.glob("rust/*/Cargo.toml")} <= set(members)
    for root in [*ROOT.glob("rust/*/src/lib.rs"), ROOT / "rust" / "tests" / "main.rs"]:
        for path in set(root.parent.rglob("*.rs")) - {root}:
            module = path.parent if path.name == "mod.rs" else path.with_suffix("")
            folder = module.parent
            parents = [root] if folder == root.parent else [folder / "mod.rs", folder.with_suffix(".rs")]
            declared = "".join(code_of(parent) for parent in parents if parent.exists())
            assert re.search(rf"\bmod {module.name};", declared), path
            assert "#[ignore" not in code_of(path), path
