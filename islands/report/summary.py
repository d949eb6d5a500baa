"""How a run ended, in words."""

from __future__ import annotations

from islands.errors import counted, quoted, shortened
from islands.model.quantities import show_amount, show_span
from islands.model.rules import rules_in_force
from islands.plans.plan import Plan
from islands.plans.timetable import Route
from islands.plans.unserved import REPLACED, Unserved

MOST_VIOLATIONS, MOST_UNSERVED = 20, 10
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


def _only_the_past_is_broken(plan: Plan) -> bool:
    model = plan.model
    over = {
        stop
        for stop, closes in zip(model.ids, model.time_windows[:, 1], strict=True)
        if model.past and closes < model.past.now
    }
    return model.past is not None and all(
        own.message.startswith("in the past") or own.stop in over for own in plan.violations
    )


def verdict(plan: Plan) -> str:
    if not plan.has_plan:
        return "No plan can exist:" if plan.stats.stop_reason == "impossible" else "No plan was found."
    apart = f" (distance {show_amount(plan.distance)})" if plan.cost != plan.distance else ""
    fleet = counted(plan.vehicles, "vehicle")
    figures = f"cost {show_amount(plan.cost)}{apart} with {fleet}, rounding '{plan.rounding}'"
    if plan.feasible:
        return f"Feasible plan: {figures}."
    if _only_the_past_is_broken(plan):
        return f"The rest of the day is planned, at {figures}. But the day is not feasible, as it is too late for this:"
    return (
        f"No feasible plan was found. The nearest miss has {figures}, but:"
        if plan.stats.stop_reason
        else f"Not feasible: {figures}, but:"
    )


def advice(plan: Plan) -> str | None:
    """What to change, when a search found no feasible plan."""
    kinds, model = {violation.kind for violation in plan.violations}, plan.model
    if plan.feasible or plan.stats.stop_reason in ("", "signal", "failure") or _only_the_past_is_broken(plan):
        return None
    partly = "" if model.orders.serve_most else "--serve-most gives a feasible plan for as many stops as fit."
    if plan.stats.stop_reason == "impossible":
        return ("The fleet is too small: add a vehicle. " * ("fleet" in kinds) + partly).strip()
    if plan.vehicles == model.vehicles:
        is_stop = {own.stop in model.ids[model.depots :] for own in plan.violations if own.kind == "late"}
        remedies = {
            "add a vehicle" + f" (--vehicles {plan.vehicles + 1})" * (not model.kinds): True,
            "raise the capacity": "capacity" in kinds,
            "widen the windows": True in is_stop,
            "lengthen the working day": False in is_stop or "duration" in kinds,
            "let the vehicles reload": "past" in kinds and not any(kind.reload for kind in model.kinds),
        }
        helpful = ", or ".join(own for own, helps in remedies.items() if helps)
        return f"Every vehicle has a route: {helpful}. {partly}".strip()
    return f"A longer --time-limit may find a feasible plan. {partly}".strip()


def findings(plan: Plan, most: int | None = MOST_VIOLATIONS) -> list[str]:
    violations = plan.violations if plan.has_plan or plan.stats.stop_reason == "impossible" else []
    lines = [verdict(plan), *_listed(list(map(str, violations)), most), *filter(None, [advice(plan)])]
    if not (plan.has_plan and (rules := rules_in_force(plan.model))):
        return lines
    lines += [f"Rules in force: {', '.join(rules)}.", f"The cost is {cost_in_words(plan)}."]
    if plan.model.objective == "balance":
        lines.append(f"The longest route lasts {show_span(plan.model, plan.longest)}.")
    if plan.model.kinds:
        few = plan.vehicles <= MOST_VIOLATIONS
        lines += [
            f"  {line}"
            for line in ([route_line(plan, index) for index in range(plan.vehicles)] if few else kind_lines(plan))
        ]
    if plan.feasible and (left := left_over(plan)):
        lines += [
            f"{counted(len(left), 'stop')} left unserved:",
            *_listed([f"{quoted(own.id)}: {own.reason}" for own in left], MOST_UNSERVED),
        ]
    return lines + plan.changes


def _listed(items: list[str], most: int | None) -> list[str]:
    hidden = 0 if most is None else len(items) - most
    return [f"  - {item}" for item in items[:most]] + [f"  and {hidden} more"] * (hidden > 0)


def left_over(plan: Plan) -> list[Unserved]:
    """Without those whose group is served."""
    return [own for own in plan.unserved if not own.reason.startswith(REPLACED)]


def cost_in_words(plan: Plan) -> str:
    nouns = "distance", "vehicles", "hours", "the prizes of those left out"
    parts = [f"{show_amount(cost)} for {noun}" for cost, noun in zip(plan.costs, nouns, strict=True) if cost] or ["0"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def way(route: Route) -> str:
    start, end = (shortened(place, 30) for place in (route.start, route.end))
    return f"from {start}" + f" to {end}" * (route.start != route.end)


def who(route: Route) -> str:
    """Its vehicle, with what the fleet says of that."""
    said = ", ".join([shortened(own, 30) for own in route.details.values() if not own.isdigit()][:3])
    return shortened(route.name, 30) + f" ({said})" * bool(said)


def route_line(plan: Plan, index: int) -> str:
    route = plan.routes[index]
    work = f"{counted(len(route.customers), 'stop')}, cost {show_amount(route.cost)}"
    return f"Route {plan.numbers[index]}: {who(route)} {way(route)}, {work}"


def kind_lines(plan: Plan) -> list[str]:
    used = ([route for route in plan.routes if route.vehicle == kind.id] for kind in plan.model.kinds)
    return [
        f"{shortened(own[0].vehicle, 30)}: {counted(len(own), 'route')} {way(own[0])}, "
        f"cost {show_amount(sum(route.cost for route in own))}"
        for own in used
        if own
    ]


def effort(plan: Plan) -> str:
    stats = plan.stats
    line = f"Stopped after {stats.seconds:.1f} s, as {REASONS[stats.stop_reason]}"
    if not stats.islands:
        return f"{line}."
    work = f"{counted(stats.iterations, 'iteration')} on {counted(len(stats.islands), 'island')}"
    return f"{line}: {work}, {counted(stats.migrations, 'migrant')}, {counted(stats.restarts, 'restart')}."
