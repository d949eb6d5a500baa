"""How a run ended, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby

from islands.errors import counted, quoted, shortened
from islands.model.quantities import show_amount, show_span, show_time
from islands.model.route import Route, Stop
from islands.model.rules import has_soft_windows, rules_in_force
from islands.plans.diagnosis.unserved import REPLACED, Unserved
from islands.plans.plan import Plan
from islands.report.moves import change_lines

MOST_VIOLATIONS, MOST_UNSERVED = 20, 10
REASONS = {
    "time_limit": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "target": "the target was reached",
    "converged": "the plan had stopped improving",
    "optimal": "no plan can be cheaper",
    "signal": "it was interrupted",
    "stopped": "it was told to",
    "given": "the request gave the routes",
    "failure": "an island kept failing",
    "impossible": "no plan can exist",
}


def _only_the_past_is_broken(plan: Plan) -> bool:
    model = plan.model
    over = {
        stop for stop, closes in zip(model.ids, model.deadlines, strict=True) if model.past and closes < model.past.now
    }
    return model.past is not None and all(
        violation.message.startswith("in the past") or violation.stop in over for violation in plan.violations
    )


def _lateness(plan: Plan) -> str | None:
    """Return the total lateness of a day under way, if lateness is all that is wrong with it."""
    amounts = [
        violation.amount if violation.kind in ("late", "break", "duration", "past") else None
        for violation in plan.violations
    ]
    return None if plan.model.past is None or None in amounts else show_span(plan.model, sum(filter(None, amounts)))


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
    if plan.stats.stop_reason and (late := _lateness(plan)):
        return f"Not all can be on time. The least late plan that was found has {figures}, and is {late} late in all:"
    return (
        f"No feasible plan was found. The nearest miss has {figures}, but:"
        if plan.stats.stop_reason
        else f"Not feasible: {figures}, but:"
    )


def advice(plan: Plan) -> str | None:
    """Return advice on what to change, if the search found no feasible plan."""
    kinds = {violation.kind for violation in plan.violations}
    model = plan.model
    if (
        plan.feasible
        or plan.stats.stop_reason in ("", "signal", "stopped", "given", "failure")
        or _only_the_past_is_broken(plan)
    ):
        return None
    partly = "" if model.orders.serve_most else "--serve-most gives a feasible plan for as many stops as fit."
    if plan.stats.stop_reason == "impossible":
        return f"The fleet is too small: add a vehicle. {partly}".strip() if "fleet" in kinds else partly
    if plan.vehicles == model.vehicles:
        is_stop = {
            violation.stop in model.ids[model.depots :] for violation in plan.violations if violation.kind == "late"
        }
        add = "add a vehicle" if model.vehicle_types else f"add a vehicle (--vehicles {plan.vehicles + 1})"
        widen = "widen the windows"
        if not has_soft_windows(model) and not model.request:
            widen += " or put a price on lateness (--late-cost)"
        remedies = {
            add: True,
            "raise the capacity": "capacity" in kinds,
            widen: True in is_stop,
            "lengthen the working day": False in is_stop or "duration" in kinds,
            "let the vehicles reload": "past" in kinds and not any(kind.reload for kind in model.vehicle_types),
        }
        helpful = ", or ".join(remedy for remedy, helps in remedies.items() if helps)
        return f"Every vehicle has a route: {helpful}. {partly}".strip()
    return f"A longer --time-limit may find a feasible plan. {partly}".strip()


def findings(plan: Plan, most: int | None = MOST_VIOLATIONS) -> list[str]:
    violations = plan.violations if plan.has_plan or plan.stats.stop_reason == "impossible" else []
    lines = [verdict(plan), *_listed(list(map(str, violations)), most), *filter(None, [advice(plan)])]
    if plan.assumptions:
        lines.append(f"Assumed: {'; '.join(plan.assumptions)}.")
    if not (plan.has_plan and ((rules := rules_in_force(plan.model)) or plan.cancelled)):
        return lines
    if rules:
        lines += [f"Rules in force: {', '.join(rules)}.", f"The cost is {cost_in_words(plan)}."]
    if plan.model.objective == "balance":
        lines.append(f"The longest route lasts {show_span(plan.model, plan.longest)}.")
    if plan.model.vehicle_types:
        few = plan.vehicles <= MOST_VIOLATIONS
        for day, group in groupby(range(plan.vehicles), lambda index: date_of(plan, index)):
            indexes = list(group)
            listed = [route_line(plan, index) for index in indexes] if few else vehicle_type_lines(plan, indexes)
            cost = show_amount(sum(plan.routes[index].cost for index in indexes))
            if day:
                lines.append(f"{day}: {counted(len(indexes), 'route')}, cost {cost}")
            lines += [f"  {line}" for line in listed if few or not day]
    if late := late_stops(plan):
        lines += [
            f"{lateness_in_words(plan)}:",
            *_listed([late_line(plan, *entry) for entry in late], most and MOST_UNSERVED),
        ]
    if (plan.feasible or plan.model.past) and (left := left_over(plan)):
        lines += [
            f"{counted(len(left), 'stop')} left unserved:",
            *_listed([f"{quoted(stop.id)}: {stop.reason}" for stop in left], MOST_UNSERVED),
        ]
    return lines + change_lines(plan, most and MOST_UNSERVED)


def _listed(items: list[str], most: int | None) -> list[str]:
    lines = [f"  - {item}" for item in items[:most]]
    if len(items) > len(lines):
        lines.append(f"  and {len(items) - len(lines)} more")
    return lines


def late_stops(plan: Plan) -> list[tuple[Route, Stop]]:
    """Return the stops that are late within their limits, with the latest first."""
    routes = plan.routes if has_soft_windows(plan.model) else []
    late = [(route, stop) for route in routes for stop in route.stops if stop.late and stop.late_cost is not None]
    return sorted(late, key=lambda entry: -entry[1].late)


def lateness_in_words(plan: Plan) -> str:
    late = [stop.late for _, stop in late_stops(plan)]
    text = f"{counted(len(late), 'stop')} late, by {show_span(plan.model, sum(late))}"
    return f"{text} in all" if len(late) > 1 else text


def late_line(plan: Plan, route: Route, stop: Stop) -> str:
    model = plan.model
    when = f"{show_span(model, stop.late)} late, at {show_time(model, stop.start)}"
    return f"{quoted(stop.id)} on route {route.number}: {when}, for {show_amount(stop.late_cost or 0)}"


def left_over(plan: Plan) -> list[Unserved]:
    """Return the unserved stops, except those whose group of alternatives is served."""
    return [stop for stop in plan.unserved if not stop.reason.startswith(REPLACED)]


def cost_in_words(plan: Plan, show: Callable[[float], str] = show_amount) -> str:
    nouns = (
        "distance",
        "vehicles",
        "hours",
        "the prizes of those left out",
        "changes of vehicle",
        "overtime",
        "lateness",
    )
    parts = [f"{show(cost)} for {noun}" for cost, noun in zip(plan.costs, nouns, strict=True) if cost] or [show(0)]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def way(route: Route) -> str:
    start, end = (shortened(place, 30) for place in (route.start, route.end))
    return f"from {start}" if route.start == route.end else f"from {start} to {end}"


def who(route: Route) -> str:
    """Return the name of a route's vehicle, with its first details from the fleet."""
    said = ", ".join([shortened(detail, 30) for detail in route.details.values() if not detail.isdigit()][:3])
    name = shortened(route.name, 30)
    return f"{name} ({said})" if said else name


