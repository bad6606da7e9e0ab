"""Bytes to and from the disk: unpacking within limits, and atomic writes."""

import bz2
import contextlib
import errno
import gzip
import io
import lzma
import os
import secrets
import shutil
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from gtoc11.errors import InputError

PathLike = str | os.PathLike[str]

MEGABYTE = 1_000_000
PARTIAL_SUFFIX = ".partial"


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
    # Only root may give a file away, and others only to their own groups.
    for owner in ((-1, status.st_gid), (status.st_uid, -1)) if hasattr(os, "chown") else ():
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


def write_atomically(contents: Mapping[Path, bytes | str]) -> None:
    """Replaces each file whole or not at all. None is replaced until all are on the disk.

    A link is followed, and a file keeps its permissions. A pipe or device is written to as it is.
    """
    partials: dict[Path, tuple[Path, Path]] = {}
    streams: dict[Path, bytes] = {}
    path = Path()
    try:
        for path, content in contents.items():
            encoded = content.encode(errors="replace") if isinstance(content, str) else content
            if (target := _file_behind(path)) is None:
                streams[path] = encoded
                continue
            partials[path] = target.with_name(f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}"), target
            _write_partial(*partials[path], encoded)
        for path, encoded in streams.items():
            _write_stream(path, encoded)
        for path in partials:
            Path.replace(*partials[path])
    except OSError as error:
        raise fault(path, None, f"cannot be written: {error.strerror or error}") from None
    finally:
        for partial, _ in partials.values():
            with contextlib.suppress(OSError):
                partial.unlink()


def refuse_existing(out: Path) -> None:
    """For a command that makes only new files. A pipe or device loses nothing by being written to."""
    try:
        target = _file_behind(out)
    except OSError as error:
        raise fault(out, None, f"cannot be written: {error.strerror or error}") from None
    if target and target.exists():
        raise fault(out, None, "exists already; choose another name")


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
