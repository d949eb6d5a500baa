"""A solution opened up for moves: linked visits, each with what is known up to it and from it."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct, StructArray
from islands_core.routing.instance import Instance, distance, duration, excess, visit
from islands_core.routing.route_order import RouteOrder, new_route_order, put_in_order
from islands_core.routing.segments import Segment, join
from islands_core.routing.solution import Solution, append, clear, end_route

SEED_SPACING = 4
IMPROVING = -1e-6  # a price below this is a gain, and not a rounding error


class Node(Struct):
    """A customer, or the depot at either end of a route."""

    place: int
    route: LinkedRoute
    next: Node
    previous: Node
    position: int  # 0 for the starting depot
    edge: int  # distance to the next
    load: int  # up to and including this visit
    travel: int  # duration to the next
    segment: Segment
    prefix: Segment  # from the depot to this visit
    postfix: Segment  # from this visit to the depot
    reversal: int  # what driving the route up to here backwards adds to its length
    next_seed: Node  # on every fourth visit: the visit four on
    leap: Segment  # and the run of four that ends there
    tried: int  # `Routes.moves` when its neighbours were last tried


class LinkedRoute(Struct):
    start: Node
    end: Node
    size: int
    load: int
    excess: int
    time_warp: int
    changed: int  # `Routes.moves` when it last changed
    intensified: int  # and when it was last paired with the other routes
    sector_start: float  # in turns around the depot
    sector_width: float


class LinkedRoutes(Struct):
    instance: Instance
    nodes: StructArray[Node]  # customers by place, then two depots for each route
    routes: StructArray[LinkedRoute]
    opened: int  # routes from here on are neither in use nor set up
    moves: int
    load_weight: float
    warp_weight: float
    cutoff: float  # a price need only be exact if it is below this
    order: RouteOrder


def new_routes(instance: Instance) -> LinkedRoutes:
    return LinkedRoutes(
        instance=instance,
        nodes=StructArray(Node, instance.size + 2 * instance.vehicles),
        routes=StructArray(LinkedRoute, instance.vehicles),
        cutoff=IMPROVING,
        order=new_route_order(instance),
    )


@inline
def link(first: Node, second: Node) -> None:
    first.next, second.previous = second, first


@inline
def move_after(node: Node, target: Node) -> None:
    link(node.previous, node.next)
    link(node, target.next)
    link(target, node)


@inline
def span(state: LinkedRoutes, origin: Node, target: Node) -> int:
    return distance(state.instance, origin.place, target.place)


@inline
def follow(state: LinkedRoutes, head: Segment, origin: Node, target: Node, tail: Segment) -> Segment:
    """Return the segment `head`, which ends at `origin`, followed by `tail`, which starts at `target`."""
    return join(head, duration(state.instance, origin.place, target.place), tail)


@inline
def warp_through(state: LinkedRoutes, before: Node, first: Node, run: Segment, last: Node, after: Node) -> int:
    """Return the time warp of all up to `before`, then the run from `first` to `last`, then all from `after`."""
    return follow(state, follow(state, before.prefix, before, first, run), last, after, after.postfix).time_warp


@inline
def warp_across(state: LinkedRoutes, before: Node, after: Node) -> int:
    return follow(state, before.prefix, before, after, after.postfix).time_warp


@inline
def load_price(state: LinkedRoutes, giver: LinkedRoute, taker: LinkedRoute, load: int) -> float:
    """Return the change in penalties when this much load changes routes."""
    after = excess(state.instance, giver.load - load) + excess(state.instance, taker.load + load)
    return state.load_weight * (after - giver.excess - taker.excess)


@kernel
def between(first: Node, last: Node) -> Segment:
    """Return the segment from `first` to `last`, leaping from seed to seed where it can."""
    run, node = first.segment, first
    while node is not last:
        if node.position % SEED_SPACING == 0 and node.position + SEED_SPACING <= last.position:
            run = join(run, node.travel, node.leap)
            node = node.next_seed
        else:
            run = join(run, node.travel, node.next.segment)
            node = node.next
    return run


@kernel
def refresh(state: LinkedRoutes, route: LinkedRoute) -> None:
    """Recompute all that is cached, after the route's links have changed."""
    instance, node, seed = state.instance, route.start, route.start
    while node is not route.end:
        after = node.next
        after.route = route
        after.position = node.position + 1
        after.load = node.load + instance.demand[after.place]
        node.edge = span(state, node, after)
        if not instance.symmetric:
            after.reversal = node.reversal + span(state, after, node) - node.edge
        if instance.timed:
            node.travel = duration(instance, node.place, after.place)
            after.prefix = join(node.prefix, node.travel, after.segment)
            seed.leap = after.segment if node is seed else join(seed.leap, node.travel, after.segment)
            if after.position % SEED_SPACING == 0:
                seed.next_seed = after
                seed = after
        node = after
    route.size, route.load, route.excess = node.position - 1, node.load, excess(instance, node.load)
    route.time_warp, route.changed = node.prefix.time_warp, state.moves
    while instance.timed and node is not route.start:
        node = node.previous
        node.postfix = join(node.segment, node.travel, node.next.postfix)


@kernel
def commit(state: LinkedRoutes, one: LinkedRoute, other: LinkedRoute) -> None:
    """Finish a move that relinked these routes, which may be the same."""
    state.moves += 1
    refresh(state, one)
    if other is not one:
        refresh(state, other)


@kernel
def _open_route(state: LinkedRoutes) -> LinkedRoute:
    route = state.routes[state.opened]
    first = state.instance.size + 2 * state.opened
    state.opened += 1
    start, end = state.nodes[first], state.nodes[first + 1]
    start.segment = start.prefix = end.segment = end.postfix = visit(state.instance, 0)
    route.start, route.end, route.intensified, start.route = start, end, -1, route
    link(start, end)
    refresh(state, route)
    return route


@kernel
def spare_route(state: LinkedRoutes) -> LinkedRoute:
    """Return an empty route, or any route if the whole fleet is in use."""
    for index in range(state.opened - 1, -1, -1):
        if state.routes[index].size == 0:
            return state.routes[index]
    return _open_route(state) if state.opened < state.instance.vehicles else state.routes[0]


@kernel
def load_solution(state: LinkedRoutes, solution: Solution) -> None:
    state.opened = state.moves = 0
    for number in range(solution.routes):
        route = _open_route(state)
        for index in range(solution.starts[number], solution.starts[number + 1]):
            node = state.nodes[solution.tour[index]]
            node.place, node.tried = solution.tour[index], -1
            node.segment = visit(state.instance, node.place)
            link(route.end.previous, node)
            link(node, route.end)
        refresh(state, route)


@kernel
def store_solution(state: LinkedRoutes, solution: Solution) -> None:
    clear(solution)
    for number in range(state.opened):
        node = state.routes[number].start.next
        while node.place != 0:
            append(solution, node.place)
            node = node.next
        end_route(solution)
    put_in_order(state.instance, state.order, solution)
