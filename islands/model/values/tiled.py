"""A matrix that is too large to hold. It has the legs between nearby tiles of points, and fetches any other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
TILE, NO_ROAD = 100, 2**31 - 1  # as in the core, which the audit may not import
UNITS = 1 / 10_000, 1 / 600  # kilometres and minutes, in which a server's tenths of a metre and a second are whole


class Tiles(Protocol):
    """Laid out as the core's `Legs`. `which` is 0 for distances and 1 for durations."""

    cells: Integers  # by point
    pairs: Integers
    near: Integers
    known: Integers  # by `which`: the blocks, and then the legs between the hubs
    most: list[float]  # by `which`: no leg that the search is given is longer
    lacks_roads: bool

    def lengths(self, which: int, origins: Integers, targets: Integers) -> NDArray[np.float64]: ...

    def add_ways(self, which: int, ways: NDArray[np.float64], pace: float) -> None: ...

    def complete(self) -> None: ...


@dataclass(frozen=True, eq=False)
class Tiled:
    tiles: Tiles
    which: int
    points: Integers  # by row

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, ends: tuple[Any, ...]) -> NDArray[np.float64]:
        return self.tiles.lengths(self.which, *(self.points[rows] for rows in ends))

    def __array__(self, *_: Any, **__: Any) -> NDArray[np.float64]:
        """Fetch and return the whole matrix."""
        return self[np.ix_(*[np.arange(len(self))] * 2)]

    @property
    def known(self) -> Integers:
        known: Integers = self.tiles.known[self.which]
        return known


Matrix = NDArray[np.float64] | Tiled


def reordered(matrix: Any, rows: Any) -> Any:
    """Return the matrix with these rows and columns."""
    return replace(matrix, points=matrix.points[rows]) if isinstance(matrix, Tiled) else matrix[np.ix_(rows, rows)]


def are_equal(one: Matrix, other: Matrix) -> bool:
    if isinstance(one, Tiled) and isinstance(other, Tiled):
        return one.which == other.which and np.array_equal(one.known, other.known)
    return not (isinstance(one, Tiled) or isinstance(other, Tiled)) and np.array_equal(one, other)


def with_ways(lengths: NDArray[Any], out: NDArray[Any], home: NDArray[Any], pace: float = 1) -> NDArray[Any]:
    """Return legs lengthened by the ways between their stops and the road. Stops at one address need no such way."""
    longer: NDArray[Any] = lengths + pace * (out + home) * ((lengths > 0) | (out != home))
    return longer
