"""Prints docs/fields.md from the declarations of the fields."""

import math
from itertools import product

from islands.fields.field import Field, Type
from islands.fields.tables import TABLES

INTRODUCTION = """\
# Fields

This page lists every column that a [table](tables.md) can have. [Rules](rules.md) has examples of them.
A field's name is its title, its key in YAML, and what `--column TITLE=NAME` takes.
Only a few of its other titles are shown. For example, `--column "Ready by=opens"`
reads the column `Ready by` as the field `opens`.
"""
SECTIONS = {
    "stops": ("Stops", "Where a field has a keyword in `islands.Problem`, that is given in brackets."),
    "fleet": ("Vehicles", "These are also the keywords of `islands.Vehicle`, where `break` is written `break_`."),
    "traffic": ("Traffic", "Each row is a period."),
    "matrix": ("Legs", "A matrix may be a list with a row for each leg."),
}
MOST_TITLES = 3


def other_titles(field: Field) -> str:
    titles = []
    for title in field.titles.split(", "):
        spellings = (" ".join(filter(None, words)) for words in product(*(word.split("/") for word in title.split())))
        titles += [
            title for title in spellings if "<" not in title and title not in ("", field.name.replace("_", " "))
        ][:1]
    return ", ".join(f"`{title}`" for title in titles[:MOST_TITLES])


def when_empty(field: Field) -> str:
    if field.empty or field.default is None:
        return field.empty
    return "No limit" if field.default == math.inf else f"{field.default:g}"


def row(field: Field, table: str) -> str:
    name = f"`{field.name}`" + (f" (`{field.keyword}`)" if table == "stops" and field.keyword else "")
    holds = "Not in a table" if field.type is Type.DATA else field.type.value.capitalize()
    if field.unit.value:
        holds += f": {field.unit.value}"
    first, underscore, rest = field.name.partition("_")
    doc = f"{field.doc} A second is `{first}2{underscore}{rest}`." if field.numbered else field.doc
    return f"| {' | '.join([name, doc, holds, when_empty(field), other_titles(field)])} |"


print(INTRODUCTION, end="")
for table, (heading, purpose) in SECTIONS.items():
    print(
        f"\n## {heading}\n\n{purpose}\n\n| Field | Meaning | Holds | If empty | Other titles |\n|---|---|---|---|---|"
    )
    print("\n".join(row(field, table) for field in TABLES[table].values()))
    if table == "stops":
        print(f"\nA table of depots may have {', '.join(f'`{name}`' for name in TABLES['depots'])}.")
