"""From a command's flags to its settings and its problem."""

from __future__ import annotations

import contextlib
import time
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import msgspec

from islands.cli.arguments import SETTING, flag_of
from islands.cli.questions import ask, can_ask, offer_to_save
from islands.config import layers
from islands.config.fields import merge
from islands.config.schema import Settings
from islands.errors import FleetError, InputError
from islands.formats.tables.inquiry import TableError
from islands.model.model import Model
from islands.reading import read_model
from islands.roads.watch import Watch


def flag_layers(arguments: Namespace, schema: type = Settings) -> list[layers.Layer]:
    found = [layers.from_file(arguments.config, schema)] if arguments.config is not None else []
    found += [layers.from_assignment(assignment, schema) for assignment in arguments.set]
    given = {
        name: value for name, value in vars(arguments).items() if name.startswith(SETTING) and value not in (None, [])
    }
    for name, value in given.items():
        key = name.removeprefix(SETTING)
        try:
            found.append(layers.from_mapping({key: value}, schema))
        except InputError as error:
            raise InputError(f"{flag_of(key)}:{str(error).partition(':')[2]}") from None
    return found


def settings_of(arguments: Namespace) -> Settings:
    return layers.resolve(flag_layers(arguments), arguments.preset)


def model_of(settings: Settings, config: str | None, watch: Watch) -> Model:
    if settings.instance is None:
        raise InputError("name the problem's file, as in 'islands solve stops.csv', or set 'instance' in --config")
    answers: dict[str, Any] = {}
    while True:
        try:
            model = read_model(settings.instance, settings.problem, watch)
            break
        except FleetError as error:
            raise (error if config is None else layers.locate(config, error)) from None
        except TableError as error:
            if not (error.questions and can_ask()) or settings.mpi:
                raise
            with _off_the_clock(watch):
                answers = merge(answers, ask(error))
            given = merge(settings.problem.given("columns", "values", "depot"), answers)
            settings.problem = msgspec.structs.replace(settings.problem, **given)
    if answers:
        with _off_the_clock(watch):
            offer_to_save(settings.problem.given("columns", "values", "depot"), config)
    return model


@contextlib.contextmanager
def _off_the_clock(watch: Watch) -> Iterator[None]:
    """Keep the time that the user takes to answer from counting towards the time limit."""
    began = time.monotonic()
    yield
    watch.seconds += time.monotonic() - began
