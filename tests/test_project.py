"""The documented examples, and the project's own shape."""

import ast
import graphlib
import re
import tomllib
from pathlib import Path

import gtoc11
import pydantic
import pytest
import yaml
from gtoc11.dyson.model.settings import Settings

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = ["text", "errors", "_core", "support", "astro", "tables", "lowthrust", "tours", "dyson", "cli"]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
    return [
        pytest.param(*found, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, found in enumerate(pattern.findall(page.read_text()))
    ]


@pytest.mark.parametrize(("code", "output"), blocks("python"))
def test_an_example_prints_what_its_page_shows(code, output, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out == output != ""


@pytest.mark.parametrize(("content", "_"), blocks("toml"))
def test_documented_settings_are_read(content, _, tmp_path):
    from gtoc11.dyson.formats.settings import read_settings

    (tmp_path / "settings.toml").write_text(content)
    assert read_settings(tmp_path / "settings.toml") != Settings()


def test_every_public_name_and_setting_is_documented_and_every_link_leads_somewhere():
    text = "".join(page.read_text() for page in PAGES)
    settings = [
        name
        for table in Settings.model_fields.values()
        for name in getattr(table.annotation, "model_fields", ())
    ]
    assert [
        name
        for name in [
            *gtoc11.__all__,
            *gtoc11.paper.__all__,
            *gtoc11.priced.__all__,
            *gtoc11.lowthrust.__all__,
            *settings,
        ]
        if not re.search(rf"`[\w.]*\b{name}\b", text)
    ] == []
    assert all(getattr(gtoc11, name) is not None for name in gtoc11.__all__)
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


def test_the_citation_names_the_version_that_is_built():
    workspace = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))["workspace"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == workspace["package"]["version"]


def test_imports_run_one_way_and_nothing_uses_pickle():
    package, imports = ROOT / "python" / "gtoc11", {}
    for path in package.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        names = [
            f"{node.module}.{alias.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        ]
        names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        assert not any("pickle" in name for name in names)
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        imports[module] = {
            part for name in names if name.startswith("gtoc11.") for part in (name, name.rpartition(".")[0])
        } - {"gtoc11"}
        if (layer := module.split(".")[1]) in LAYERS:
            assert all(LAYERS.index(name.split(".")[1]) <= LAYERS.index(layer) for name in imports[module]), (
                module
            )
        assert ".priced." not in module or not any(".paper" in name for name in imports[module])
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > len(LAYERS)


@pytest.mark.parametrize("crate", ["astro", "thrust", "tour", "dyson", "bindings"])
def test_no_rust_module_imports_its_own_importer(crate):
    """Both among a crate's top modules, and among the files of each."""
    source, top, inner = ROOT / "rust" / crate / "src", {}, {}
    for path in set(source.rglob("*.rs")) - {source / "lib.rs"}:
        code = re.sub(r"//.*", "", path.read_text().split("#[cfg(test)]")[0])
        name = path.relative_to(source).parts[0].removesuffix(".rs")
        top.setdefault(name, set()).update(set(re.findall(r"\bcrate::([a-z_]+)::", code)) - {name})
        siblings = re.findall(rf"\b(?:super|crate::{name})::([a-z_]+)::", code)
        inner[name, path.stem] = {(name, sibling) for sibling in siblings}
    for graph in (top, inner):
        assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 3


def test_the_verifier_shares_no_code_with_the_solver():
    for path in (ROOT / "rust" / "dyson" / "src" / "verify").glob("*.rs"):
        assert not re.search(
            r"\b(tour|thrust|transfer|schedule|writer)::", re.sub("//.*", "", path.read_text())
        )


def test_public_objects_have_no_attribute_that_the_docs_leave_out(priced_run, belt):
    text, ring = "".join(page.read_text() for page in PAGES), gtoc11.Ring(1.1)
    verdict, transfer = priced_run.verdict, gtoc11.min_time_transfer(belt, 7, 97000, ring)
    objects = [belt, ring, gtoc11.Problem(), transfer, priced_run, verdict, verdict.margins[0]]
    table = gtoc11.rendezvous_table(priced_run.plan.fleet)
    objects += [priced_run.plan, table.fleet, table, gtoc11.Schedule(table, [0])]
    craft = gtoc11.lowthrust.Spacecraft(acceleration_m_s2=1e-3)
    objects += [craft, gtoc11.lowthrust.min_time([], [], [], [], craft)]
    names = {name for value in objects for name in dir(value) if name[0] != "_"} - set(
        dir(pydantic.BaseModel)
    )
    assert [name for name in sorted(names) if not re.search(rf"`[\w.]*\b{name}\b", text)] == []
