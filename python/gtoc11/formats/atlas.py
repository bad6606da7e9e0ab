"""Shards of atlases in the cache: raw single-precision numbers behind their SHA-256."""

import contextlib
import hashlib
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gtoc11.formats.cache import cache_folder
from gtoc11.formats.files import MEGABYTE, write_atomically

#: In each file's name, so that releases with different atlases can share a cache.
VERSION = 1
#: Beyond this, the shards that were used longest ago are deleted.
MAX_CACHE_BYTES = 1000 * MEGABYTE
_DIGEST_BYTES = hashlib.sha256().digest_size


def _path(key: str) -> Path:
    return cache_folder() / "atlas" / f"v{VERSION}-{key}.bin"


def load(key: str, shape: tuple[int, ...]) -> NDArray[np.float32] | None:
    """The shard, or `None` if it is missing or damaged."""
    try:
        if _path(key).stat().st_size != _DIGEST_BYTES + 4 * math.prod(shape):
            return None
        content = _path(key).read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        _path(key).touch()
    digest, numbers = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
    return (
        np.frombuffer(numbers, "<f4").reshape(shape) if hashlib.sha256(numbers).digest() == digest else None
    )


def store(key: str, charts: NDArray[np.float32]) -> None:
    numbers = charts.astype("<f4").tobytes()
    write_atomically({_path(key): hashlib.sha256(numbers).digest() + numbers})
    # Another run may be deleting the same shards.
    with contextlib.suppress(OSError):
        total = 0
        for shard in sorted(_path(key).parent.iterdir(), key=lambda shard: -shard.stat().st_mtime):
            total += shard.stat().st_size
            if total > MAX_CACHE_BYTES:
                shard.unlink()
