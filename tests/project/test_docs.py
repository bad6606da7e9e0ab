"""The manual: its examples run, and it leaves nothing public out."""

import re
import tomllib
from pathlib import Path

import gtoc11
import pydantic
import pytest
import yaml
from gtoc11.dyson.model.settings import Settings

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
