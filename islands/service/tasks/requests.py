"""Answers a VROOM request, in a worker."""

from __future__ import annotations

import json
import time
from typing import Any

from islands.config import layers
from islands.errors import LimitError
from islands.formats.json_text import parse_json
from islands.formats.options import ProblemOptions
from islands.formats.text import decode
from islands.model.fleet import MOST_VEHICLE_TYPES
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import Observer, SearchJob
from islands.parallel.runner import run
from islands.reading import read_model
from islands.service.tasks.context import Context
from islands.service.terms import INTERNAL, Refusal, busy
from islands.system.confinement import confined
from islands.vroom.answer import answer_of
from islands.vroom.options import PROMPT_SECONDS, options_of

# Starting up is most of the work for so few tasks. They get iterations, which other load cannot take from them.
FEW, FEW_ITERATIONS = 24, 6
BRED = 50  # tasks. With more, the usual effort is best spent on one annealing run for each island
MOST_THREADS = 8  # more would queue for the GIL
PROBE = json.dumps(
    {
        "vehicles": [{"id": 1, "start_index": 0, "time_window": [0, 99]}],
        "jobs": [{"id": row, "location_index": row} for row in (1, 2)],
        "matrix": [[0, 5, 9], [5, 0, 3], [9, 3, 0]],
    }
).encode()


def _count(document: dict[str, Any], key: str) -> int:
    return len(document[key]) if isinstance(document.get(key), list) else 0


def answer(context: Context, body: bytes) -> tuple[bytes, list[str]]:
    """And the warnings."""
    turn = context.turn
    document = parse_json(decode("request", body))
    tasks = _count(document, "jobs") + 2 * _count(document, "shipments")
    roads = turn.terms.roads
    sizes = ("tasks", tasks, turn.terms.limits.stops), ("vehicles", _count(document, "vehicles"), MOST_VEHICLE_TYPES)
    for name, count, most in (size for size in sizes if size[1] > size[2]):
        raise LimitError(f"{count:,} {name} are more than the limit of {most:,}")
    options = options_of(document.get("options"))
    context.require_time("options.l", options.limit)
    seconds = options.seconds(tasks)
    if seconds > PROMPT_SECONDS and not (turn.may_last or options.plan_mode):
        raise busy("too many long searches are under way")
    with confined((), roads.values()):
        model = read_model(document, ProblemOptions(roads=roads or None))
        del document
        islands = min(turn.cores, options.threads or turn.cores, MOST_THREADS)
        effort: dict[str, Any] = {"time_limit": seconds, "islands": islands}
        if tasks <= FEW and options.limit is None:
            effort = {"iterations": FEW_ITERATIONS, "islands": 1}
        elif tasks > BRED and options.limit is None:
            effort["search"] = {"annealing": {"seeding": 1, "cycle_growth": 1000}}
        started = max(turn.arrived, time.monotonic() - seconds / 2)  # waiting and loading may take half of its time
        job = SearchJob(model, layers.resolve([effort]), Observer(), context.stop_request(), started, in_threads=True)
        plan = run(job, Peers())
        if not (plan.feasible or options.plan_mode):
            raise Refusal(503 if context.stop.is_set() else 500, INTERNAL, f"there is no plan: {plan.violations[0]}")
        return json.dumps(answer_of(plan), separators=(",", ":")).encode(), plan.model.notes


def probe(context: Context) -> None:
    answer(context, PROBE)
