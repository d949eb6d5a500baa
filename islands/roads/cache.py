"""Keeps a server's tables for a week. They tell where customers are, so only their owner may read them."""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import platformdirs

from islands.model.arrays import Numbers
from islands.system.files import replace_atomically

LIFETIME = 7 * 24 * 3600  # seconds


def _folder() -> Path:
    """Raises OSError unless it is private."""
    folder = Path(os.getenv("ISLANDS_CACHE_DIR") or platformdirs.user_cache_path("hgs-islands"), "roads")
    folder.parent.mkdir(0o755, parents=True, exist_ok=True)
    folder.mkdir(0o700, exist_ok=True)
    if os.name == "posix" and (folder.stat().st_uid != os.geteuid() or folder.stat().st_mode & 0o022):
        raise PermissionError
    return folder


class Kept:
    """One entry, found by all that it depends on."""

    def __init__(self, *key: bytes) -> None:
        self._path: Path | None = None
        with contextlib.suppress(OSError, RuntimeError, KeyError):  # a user without a home
            folder = _folder()
            self._path = folder / f"{hashlib.sha256(b'/'.join(key)).hexdigest()[:40]}.npz"
            for old in (path for path in folder.iterdir() if path.stat().st_mtime < time.time() - LIFETIME):
                old.unlink()

    def get(self) -> list[Numbers] | None:
        try:
            with np.load(self._path or "") as arrays:
                return list(arrays.values())
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, arrays: Sequence[Numbers]) -> bool:
        if self._path is None:
            return False
        np.savez(packed := io.BytesIO(), *arrays)
        try:
            replace_atomically(self._path, packed.getvalue(), mode=0o600)
        except OSError:
            return False
        return True
