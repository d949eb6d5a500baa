"""A process that keeps the search loaded, and does one task at a time."""

from __future__ import annotations

import contextlib
import gc
import signal
import sys
import threading
import time
import traceback
from importlib import import_module
from queue import SimpleQueue

from islands.errors import InputError
from islands.service.messages import READY, STOP, TAKEN, TaskOutcome, Turn, WorkerTask
from islands.service.tasks.context import Context
from islands.service.tasks.requests import probe
from islands.service.terms import INTERNAL, TOO_LARGE, Refusal, ServiceSettings, disk_refusal, refusal_of
from islands.system.piped import Parent

SWITCH_INTERVAL = 2e-4  # seconds for which an island may wait for the GIL between two calls of a kernel


def _outcome(task: WorkerTask, context: Context) -> TaskOutcome:
    module, _, function = task.name.rpartition(".")
    try:
        return TaskOutcome(getattr(import_module(f"islands.service.{module}"), function)(context, *task.arguments))
    except Refusal as refusal:
        return TaskOutcome(None, refusal)
    except InputError as error:
        return TaskOutcome(None, refusal_of(error))
    except OSError as error:
        return TaskOutcome(None, disk_refusal(error))
    except MemoryError:
        return TaskOutcome(None, Refusal(413, TOO_LARGE, "there is not enough memory"))
    except Exception as error:
        fault = f"{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}"  # its text may quote input
        return TaskOutcome(None, Refusal(500, INTERNAL, f"an internal fault: {type(error).__name__}"), fault)


def main() -> None:
    parent = Parent()
    tasks = SimpleQueue[WorkerTask]()
    stop = threading.Event()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # the service stops it, once its plan is saved
    sys.setswitchinterval(SWITCH_INTERVAL)
    with contextlib.suppress(InputError):  # the first real task will then say why
        probe(Context(Turn(ServiceSettings(), 1, False, time.monotonic()), stop, parent.send))
    gc.freeze()

    def deliver(message: WorkerTask | str) -> None:
        if message == STOP:
            stop.set()
        elif isinstance(message, WorkerTask):
            stop.clear()
            tasks.put(message)

    parent.listen(deliver)
    parent.send(READY)
    while True:
        task = tasks.get()
        parent.send(TAKEN)
        parent.send(_outcome(task, Context(task.turn, stop, parent.send)))
        del task


if __name__ == "__main__":
    main()
