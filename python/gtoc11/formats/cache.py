"""Where downloads and atlases are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("GTOC11_CACHE") or platformdirs.user_cache_dir("gtoc11"))


def cached_catalogue() -> Path:
    return cache_folder() / "Candidate_Asteroids.txt"
