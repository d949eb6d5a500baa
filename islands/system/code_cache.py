"""Keeps machine code on disk. It gets run, so only files that no one else could have written are loaded."""

from __future__ import annotations

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import islands_core
from islands.errors import printable
from islands.system.files import replace_atomically

CORE = Path(islands_core.__file__).parent
KEPT_FILES = 12  # for other releases and processors that share the folder
OTHERS_MAY_WRITE = 0o022


def _is_private(status: os.stat_result) -> bool:
    return os.name != "posix" or (status.st_uid in (0, os.geteuid()) and not status.st_mode & OTHERS_MAY_WRITE)


def _is_exposed(folder: Path) -> bool:
    try:
        return not _is_private(folder.stat())
    except OSError:
        return False


def _usual_folders() -> Iterator[Path]:
    yield CORE / "__pycache__"
    import tempfile

    import platformdirs

    with contextlib.suppress(RuntimeError, KeyError):  # a user without a home
        yield platformdirs.user_cache_path("hgs-islands")
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir(), f"hgs-islands-{os.getuid() if os.name == 'posix' else 'cache'}")


def _folders(name: str, warn: Callable[[str], None]) -> Iterator[Path]:
    """Yield the folders that may hold the file, in order of preference."""
    chosen = os.getenv("ISLANDS_CACHE_DIR")
    if chosen and not _is_exposed(Path(chosen)):
        yield Path(chosen)
        return
    if chosen:
        warn(f"ISLANDS_CACHE_DIR: {_refusal(Path(chosen))}")
    for folder in _usual_folders():
        if not _is_exposed(folder):
            yield folder
        elif os.path.exists(folder / name):
            warn(_refusal(folder))


def _refusal(path: Path) -> str:
    return f"others can write to {printable(path)}, so its code is not run, and a private copy is used"


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def cached(name: str, warn: Callable[[str], None] = lambda _: None) -> tuple[Path, bytes] | None:
    for folder in _folders(name, warn):
        with contextlib.suppress(OSError), (folder / name).open("rb") as file:
            if not _is_private(os.fstat(file.fileno())):
                warn(_refusal(folder / name))
                continue
            checksum, code = file.read(32), file.read()
            if checksum == _checksum(name, code):
                return folder / name, code
    return None


def store(name: str, code: bytes) -> bool:
    for folder in _folders(name, lambda _: None):
        with contextlib.suppress(OSError):
            folder.mkdir(0o755, parents=True, exist_ok=True)
            if _is_exposed(folder):
                continue
            replace_atomically(folder / name, _checksum(name, code) + code, mode=0o644)
            with contextlib.suppress(OSError):
                for old in sorted(folder.glob("search-*.bin"), key=os.path.getmtime)[:-KEPT_FILES]:
                    old.unlink()
            return True
    return False
