"""Fetching the official catalogue into the cache."""

import io
import tempfile
from pathlib import Path
from typing import Any

from gtoc11.astro.catalogue import Asteroids
from gtoc11.errors import InputError
from gtoc11.support.cache import cached_catalogue
from gtoc11.support.files import MEGABYTE, fault, read_bytes, write_atomically
from gtoc11.tables.reading import read_catalogue

#: A copy that Manuel López-Ibáñez keeps, at a fixed commit.
PUBLIC_COPY = (
    "https://raw.githubusercontent.com/MLopez-Ibanez/AsteroidRoutingProblem/"
    "c3cafcdc2bdd85b1d4e418e1353cbae5e2ded69d/Candidate_Asteroids.txt.xz"
)
MAX_BYTES = 50 * MEGABYTE
_TIMEOUT_SECONDS = 20


class _Received(io.BytesIO):
    """Counts the bytes themselves: a server may give no length, or a false one."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url = url

    def write(self, chunk: Any) -> int:
        if self.tell() + len(chunk) > MAX_BYTES:
            raise fault(self._url, None, f"larger than the limit of {MAX_BYTES // MEGABYTE} MB")
        return super().write(chunk)


def _is_official(path: Path) -> bool:
    try:
        return Asteroids(read_catalogue(path).table).is_official
    except InputError:
        return False


def _download(url: str, folder: str) -> Path:
    import pooch

    received = _Received(url)
    try:
        pooch.HTTPDownloader(chunk_size=65536, timeout=_TIMEOUT_SECONDS)(url, received, None)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        response = getattr(error, "response", None)
        why = (
            f"{'broken off' if received.tell() else 'no answer'}: {type(error).__name__}"
            if response is None
            else f"HTTP status {response.status_code}"
        )
        advice = "If you are offline, get the file elsewhere and run `gtoc11 catalogue fetch --url FILE`"
        raise fault(url, None, f"cannot be downloaded ({why}). {advice}") from None
    write_atomically({(path := Path(folder) / "download"): received.getvalue()})
    return path


def fetch(source: str | None) -> Path:
    """Caches the catalogue at a URL or in a file, if its numbers are the official ones.

    Without a `source`, a sound copy in the cache is kept, and the public copy is fetched otherwise.
    """
    if source is None and _is_official(cached_catalogue()):
        return cached_catalogue()
    source = source or PUBLIC_COPY
    with tempfile.TemporaryDirectory() as folder:
        path = _download(source, folder) if "://" in source else Path(source)
        content = read_bytes(path, MAX_BYTES)[0]
        if not _is_official(path):
            raise fault(source, None, "is not the official catalogue, so it was not cached")
    write_atomically({cached_catalogue(): content})
    return cached_catalogue()
