"""How a run ended, in words."""

from __future__ import annotations

from islands.errors import counted
from islands.model.quantities import show_amount
from islands.plans.plan import Plan

MOST_VIOLATIONS = 20
REASONS = {
    "time_limit": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "target": "the target was reached",
    "converged": "the plan had stopped improving",
    "optimal": "no plan can be cheaper",
    "signal": "it was interrupted",
    "failure": "an island kept failing",
    "impossible": "no plan can exist",
}


def verdict(plan: Plan) -> str:
    if not plan.has_plan:
        return "No plan can exist:" if plan.stats.stop_reason == "impossible" else "No plan was found."
    apart = f" (distance {show_amount(plan.distance)})" if plan.cost != plan.distance else ""
    fleet = counted(plan.vehicles, "vehicle")
    figures = f"cost {show_amount(plan.cost)}{apart} with {fleet}, rounding '{plan.rounding}'"
    if plan.feasible:
        return f"Feasible plan: {figures}."
    return (
        f"No feasible plan was found. The nearest miss has {figures}, but:"
        if plan.stats.stop_reason
        else f"Not feasible: {figures}, but:"
    )


def advice(plan: Plan) -> str | None:
    """What to change, when a search found no feasible plan."""
    kinds, model = {violation.kind for violation in plan.violations}, plan.model
    if plan.feasible or plan.stats.stop_reason in ("", "signal", "failure"):
        return None
    if "fleet" in kinds or (plan.has_plan and plan.vehicles == model.vehicles):
        more = "" if "fleet" in kinds else f" (--vehicles {plan.vehicles + 1})"
        return f"All vehicles are in use: add a vehicle{more}, or raise the capacity or widen the windows."
    return None if plan.stats.stop_reason == "impossible" else "A longer --time-limit may find a feasible plan."


def findings(plan: Plan, most: int | None = MOST_VIOLATIONS) -> list[str]:
    violations = plan.violations if plan.has_plan or plan.stats.stop_reason == "impossible" else []
    lines = [verdict(plan), *(f"  - {violation}" for violation in violations[:most])]
    if most is not None and len(violations) > most:
        lines.append(f"  and {len(violations) - most} more")
    return [*lines, *filter(None, [advice(plan)])]


def effort(plan: Plan) -> str:
    stats = plan.stats
    line = f"Stopped after {stats.seconds:.1f} s, as {REASONS[stats.stop_reason]}"
    if not stats.islands:
        return f"{line}."
    work = f"{counted(stats.iterations, 'iteration')} on {counted(len(stats.islands), 'island')}"
    return f"{line}: {work}, {counted(stats.migrations, 'migrant')}, {counted(stats.restarts, 'restart')}."
