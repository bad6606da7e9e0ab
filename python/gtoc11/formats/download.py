"""Fetching the official catalogue into the cache."""

import logging
import tempfile
from pathlib import Path

from gtoc11.errors import InputError
from gtoc11.formats.cache import cached_catalogue
from gtoc11.formats.catalogue import read_catalogue
from gtoc11.formats.files import MEGABYTE, fault, read_bytes, write_atomically
from gtoc11.model.catalogue import Asteroids

#: A copy that Manuel López-Ibáñez keeps, at a fixed commit.
PUBLIC_COPY = (
    "https://raw.githubusercontent.com/MLopez-Ibanez/AsteroidRoutingProblem/"
    "c3cafcdc2bdd85b1d4e418e1353cbae5e2ded69d/Candidate_Asteroids.txt.xz"
)
MAX_BYTES = 50 * MEGABYTE
_TIMEOUT_SECONDS = 20


class _SizeLimit:
    """Stands in for pooch's progress bar, which is told of every chunk."""

    def __init__(self, url: str) -> None:
        self._url, self._received, self.total = url, 0, 0

    def update(self, count: int) -> None:
        self._received += count
        if self._received > MAX_BYTES:
            raise fault(self._url, None, f"larger than the limit of {MAX_BYTES // MEGABYTE} MB")

    def reset(self) -> None:
        self._received = 0

    def close(self) -> None:
        pass


def _is_official(path: Path) -> bool:
    try:
        return Asteroids(read_catalogue(path)).is_official
    except InputError:
        return False


def _download(url: str, folder: str) -> Path:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(progressbar=_SizeLimit(url), chunk_size=65536, timeout=_TIMEOUT_SECONDS)
    try:
        return Path(pooch.retrieve(url, None, "download", folder, downloader=downloader))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        response = getattr(error, "response", None)
        why = (
            f"no answer: {type(error).__name__}"
            if response is None
            else f"HTTP status {response.status_code}"
        )
        advice = "If you are offline, get the file elsewhere and run `gtoc11 catalogue fetch --url FILE`"
        raise fault(url, None, f"cannot be downloaded ({why}). {advice}") from None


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
