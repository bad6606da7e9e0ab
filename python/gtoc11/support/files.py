"""Bytes to and from the disk: unpacking within limits, and atomic writes."""

import bz2
import contextlib
import errno
import gzip
import io
import json
import lzma
import os
import shutil
import stat
import struct
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO

from gtoc11.errors import InputError
from gtoc11.support.replacing import hidden_beside, is_hidden_name, keep, put_back

PathLike = str | os.PathLike[str]

MEGABYTE = 1_000_000


def fault(path: PathLike, line: int | None, cause: str) -> InputError:
    return InputError(f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {cause}")


@contextlib.contextmanager
def _unpacked(
    path: PathLike, file: io.BufferedReader
) -> Iterator[tuple[IO[bytes] | io.BufferedIOBase, bool]]:
    """The file's content and whether it was packed, which its first bytes tell."""
    magic = file.peek(6)
    if magic.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(file) as archive:
            names = [name for name in archive.namelist() if not name.endswith("/")]
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise fault(path, None, "this is a spreadsheet or document; save it as CSV or plain text")
            # macOS adds hidden files of its own.
            names = [name for name in names if not Path(name).name.startswith(".")]
            if len(names) != 1:
                raise fault(path, None, f"the archive must hold one file, not {len(names)}")
            with archive.open(names[0]) as member:
                yield member, True
    elif magic.startswith(b"\xfd7zXZ"):
        with lzma.LZMAFile(file) as stream:
            yield stream, True
    elif magic.startswith(b"\x1f\x8b"):
        yield gzip.GzipFile(fileobj=file), True
    elif magic.startswith(b"BZh") and magic[4:6] == b"1A":
        yield bz2.BZ2File(file), True
    else:
        yield file, False


def read_bytes(path: PathLike, limit: int) -> tuple[bytes, bool]:
    """The content of a plain or packed file of at most `limit` bytes, and whether it was packed."""
    too_large = fault(path, None, f"larger than the limit of {limit // MEGABYTE:,} MB (unpacked)")
    try:
        with Path(path).open("rb") as file, _unpacked(path, file) as (stream, packed):
            if os.fstat(file.fileno()).st_size > limit:
                raise too_large
            content = io.BytesIO()
            while chunk := stream.read(4 * MEGABYTE):
                if content.tell() + len(chunk) > limit:
                    raise too_large
                content.write(chunk)
            return content.getvalue(), packed
    except InputError:
        raise
    # The archive readers report a damaged header with whatever its parsing raised.
    except (
        EOFError,
        ValueError,
        OverflowError,
        struct.error,
        lzma.LZMAError,
        zlib.error,
        zipfile.BadZipFile,
        gzip.BadGzipFile,
        RuntimeError,
    ) as error:
        raise fault(path, None, f"cannot be unpacked: {error}") from None
    except OSError as error:
        raise fault(path, None, f"cannot be read: {error.strerror or error}") from None


def _is_open_as(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def is_standard_output(path: Path) -> bool:
    return _is_open_as(path, 1)


def _file_behind(path: Path) -> Path | None:
    """The file to make or replace, past any links. `None` for a pipe, a device or an open descriptor."""
    target = Path(os.path.realpath(path))
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return target
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    # Whoever opened a descriptor would be left with the old file, if it has a name at all.
    is_descriptor = path.parent.resolve() == Path("/dev/fd").resolve()
    is_stream = is_descriptor or _is_open_as(path, 1) or _is_open_as(path, 2)
    return target if stat.S_ISREG(mode) and not is_stream else None


def _copy_permissions(old: Path, new: Path) -> None:
    status = old.stat()
    if sys.platform != "win32":
        # Only root may give a file away, and others only to their own groups.
        for owner in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, *owner)
    try:
        shutil.copystat(old, new)
    except OSError:
        # A file system that has no modes refuses to set even the one that it shows.
        if new.stat().st_mode != status.st_mode:
            raise


def _write_partial(partial: Path, target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with partial.open("xb") as file:
        # Before the content, which may be private, and which sets the time of the last change.
        if target.exists():
            _copy_permissions(target, partial)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _write_stream(path: Path, content: bytes) -> None:
    # Opened anew, a redirected standard stream would have a position of its own, and be overwritten.
    standard = next((descriptor for descriptor in (1, 2) if _is_open_as(path, descriptor)), None)
    with path.open("ab") if standard is None else os.fdopen(standard, "wb", closefd=False) as stream:
        stream.write(content)


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Windows refuses to replace a file that is open, as "access is denied".
        hint = "; if another program has it open, close it there" * (
            isinstance(error, PermissionError) and os.path.isfile(path)  # noqa: PTH113 (never raises)
        )
        raise fault(path, None, f"cannot be written: {error.strerror or error}{hint}") from None


def _discard(hidden: Iterable[Path | None]) -> None:
    for path in filter(None, hidden):
        with contextlib.suppress(OSError):
            path.unlink()


def _replace_together(
    targets: Mapping[Path, Path], partials: Mapping[Path, Path], journal: Path | None
) -> None:
    """Puts each partial file in its target's place, and removes the targets that have none."""
    kept = {path: hidden_beside(target) if target.exists() else None for path, target in targets.items()}
    begun: list[Path] = []
    try:
        for path, old in kept.items():
            if old:
                with _writing(path):
                    keep(targets[path], old)
        if journal:
            write_atomically(
                {journal: json.dumps({path.name: old and old.name for path, old in kept.items()})}
            )
        for path, target in targets.items():
            begun.append(path)
            with _writing(path):
                if path in partials:
                    partials[path].replace(target)
                else:
                    target.unlink(missing_ok=True)
        if journal:
            with _writing(journal):
                journal.unlink()
    except BaseException:
        # If this fails too, the old files and the journal stay, for `undo_unfinished`.
        for path in reversed(begun):
            with _writing(path):
                put_back(targets[path], kept[path])
        _discard([journal, *kept.values()])
        raise
    _discard(kept.values())


def write_atomically(contents: Mapping[Path, bytes | str | None], journal: Path | None = None) -> None:
    """Replaces all the files, each whole, or none of them. A file whose content is `None` is removed.

    A link is followed, and a file keeps its permissions. A pipe or device is written to as it is.
    With a `journal` in the files' folder, `undo_unfinished` can undo what a kill has left half done.
    """
    targets: dict[Path, Path] = {}
    partials: dict[Path, Path] = {}
    streams: dict[Path, bytes] = {}
    try:
        for path, content in contents.items():
            encoded = content.encode(errors="replace") if isinstance(content, str) else content
            with _writing(path):
                if encoded is None:
                    if path.is_file() and (target := _file_behind(path)):
                        targets[path] = target
                elif target := _file_behind(path):
                    targets[path] = target
                    partials[path] = hidden_beside(target)
                    _write_partial(partials[path], target, encoded)
                else:
                    streams[path] = encoded
        for path, encoded in streams.items():
            with _writing(path):
                _write_stream(path, encoded)
        if len(targets) == len(partials) == 1:
            ((path, partial),) = partials.items()
            with _writing(path):
                partial.replace(targets[path])
        else:
            _replace_together(targets, partials, journal)
    finally:
        _discard(partials.values())


def undo_unfinished(journal: Path, names: Collection[str]) -> None:
    """Puts the old files back, if a `write_atomically` of some of these `names` left its journal."""
    if not journal.exists():
        return
    content, _ = read_bytes(journal, MEGABYTE)
    try:
        kept = json.loads(content)
    except (ValueError, RecursionError):
        kept = None
    if not isinstance(kept, dict) or not all(
        name in names and (old is None or is_hidden_name(old)) for name, old in kept.items()
    ):
        raise fault(journal, None, "is damaged; delete it to go on")
    for name, old in kept.items():
        with _writing(path := journal.with_name(name)):
            if target := _file_behind(path):
                put_back(target, old and target.with_name(old))
                _discard([old and target.with_name(old)])
    with _writing(journal):
        journal.unlink()


def refuse_existing(out: Path) -> None:
    """For a command that makes only new files. A pipe or device loses nothing by being written to."""
    with _writing(out):
        target = _file_behind(out)
    if target and target.exists():
        raise fault(out, None, "exists already; choose another name")


def require_writable(out: Path) -> None:
    """For a command to call before long work. It leaves nothing behind, not even a folder."""
    with _writing(out):
        if target := _file_behind(out):
            nearest = next(folder for folder in target.parents if folder.exists())
            tempfile.TemporaryFile(dir=nearest).close()


def refuse_to_replace(out: Path, *inputs: PathLike) -> None:
    for given in inputs:
        if os.path.exists(given) and out.exists() and out.samefile(given):  # noqa: PTH110 (never raises)
            raise fault(out, None, "is an input of this command; write the result elsewhere")


def packed_for(path: Path, content: bytes) -> bytes:
    """`content`, packed if the file's name ends in .xz, .gz, .bz2 or .zip."""
    match path.suffix.lower():
        case ".xz":
            return lzma.compress(content, preset=1)
        case ".gz":
            return gzip.compress(content, compresslevel=4, mtime=0)
        case ".bz2":
            return bz2.compress(content)
        case ".zip":
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                archive.writestr(zipfile.ZipInfo(path.stem), content, zipfile.ZIP_DEFLATED)
            return buffer.getvalue()
    return content
