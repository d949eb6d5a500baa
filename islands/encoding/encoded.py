"""A problem's integer arrays, and the way back from the search's plans to the user's rows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from islands.encoding.legs import encode_legs
from islands.encoding.scales import Scales, round_up
from islands.model.model import Model
from islands.model.travel.legs import Rows, Travel
from islands.model.values.arrays import Numbers
from islands.model.values.tiled import Matrix
from islands.plans.evaluation.evaluated import Routes
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, new_instance
from islands_core.routing.legs import NO_ROAD, ORDINARY
from islands_core.routing.matrices import fill_straight_lines
from islands_core.routing.neighbours.lists import neighbour_lister
from islands_core.routing.solution import Packed

T = TypeVar("T")
BLOCK = 250_000  # matrix cells that are worked on at a time
FEW_NEIGHBOURS = 40  # where they serve only to build a plan and to cut it up
ROUNDED_BY = {"dimacs": 1e-9, "floor": 1e-9, "nearest": 0.5 + 1e-9, "ceil": 1 - 1e-9, "exact": 1 - 1e-7}

Arrays = dict[str, NDArray[Any]]
Shapes = dict[str, tuple[str, int]]  # each array's type and length


def is_symmetric(travel: Travel) -> bool:
    return all(isinstance(matrix, np.ndarray) and np.array_equal(matrix, matrix.T) for matrix in travel.matrices)


def is_planar(travel: Travel, scales: Scales) -> bool:
    """Return whether the search can compute each leg from the coordinates."""
    straight = travel.distances is None and not travel.geographic and scales.one_matrix
    return straight and (travel.rounding.name == "exact" or scales.distance == travel.rounding.steps)


class Encoding(ABC):
    model: Model
    scales: Scales
    order: Rows  # the search's place `p` is the model's row `order[p]`
    matrices: dict[str, list[Travel]]  # whose lengths lie one after another in "distance" and "duration"
    vectors: Arrays
    numbers: dict[str, Any]
    in_pieces = False  # whether the islands get pieces of one plan, and no solutions of their own

    @abstractmethod
    def routes(self, solution: Packed) -> Routes: ...

    @abstractmethod
    def solution(self, routes: Routes) -> Packed:
        """Return the routes as a solution that is not yet evaluated.

        Routes beyond the fleet are dropped, shortest first.
        """

    @abstractmethod
    def cost(self, solution: Packed) -> float:
        """Return a solution's cost in the user's units, to within the rounding of the integers."""

    def amend(self, lengths: Numbers, places: range) -> None:  # noqa: B027
        """Change these rows of a matrix for the places that the search has in addition to the model's rows."""

    def fixed_legs(self) -> NDArray[np.int32]:
        """Return the changes of `amend` in the form of the core's `Legs.only`."""
        return np.full(len(self.order), ORDINARY, np.int32)

    def sources(self) -> list[Matrix]:
        """Return the model's matrices from which the search's matrices are filled."""
        return [matrix for travels in self.matrices.values() for travel in travels for matrix in travel.matrices]

    def do_without_matrices(self) -> None:
        arrays, numbers = encode_legs(self.matrices, self.scales, self.order, self.fixed_legs())
        self.vectors |= arrays | {"distance": np.zeros(0, np.int32)}
        count = min(self.numbers["neighbour_count"], FEW_NEIGHBOURS)
        self.numbers |= {"computed": True, "legs": numbers, "neighbour_count": count}
        self.matrices = {}

    @property
    def is_rich(self) -> bool:
        return "rules" in self.numbers

    def shapes(self) -> Shapes:
        size = self.numbers["size"]
        shapes: Shapes = {name: (values.dtype.str, values.size) for name, values in self.vectors.items()}
        shapes["neighbours"] = "i4", size * self.numbers["neighbour_count"]
        return shapes | {name: ("i4", len(travels) * size * size) for name, travels in self.matrices.items()}

    def fill(self, arrays: Arrays, proximity: Proximity, threads: int, poll: Callable[[], None]) -> Instance:
        """Write the matrices and the neighbours straight into `arrays`. `poll` may raise an error to give up."""
        for name, values in self.vectors.items():
            arrays[name][:] = values.reshape(-1)
        instance = new_instance(arrays, self.numbers)
        size = self.numbers["size"]

        def fill_rows(rows: range) -> int:
            if instance.planar:
                fill_straight_lines(instance, rows.start, rows.stop)
            else:
                self._convert_rows(arrays, rows)
            block = arrays["distance"][rows.start * size : rows.stop * size]
            return int(block.max(where=block < NO_ROAD, initial=1) if self.scales.missing_roads else block.max())

        if self.matrices:
            self.numbers["longest"] = max(1, *_in_blocks(fill_rows, size, BLOCK // size, threads, poll))
        step = BLOCK // (size if self.matrices else FEW_NEIGHBOURS)
        list(_in_blocks(neighbour_lister(instance, proximity), size, step, threads, poll))
        return new_instance(arrays, self.numbers)

    def _convert_rows(self, arrays: Arrays, rows: range) -> None:
        size = len(self.order)
        ends = (self.order[rows.start : rows.stop, None], self.order[None, :])
        for name, travels in self.matrices.items():
            for index, travel in enumerate(travels):
                lengths = (travel.distance if name == "distance" else travel.duration)(*ends)
                self.amend(lengths, rows)
                scaled = round_up(lengths, self.scales.distance if name == "distance" else self.scales.time)
                first = (index * size + rows.start) * size
                arrays[name][first : first + scaled.size] = np.minimum(scaled, NO_ROAD).reshape(-1)


def _in_blocks(work: Callable[[range], T], size: int, step: int, threads: int, poll: Callable[[], None]) -> Iterator[T]:
    step = max(step, 1)
    pool = ThreadPoolExecutor(threads)
    try:
        for outcome in pool.map(work, (range(first, min(first + step, size)) for first in range(0, size, step))):
            poll()
            yield outcome
    finally:
        pool.shutdown(cancel_futures=True)
