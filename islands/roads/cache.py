"""Keeps a server's replies for a week. They tell where customers are, so only their owner may read them."""

from __future__ import annotations

import contextlib
import gzip
import hashlib
import os
import time
import zlib
from pathlib import Path

import platformdirs

from islands.system.files import replace_atomically

LIFETIME = 7 * 24 * 3600  # seconds: maps change


class ReplyCache:
    def __init__(self) -> None:
        self.folder: Path | None = None
        with contextlib.suppress(OSError, RuntimeError, KeyError):  # a user without a home
            folder = Path(os.getenv("ISLANDS_CACHE_DIR") or platformdirs.user_cache_path("hgs-islands"), "roads")
            folder.parent.mkdir(0o755, parents=True, exist_ok=True)
            folder.mkdir(0o700, exist_ok=True)
            if os.name != "posix" or (folder.stat().st_uid == os.geteuid() and not folder.stat().st_mode & 0o022):
                self.folder = folder
                for old in (path for path in folder.glob("*.json.gz") if path.stat().st_mtime < time.time() - LIFETIME):
                    old.unlink()

    def _path(self, url: str) -> Path:
        if self.folder is None:
            raise FileNotFoundError
        return self.folder / f"{hashlib.sha256(url.encode()).hexdigest()[:40]}.json.gz"

    def get(self, url: str) -> bytes | None:
        try:
            return gzip.decompress(self._path(url).read_bytes()) or None
        except (OSError, EOFError, zlib.error):
            return None

    def put(self, url: str, reply: bytes) -> bool:
        try:
            replace_atomically(self._path(url), gzip.compress(reply, 1), mode=0o600)
        except OSError:
            return False
        return True
