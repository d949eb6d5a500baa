"""What every rank but 0 does with its life: it waits for rank 0's orders, and carries them out."""

from __future__ import annotations

import time

from islands.cluster.follower import Follower
from islands.cluster.messages import Halted, Leave, Solve, Trial
from islands.cluster.post import PAUSE, Post
from islands.cluster.trials import TrialWorker
from islands.system.signals import StopRequest


def serve(post: Post, stop: StopRequest) -> None:
    """Work for rank 0 until it says to leave. A signal is passed on to it, so that all ranks stop together."""
    worker = TrialWorker(post)
    signal_is_known = False
    try:
        while True:
            for _, message in list(post.receive()):
                match message:
                    case Solve():
                        follower = Follower(post, message, stop)
                        follower.run()
                        if follower.is_dismissed:
                            return
                    case Trial():
                        worker.start(message)
                    case Leave():
                        return
            if stop.signal and not signal_is_known:
                signal_is_known = True
                post.send(0, Halted(signal=stop.signal))
            if not stop.signal:  # it may have hit the runs too, and they would then count as failures
                worker.report()
            time.sleep(PAUSE)
    finally:
        worker.cancel()
