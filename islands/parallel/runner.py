"""Takes a job from its model to its plan: all that comes before and after the coordinator."""

from __future__ import annotations

import math
import time
from typing import Any

from islands.encoding.choice import encode
from islands.encoding.classes import classes_of, open_commitments
from islands.encoding.encoded import Encoding
from islands.encoding.places import open_orders
from islands.errors import InputError, counted, some
from islands.model.model import Model
from islands.model.rules import is_basic, rules_in_force
from islands.parallel.coordination.coordinator import Coordinator
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.coordination.peers import Peers
from islands.parallel.coordination.trading import TradingCoordinator
from islands.parallel.job import SearchJob
from islands.parallel.messages import Start
from islands.parallel.shared import shared_block
from islands.parallel.sizing import require_memory, suit_the_size
from islands.parallel.starts import starting_plans
from islands.parallel.workers.pool import IslandPool
from islands.parallel.workers.process_pool import ProcessPool
from islands.plans.diagnosis.obstacles import obstacles
from islands.plans.editing.addresses import gathered
from islands.plans.evaluation.evaluated import Itinerary, Routes
from islands.plans.evaluation.violation import Violation
from islands.plans.plan import Plan
from islands.plans.saved.changes import moves_between
from islands.plans.saved.given import GivenPlan, check_written
from islands.plans.vehicles import closed_routes, with_vehicles
from islands.system.children import is_packed
from islands.system.machine_code import machine_code
from islands.system.signals import Stopped
from islands.vroom.plan_mode import timed_steps
from islands_core.native import jit

# A lone island on a larger problem gets a process, so that Ctrl-C need not wait for an iteration.
MOST_LOCAL_STOPS = 200
TINY = 10  # One island solves a problem with so few customers before others could start.
SLOW_START = 0.3  # seconds to read and check a given plan. With less, a search cannot pass its limit by much.
MOST_MIGRATIONS = 32  # for each second and all islands together, so that the coordinator keeps up


def default_time_limit(customers: int) -> float:
    return round(min(0.7 + 0.06 * customers, 600), 1)


def run(job: SearchJob, peers: Peers, initial: GivenPlan | None = None, progress: Any = None) -> Plan:
    """Solve a job and return its plan. `initial` and `progress` take the place of the settings' files."""
    job.stop.hold()
    _settle(job, peers)
    if job.model.request and job.model.request.options.plan_mode:
        job.stats.stop_reason = "given"
        timed_steps(job.model)  # to refuse times that cannot hold
        return job.describe(check_written(job.model, job.model.request.starts))
    began = time.monotonic()
    starts = starting_plans(job, initial, progress)
    model = job.model
    _refuse_unfit_search(job)
    audited = [Plan(model, routes) for routes in starts]
    best = min(filter(_is_whole, audited), key=Plan.rank, default=None)
    impossible: list[Violation] = []
    try:
        if best is not None and best.feasible and _is_out_of_time(job, time.monotonic() - began):
            job.warn("the time limit is too short to search a problem of this size, so the given plan is kept")
            job.stats.stop_reason = "time_limit"
            job.improve(best)
        elif impossible := obstacles(model, job.stop.poll):
            job.stats.stop_reason, best = "impossible", None
        elif (routes := _only_plan(model)) is not None:
            job.stats.stop_reason = "optimal"
            best = Plan(model, with_vehicles(model, routes))
            if best.feasible:
                job.improve(best)
        else:
            encoding = encode(model)
            suit_the_size(job, encoding)
            peers.brief(job, encoding, starts)
            best = search(job, peers, encoding, starts, best, audited[-1] if audited else None)
            best = best and gathered(best)
    except Stopped:
        job.stats.stop_reason = job.stop.reason or "signal"
    if best and job.earlier is not None:
        best.moves = moves_between(job.earlier, best)
    return job.describe(best or Plan.missing(model, impossible))


def _is_out_of_time(job: SearchJob, preparing: float) -> bool:
    """Return whether merely starting and ending a search would pass the time limit.

    That takes about as long as it took to read and check the given plan, which is `preparing`.
    """
    limit = job.settings.time_limit
    if limit is None or job.limit_is_default or len(job.islands) > 1 or preparing < SLOW_START:
        return False
    return job.seconds() + preparing > limit


def _only_plan(model: Model) -> Routes | None:
    """Return the only possible plan if there is nothing to choose, and otherwise None."""
    if model.customers < 1 + is_basic(model):
        return [Itinerary([1])] * model.customers
    if not model.dispatch or open_commitments(model):
        return None
    return None if (orders := open_orders(model)) and classes_of(model, len(orders)) else closed_routes(model)


