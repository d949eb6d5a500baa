"""Finds every rule that a plan breaks, by the user's own numbers.

The audit shares no code with the search, so a fault in the search cannot hide itself here.
"""

from __future__ import annotations

from collections.abc import Sequence

from islands.model.model import Model
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.rules import access, coverage, dispatch, limits, links, loads, past, sequence, times
from islands.plans.evaluation.violation import Violation

PLAN_RULES = coverage.visits, coverage.shipments, coverage.vehicles, past.past, dispatch.dispatch
ROUTE_RULES = access.access, loads.capacity, sequence.sequence, links.links, times.roads, times.times, limits.limits


def audit(model: Model, routes: Sequence[EvaluatedRoute]) -> list[Violation]:
    """Return all violations of a plan."""
    return [violation for rule in PLAN_RULES for violation in rule(model, routes)] + audit_routes(routes)


def audit_routes(routes: Sequence[EvaluatedRoute]) -> list[Violation]:
    """Return the violations of the rules that concern a single route."""
    return [violation for rule in ROUTE_RULES for route in routes for violation in rule(route)]
