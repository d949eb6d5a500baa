"""Asks on the terminal what the tables leave unclear, and offers to save the answers."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from islands.config.fields import merge
from islands.errors import printable, quoted, some
from islands.formats.answers import DETAIL, IGNORE
from islands.formats.tables.inquiry import Question, TableError
from islands.formats.tables.titles import meaning_of
from islands.formats.text import read_text
from islands.report.terminal.lines import tell

EMPTY = "empty"


def can_ask() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _reply(prompt: str) -> str:
    print(f"  {prompt} ", end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        tell("")
        raise EOFError
    return line.strip()


def _meaning_of_column(question: Question) -> str:
    default = f" [{question.suggestion}]" if question.suggestion else ""
    while True:
        reply = _reply(f"Type a field, '{DETAIL}' if it binds nothing, '{IGNORE}', or ? for the fields{default}:")
        reply = reply or question.suggestion
        if reply.lower() in (DETAIL, IGNORE) or meaning_of(question.table, reply):
            return reply
        tell(f"  The fields are: {', '.join(question.choices)}")


def _answer(question: Question) -> dict[str, Any]:
    """Return the settings under `problem` that the user's reply makes. Raise EOFError if there is no reply."""
    tell(str(question.cause))
    if question.option == "columns":
        return {"columns": {question.subject: _meaning_of_column(question)}}
    if question.option == "depot":
        reply = _reply(
            f"Type the ids of the depots, separated by semicolons ({some(map(quoted, question.choices), 5)}):"
        )
        answer: dict[str, Any] = {"depot": [name.strip() for name in reply.split(";")]}
    else:
        choices = "".join(f"'{choice}', " for choice in question.choices) or "a value, "
        reply = _reply(
            f"What is {quoted(question.subject)}? Type {choices}'{EMPTY}', or '{DETAIL}' if the whole column binds "
            "nothing. Enter stops, so that you can correct the file:"
        )
        answer = {"values": {question.subject: "" if reply.lower() == EMPTY else reply}}
        if reply.lower() in (DETAIL, IGNORE):
            answer = {"columns": {f"{question.table}.{question.column}": reply}}
    if not reply:
        raise EOFError
    return answer


def ask(error: TableError) -> dict[str, Any]:
    """Return the user's answers to the error's questions. Raise that error if the user stops."""
    # What a column means may settle the other questions.
    questions = [question for question in error.questions if question.option == "columns"] or error.questions
    answers: dict[str, Any] = {}
    for question in questions:
        if f"{question.table}.{question.column}" not in answers.get("columns", ()):
            try:
                answers = merge(answers, _answer(question))
            except EOFError:
                raise error from None
    return answers


def offer_to_save(answers: dict[str, Any], config: str | None) -> None:
    """Write the answers to a new file. It also gets the settings of `config`, and so stands beside that."""
    import yaml

    from islands.config.yaml_text import parse_yaml

    known = parse_yaml(read_text(config))[0] or {} if config else {}
    tell("The answers can be saved, so that the next export needs none.")
    while True:
        try:
            name = _reply("Type a name for a new file, such as answers.yaml, or press Enter to go on without:")
        except EOFError:
            return
        if not name:
            return
        path = Path(config).parent / Path(name).name if config else Path(name).expanduser()
        try:
            with path.open("x", encoding="utf-8") as file:
                yaml.safe_dump(merge(known, {"problem": answers}), file, allow_unicode=True, sort_keys=False)
        except (OSError, ValueError) as error:
            tell(f"  {printable(path)}: {getattr(error, 'strerror', error)}")
        else:
            tell(f"Wrote {printable(path)}. Next time, say --config {printable(path)}")
            return
