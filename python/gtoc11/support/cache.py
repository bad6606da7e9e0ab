"""The cache: the fetched catalogue, and arrays that are slow to compute."""

import contextlib
import hashlib
import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from gtoc11.support.files import write_atomically

_DIGEST_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path:
    return Path(os.environ.get("GTOC11_CACHE") or platformdirs.user_cache_dir("gtoc11"))


def cached_catalogue() -> Path:
    return cache_folder() / "Candidate_Asteroids.txt"


@dataclass(frozen=True)
class CacheKind:
    """One kind of cached array, in a folder of its own.

    Each file is raw numbers behind their SHA-256, and is named by the facts that fix it.
    """

    name: str
    #: In each file's name, so that releases whose arrays differ can share a cache.
    version: int
    dtype: str
    #: Beyond this, the arrays that were used longest ago are deleted.
    max_bytes: int

    def _path(self, facts: object) -> Path:
        key = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
        return cache_folder() / self.name / f"v{self.version}-{key}.bin"

    def load(self, facts: object, shape: tuple[int, ...]) -> NDArray[Any] | None:
        """The array, or `None` if it is missing or damaged."""
        path = self._path(facts)
        try:
            if path.stat().st_size != _DIGEST_BYTES + np.dtype(self.dtype).itemsize * math.prod(shape):
                return None
            content = path.read_bytes()
        except OSError:
            return None
        with contextlib.suppress(OSError):
            path.touch()
        digest = content[:_DIGEST_BYTES]
        numbers = content[_DIGEST_BYTES:]
        if hashlib.sha256(numbers).digest() != digest:
            return None
        return np.frombuffer(numbers, self.dtype).reshape(shape)

    def store(self, facts: object, array: NDArray[Any]) -> None:
        path = self._path(facts)
        numbers = array.astype(self.dtype).tobytes()
        write_atomically({path: hashlib.sha256(numbers).digest() + numbers})
        # Another run may be deleting the same files.
        with contextlib.suppress(OSError):
            total = 0
            for file in sorted(path.parent.iterdir(), key=lambda file: -file.stat().st_mtime):
                total += file.stat().st_size
                if total > self.max_bytes:
                    file.unlink()
