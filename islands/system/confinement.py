"""Keeps a stranger's input from naming this machine's files, or servers of its own."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Collection, Iterator
from contextvars import ContextVar
from typing import NamedTuple

from islands.errors import InputError, quoted


class _Allowed(NamedTuple):
    files: Collection[str]
    servers: Collection[str]


_allowed: ContextVar[_Allowed | None] = ContextVar("allowed", default=None)


@contextlib.contextmanager
def confined(files: Collection[str], servers: Collection[str]) -> Iterator[None]:
    """Within this context, allow only the files and the servers that are spelt exactly so."""
    token = _allowed.set(_Allowed(files, servers))
    try:
        yield
    finally:
        _allowed.reset(token)


def require_file(path: str) -> None:
    if (allowed := _allowed.get()) is not None and path not in allowed.files:
        cause = "is not among the files that were sent. Send it too, and name it without a folder"
        raise InputError(f"{quoted(os.path.basename(path))} {cause}")


def require_server(url: str) -> None:
    if (allowed := _allowed.get()) is not None and url not in allowed.servers:
        raise InputError("a request cannot name a routing server. Name a profile that the service was started with")
