"""Replacing several files as one, by keeping the old ones until the last new one is in place."""

import contextlib
import filecmp
import os
import re
import secrets
import shutil
from pathlib import Path

PARTIAL_SUFFIX = ".partial"


def hidden_beside(target: Path) -> Path:
    """A new name from which a rename to `target` stays on one file system."""
    return target.with_name(f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}")


def is_hidden_name(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(rf"\.[0-9a-f]{{16}}{re.escape(PARTIAL_SUFFIX)}", name))


def keep(target: Path, kept: Path) -> None:
    """Gives the file a second name, so that its own is never missing."""
    try:
        os.link(target, kept)
    except OSError:
        # FAT and some network file systems have no hard links.
        shutil.copyfile(target, kept)
        with contextlib.suppress(OSError):
            shutil.copystat(target, kept)
        with contextlib.suppress(PermissionError), kept.open("r+b") as file:
            os.fsync(file.fileno())


def put_back(target: Path, kept: Path | None) -> None:
    """Undoes a replacement, whether it was made, not made or undone already. `None`: there was no file."""
    if kept is None:
        target.unlink(missing_ok=True)
    # A file that could not be replaced cannot be put back either, and need not be.
    elif kept.exists() and not (target.exists() and filecmp.cmp(kept, target, shallow=False)):
        kept.replace(target)
