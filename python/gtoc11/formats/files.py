"""Bytes to and from the disk: unpacking within limits, and atomic writes."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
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


def write_atomically(contents: Mapping[Path, bytes | str]) -> None:
    """Replaces each file whole or not at all. None is replaced until all are on the disk."""
    partials = {path: path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}") for path in contents}
    path = Path()
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with partials[path].open("wb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, partial in partials.items():
            partial.replace(path)
    except OSError as error:
        raise fault(path, None, f"cannot be written: {error.strerror or error}") from None
    finally:
        for partial in partials.values():
            with contextlib.suppress(OSError):
                partial.unlink()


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
