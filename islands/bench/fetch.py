"""Downloads a public set from one fixed commit, and trusts nothing that fails its checksum."""

from __future__ import annotations

import hashlib
import http.client
import urllib.request
from collections.abc import Callable, Iterable
from pathlib import Path

from islands.bench.public import Known
from islands.errors import InputError, printable
from islands.system.files import replace_atomically

SOURCE = (
    "https://raw.githubusercontent.com/laser-ufpb/VRPTWController/87de6d63eca1c8d4b5862c7a850fdc5a40595fe1/Instances"
)
MOST_BYTES = 1_000_000


def _is_intact(instance: Known, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == instance.sha256


def _download(address: str) -> bytes:
    try:
        with urllib.request.urlopen(address, timeout=30) as reply:
            return bytes(reply.read(MOST_BYTES))
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"{printable(address)}: cannot be downloaded: {error}. Run again to go on from here") from None


def fetch(instances: Iterable[Known], folder: Path, source: str, say: Callable[[str], None]) -> int:
    """Download the files that are missing or damaged, and return how many there were."""
    fetched = 0
    for instance in instances:
        path = folder / f"{instance.name}.txt"
        address = f"{source.rstrip('/')}/{instance.set.title()}/{instance.name}.txt"
        try:
            if path.is_file() and _is_intact(instance, path.read_bytes()):
                continue
            content = _download(address)
            if not _is_intact(instance, content):
                raise InputError(f"{printable(address)}: its checksum is wrong, so it was not saved")
            folder.mkdir(parents=True, exist_ok=True)
            replace_atomically(path, content)
        except OSError as error:
            raise InputError(f"{printable(path)}: cannot be written: {error.strerror}") from None
        fetched += 1
        say(f"Fetched {instance.name}")
    return fetched
