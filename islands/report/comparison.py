"""Two plans for one problem, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from islands.errors import shortened
from islands.model.quantities import show_amount, tidy
from islands.plans.move import Move
from islands.plans.plan import Plan
from islands.plans.saved.changes import moves_between, placings_of
from islands.report.moves import move_lines
from islands.report.plan_text import costs_by_name


@dataclass(frozen=True)
class Comparison:
    """Each pair is of the first plan and the second. `saving` is by how much the second is cheaper."""

    costs: tuple[dict[str, float], dict[str, float]]
    feasible: tuple[bool, bool]
    saving: float
    moves: list[Move]
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


def _table(one: Plan, other: Plan, titles: Sequence[str]) -> list[str]:
    parts = zip(costs_by_name(one), one.costs, other.costs, strict=True)
    figures = [(f"cost of {name}", old, new) for name, old, new in parts if old or new] + [
        ("cost in all", one.cost, other.cost)
    ]
    figures += [(name, getattr(one, name), getattr(other, name)) for name in ("distance", "vehicles")]
    figures.append(("stops left out", len(one.left_out), len(other.left_out)))
    rows = [("", *titles, "difference")]
    for name, old, new in figures:
        sign = "+" if new > old else ""
        rows.append((name, show_amount(old), show_amount(new), sign + show_amount(round(new - old, 6) + 0.0)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def compare(one: Plan, other: Plan, titles: Sequence[str] = ("first", "second")) -> Comparison:
    titles = [shortened(title, 30) for title in (titles if len(set(titles)) > 1 else ("first", "second"))]
    saving = tidy(one.cost) - tidy(other.cost)
    moves = moves_between(placings_of(one), other)
    lines = _table(one, other, titles)
    share = f" ({100 * abs(saving) / one.cost:.1f}%)" if one.cost else ""
    verdict = (
        f"{titles[1]} costs {show_amount(abs(saving))}{share} {'less' if saving > 0 else 'more'} than {titles[0]}."
    )
    lines.append(verdict if abs(saving) > 1e-9 * one.cost else "Both cost the same.")
    for title, plan in zip(titles, (one, other), strict=True):
        if not plan.feasible:
            lines += [f"{title} is not feasible:", *(f"  - {fault}" for fault in plan.violations)]
    text = "\n".join([*lines, *move_lines(other.model, moves)])
    return Comparison((costs_by_name(one), costs_by_name(other)), (one.feasible, other.feasible), saving, moves, text)