def _settle(job: SearchJob, peers: Peers) -> None:
    """Choose the settings that are left to the machine and the problem."""
    settings = job.settings
    cores = peers.cores()
    if request := job.model.request:
        options = request.options
        if settings.time_limit is None and settings.iterations is None and options.bound_the_time:
            settings.time_limit = options.seconds(job.model.customers)
        cores = [min(count, options.threads or count) for count in cores]
    if settings.time_limit is None and settings.iterations is None:
        settings.time_limit = default_time_limit(job.model.customers)
        job.limit_is_default = True
    if job.limit_is_default and job.model.customers <= TINY:
        cores = [1] * len(cores)
    least = max(settings.per_island, default=0) // len(cores) + 1
    job.islands = [settings.islands or max(count, least) for count in cores]
    settings.islands = job.islands[0] if len(set(job.islands)) == 1 else None
    for island in settings.per_island:
        if island >= sum(job.islands):
            job.warn(f"per_island.{island} is not used: there are only {counted(sum(job.islands), 'island')}")


def _is_whole(plan: Plan) -> bool:
    return not any(violation.kind in ("missing", "group", "shipment", "lock") for violation in plan.violations)


def _refuse_unfit_search(job: SearchJob) -> None:
    searches = [job.settings.search_of(island) for island in range(sum(job.islands))]
    if is_basic(job.model):
        return
    rules = rules_in_force(job.model)
    if any(search.method == "descent" for search in searches):
        raise InputError(
            f"the paper's search (--preset paper, or the method 'descent') takes "
            f"only basic problems, and this one has {some(rules)}"
        )
    if any(share for search in searches for share in search.construction.shares()[:-1]):
        job.warn(f"search.construction is not used: only 'greedy' can build routes with {some(rules)}")


def _new_pool(job: SearchJob, rank: int, descriptor: int, size: int) -> IslandPool:
    count = job.islands[rank]
    first = sum(job.islands[:rank])
    # These two load the whole search, which a coordinator can do without.
    if job.islands == [1] and size <= MOST_LOCAL_STOPS:
        from islands.parallel.workers.local_pool import LocalPool

        return LocalPool()
    if is_packed() or job.in_threads:
        from islands.parallel.workers.thread_pool import ThreadPool

        return ThreadPool(count, first)
    return ProcessPool(count, first, descriptor)


def _team(job: SearchJob, pool: IslandPool) -> int:
    """Return how many of this machine's islands take part in dividing a plan."""
    searches = [job.settings.search_of(pool.first + island) for island in range(pool.count)]
    willing = sum(search.method == "annealing" and search.annealing.division for search in searches)
    return max(willing, 1) if job.settings.migration.topology != "none" else 1


def _load_search(job: SearchJob, peers: Peers, encoding: Encoding) -> bytes:
    """Load the search and return its machine code. Any time spent compiling does not count towards the limit."""
    before = time.monotonic()
    code, compiled = machine_code(job.observer.say, job.stop.poll, job.warn, rich=encoding.is_rich)
    compiled = peers.start_together(job, compiled)
    if compiled:
        job.started += time.monotonic() - before
    jit.load(code, encoding.is_rich)
    return code


def _coordinator(encoding: Encoding) -> type[Coordinator]:
    if not encoding.in_pieces:
        return TradingCoordinator
    from islands.parallel.coordination.sharing import SharingCoordinator  # which loads the whole search

    return SharingCoordinator


def search(
    job: SearchJob,
    peers: Peers,
    encoding: Encoding,
    starts: list[Routes],
    known: Plan | None,
    audited: Plan | None = None,
) -> Plan | None:
    """Run this machine's part of the search, and return its best plan.

    `known` is a complete plan that it must at least equal, and `audited` is any plan whose routes are likely to recur.
    """
    settings, rank = job.settings, peers.rank
    require_memory(encoding, job.islands[rank])
    poll = job.stop.poll
    with shared_block(encoding.shapes(), job.warn) as block:
        pool = _new_pool(job, rank, block.descriptor, encoding.numbers["size"])
        try:
            pool.start_workers(poll)
            code = _load_search(job, peers, encoding)
            deadline = math.inf if job.limit_is_default else job.started + (settings.time_limit or math.inf)
            instance = encoding.fill(block.arrays(writable=True), settings.proximity, peers.cores()[rank], poll)
            migration = settings.migration
            seconds = max(migration.interval, pool.count / MOST_MIGRATIONS)
            start = Start(
                machine_code=code,
                block=block,
                numbers=encoding.numbers,
                search=settings.search,
                proximity=settings.proximity,
                island=0,
                seed=(settings.seed, job.checkpoint.runs if job.checkpoint else 0),
                deadline=deadline,
                default_limit=settings.time_limit if job.limit_is_default else None,
                iterations=settings.iterations,
                interval=seconds if settings.iterations is None else migration.interval_iterations,
                elites=(migration.elites if migration.topology != "none" else 0),
                team=_team(job, pool),
                breeders=pool.count if migration.among_islands == "all" else 1,
                in_pieces=encoding.in_pieces,
                solutions=[encoding.solution(routes) for routes in starts],
            )
            incumbent = Incumbent(encoding, instance, known, audited)
            job.stats.stop_reason = _coordinator(encoding)(job, peers, encoding, pool, incumbent, start).run()
            return incumbent.plan()
        finally:
            pool.dismiss()
