"""A run's result files are replaced together or not at all, whatever fails and wherever it is killed."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import gtoc11
import pytest
from gtoc11.dyson.run.folder import open_folder
from gtoc11.support.files import write_atomically

OLD = dict.fromkeys(("plan.json", "tours.csv", "solution.txt", "summary.json", "report.html"), "old")
NEW = dict.fromkeys(("plan.json", "tours.csv", "solution.txt"), "new")


def filled(path, files):
    with open_folder(path, {}):
        for name, text in files.items():
            (path / name).write_text(text)
    return path


def held(path):
    return {file.name: file.read_text() for file in path.iterdir() if file.name not in ("run.json", ".lock")}


def replace(path):
    with open_folder(path, {}) as folder:
        folder.replace_results(b"new", "new", "new")


def hold_open(patch, name):
    """Windows lets nobody replace or remove a file that a spreadsheet has open."""

    def guarded(call):
        def change(*paths, **options):
            if Path(paths[-1]).name == name:
                raise PermissionError(errno.EACCES, "Access is denied")
            return call(*paths, **options)

        return change

    for call in ("replace", "unlink"):
        patch.setattr(os, call, guarded(getattr(os, call)))


@pytest.fixture(params=["links", "no links"])
def file_system(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, os.strerror(errno.EPERM))

    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)


@pytest.mark.parametrize("name", OLD)
def test_a_file_that_is_open_keeps_all_the_old_ones(name, file_system, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        hold_open(patch, name)
        with pytest.raises(gtoc11.InputError, match=f"{name}: cannot be written: .*has it open"):
            replace(filled(tmp_path, OLD))
    assert held(tmp_path) == OLD
    replace(tmp_path)
    assert held(tmp_path) == NEW


def test_any_commands_files_are_written_together(tmp_path, monkeypatch):
    for name in "ac":
        (tmp_path / name).write_text("old")
    hold_open(monkeypatch, "c")
    with pytest.raises(gtoc11.InputError, match="c: cannot be written"):
        write_atomically({tmp_path / name: "new" for name in "abc"})
    assert held(tmp_path) == {"a": "old", "c": "old"}


def survives(path, changes, patch, open_file):
    """Whether a process gets through that dies, with no clean-up, after so many changes to the folder."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    count = itertools.count()

    def mortal(call):
        return lambda *paths, **options: os._exit(9) if next(count) == changes else call(*paths, **options)

    try:
        hold_open(patch, open_file)
        for call in ("replace", "unlink", "link"):
            patch.setattr(os, call, mortal(getattr(os, call)))
        replace(path)
    finally:
        os._exit(0)


@pytest.mark.parametrize(("before", "open_file"), [(OLD, None), ({}, None), (OLD, "summary.json")])
def test_the_next_run_heals_a_kill_at_any_point(before, open_file, file_system, tmp_path, monkeypatch):
    mixed = 0
    for changes in itertools.count():
        path = filled(tmp_path / str(changes), before)
        if survives(path, changes, monkeypatch, open_file):
            break
        mixed += {name: text for name, text in held(path).items() if name in OLD} not in (before, NEW)
        with open_folder(path, {}):
            assert held(path) in (before, NEW)
    assert mixed >= 2


@pytest.mark.parametrize("journal", ["{", "[]", '{"notes.txt": null}', '{"plan.json": "notes.txt"}'])
def test_a_damaged_journal_changes_nothing(journal, tmp_path):
    filled(tmp_path, files := OLD | {"notes.txt": "mine", ".replacing": journal})
    with pytest.raises(gtoc11.InputError, match=r"\.replacing: is damaged"):
        replace(tmp_path)
    assert held(tmp_path) == files


def test_a_solve_that_cannot_replace_its_tours_goes_on_later(tmp_path, monkeypatch):
    def solve():
        return gtoc11.solve(folder, belt, effort="quick", config=fixtures / "settings.toml")

    fixtures, belt = Path(__file__).parents[1] / "fixtures" / "v1", gtoc11.Catalogue.synthetic(20_000)
    folder = shutil.copytree(fixtures / "priced", tmp_path / "run")
    for name, text in OLD.items():
        (folder / name).write_text(text)
    with monkeypatch.context() as patch:
        hold_open(patch, "tours.csv")
        with pytest.raises(gtoc11.InputError, match=r"tours\.csv: cannot be written"):
            solve()
    assert {name: (folder / name).read_text() for name in OLD} == OLD
    assert solve().score == pytest.approx(gtoc11.export(folder, tmp_path / "again.txt").score)
