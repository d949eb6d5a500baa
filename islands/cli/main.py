"""Starts a command, and turns whatever ends it into an exit status.

Signals are caught before anything heavy is imported, so that none ever shows a traceback.
"""

from __future__ import annotations

import contextlib
import errno
import functools
import gc
import os
import signal
import sys
import time
from typing import Any, NoReturn

from islands.system.signals import Stopped, StopRequest

BAD_INPUT = 2
BROKEN_PIPE = 141  # as a shell reports SIGPIPE


def _run(protocol: bool) -> NoReturn:
    started, stop = time.monotonic() - time.process_time(), StopRequest()  # Python's own start counts too
    try:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # as under nohup
                signal.signal(number, stop.handle)
        status = _dispatch(protocol, started, stop)
        stop.hold()
    except BaseException as error:
        stop.hold()
        if not (stop.signal or isinstance(error, Stopped | BrokenPipeError)):  # an import may rewrap Stopped
            raise
        status = BROKEN_PIPE
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1 if stream is sys.stdout else 2)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    sys.exit(128 + stop.signal if stop.signal else status)


def _imported(name: str) -> Any:
    """Import 'module:function'. The garbage collector is off meanwhile, since it would only delay the first plan."""
    module, _, function = name.partition(":")
    gc.disable()
    try:
        return getattr(__import__(module, fromlist=[function]), function)
    finally:
        gc.freeze()
        gc.enable()


def _dispatch(protocol: bool, started: float, stop: StopRequest) -> int:
    from islands.cli.arguments import dimacs_parser, main_parser
    from islands.errors import InputError
    from islands.system.children import ONE_THREAD

    os.environ.update(ONE_THREAD)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    with contextlib.ExitStack() as exits:

        @functools.cache
        def join_ranks() -> object:
            from islands.cluster.membership import leading

            return exits.enter_context(leading(stop))

        try:
            if "--mpi" in sys.argv:  # at once, so that only rank 0 reads files and finds fault with them
                join_ranks()
            arguments = (dimacs_parser() if protocol else main_parser()).parse_args()
            arguments.started, arguments.stop, arguments.join_ranks = started, stop, join_ranks
            status: int = _imported(arguments.run)(arguments)
            print(end="", flush=True)
        except (InputError, MemoryError) as error:
            print(f"error: {error if isinstance(error, InputError) else 'there is not enough memory'}", file=sys.stderr)
            return BAD_INPUT
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
                raise
            with contextlib.suppress(OSError):
                print(f"error: the output cannot be written: {error.strerror}", file=sys.stderr)
            return BAD_INPUT
    return status


def main() -> NoReturn:
    _run(protocol=False)


def dimacs() -> NoReturn:
    _run(protocol=True)
