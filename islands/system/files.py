"""Writes files so that a crash leaves the old one or the new one, and never half of either."""

from __future__ import annotations

import contextlib
import os
import stat
import zlib
from collections.abc import Iterable
from pathlib import Path

from islands.errors import InputError, printable

UNFINISHED = ".islands-*.tmp"  # matches the files that are being written


def _temporary_prefix(target: Path) -> str:
    return f".islands-{zlib.crc32(os.fsencode(target.name)):08x}-"


def _temporary(target: Path) -> Path:
    return target.with_name(f"{_temporary_prefix(target)}{os.urandom(4).hex()}.tmp")


def remove_unfinished(path: str | Path) -> None:
    """Remove the temporary files that a process left when it was killed while replacing this file."""
    target = Path(os.path.realpath(path))
    with contextlib.suppress(OSError):
        for leftover in target.parent.glob(f"{_temporary_prefix(target)}*.tmp"):
            leftover.unlink()


def is_stream(path: Path) -> bool:
    """Return whether the path is a pipe or a device, which must be written to and not replaced."""
    return path.exists() and not (path.is_file() or path.is_dir())


def replace_atomically(path: Path, content: bytes, mode: int | None = None) -> None:
    """Replace a file's content in one step. Without a `mode`, the file keeps the permissions that it had."""
    if is_stream(path):
        path.write_bytes(content)
        return
    target = Path(os.path.realpath(path))
    temporary = _temporary(target)
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode or 0o666)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if mode is None:
            with contextlib.suppress(OSError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _same_file(one: str | Path, other: str | Path) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def refuse_overwriting(path: str | Path, inputs: Iterable[str | Path]) -> None:
    if any(_same_file(path, source) for source in inputs):
        raise InputError(
            f"{printable(path)}: is an input of this run, and will not be overwritten: choose another name"
        )


def require_writable(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise an error now if writing to this path would later fail or do harm."""
    name = printable(path)
    refuse_overwriting(path, inputs)
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise InputError(f"{name}: is a folder, not a file")
        if not target.parent.is_dir():
            raise InputError(f"{name}: the folder {printable(target.parent)} does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{name}: the file is read-only")
        if not is_stream(Path(path)):
            probe = _temporary(target)
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror}") from None
