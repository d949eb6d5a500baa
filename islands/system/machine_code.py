"""Finds the compiled search in its cache, or has it compiled and stores it."""

from __future__ import annotations

import contextlib
import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import islands_core
from islands.system.children import last_words, start_module
from islands.system.files import replace_atomically
from islands_core.native import jit

CORE = Path(islands_core.__file__).parent
KEPT_FILES = 6  # for other releases and processors that share the folder

_compiling = threading.Lock()
_held: dict[str, bytes] = {}


def file_name() -> str:
    """Changes with anything that the machine code depends on."""
    import llvmlite

    digest = hashlib.sha256(repr((jit.host(), llvmlite.__version__, os.getenv("NUMBA_BOUNDSCHECK", "0"))).encode())
    for source in sorted(CORE.rglob("*.py")):
        digest.update(source.read_bytes())
    return f"search-{digest.hexdigest()[:20]}.bin"


def folders() -> Iterator[Path]:
    """Where the cache may be, in order of preference."""
    chosen = os.getenv("ISLANDS_CACHE_DIR")
    if chosen:
        yield Path(chosen)
        return
    yield CORE / "__pycache__"
    import tempfile

    import platformdirs

    with contextlib.suppress(RuntimeError, KeyError):  # a user without a home
        yield platformdirs.user_cache_path("hgs-islands")
    with contextlib.suppress(OSError):
        private = Path(tempfile.gettempdir(), f"hgs-islands-{os.getuid() if os.name == 'posix' else 'cache'}")
        private.mkdir(0o700, exist_ok=True)
        status = private.lstat()
        # Code is run from here, so nobody else may be able to write to it.
        if os.name != "posix" or (status.st_uid == os.getuid() and not status.st_mode & 0o077):
            yield private


def cached(name: str) -> tuple[Path, bytes] | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            content = (folder / name).read_bytes()
            if content[:32] == hashlib.sha256(content[32:]).digest():
                return folder / name, content[32:]
    return None


def _store(name: str, code: bytes) -> bool:
    for folder in folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            replace_atomically(folder / name, hashlib.sha256(code).digest() + code)
            with contextlib.suppress(OSError):
                for old in sorted(folder.glob("search-*.bin"), key=os.path.getmtime)[:-KEPT_FILES]:
                    old.unlink()
            return True
    return False


def _object_file(compiler: subprocess.Popen[bytes], readers: ThreadPoolExecutor) -> bytes:
    assert compiler.stdout is not None and compiler.stderr is not None
    errors, code = readers.submit(compiler.stderr.read), compiler.stdout.read()
    if compiler.wait() != 0:
        raise RuntimeError(f"the compiler {last_words(compiler.returncode, errors.result())}")
    return code


def _compile(poll: Callable[[], None]) -> bytes:
    """In two halves at once."""
    # numba's own optimiser would go over each kernel once for every caller. Ours runs once, on the whole.
    options = {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0"}
    with ThreadPoolExecutor(4) as readers, contextlib.ExitStack() as compilers:
        halves = []
        for half in "01":
            compiler = compilers.enter_context(start_module(__name__, half, environment=options))
            compilers.callback(compiler.kill)
            halves.append(readers.submit(_object_file, compiler, readers))
        while wait(halves, timeout=0.05).not_done:
            poll()
        poll()  # a signal may be what ended them
        return jit.bundle(*(half.result() for half in halves))


def machine_code(say: Callable[[str], None], poll: Callable[[], None] = lambda: None) -> tuple[bytes, bool]:
    """The code, and whether it had to be compiled. `poll` is called meanwhile, and may raise to give up."""
    name = file_name()
    found = _held.get(name) or (cached(name) or (None, None))[1]
    if found is not None:
        return found, False
    with _compiling:
        if name not in _held:
            say("Compiling the search for this processor. This happens once, and takes up to half a minute.")
            _held[name] = _compile(poll)
            if not _store(name, _held[name]):
                say("No folder can be written to keep the compiled search. Name one in ISLANDS_CACHE_DIR.")
    return _held[name], True


def _serve() -> None:
    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    from islands_core.native.compiler import compile_search

    with open(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # numba's debugging output must not reach the pipe
        pipe.write(compile_search(int(sys.argv[1])))


if __name__ == "__main__":
    _serve()
