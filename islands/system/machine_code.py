"""Finds the compiled search in its cache, or has it compiled and stores it."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable
from functools import cache

from islands.errors import InputError
from islands.system.children import is_packed
from islands.system.code_cache import CORE, cached, store
from islands.system.compiling import checks_bounds, compile_search
from islands_core.native import jit

PACKED = (
    "a packed program (sys.frozen) cannot compile the search. Pack the .py files of islands_core with it, "
    "run 'islands compile' with ISLANDS_CACHE_DIR set, and set that for the program too"
)

_compiling = threading.Lock()
_held: dict[str, bytes] = {}


@cache
def _source_digest() -> bytes:
    import llvmlite

    digest = hashlib.sha256(repr((jit.host(), llvmlite.__version__)).encode())
    for source in sorted(CORE.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()


def file_name(rich: bool = False) -> str:
    """Return a name for the machine code that changes with anything that the code depends on."""
    return f"search-{hashlib.sha256(_source_digest() + bytes([checks_bounds(), rich])).hexdigest()[:20]}.bin"


def machine_code(
    say: Callable[[str], None],
    poll: Callable[[], None] = lambda: None,
    warn: Callable[[str], None] | None = None,
    *,
    rich: bool = False,
) -> tuple[bytes, bool]:
    """Return the machine code, and whether it had to be compiled.

    `poll` is called while it compiles, and may raise an error to give up.
    """
    name = file_name(rich)
    warn = warn or (lambda message: say(f"warning: {message}"))
    found = _held.get(name) or (cached(name, warn) or (None, None))[1]
    if found is not None:
        return found, False
    if is_packed():
        raise InputError(PACKED)
    with _compiling:
        if name not in _held:
            what = "the search for fleets and orders" if rich else "the search for this processor"
            say(f"Compiling {what}. This happens once, and takes about half a minute.")
            _held[name] = compile_search(rich, poll)
            if not store(name, _held[name]):
                say("No folder can be written to keep the compiled search. Name one in ISLANDS_CACHE_DIR.")
    return _held[name], True
