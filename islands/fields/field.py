"""What the declaration of a field holds."""

from __future__ import annotations

import dataclasses
import math
import textwrap
from collections.abc import Mapping
from enum import Enum
from typing import Any


class Type(Enum):
    """What a field's cells hold. Each value is the wording for messages and for the manual."""

    TEXT = "text"
    CHOICE = "one of a few words"
    FLAG = "yes or no"
    NUMBER = "a number"
    COUNT = "a whole number"
    COORDINATE = "a coordinate"
    LOAD = "an amount"
    DURATION = "a length of time"
    MOMENT = "a time"
    WINDOWS = "a range of times"
    DAYS = "dates or weekdays"
    STOPS = "ids of other stops"
    GROUP = "a word that rows share"
    DATA = "data that only Python and YAML can give"


class Unit(Enum):
    """The unit in which a number is held. A column's title may name another, which is then converted."""

    NONE = ""
    DEGREES = "degrees"
    DISTANCE = "distance"
    MINUTES = "minutes"
    SPEED = "distance per hour"
    PER_DISTANCE = "cost per distance"
    PER_HOUR = "cost per hour"


@dataclasses.dataclass(frozen=True, eq=False)
class Field:
    """One column of a table, and one key in YAML.

    Attributes:
        titles: Other titles for its column, separated by commas. A slash separates words that can replace each other,
            and a leading slash makes the word optional. `<load>`, `<time>` and `<distance>` stand for any such unit.
        default: The number that an empty cell stands for. If it is infinite, the field is a limit.
        empty: What an empty cell means, for the manual, if `default` does not say it.
        choices: The values of a choice or a flag, each with the other words that mean it.
        plausible: Beside clock times, a number without a unit must lie between these to be taken as minutes.
        is_work: Whether it is time that is spent at a stop, whose unit is then checked against the windows.
        numbered: Whether a table may have several, as in `opens2`.
        replaces: The fields whose titles mean this one instead, where a column's cells are clearly of its type.
        attribute: Where the checked value is held: in the model for a stop, and in the kind for a vehicle.
        rule: What the summary calls it among the rules in force.
        output: The column that a plan's table gains while it is in use.
        keyword: Its keyword in Python, if it has one. `fields_of` fills this in.
    """

    name: str
    type: Type
    doc: str
    titles: str = ""
    unit: Unit = Unit.NONE
    default: float | None = None
    empty: str = ""
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)
    plausible: tuple[float, float] | None = None
    is_work: bool = False
    numbered: bool = False
    replaces: tuple[str, ...] = ()
    attribute: str = ""
    rule: str = ""
    output: str = ""
    keyword: str = ""

    @property
    def is_limit(self) -> bool:
        return self.default == math.inf


def keyword(*fields: Field, doc: str = "", default: object = None) -> Any:
    """Declare an attribute of a dataclass as a Python keyword, together with the fields that give it in a table."""
    return dataclasses.field(default=default, metadata={"fields": fields, "doc": doc or fields[0].doc})


def fields_of(keywords: Any) -> list[Field]:
    """Return the fields that a dataclass of keywords declares."""
    return [
        dataclasses.replace(field, keyword=attribute.name)
        for attribute in dataclasses.fields(keywords)
        for field in attribute.metadata.get("fields", ())
    ]


def by_name(*fields: Field) -> dict[str, Field]:
    return {field.name: field for field in fields}


def documented_keywords(keywords: Any) -> str:
    """Return the section of a docstring that explains each keyword of the dataclass."""
    lines = [f"{attribute.name}: {attribute.metadata['doc']}" for attribute in dataclasses.fields(keywords)]
    return "\nArgs:\n" + textwrap.indent("\n".join(lines), "    ")


def coordinate_fields(titles: str, doc: str, prefix: str = "") -> list[Field]:
    """Return the four fields that give one place. `titles` has the words that may stand before each one's own."""
    latitude = "lat/latitude/latitud/latitudine/breitengrad/breedtegraad"
    longitude = "lon/lng/long/longitude/longitud/longitudine/langengrad/laengengrad/lengtegraad"
    return [
        Field(f"{prefix}lat", Type.COORDINATE, f"The latitude of {doc}.", f"{titles} {latitude}", Unit.DEGREES),
        Field(f"{prefix}lon", Type.COORDINATE, f"The longitude of {doc}.", f"{titles} {longitude}", Unit.DEGREES),
        Field(f"{prefix}x", Type.COORDINATE, f"Or the x of {doc}.", f"{titles} x/easting /coord/coordinate"),
        Field(f"{prefix}y", Type.COORDINATE, f"And the y of {doc}.", f"{titles} y/northing /coord/coordinate"),
    ]
