"""Brings a job of format 1 up to date.

That format's reader carried every column that it did not know, and took an unmarked first row for the depot. The
upgrade writes those readings into the job's settings, so that the job asks nothing and keeps its meaning.
"""

from __future__ import annotations

import contextlib
import os
from importlib import resources
from pathlib import Path
from typing import Any

import yaml

from islands.config import layers
from islands.config.fields import merge
from islands.errors import InputError
from islands.fields.field import Type
from islands.formats.answers import DETAIL
from islands.formats.numbers import parse_clock
from islands.formats.options import ProblemOptions
from islands.formats.tables.column import SAID, Column
from islands.formats.tables.inquiry import Inquiry, Question, TableError
from islands.formats.tables.sources import open_tables
from islands.formats.tables.table import Table
from islands.formats.tables.titles import Vocabulary, meaning_of
from islands.formats.tables.values import BLANKS
from islands.formats.times.dates import DATE
from islands.reading import read_model
from islands.system.confinement import confined

TITLES = yaml.safe_load(resources.files(__package__).joinpath("titles_of_format_1.yaml").read_text("utf-8"))
MOST_ROUNDS = 30
ROLES = "fleet", "depots", "traffic", "matrix"


def settings_for_format_2(
    folder: Path, files: dict[str, str], settings: dict[str, Any], orders: list[dict[str, str]]
) -> dict[str, Any]:
    """Return the settings of one version of a job, whose files are in the folder."""
    paths = {role: str(folder / name) for role, name in files.items() if role in ("stops", *ROLES)}
    stops = paths.pop("stops")

    def options() -> ProblemOptions:
        return layers.resolve([settings, {"problem": paths}]).problem

    with contextlib.suppress(InputError, OSError), confined([str(folder / name) for name in os.listdir(folder)], ()):
        if columns := _newly_understood(stops, options()):
            settings = merge(settings, {"problem": {"columns": columns}})
        for _ in range(MOST_ROUNDS):
            if not (answers := _answers(stops, options(), orders)):
                break
            settings = merge(settings, {"problem": answers})
    return settings


def _newly_understood(stops: str, options: ProblemOptions) -> dict[str, str]:
    """Return as details the columns that have a meaning now, and had none then."""
    texts = open_tables(stops, "stops", options, [name for name in ("fleet", "depots") if not options.given(name)])
    for name, path in options.given("fleet", "depots").items():
        texts |= open_tables(path, name, options) if isinstance(path, str) else {}
    found = {}
    for name, text in texts.items():
        with contextlib.suppress(InputError):  # a benchmark file or a request has no columns
            table = Table(text, name, Inquiry(options.columns))
            former = Vocabulary(name, TITLES[name])
            for column in (column for column in table.columns if column.rank != SAID and column.is_filled):
                if not former.meaning(column.title) or _had_no_dates(column):
                    found[f"{name}.{column.title}"] = DETAIL
    return found


def _had_no_dates(column: Column) -> bool:
    return column.field.type is Type.DAYS and not any(map(DATE.search, column.cells))


def _answers(stops: str, options: ProblemOptions, orders: list[dict[str, str]]) -> dict[str, Any]:
    try:
        read_model(stops, options, more_stops=orders)
    except TableError as error:
        answers: dict[str, Any] = {}
        for question in [question for question in error.questions if question.option != "depot"] or error.questions:
            answers = merge(answers, _answer(question))
        return answers
    except InputError as error:
        return {"trust_matrix": True} if "--matrix-unit" in str(error) else {}
    return {}


def _answer(question: Question) -> dict[str, Any]:
    if question.option == "depot":
        return {"depot": [question.choices[0]]}
    if question.option == "columns":
        title = question.subject.removeprefix(f"{question.table}.")
        former = Vocabulary(question.table, TITLES.get(question.table, {})).meaning(title)
        had_meaning = former and not meaning_of(question.table, title)  # any remark in brackets was passed over
        return {"columns": {question.subject: former.field.name if former and had_meaning else DETAIL}}
    if question.subject.lower() in (*BLANKS, "nan"):
        return {"values": {question.subject: ""}}
    if "delivery" in question.choices:  # any other word in a column of kinds was an ordinary stop
        return {"values": {question.subject: "delivery"}}
    with contextlib.suppress(ValueError):
        if question.field and question.field.type is Type.DURATION and (minutes := parse_clock(question.subject)):
            return {"values": {question.subject: f"{minutes:g} min"}}
    return {"columns": {f"{question.table}.{question.column}": DETAIL}}
