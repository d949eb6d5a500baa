"""Starts our own modules as plain subprocesses.

Unlike multiprocessing's, these neither run the user's script again nor fork a process with threads.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence

from islands.errors import InputError

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def is_packed() -> bool:
    """Return whether this is a program made by PyInstaller or the like, in which `sys.executable` is not Python."""
    return bool(getattr(sys, "frozen", False))


def start_module(
    module: str,
    *arguments: str,
    files: Sequence[int] = (),
    environment: Mapping[str, str] = os.environ,
    folder: str | None = None,
) -> subprocess.Popen[bytes]:
    """Start a module as a child process with three pipes. It inherits `files` and ignores Ctrl-C, since we stop it."""
    if is_packed():
        raise InputError("this needs to start Python, which a packed program (sys.frozen) does not have")
    search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if os.name == "posix" else None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=files,
            env={**environment, **ONE_THREAD, "PYTHONPATH": search_path},
            cwd=folder,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    finally:
        if blocked is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def last_words(status: int, errors: bytes) -> str:
    """Return a phrase that says why a child process ended."""
    if status < 0:
        return f"was killed by {next((s.name for s in signal.Signals if s == -status), f'signal {-status}')}"
    lines = errors.decode(errors="replace").strip().splitlines()
    return f"failed with {lines[-1][:300]}" if lines else f"ended with status {status}"
