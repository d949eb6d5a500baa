"""The plans that a run starts from: its checkpoint's, and the user's."""

from __future__ import annotations

from islands.errors import InputError, counted
from islands.formats.plans import WrittenRoute
from islands.parallel.checkpoint import load_checkpoint
from islands.parallel.job import Job
from islands.plans.drive import Routes
from islands.plans.given import GivenPlan, starting_routes, written_routes
from islands.plans.replanning import moment_of, under_way, with_times


def _earlier_plan(job: Job, initial: GivenPlan | None) -> list[WrittenRoute] | None:
    initial = job.settings.initial if initial is None else initial
    if initial is not None:
        return written_routes(job.model, initial)
    return (job.model.request and job.model.request.starts) or None


def starting_plans(job: Job, initial: GivenPlan | None) -> list[Routes]:
    """Under `now`, this also gives the job's model its past."""
    plans, earlier = list[Routes](), _earlier_plan(job, initial)
    if job.settings.now is not None:
        if earlier is None:
            raise InputError("now: needs the plan that the day has followed so far (--initial)")
        earlier = with_times(job.model, earlier)
        now = moment_of(job.model, job.settings.now)
        try:
            job.model, earlier = under_way(job.model, earlier, now)
        except InputError as error:
            raise InputError(f"initial: {error}") from None
        job.earlier = earlier
    model = job.model
    if job.settings.checkpoint is not None:
        job.checkpoint = load_checkpoint(job.settings.checkpoint, model)
    if job.checkpoint is not None:
        job.observer.say("Going on from the checkpoint.")
        plans.append(job.checkpoint.routes())
    if earlier is not None:
        routes, dropped = starting_routes(model, earlier)
        served, orders = {row for route in routes for row in route.rows}, model.orders
        lacking = [leads[0] for leads in orders.options if served.isdisjoint(leads) and not orders.has_prize[leads[0]]]
        added = sum(len(orders.rows_of(lead)) for lead in lacking) * (not orders.serve_most)
        if (dropped or added) and model.past is None:
            job.warn(f"the initial plan had {counted(dropped, 'stop')} removed and {added} added to fit the problem")
        plans.append(routes)
    return plans
