"""Turns whatever a user passes for numbers into our own checked float arrays."""

from __future__ import annotations

import contextlib
from collections.abc import Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.errors import InputError, LimitError, StopError, figure, quoted
from islands.model.values.tiled import Matrix, Tiled

Numbers = NDArray[np.float64]

LARGEST = 1e15  # beyond this a float no longer holds every whole number
NO_ROAD = 999_999_999
MOST_IN_MATRIX = 40_000  # stops: an index into it must fit in 31 bits
MOST_WHOLE = 2_500  # stops. With more, a search in pieces gives the better plan, and needs only some of the roads


def to_floats(name: str, given: Any, blank: Any = np.nan) -> Numbers:
    """Return a copy of `given` as an array of floats, with `blank` in place of None."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{name}: {_uneven_row(given)}") from None
    if array.dtype.kind in "cmMV":
        raise InputError(f"{name}: must be real numbers, not {array.dtype}")
    if hasattr(given, "mask") and np.ma.is_masked(given):  # numpy.ma is slow to import
        array = np.where(given.mask, np.array(None), array)
    if array.dtype.kind == "f" and array.itemsize < 8:
        return _as_written(array)
    if array.dtype.kind in "biuf":
        return np.array(array, np.float64, order="C")
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        values = np.array(array, np.float64, order="C")
        return np.where(np.equal(array, np.array(None)), blank, values) if array.ndim == 2 else values
    for index, item in np.ndenumerate(array):
        try:
            float(0 if item is None else item)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name}{list(index) or ''}: {quoted(item)} is not a number") from None
    raise InputError(f"{name}: is not a regular array of numbers")


def _uneven_row(rows: Any) -> str:
    lengths = [np.size(np.asarray(row, object)) for row in rows]
    odd = next((index for index, length in enumerate(lengths) if length != lengths[0]), None)
    if odd is None:
        return "is not a regular array of numbers"
    return f"row {odd} has {lengths[odd]} values, but row 0 has {lengths[0]}"


def _as_written(narrow: NDArray[Any]) -> Numbers:
    """Return floats widened so that a float32 0.1 becomes 0.1, and not 0.100000001."""
    wide = np.array(narrow, np.float64, order="C")
    with np.errstate(all="ignore"):
        shift = 10.0 ** (np.finfo(narrow.dtype).precision - np.floor(np.log10(np.abs(wide))))
        short = np.round(wide * shift) / shift
        return np.where(short.astype(narrow.dtype) == narrow, short, wide)


def refuse_rows(name: str, bad: NDArray[np.bool_], values: Numbers, cause: str) -> None:
    """Raise one error for all bad values. `cause` has {} where each value goes."""
    if bad.any():
        indexes = map(tuple, np.argwhere(bad))
        raise StopError.of(name, ((int(index[0]), cause.format(figure(values[index]))) for index in indexes))


def require_numbers(name: str, noun: str, values: Numbers, *, signed: bool = False) -> None:
    refuse_rows(name, np.isnan(values), values, f"the {noun} is NaN, not a number")
    refuse_rows(name, np.abs(values) > LARGEST, values, f"the {noun} {{}} is too large: the limit is 1e15")
    if not signed:
        refuse_rows(name, values < 0, values, f"the {noun} {{}} is negative")


def require_matrix_size(stops: int, place: str) -> None:
    if stops > MOST_IN_MATRIX:
        raise LimitError(f"{place}: {stops:,} stops are more than the limit of {MOST_IN_MATRIX:,} for a matrix")


def to_matrix(name: str, given: Any) -> Numbers:
    """Return a square matrix with a zero diagonal, and with infinity where there is no road."""
    require_matrix_size(len(given) if np.iterable(given) and isinstance(given, Sized) else 0, name)
    matrix = to_floats(name, given, np.inf)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name}: must be a square matrix, but its shape is {matrix.shape}")
    np.fill_diagonal(matrix, 0)
    if not (matrix >= 0).all():
        row, column = np.argwhere(~(matrix >= 0))[0]
        fault = "is NaN: write inf for a missing road" if np.isnan(matrix[row, column]) else "is negative"
        raise StopError(name, int(row), f"the value {figure(matrix[row, column])} at [{row}, {column}] {fault}")
    huge = matrix >= NO_ROAD
    if huge.any():
        # Numbers this large are real only among others like them.
        ordinary = matrix.max(where=~huge, initial=0)
        matrix[huge if 0 < ordinary < NO_ROAD / 100 else (matrix == NO_ROAD) | (matrix > LARGEST)] = np.inf
    return matrix


def to_roads(name: str, given: Any) -> Matrix:
    return given if isinstance(given, Tiled) else to_matrix(name, given)


def per_stop(name: str, values: Numbers, size: int, *columns: int) -> Numbers:
    if not columns and values.shape == (size, 1):
        return values[:, 0]
    if values.shape != (size, *columns):
        expected = f"{(size, *columns)}: one row for each stop, the depot first"
        raise InputError(f"{name}: its shape is {values.shape}, but must be {expected}")
    return values


def amounts_of(name: str, noun: str, given: Any, size: int, depots: int) -> Numbers:
    """Return an amount for each stop, in a column for each measure if there are several. A depot must have none."""
    values = to_floats(name, given)
    values = per_stop(name, values, size, *([values.shape[1]] if values.ndim == 2 and values.shape[1] > 1 else []))
    require_numbers(name, noun, values)
    refuse_rows(name, values[:depots] > 0, values, f"the depot has a {noun} of {{}}, but it must be 0")
    return values
