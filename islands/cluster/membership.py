"""Joins the MPI job, and leaves it in good order."""

from __future__ import annotations

import contextlib
import math
import os
import sys
import traceback
from collections.abc import Iterator
from typing import TYPE_CHECKING

from islands.cluster.messages import Leave
from islands.errors import InputError
from islands.system.signals import StopRequest

if TYPE_CHECKING:
    from islands.cluster.post import Post

RANK_VARIABLES = "PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "SLURM_PROCID"
SIZE_VARIABLES = (
    "OMPI_COMM_WORLD_SIZE",
    "PMI_SIZE",
    "SLURM_STEP_NUM_TASKS",
    "SLURM_NTASKS",
)  # the nearest launcher first
PATIENCE = 30.0  # seconds that rank 0 waits, once all is written, for a rank that does not answer


def _new_post() -> Post:
    try:
        import mpi4py

        mpi4py.rc.thread_level = "funneled"  # the threads that serve pipes never call MPI
        from islands.cluster.post import Post
    except (ImportError, RuntimeError) as error:
        if next((os.environ[name] for name in RANK_VARIABLES if name in os.environ), "0") != "0":
            raise SystemExit(0) from None  # one message is enough, and a failure here could cut it off
        cause = str(error).splitlines()[0]
        raise InputError(
            f"--mpi needs mpi4py and an MPI library ({cause}). In the checkout: pip install '.[mpi]', "
            "and on a machine without MPI also: pip install mpich"
        ) from None
    post = Post()
    variable = next((name for name in SIZE_VARIABLES if name in os.environ), None)
    if post.size == 1 and variable and os.environ[variable].isdigit() and int(os.environ[variable]) > 1:
        raise InputError(
            f"--mpi: the launcher started {os.environ[variable]} tasks ({variable}), but MPI joins none of them, "
            "so each would overwrite the same files. Give srun the --mpi= that your MPI library speaks "
            "(see 'srun --mpi=list'), or use that library's own mpiexec"
        )
    return post


@contextlib.contextmanager
def leading(stop: StopRequest) -> Iterator[Post]:
    """Let only rank 0 enter this context. The other ranks serve it, and then exit."""
    post = _new_post()
    if post.rank > 0:
        stop.hold()
        _serve(post, stop)
        raise SystemExit(0)
    try:
        yield post
    finally:
        stop.hold()
        post.tell_others(Leave())
        if not post.close(PATIENCE):
            print("error: a rank does not answer, so MPI is told to end the job", file=sys.stderr, flush=True)
            post.abort(2)


def _serve(post: Post, stop: StopRequest) -> None:
    try:
        from islands.cluster.service import serve

        serve(post, stop)
        post.close(math.inf)
    except BaseException:  # or the other ranks would wait for ever
        traceback.print_exc()
        post.abort(1)
