"""Solves all sorts of problems with each array of zeros beside a page that cannot be touched, "before" or "after" it.

A kernel that leaves such an array kills the process. This needs no build with bounds checks, which is slow to compile.
"""

import ctypes
import math
import mmap
import resource
import sys

import numpy as np

import islands
from islands.parallel.shared import Block
from islands_core.annealing.annealer import anneal, begin, new_annealer
from islands_core.native.structs import Ints
from islands_core.parameters import Annealing
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import new_solution
from tests import mixes
from tests.core.memetic.searches import full_vans
from tests.core.reference import random_instance
from tests.helpers import KINDS, PRESETS, random_problem

PAGE, protect = mmap.PAGESIZE, ctypes.CDLL(None).mprotect
SHARED = {}
CONFIG = {
    "search": {"schedule": {"growth_interval": 20}, "annealing": {"breeding_steps": 100}},
    "restart": {"after": 20},
    "migration": {"interval_iterations": 15},
}


def fenced_zeros(shape, dtype=float):
    count = math.prod(np.atleast_1d(shape).tolist())
    size = count * np.dtype(dtype).itemsize
    inner = -(-size // PAGE) * PAGE
    memory = np.frombuffer(mmap.mmap(-1, inner + 2 * PAGE, mmap.MAP_PRIVATE), np.uint8)
    for fence in (0, PAGE + inner):
        assert protect(ctypes.c_void_p(memory.ctypes.data + fence), ctypes.c_size_t(PAGE), 0) == 0
    first = PAGE if sys.argv[1] == "before" else PAGE + inner - size
    return memory[first : first + size].view(dtype).reshape(shape)


def fenced_arrays(block, writable=False):
    """In place of the instance's shared memory, which is filled before it is read."""
    if writable:
        SHARED.update({name: fenced_zeros(length, dtype) for name, (dtype, length) in block.shapes.items()})
    return {name: SHARED[name] for name in block.shapes}


def solve(problem, **options):
    assert islands.solve(problem, config=CONFIG, **options).stats.stop_reason != "failure"


def solve_all():
    problems = [random_problem(n, n, kind) for n, kind in zip((2, 150, 3, 40, 60, 17), KINDS, strict=True)]
    for problem in [*problems, islands.Problem(coordinates=problems[1].coordinates, objective="vehicles")]:
        for preset in PRESETS:
            solve(problem, iterations=110 if preset == "paper" else 80, islands=1, preset=preset)
    for vehicle in (None, {"max_stops": 9}):
        solve(full_vans(60, stops=4, spare=20, vehicle=vehicle), iterations=130, islands=2, seed=1)
    for seed in range(40):
        solve(mixes.random_problem(seed, 1 + seed, mixes.mix(seed, share=0.4)), iterations=10, islands=1)


def overrun():
    instance = random_instance(1, 20, "planar")
    annealer = new_annealer(instance, new_rng(1), Annealing())
    begin(annealer, new_solution(instance), 1.0, 1.0)
    annealer.focus = Ints.zeros(0)
    anneal(annealer, 1, 1.0, 1.0)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    np.zeros, Block.arrays = fenced_zeros, fenced_arrays
    sys.frozen = True  # a packed program keeps its islands in this process
    solve_all()
    print("all within bounds", flush=True)
    overrun()
