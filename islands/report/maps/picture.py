"""A plan drawn with matplotlib: its map, or its timeline if there are no coordinates."""

from __future__ import annotations

import io
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from islands.errors import counted, shortened
from islands.model.quantities import show_amount
from islands.model.values.arrays import Numbers
from islands.plans import shapes
from islands.plans.plan import Plan
from islands.report import scene, summary

INCHES = 8, 8
INK, GREY, FAINT = "#1c2433", "#64748b", "#c5ccd8"
MOST_ROUTE_NUMBERS, MOST_LISTED = 40, 16
NAME_SIZE = 7
HEIGHTS = {"driving": 0.25, "waiting": 0.5}  # of a step on the timeline
SIDES = (0, 1), (0, -1), (1, 0), (-1, 0)


def draw(plan: Plan, axes: Axes) -> None:
    points = plan.model.travel.plane()
    if points is None:
        _draw_timeline(plan, axes)
    else:
        _draw_map(plan, points, axes)
    axes.set_title(_caption(plan), loc="left", color=INK if plan.feasible else scene.BROKEN, parse_math=False)
    axes.tick_params(color=FAINT, labelsize=8)
    for spine in axes.spines.values():
        spine.set_color(FAINT)


def _caption(plan: Plan) -> str:
    figures = f"cost {show_amount(plan.cost)}, {counted(plan.vehicles, 'route')}" if plan.has_plan else "no plan"
    figures += f", {summary.lateness_in_words(plan)}" if summary.late_stops(plan) else ""
    verdict = ", not feasible" if plan.has_plan and not plan.feasible else ""
    return f"{shortened(plan.model.name, 40) or 'Plan'}: {figures}{verdict}"


def _draw_map(plan: Plan, points: Numbers, axes: Axes) -> None:
    model = plan.model
    dot = float(np.clip(90 / len(plan.rows) ** 0.5, 1.2, 6))
    colours = [scene.colour(index) for index in range(plan.vehicles)]
    stop_colours = [FAINT] * len(points)
    traces = shapes.traces(plan)
    depots = sum(row < model.depots for row in plan.rows)
    for colour, route in zip(colours, plan.evaluated, strict=True):
        for row in route.customers:
            stop_colours[row] = colour

    def add_lines(by_route: list[list[Numbers]], **style: Any) -> None:
        tints = [colour for colour, lines in zip(colours, by_route, strict=True) for _ in lines]
        axes.add_collection(LineCollection([line for lines in by_route for line in lines], colors=tints, **style))

    # The legs to and from the depot would hide all else in a large plan.
    add_lines([trace.ends for trace in traces], linewidths=dot / 6, alpha=max(1 - plan.vehicles / 15, 0.25), zorder=1)
    add_lines([trace.trips for trace in traces], linewidths=0.3 + dot / 4, zorder=2)
    shown = points[list(plan.rows)]
    tints = [stop_colours[row] for row in plan.rows]
    axes.scatter(shown[depots:, 0], shown[depots:, 1], s=dot**2, c=tints[depots:], linewidths=0, zorder=3)
    axes.scatter(
        shown[:depots, 0], shown[:depots, 1], s=90, c=INK, marker="s", edgecolors="white", zorder=4, label="depot"
    )
    if plan.has_plan and plan.left_out:
        axes.scatter(
            points[plan.left_out, 0],
            points[plan.left_out, 1],
            s=dot**2,
            facecolors="white",
            edgecolors=GREY,
            linewidths=dot / 6,
            zorder=3,
            label="unserved",
        )
    for rows, colour, label in (
        ([stop.row for _, stop in summary.late_stops(plan) if stop.row], scene.KEY["late"], "late"),
        (sorted({row for _, row in scene.faults(plan)}), scene.BROKEN, "a rule is broken"),
    ):
        ring: dict[str, Any] = {"facecolors": "none", "edgecolors": colour, "linewidths": 1.5}
        if rows:
            axes.scatter(points[rows, 0], points[rows, 1], s=(dot + 7) ** 2, zorder=5, label=label, **ring)
    if named := len(shown) - depots <= scene.MOST_LABELS:
        _name_stops([shortened(model.ids[row], 24) for row in plan.rows], shown, axes, depots)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08 if named else 0.03)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=8, borderaxespad=0)
    if model.vehicle_types:
        _list_routes(plan, axes)
    if model.geographic:
        axes.set(xlabel="km east of the depot", ylabel="km north of the depot")


