"""`islands.Problem` and `islands.read`."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from islands.api.forwarding import Face, Forwarded, taking, unwrap, wrap
from islands.api.recipes import READ_OPTIONS, FromArrays, FromFiles, snapshot
from islands.errors import InputError, figure, nearest, quoted
from islands.fields.field import documented_keywords
from islands.fields.stops import Keywords
from islands.formats.json_text import as_document
from islands.formats.options import ProblemOptions
from islands.formats.text import FilePath
from islands.model.model import Model
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import Id

if TYPE_CHECKING:
    from pandas import DataFrame


class Problem(Face[Model]):
    """Stops to serve, and the vehicles that serve them. Every array has a row for each stop, the depots first.

    Times may be numbers, or else timestamps, times of day, timedeltas or text such as "09:30", which become minutes.
    A matrix that is a data frame is matched to the stops by its labels. A problem cannot be changed, and nor can its
    arrays: `replace` makes a changed copy.
    """

    __doc__ = f"{inspect.cleandoc(__doc__ or '')}\n{documented_keywords(Keywords)}"

    coordinates = Forwarded[Numbers | None]()
    demands = Forwarded[Numbers]()
    capacity = Forwarded[float | tuple[float, ...]]()
    time_windows = Forwarded[Numbers]("opening_hours")
    service_times = Forwarded[Numbers]()
    vehicles = Forwarded[int | None]()
    ids = Forwarded[tuple[Id, ...]]()
    objective = Forwarded[str]()
    vehicle_cost = Forwarded[float]()
    rounding = Forwarded[str]()
    geographic = Forwarded[bool]()
    clock_times = Forwarded[bool]()
    name = Forwarded[str]()
    customers = Forwarded[int]()
    depots = Forwarded[int]()

    _recipe: FromArrays | FromFiles

    @taking(Keywords)
    def __init__(self, keywords: Keywords) -> None:
        recipe = FromArrays.of(vars(keywords))
        vars(self).update(_inner=recipe.build(), _recipe=recipe)

    def replace(self, **keywords: Any) -> Problem:
        """Return a copy with these keywords changed, and checked as those of a new problem are.

        They are the keywords of `Problem`, and None takes one back. A problem that was read also takes those of
        `read`, which win where both have one. It is made again from the files as they were then.
        """
        known = {*vars(Keywords()), *(READ_OPTIONS if isinstance(self._recipe, FromFiles) else ())}
        for name in sorted(keywords.keys() - known):
            raise TypeError(f"replace() has no keyword {quoted(name)}. Did you mean '{nearest(name, known)}'?")
        return _problem_of(self._recipe.changed(keywords))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Problem cannot be changed: use problem.replace({name}=...), which returns a copy")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        vehicle_types = self._inner.vehicle_types
        capacity = ", ".join(map(figure, self._inner.fleet[0].capacity))
        fleet = (
            f"fleet={[vehicle_type.id for vehicle_type in vehicle_types]}"
            if vehicle_types
            else f"capacity={f'[{capacity}]' if ',' in capacity else capacity}"
        )
        return f"Problem(name={self.name!r}, customers={self.customers}, {fleet})"


def _problem_of(recipe: FromArrays | FromFiles) -> Problem:
    return wrap(Problem, recipe.build(), _recipe=recipe)


def model_of(problem: object) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(f"problem: must come from islands.read or islands.Problem, but is {quoted(problem)}")
    return unwrap(problem)


@taking(ProblemOptions)
def read(path: FilePath | DataFrame | Mapping[str, Any], options: ProblemOptions) -> Problem:
    """Reads a table of stops from a text file, a workbook or a data frame; a benchmark file; or a VROOM request,
    which may also be a dict.

    The keywords are the settings under `problem`, and override what the file says. A table may be a data frame here,
    `fleet` a list of `Vehicle`, and `columns` and `roads` mappings.
    """
    source = as_document(path) if isinstance(path, Mapping) else snapshot(path)
    return _problem_of(FromFiles(source, snapshot(options.given()), {}, {}))
