"""What a problem was made from, kept so that it can be made again with changes."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from islands.fields.stops import MATRICES
from islands.fields.vehicles import Vehicle
from islands.formats.arguments import model_from_arrays
from islands.formats.building import ONE_KIND
from islands.formats.options import ProblemOptions
from islands.formats.text import remembering_files
from islands.model.data import ProblemData
from islands.model.model import Model
from islands.reading import read_model

READ_OPTIONS = frozenset(ProblemOptions.__struct_fields__)


def snapshot(value: Any, arrays: dict[int, tuple[Any, Any]] | None = None) -> Any:
    """Return a copy that the caller cannot change later. Vehicles that share a matrix still do."""
    arrays = {} if arrays is None else arrays
    if isinstance(value, str | bytes | int | float | os.PathLike | np.generic | None):
        return value
    if isinstance(value, Vehicle):
        vehicle = copy.copy(value)
        vars(vehicle).update(snapshot(vars(value), arrays))
        return vehicle
    if isinstance(value, Mapping):
        return {key: snapshot(item, arrays) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple([snapshot(item, arrays) for item in value])
    if not isinstance(value, Iterable):
        return value
    if id(value) not in arrays:  # the original is kept beside its copy, so that its id is not used again
        is_array = hasattr(value, "__array__")
        arrays[id(value)] = value, copy.deepcopy(value) if is_array else [snapshot(item, arrays) for item in value]
    return arrays[id(value)][1]


def _merged(keywords: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords with the changes.

    A new fleet also replaces the keywords that describe one type of vehicle.
    """
    if changes.get("fleet") is not None:
        keywords = keywords | dict.fromkeys(ONE_KIND.keys() & keywords.keys())
    return keywords | dict(snapshot(changes))


class FromArrays(NamedTuple):
    keywords: dict[str, Any]  # of `Problem`

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> FromArrays:
        """Return a recipe with copies of the keywords.

        Matrices are not copied, since the model makes a copy of them.
        """
        return cls({name: value if name in MATRICES else snapshot(value) for name, value in keywords.items()})

    def build(self) -> Model:
        model = model_from_arrays(
            ProblemData(**{name: value for name, value in self.keywords.items() if value is not None})
        )
        travel = model.travel
        durations = travel.distances if travel.durations is None else travel.durations
        for name, matrix in zip(MATRICES, (travel.distances, durations), strict=True):
            if self.keywords[name] is not None:
                self.keywords[name] = matrix
        return model

    def changed(self, changes: dict[str, Any]) -> FromArrays:
        return FromArrays(_merged(self.keywords, changes))


class FromFiles(NamedTuple):
    source: Any  # a path, a data frame or a VROOM request
    options: dict[str, Any]  # of `read`
    keywords: dict[str, Any]  # of `Problem`, which replace what the files say
    files: dict[str, bytes]  # as they were first read, by their paths as given

    def build(self) -> Model:
        with remembering_files(self.files):
            return read_model(self.source, ProblemOptions(**self.options), changes=self.keywords)

    def changed(self, changes: dict[str, Any]) -> FromFiles:
        options = {name: value for name, value in changes.items() if name in READ_OPTIONS}
        keywords = {name: value for name, value in changes.items() if name not in READ_OPTIONS}
        if np.iterable(options.get("max_late")):  # `read` takes only one number for all stops
            keywords["max_late"] = options.pop("max_late")
        named = {os.fspath(value) for value in options.values() if isinstance(value, str | os.PathLike)}
        files = {path: content for path, content in self.files.items() if path not in named}
        return FromFiles(self.source, _merged(self.options, options), self.keywords | snapshot(keywords), files)
