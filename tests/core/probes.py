"""Small kernels that let tests reach the ones that only other kernels call. Run, it compiles them."""

import sys
from pathlib import Path

from islands_core.annealing.annealer import Annealer
from islands_core.annealing.pricing import price_positions
from islands_core.construction.split import Split, split
from islands_core.crossover.matching import match_routes
from islands_core.crossover.srex import Exchange, choose_runs, exchange_runs, insert_missing
from islands_core.memetic.mating import Mating, choose_exchange
from islands_core.native.simd import counting, lowest, where_less
from islands_core.paper.descent.loop import LocalSearch, descend
from islands_core.paper.descent.relocate import apply_relocate, price_relocate
from islands_core.paper.descent.routes import LinkedRoutes, load_solution, spare_route, store_solution
from islands_core.paper.descent.star import apply_swap_star, price_swap_star
from islands_core.paper.descent.swap import apply_swap, price_swap
from islands_core.paper.descent.two_opt import apply_two_opt, apply_two_opt_star, price_two_opt, price_two_opt_star
from islands_core.paper.ox import ordered_crossover
from islands_core.paper.penalties import PenaltyControl, observe
from islands_core.paper.pool import Pool, add_member, rank_members
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.rng import Rng
from islands_core.routing.solution import Solution

MOVES = ["relocate", "relocate 2", "relocate 2 reversed", "swap", "swap 2-1", "swap 2-2", "2-opt", "2-opt*", "swap*"]


def make_move(state: LinkedRoutes, solution: Solution, move: int, first: int, second: int, a: int, b: int) -> float:
    """Prices the move and applies it. `second` may be 0 for an empty route, or -c for the depot before c."""
    load_solution(state, solution)
    u, v = state.nodes[first], state.nodes[abs(second)]
    if second <= 0:
        v = spare_route(state).start if second == 0 else v.route.start
    x = u.next if move in (1, 2, 4, 5) else u
    y = v.next if move == 5 else v
    same, price = u.route is v.route, INFINITY
    if x.place == 0 or (move in (3, 4, 5, 8) and (v.place == 0 or y.place == 0)):
        return price
    if move <= 2:
        price = price_relocate(state, u, x, v, move == 2)
        if price < INFINITY:
            apply_relocate(state, u, x, v, move == 2)
    elif move <= 5:
        price = price_swap(state, u, x, v, y)
        if price < INFINITY:
            apply_swap(state, u, x, v, y)
    elif move == 6 and same:
        price = price_two_opt(state, u, v)
        if price < INFINITY:
            apply_two_opt(state, u, v)
    elif move == 7 and not same:
        price = price_two_opt_star(state, u, v)
        apply_two_opt_star(state, u, v)
    elif move == 8 and not same:
        u_after, v_after = v.route.start, u.route.start
        for _ in range(a % (v.route.size + 1)):
            u_after = u_after.next
        for _ in range(b % (u.route.size + 1)):
            v_after = v_after.next
        if u_after is not v and v_after is not u:
            price = price_swap_star(state, u, u_after, v, v_after)
            apply_swap_star(state, u, u_after, v, v_after)
    store_solution(state, solution)
    return price


def search(descent: LocalSearch, solution: Solution, load: float, warp: float, intensify: bool) -> None:
    descend(descent, solution, load, warp, intensify)


def cut(instance: Instance, work: Split, load_weight: float, solution: Solution) -> None:
    split(instance, work, load_weight, solution)


def ox(rng: Rng, one: Solution, other: Solution, child: Solution) -> None:
    ordered_crossover(rng, one, other, child.successor, child)


def srex(
    instance: Instance, work: Exchange, rng: Rng, one: Solution, other: Solution, trim: bool, child: Solution
) -> None:
    choose_runs(work, rng, one, other, instance.vehicles)
    exchange_runs(work, trim, child)
    insert_missing(instance, work, child)


def matched(work: Exchange, rng: Rng, one: Solution, other: Solution, pairs: int, child: Solution) -> None:
    match_routes(work, rng, one, other, pairs)
    exchange_runs(work, False, child)


def mate(mating: Mating, child: Solution) -> int:
    """Returns the first parent's cost."""
    exchange = choose_exchange(mating)
    exchange_runs(exchange, False, child)
    insert_missing(mating.niches.instance, exchange, child)
    return exchange.leaving.parent.cost


def add_and_rank(instance: Instance, pool: Pool, penalties: PenaltyControl, solution: Solution) -> None:
    add_member(instance, pool, penalties, solution)
    rank_members(pool, penalties)


def count(penalties: PenaltyControl, solution: Solution) -> bool:
    return observe(penalties, solution)


def price_gap(annealer: Annealer, place: int, number: int, gap: int) -> float:
    working = annealer.working
    route = working.routes[number]
    prices = price_positions(working, place, route, route.first + gap // 15 * 15, working.instance.planar)
    return lowest(where_less(counting(), gap % 15, 1e30, where_less(counting(), gap % 15 + 1, prices, 1e30)))


PROBES = [make_move, search, cut, ox, srex, matched, mate, add_and_rank, count, price_gap]

if __name__ == "__main__":
    from islands_core.native.compiler import compile_entries
    from tests.core import probes

    Path(sys.argv[1]).write_bytes(compile_entries(probes.PROBES))
