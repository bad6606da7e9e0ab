"""`catalogue fetch`, against a server on loopback."""

import functools
import http.server
import socket
import threading
from pathlib import Path

import gtoc11
import pytest
from gtoc11.astro import catalogue
from gtoc11.tables import download
from gtoc11.tables.catalogue import choose_catalogue
from gtoc11.tables.reading import write_catalogue


class Handler(http.server.SimpleHTTPRequestHandler):
    """Under /chunked, it sends a file a byte at a time and gives no length."""

    def do_GET(self):
        if not self.path.startswith("/chunked/"):
            super().do_GET()
            return
        self.protocol_version = "HTTP/1.1"
        self.send_response(200)
        self.send_header("Transfer-Encoding", "chunked")
        self.end_headers()
        content = Path(self.directory, self.path.removeprefix("/chunked/")).read_bytes()
        self.wfile.write(b"".join(b"1\r\n%c\r\n" % byte for byte in content) + b"0\r\n\r\n")


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The URL of a folder that holds a belt, which stands in for the official one, and another."""
    monkeypatch.setenv("GTOC11_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name, seed in (("right.txt.xz", 1), ("wrong.txt", 2)):
        write_catalogue(tmp_path / name, gtoc11.Catalogue.synthetic(50, seed).table)
    monkeypatch.setattr(catalogue, "OFFICIAL_CHECKSUM", gtoc11.Catalogue.synthetic(50, 1).checksum)
    handler = functools.partial(Handler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(download, "PUBLIC_COPY", f"http://127.0.0.1:{server.server_port}/right.txt.xz")
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_fetched_catalogue_becomes_the_default_and_is_not_fetched_twice(site, tmp_path):
    assert not choose_catalogue(None).is_official
    cached = download.fetch(None)
    (tmp_path / "right.txt.xz").unlink()
    assert download.fetch(None) == cached
    assert choose_catalogue(None).is_official


def test_a_damaged_copy_is_named_and_replaced(site, tmp_path):
    cached = download.fetch(str(tmp_path / "right.txt.xz"))
    cached.write_bytes(cached.read_bytes()[:-200])
    with pytest.raises(gtoc11.InputError, match="damaged; `gtoc11 catalogue fetch`"):
        choose_catalogue(None)
    download.fetch(None)
    assert choose_catalogue(None).is_official


@pytest.mark.parametrize(
    ("name", "cause"), [("wrong.txt", "not the official catalogue"), ("none", "HTTP status 404")]
)
def test_a_bad_download_leaves_the_cache_alone(site, name, cause):
    download.fetch(None)
    with pytest.raises(gtoc11.InputError, match=cause):
        download.fetch(f"{site}/{name}")
    assert choose_catalogue(None).is_official


def test_small_chunks_count_as_what_they_hold(site):
    download.fetch(f"{site}/chunked/right.txt.xz")
    assert choose_catalogue(None).is_official


@pytest.mark.parametrize("name", ["wrong.txt", "chunked/wrong.txt"])
def test_an_endless_download_is_stopped(site, monkeypatch, name):
    monkeypatch.setattr(download, "MAX_BYTES", 1000)
    with pytest.raises(gtoc11.InputError, match=f"{name}: larger than the limit"):
        download.fetch(f"{site}/{name}")


def test_offline_it_says_what_to_do(site, cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        said = cli(
            "catalogue", "fetch", "--url", f"http://127.0.0.1:{unused.getsockname()[1]}/x", status=2
        ).stderr
    assert "If you are offline" in said


def test_the_real_catalogue_is_recognised(site, official_file, cli, tmp_path):
    (tmp_path / "real.xz").write_bytes(official_file.read_bytes())
    cli("catalogue", "fetch", "--url", f"{site}/real.xz")
    assert "(83,453 asteroids, the official catalogue)" in cli("catalogue", "info").stdout