def _list_routes(plan: Plan, axes: Axes) -> None:
    """Add a legend of who drives what, from where and at what cost. A large plan lists each vehicle type instead."""
    few = plan.vehicles <= MOST_LISTED
    labels = (
        [f"{summary.date_of(plan, index)} {summary.route_line(plan, index)}".lstrip() for index in range(plan.vehicles)]
        if few
        else summary.vehicle_type_lines(plan, range(plan.vehicles))[:MOST_LISTED]
    )
    handles = [Patch(color=scene.colour(index) if few else FAINT) for index in range(len(labels))]
    key = Legend(axes, handles, labels, loc="upper left", bbox_to_anchor=(0, -0.07), ncols=2, frameon=False, fontsize=7)
    for text in key.get_texts():
        text.set_parse_math(False)
    axes.add_artist(key).set_clip_on(False)


def _name_stops(names: list[str], points: Numbers, axes: Axes, depots: int) -> None:
    """Label each stop on the first side where the name covers no other, if there is one."""
    room = 0.85 * np.array(axes.bbox.size) * 72 / axes.figure.dpi  # in typographic points
    extent = np.ptp(points, axis=0)
    places = points / ((extent / room).max() or 1)
    taken = [Bbox([place - 3, place + 3]) for place in places[:depots]]
    for name, point, place in list(zip(names, points, places, strict=True))[depots == 1 :]:
        half = np.array([0.3 * len(name), 0.55]) * NAME_SIZE
        for side in SIDES:
            offset = (half + 5) * side
            box = Bbox([place + offset - half, place + offset + half])
            if not box.count_overlaps(taken):
                taken.append(box)
                text = axes.annotate(name, point, offset, textcoords="offset points", ha="center", va="center")
                text.set(fontsize=NAME_SIZE, color=INK, parse_math=False, zorder=6)
                text.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.3})
                break


def _draw_timeline(plan: Plan, axes: Axes) -> None:
    """Draw each route as a staircase, with a step for each stop."""
    first, last = scene.working_hours(plan)
    faults = scene.faults(plan)
    least = (last - first) / 300
    boxes, colours = [], []

    def add(span: scene.Span, middle: float, height: float, colour: str) -> None:
        left = max(span[0], first)
        right = min(span[1], last)
        low = middle - height / 2
        high = middle + height / 2
        boxes.append([(left, low), (right, low), (right, high), (left, high)])
        colours.append(colour)

    for index, (number, route) in enumerate(zip(plan.numbers, plan.routes, strict=True)):
        step = 0.85 / (len(route.stops) + 1)
        for span in scene.busy_hours(plan, index, (first, last)):
            add(span, index, 1, scene.KEY["traffic"])
        for position, visit in enumerate(scene.visits(plan, index)):
            for kind, (begins, ends) in visit.spans:
                colour = scene.BROKEN if kind == "service" and (number, visit.row) in faults else scene.KEY[kind]
                span = begins, max(ends, begins + (least if kind == "service" else 0))
                add(span, index - 0.425 + step * (position + 0.5), step * HEIGHTS.get(kind, 0.9), colour)
    axes.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0))
    axes.set(xlim=(first, last), ylim=(max(plan.vehicles, 1) - 0.5, -0.5), xlabel="time", ylabel="route")
    axes.set_xticks(*zip(*scene.time_marks(plan), strict=True))
    every = plan.vehicles // MOST_ROUTE_NUMBERS + 1
    names = [
        f"{evaluated.number} {shortened(evaluated.name, 16)}" if plan.model.vehicle_types else str(evaluated.number)
        for evaluated in plan.evaluated
    ]
    names = [f"{summary.date_of(plan, index)} {name}".lstrip() for index, name in enumerate(names)]
    axes.set_yticks(range(0, plan.vehicles, every), names[::every], parse_math=False)
    handles = [Patch(color=colour, label=label) for label, colour in scene.key_of(plan.model).items()]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=5, frameon=False, fontsize=8)


def saved(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(content, format=kind, dpi=150)
    return content.getvalue()


def picture_file(plan: Plan, kind: str) -> bytes:
    """Return the plan's picture. It avoids pyplot, so it needs no screen and works in any thread."""
    figure = Figure(figsize=INCHES, layout="constrained")
    draw(plan, figure.add_subplot())
    return saved(figure, kind)
