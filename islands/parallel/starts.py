"""The plans that a run starts from: its checkpoint's, and the user's."""

from __future__ import annotations

from typing import Any

from islands.errors import InputError, counted
from islands.formats.plans.progress import EventError, read_events
from islands.formats.plans.written import WrittenRoute
from islands.parallel.checkpoints.checkpoint import load_checkpoint
from islands.parallel.job import SearchJob
from islands.plans.evaluation.evaluated import Routes
from islands.plans.locks import dispatched
from islands.plans.moments import moment_of
from islands.plans.replanning.day import under_way, with_times
from islands.plans.saved.changes import written_placings
from islands.plans.saved.given import GivenPlan, followed_routes, starting_routes, to_routes
from islands.plans.vehicles import in_order, with_vehicles
from islands.system.memory import without_garbage_collection


def _earlier_plan(job: SearchJob, initial: GivenPlan | None) -> list[WrittenRoute] | None:
    initial = job.settings.initial if initial is None else initial
    if initial is not None:
        written = followed_routes(job.model, initial, is_start=True)
        # A saved plan may have vehicles that are gone since, but in a table that is more likely a slip.
        typed = [route for route in written if route.in_table]
        for fault in (violation for violation in to_routes(job.model, typed)[1] if violation.kind == "fleet"):
            raise InputError(f"initial: {fault}: correct its name, or delete its rows")
        return written
    return (job.model.request and job.model.request.starts) or None


def _begin_day(job: SearchJob, earlier: list[WrittenRoute], progress: Any) -> list[WrittenRoute]:
    """Give the job's model its past, and return the routes that the vehicles are following."""
    assert job.settings.now is not None
    now = moment_of(job.model, job.settings.now)
    events = [] if progress is None else read_events(progress, job.settings.problem.encoding)
    try:
        job.model, earlier = under_way(job.model, earlier, now, events)
    except EventError:
        raise
    except InputError as error:
        raise InputError(f"initial: {error}") from None
    return earlier


@without_garbage_collection()
def starting_plans(job: SearchJob, initial: GivenPlan | None, progress: Any) -> list[Routes]:
    """Return the plans to start from, and give the job's model its past, its locks and its change cost."""
    plans = list[Routes]()
    earlier = _earlier_plan(job, initial)
    settings = job.settings
    progress = settings.progress if progress is None else progress
    if progress is not None and (earlier is None or settings.now is None):
        raise InputError("progress: needs the plan that the day began with (--initial), and the time (--now)")
    if earlier is None and settings.now is not None:
        raise InputError("now: needs the plan that the day has followed so far (--initial)")
    if earlier is not None:
        earlier = earlier if settings.now is None else with_times(job.model, earlier)
        job.earlier = written_placings(job.model, earlier)
    followed = earlier if earlier is None or settings.now is None else _begin_day(job, earlier, progress)
    routes, dropped = (None, 0) if followed is None else starting_routes(job.model, followed)
    model = job.model = dispatched(
        job.model, routes, settings.lock, settings.change_cost, to_routes(job.model, earlier or [])[0]
    )
    if model.orders.preferred and not settings.change_cost:
        job.warn("'prefer' binds nothing without a price on change (--change-cost)")
    if settings.checkpoint is not None:
        job.checkpoint = load_checkpoint(settings.checkpoint, model)
    if job.checkpoint is not None:
        job.observer.say("Going on from the checkpoint.")
        plans.append(with_vehicles(model, job.checkpoint.routes()))
    if routes is not None:
        served = {row for route in routes for row in route.rows}
        orders = model.orders
        lacking = [leads[0] for leads in orders.options if served.isdisjoint(leads) and not orders.has_prize[leads[0]]]
        added = sum(len(orders.rows_of(lead)) for lead in lacking) if not orders.serve_most else 0
        if (dropped or added) and model.past is None:
            job.warn(f"the initial plan had {counted(dropped, 'stop')} removed and {added} added to fit the problem")
        plans.append(in_order(model, routes))
    return plans
