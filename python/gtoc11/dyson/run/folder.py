"""The run folder: whose it is, its checkpoints, and the files of its best solution."""

import contextlib
import errno
import hashlib
import json
import logging
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from gtoc11.astro.checked import Effort
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.settings import PRICED_EFFORTS
from gtoc11.errors import InputError
from gtoc11.support.files import fault, undo_unfinished, write_atomically
from gtoc11.support.replacing import PARTIAL_SUFFIX
from gtoc11.support.versioned import NewerFormatError, read_versioned, render_versioned

VERSION = 1
OWN_FILES = ("run.json", "solution.txt", "plan.json", "tours.csv", "summary.json", "report.html")
MANIFEST, SOLUTION, PLAN, TOURS, SUMMARY, REPORT = OWN_FILES
_RUN = "gtoc11 run"
_CHECKPOINT = "gtoc11 checkpoint"
_LOCK = ".lock"
#: Present only while the result files are being replaced.
_JOURNAL = ".replacing"
#: A checkpoint grows with the number of searches, each of which stores tens of thousands of values.
MAX_CHECKPOINT_VALUES = 20_000_000


def _differences(stored: Any, given: Any, name: str = "") -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(given, dict):
        # A key that the folder lacks is one that a later release added.
        for key in stored.keys() & given.keys():
            yield from _differences(stored[key], given[key], f"{name}.{key}" if name else key)
    elif stored != given:
        yield f"{name} was {stored!s:.200}, and is now {given}"


def _checksum(content: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _stored_run(path: Path) -> dict[str, Any]:
    try:
        return read_versioned(path / MANIFEST, _RUN, VERSION)
    except InputError:
        return {}


def stored_effort(path: Path) -> Effort | None:
    stored = _stored_run(path).get("effort")
    return next((effort for effort in PRICED_EFFORTS if effort == stored), None)


def has_own_rules(path: Path) -> bool:
    """Whether this folder holds a run whose rules are not GTOC11's."""
    settings = _stored_run(path).get("settings")
    stored = settings.get("problem") if isinstance(settings, dict) else None
    return isinstance(stored, dict) and any(_differences(stored, Problem().model_dump(mode="json")))


def stored_settings(path: Path, method: str, effort: str) -> dict[str, Any]:
    """The settings of the run in this folder, if it is one of this method and effort."""
    run = _stored_run(path)
    settings = run.get("settings") if (run.get("method"), run.get("effort")) == (method, effort) else None
    return (
        {method: settings[method]}
        if isinstance(settings, dict) and isinstance(settings.get(method), dict)
        else {}
    )


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def _checkpoint(self, name: str) -> Path:
        return self.path / "checkpoints" / f"{name}.json"

    def load(self, name: str) -> dict[str, Any] | None:
        """A checkpoint, or `None` if it is missing or damaged and so must be computed."""
        if not (path := self._checkpoint(name)).exists():
            return None
        try:
            content = read_versioned(path, _CHECKPOINT, VERSION, MAX_CHECKPOINT_VALUES)
            if content.pop("checksum", None) != _checksum(content):
                raise fault(path, None, "does not match its checksum")
        except NewerFormatError:
            raise
        except InputError as error:
            logging.getLogger("gtoc11").warning("%s. The checkpoint is computed again", error)
            return None
        return content

    def store(self, name: str, content: Mapping[str, Any]) -> None:
        text = render_versioned(
            _CHECKPOINT, VERSION, {"checksum": _checksum(content), **content}, indent=None
        )
        write_atomically({self._checkpoint(name): text})

    def replace_results(self, solution: bytes, plan: str, tours: str) -> None:
        """All or nothing. The summary and the report are of the old solution, and go with it."""
        contents: dict[str, bytes | str | None] = {PLAN: plan, TOURS: tours, SOLUTION: solution}
        contents |= {SUMMARY: None, REPORT: None}
        write_atomically({self.path / name: text for name, text in contents.items()}, self.path / _JOURNAL)

    def claim(self, identity: Mapping[str, Any]) -> None:
        manifest = self.path / MANIFEST
        if not manifest.exists():
            write_atomically({manifest: render_versioned(_RUN, VERSION, identity)})
        elif changed := sorted(
            _differences(read_versioned(manifest, _RUN, VERSION), json.loads(json.dumps(identity)))
        ):
            raise fault(self.path, None, f"holds another run: {'; '.join(changed)}. Choose another folder")
        undo_unfinished(self.path / _JOURNAL, (SOLUTION, PLAN, TOURS, SUMMARY, REPORT))
        for leftover in [
            *self.path.glob(f".*{PARTIAL_SUFFIX}"),
            *self.path.glob(f"checkpoints/.*{PARTIAL_SUFFIX}"),
        ]:
            # Windows keeps a second name of a file that is open.
            with contextlib.suppress(OSError):
                leftover.unlink()


def _locked(path: Path) -> filelock.BaseFileLock:
    """The system's lock, or a marker file on a file system that has none."""
    # filelock's own fallback knows only ENOSYS, and in some releases deletes another run's marker.
    lock: filelock.BaseFileLock = filelock.FileLock(path / _LOCK, timeout=0, fallback_to_soft=False)
    try:
        lock.acquire()
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        # One attempt only clears a dead run's marker, so there must be time for another.
        lock = filelock.SoftFileLock(path / f"{_LOCK}-marker", timeout=0.2)
        lock.acquire()
    return lock


@contextlib.contextmanager
def open_folder(path: Path, identity: Mapping[str, Any]) -> Iterator[RunFolder]:
    """Locks a folder that is new, empty, or holds the run that `identity` describes."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        others = [entry.name for entry in path.iterdir() if not entry.name.startswith(".")]
        if others and MANIFEST not in others:
            raise fault(
                path,
                None,
                f"is not a run folder, and holds other files such as {min(others)}. Choose another",
            )
        lock = _locked(path)
    except filelock.Timeout:
        raise fault(path, None, "another run is using this folder") from None
    except OSError as error:
        raise fault(path, None, f"cannot be used as a run folder: {error.strerror or error}") from None
    try:
        folder = RunFolder(path)
        folder.claim(identity)
        yield folder
    finally:
        lock.release()