def route_line(plan: Plan, index: int) -> str:
    route = plan.routes[index]
    work = f"{counted(len(route.customers), 'stop')}, cost {show_amount(route.cost)}"
    if route.overtime:
        work += f", with {show_span(plan.model, route.overtime)} of overtime"
    return f"Route {plan.numbers[index]}: {who(route)} {way(route)}, {work}"


def date_of(plan: Plan, index: int) -> str:
    """Return a route's date, or an empty text unless the plan has several days."""
    model = plan.model
    return model.calendar.date_of(plan.routes[index].departure / model.minute) if model.has_days else ""


def vehicle_type_lines(plan: Plan, indexes: Iterable[int]) -> list[str]:
    routes = [plan.routes[index] for index in indexes]
    ids = dict.fromkeys(kind.id for kind in plan.model.vehicle_types)
    used = ([route for route in routes if route.vehicle == name] for name in ids)
    return [
        f"{shortened(group[0].vehicle, 30)}: {counted(len(group), 'route')} {way(group[0])}, "
        f"cost {show_amount(sum(route.cost for route in group))}"
        for group in used
        if group
    ]


def effort(plan: Plan) -> str:
    stats = plan.stats
    line = f"Stopped after {stats.seconds:.1f} s, as {REASONS[stats.stop_reason]}"
    if not stats.islands:
        return f"{line}."
    work = f"{counted(stats.iterations, 'iteration')} on {counted(len(stats.islands), 'island')}"
    return f"{line}: {work}, {counted(stats.migrations, 'migrant')}, {counted(stats.restarts, 'restart')}."
