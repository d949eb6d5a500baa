"""How a run ended, in words."""

from __future__ import annotations

from islands.errors import counted
from islands.quantities import show_amount
from islands.result import Result

MOST_VIOLATIONS = 20
REASONS = {
    "time_limit": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "target": "the target was reached",
    "optimal": "no plan can be cheaper",
    "signal": "it was interrupted",
    "failure": "an island kept failing",
    "impossible": "no plan can exist",
}


def verdict(result: Result) -> str:
    if not result.has_plan:
        return "No plan can exist:" if result.stats.stop_reason == "impossible" else "No plan was found."
    apart = f" (distance {show_amount(result.distance)})" if result.cost != result.distance else ""
    fleet = counted(result.vehicles, "vehicle")
    plan = f"cost {show_amount(result.cost)}{apart} with {fleet}, rounding '{result.rounding}'"
    if result.feasible:
        return f"Feasible plan: {plan}."
    return (
        f"No feasible plan was found. The nearest miss has {plan}, but:"
        if result.stats.stop_reason
        else f"Not feasible: {plan}, but:"
    )


def advice(result: Result) -> str | None:
    """What to change, when a search found no feasible plan."""
    kinds, problem = {violation.kind for violation in result.violations}, result.problem
    if result.feasible or result.stats.stop_reason in ("", "signal", "failure"):
        return None
    if "fleet" in kinds or (result.has_plan and result.vehicles == problem.vehicles):
        more = "" if "fleet" in kinds else f" (--vehicles {result.vehicles + 1})"
        return f"All vehicles are in use: add a vehicle{more}, or raise the capacity or widen the windows."
    return None if result.stats.stop_reason == "impossible" else "A longer --time-limit may find a feasible plan."


def findings(result: Result, most: int | None = MOST_VIOLATIONS) -> list[str]:
    violations = result.violations if result.has_plan or result.stats.stop_reason == "impossible" else []
    lines = [verdict(result), *(f"  - {violation}" for violation in violations[:most])]
    if most is not None and len(violations) > most:
        lines.append(f"  and {len(violations) - most} more")
    return [*lines, *filter(None, [advice(result)])]


def effort(result: Result) -> str:
    stats = result.stats
    line = f"Stopped after {stats.seconds:.1f} s, as {REASONS[stats.stop_reason]}"
    if not stats.islands:
        return f"{line}."
    work = f"{counted(stats.iterations, 'iteration')} on {counted(len(stats.islands), 'island')}"
    return f"{line}: {work}, {counted(stats.migrations, 'migrant')}, {counted(stats.restarts, 'restart')}."
