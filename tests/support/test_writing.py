"""Writing to what is not a plain new file."""

import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import gtoc11
import pytest
from gtoc11.support.files import write_atomically


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_followed_and_stays(exists, tmp_path):
    (tmp_path / "link").symlink_to("file")
    if exists:
        (tmp_path / "file").write_text("old")
    write_atomically({tmp_path / "link": "new"})
    assert ((tmp_path / "link").is_symlink(), (tmp_path / "file").read_text()) == (True, "new")
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("mode", [0o600, 0o444, 0o775])
def test_a_file_keeps_its_mode_and_owner_but_not_its_date(mode, tmp_path):
    (path := tmp_path / ("long" * 63)).touch()
    if os.geteuid() == 0:
        os.chown(path, 12, 34)
    path.chmod(mode)
    os.utime(path, (0, 0))
    old = path.stat()
    write_atomically({path: "new"})
    new = path.stat()
    assert (stat.S_IMODE(new.st_mode), new.st_uid, new.st_gid) == (mode, old.st_uid, old.st_gid)
    assert (path.read_text(), new.st_mtime > 0) == ("new", True)


def test_a_pipe_gets_the_content_and_stays(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically({pipe: "new"})
        assert (reader.read(), pipe.is_fifo()) == ("new", True)


def test_an_open_descriptor_gets_the_content(tmp_path):
    with tempfile.TemporaryFile(dir=tmp_path) as file:
        write_atomically({Path(f"/dev/fd/{file.fileno()}"): "new"})
        assert (os.pread(file.fileno(), 9, 0), list(tmp_path.iterdir())) == (b"new", [])


@pytest.mark.parametrize(("name", "cause"), [("loop", "symbolic links"), ("folder", "Is a directory")])
def test_what_cannot_be_written_is_named_before_anything_is_replaced(name, cause, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "folder").mkdir()
    with pytest.raises(gtoc11.InputError, match=f"{name}: cannot be written: .*{cause}"):
        write_atomically({tmp_path / "first": "new", tmp_path / name: "new"})
    assert len(list(tmp_path.iterdir())) == 2


def test_redirected_output_gets_the_file_and_none_of_the_messages(tmp_path):
    (path := tmp_path / "belt.txt").write_text("# mine\n")
    (link := tmp_path / "out").symlink_to("/dev/stdout")
    with path.open("a") as file:
        command = [sys.executable, "-m", "gtoc11", "catalogue", "synth", "--size", "5", "--out", link]
        subprocess.run(command, stdout=file, check=True)
    assert path.read_text().startswith("# mine\n")
    assert "Wrote" not in path.read_text()
    assert len(gtoc11.Catalogue.load(path)) == 5
