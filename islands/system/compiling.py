"""Has the search compiled, in processes of its own whose environment is ours and not the user's."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import psutil

from islands.system.children import last_words, start_module
from islands.system.code_cache import CORE
from islands_core.native import jit


def checks_bounds() -> bool:
    return os.getenv("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


def compiler_environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "LLVMLITE_"))}
    # numba's own optimiser would go over each kernel once for every caller. Ours runs once, on the whole.
    return kept | {"NUMBA_OPT": "0", "NUMBA_BOUNDSCHECK": str(int(checks_bounds()))}


def _object_file(compiler: subprocess.Popen[bytes], readers: ThreadPoolExecutor) -> bytes:
    assert compiler.stdout is not None and compiler.stderr is not None
    errors = readers.submit(compiler.stderr.read)
    code = compiler.stdout.read()
    if compiler.wait() != 0:
        raise RuntimeError(f"the compiler {last_words(compiler.returncode, errors.result())}")
    return code


def compile_search(rich: bool, poll: Callable[[], None]) -> bytes:
    """Return the search's machine code, which is compiled in two halves at once.

    The compilers run in the core's folder, since numba obeys a settings file in the current one.
    """
    with ThreadPoolExecutor(4) as readers, contextlib.ExitStack() as compilers:
        halves = []
        for half in "01":
            compiler = start_module(
                __name__, str(int(rich)), half, str(os.getpid()), environment=compiler_environment(), folder=str(CORE)
            )
            compilers.enter_context(compiler)
            compilers.callback(compiler.kill)
            halves.append(readers.submit(_object_file, compiler, readers))
        while wait(halves, timeout=0.05).not_done:
            poll()
        poll()  # a signal may be what ended them
        return jit.bundle(*(half.result() for half in halves))


def _end_with(parent: int) -> None:
    """End this process when its parent ends. It polls, since on Windows a blocked pipe would hang the imports."""
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)


def _serve(rich: int, half: int, parent: int) -> None:
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    sys.modules["scipy"] = None  # type: ignore[assignment]  # numba would import it, for nothing that we use
    from islands_core.native.compiler import compile_half

    with open(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # numba's own output must not reach the pipe
        pipe.write(compile_half(bool(rich), half))


if __name__ == "__main__":
    _serve(*map(int, sys.argv[1:]))
