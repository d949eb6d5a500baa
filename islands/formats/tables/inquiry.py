"""Gathers all that is unclear or wrong in a problem's tables, so that the user hears of it in one round."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from islands.errors import MOST_FAULTS, InputError, nearest, quoted
from islands.fields.field import Field
from islands.fields.tables import TABLES
from islands.formats.answers import DETAIL, IGNORE, OTHERS, flag, key_of, pairs_of
from islands.formats.tables.titles import meaning_of

PLACEHOLDER = "MEANING"
ADVICE = {
    "columns": f"Say what each column means. A {PLACEHOLDER} is the name of a field, or the word {DETAIL} if the "
    "column binds nothing:",
    "values": f"Correct those cells, or say what each stands for. An empty {PLACEHOLDER} is an empty cell:",
}


class Question(NamedTuple):
    option: str  # the setting that answers it: columns, values or depot
    subject: str  # the column's title, or the cell's text
    cause: InputError  # with its place
    examples: Sequence[str] = ()  # the column's first cells
    choices: Sequence[str] = ()  # the usual answers
    suggestion: str = ""
    table: str = ""
    column: str = ""  # the title above the cell
    field: Field | None = None  # that the cell is for


class TableError(InputError):
    """All faults that were found in the tables. The questions among them can be settled by an answer."""

    def __init__(self, faults: Sequence[InputError], questions: Sequence[Question]) -> None:
        self.faults, self.questions = faults, questions
        lines = [*dict.fromkeys(str(question.cause) for question in questions if question.option != "values")]
        lines += map(str, faults[:MOST_FAULTS])
        if len(faults) > MOST_FAULTS:
            lines.append(f"and {len(faults) - MOST_FAULTS:,} more")
        message = lines[0] if len(lines) == 1 else "\n  ".join(["the tables need a look:", *lines])
        for option, advice in ADVICE.items():
            asked = [question for question in questions if question.option == option]
            if flags := [flag(question.subject, question.suggestion or PLACEHOLDER, option) for question in asked]:
                message += f"\n{advice}\n  {' '.join(flags)}"
        super().__init__(message)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


def _answers(option: str, given: Any) -> dict[str, tuple[str, str]]:
    try:
        return {key_of(subject): (subject, meaning) for subject, meaning in pairs_of(given or {}).items()}
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


class Inquiry:
    """Holds the user's answers, and the questions and the faults that remain."""

    def __init__(self, columns: Any = None, values: Any = None) -> None:
        self._columns = _answers("columns", columns)
        self.values = {key: meaning for key, (_, meaning) in _answers("values", values).items()}
        self.others = self._columns.pop(OTHERS, ("", ""))[1].lower()  # what becomes of the columns that nobody knows
        if self.others not in ("", IGNORE, DETAIL):
            raise InputError(f"columns: '{OTHERS}' can mean only '{DETAIL}' or '{IGNORE}'")
        for title, meaning in self._columns.values():
            if meaning.lower() not in (IGNORE, DETAIL) and not any(meaning_of(table, meaning) for table in TABLES):
                known = nearest(meaning, [IGNORE, DETAIL, *(name for table in TABLES.values() for name in table)], 0.6)
                advice = f". Did you mean '{known}'?" if known else ": give the name of a field"
                raise InputError(f"columns: {quoted(title)} cannot mean {quoted(meaning)}{advice}")
        self.faults: list[InputError] = []
        self.questions: list[Question] = []
        self.tables: list[Any] = []  # all that have been opened
        self.titles: dict[str, list[str]] = {}  # by table
        self._unused = {key for key, (_, meaning) in self._columns.items() if meaning.lower() != DETAIL}

    def _key(self, table: str, title: str) -> str | None:
        keys = (key_of(f"{table}.{title[:200]}"), key_of(title[:200])) if self._columns else ()
        return next((key for key in keys if key in self._columns), None)

    def said(self, table: str, title: str) -> str | None:
        """Return what the user says that this column means, if that is possible in its table."""
        if (key := self._key(table, title)) is None:
            return None
        meaning = self._columns[key][1]
        if meaning.lower() not in (IGNORE, DETAIL) and not meaning_of(table, meaning):
            return None
        self._unused.discard(key)
        return meaning.lower() if meaning.lower() in (IGNORE, DETAIL) else meaning

    def _unmistakable(self, table: str, title: str) -> str:
        """Return the title, with its table's name before it if another table has that title too."""
        elsewhere = {key_of(other) for name, titles in self.titles.items() if name != table for other in titles}
        return f"{table}.{title}" if key_of(title) in elsewhere else title

    def close(self) -> None:
        """Raise TableError if anything is still open."""
        if not (self.faults or self.questions):
            return
        questions: dict[tuple[str, str], Question] = {}
        for question in self.questions:
            if question.option == "columns":
                question = question._replace(subject=self._unmistakable(question.table, question.subject))
            elif question.cause not in self.faults[:MOST_FAULTS] and question.option == "values":
                continue
            questions.setdefault((question.option, key_of(question.subject)), question)
        raise TableError(self.faults, list(questions.values()))

    def refuse_unused_answers(self) -> None:
        """Raise an error for an answer that no table has used, unless it is only about a detail.

        It is likely a slip.
        """
        titles = {title: table for table, listed in self.titles.items() for title in listed}
        for key in sorted(self._unused):
            title, meaning = self._columns[key]
            for table in (table for known, table in titles.items() if self._key(table, known) == key):
                raise InputError(f"columns: {quoted(title)} cannot mean {quoted(meaning)} in the table '{table}'")
            advice = f". Did you mean {quoted(nearest(title, titles))}?" if titles else ""
            raise InputError(f"columns: no table has a column {quoted(title)}{advice}")
