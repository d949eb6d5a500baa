"""One block of memory that holds a problem's arrays for all islands.

On POSIX the block loses its name as soon as it is made, and islands inherit its descriptor. The
system then frees it with the last process that holds it, however that process ends.
"""

from __future__ import annotations

import contextlib
import mmap
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.errors import InputError

ALIGNMENT = 64

_creating = threading.Lock()


def _spans(shapes: dict[str, tuple[str, int]]) -> Iterator[tuple[str, int, int]]:
    start = 0
    for name, (dtype, length) in shapes.items():
        stop = start + (np.dtype(dtype).itemsize * length // ALIGNMENT + 1) * ALIGNMENT
        yield name, start, stop
        start = stop


def size_of(shapes: dict[str, tuple[str, int]]) -> int:
    return max(stop for _, _, stop in _spans(shapes))


@dataclass(frozen=True)
class Block:
    """All that an island needs to find the arrays."""

    shapes: dict[str, tuple[str, int]]
    descriptor: int  # -1 on Windows
    name: str = ""  # only on Windows

    def arrays(self, *, writable: bool = False) -> dict[str, NDArray[Any]]:
        """Return the shared arrays. The memory stays mapped for as long as any of them lives."""
        access = mmap.ACCESS_WRITE if writable else mmap.ACCESS_READ
        if sys.platform == "win32":
            memory = mmap.mmap(-1, size_of(self.shapes), self.name, access)
        else:
            memory = mmap.mmap(self.descriptor, size_of(self.shapes), access=access)
        return {name: np.frombuffer(memory, *self.shapes[name], start) for name, start, _ in _spans(self.shapes)}


@contextlib.contextmanager
def _untracked(module: Any, name: str) -> Iterator[None]:
    """Keep multiprocessing from starting a process to watch over this one name."""
    tracker = module.resource_tracker

    class Filter:
        def __getattr__(self, action: str) -> Callable[[str, str], None]:
            return lambda segment, kind: None if name in segment else getattr(tracker, action)(segment, kind)

    with _creating:
        tracker = module.resource_tracker
        module.resource_tracker = Filter()
        try:
            yield
        finally:
            module.resource_tracker = tracker


def _segment(name: str, size: int) -> int:
    from multiprocessing import shared_memory

    with _untracked(shared_memory, name):
        segment: Any = shared_memory.SharedMemory(name, create=True, size=size)
        segment.unlink()
    with contextlib.closing(segment):
        return _reserved(segment._fd, size)  # noqa: SLF001 (it has no public descriptor)


def _file(size: int) -> int:
    failure: OSError = FileNotFoundError()
    for folder in (None, "/var/tmp", os.curdir):
        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                if shutil.disk_usage(folder or tempfile.gettempdir()).free > size:
                    file.truncate(size)
                    return _reserved(file.fileno(), size)
        except OSError as error:
            failure = error
    raise InputError(
        f"neither shared memory nor a temporary folder has {size / 1e6:,.0f} MB for the matrix: "
        "enlarge /dev/shm, or point TMPDIR to a folder with room"
    ) from failure


def _reserved(descriptor: int, size: int) -> int:
    """Claim the space now, since a page that is found missing later causes a SIGBUS. Return a new descriptor."""
    if hasattr(os, "posix_fallocate"):
        os.posix_fallocate(descriptor, 0, size)
    return os.dup(descriptor)


@contextlib.contextmanager
def shared_block(shapes: dict[str, tuple[str, int]], warn: Callable[[str], None]) -> Iterator[Block]:
    name = f"islands_{os.urandom(8).hex()}"
    size = size_of(shapes)
    if sys.platform == "win32":
        from multiprocessing.shared_memory import SharedMemory

        with contextlib.closing(SharedMemory(name, create=True, size=size)):
            yield Block(shapes, -1, name)
        return
    try:
        descriptor = _segment(name, size)
    except OSError as error:
        descriptor = _file(size)
        warn(f"shared memory (/dev/shm) cannot hold {size / 1e6:,.1f} MB ({error.strerror}), so a mapped file is used")
    try:
        yield Block(shapes, descriptor)
    finally:
        os.close(descriptor)
