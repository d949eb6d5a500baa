"""Solomon's format, which Gehring and Homberger's instances have too."""

from __future__ import annotations

import re

import numpy as np

from islands.errors import figure
from islands.formats.benchmarks.lines import numbers_on_line, words_of
from islands.formats.findings import Findings
from islands.formats.text import Text
from islands.model.data import ProblemData
from islands.model.model import Model, require_size
from islands.model.values.arrays import Numbers

COLUMNS = "number, x, y, demand, ready time, due date, service time"
_FLEET = re.compile(r"^[^\w\n]*(vehicle[^\w\n]+)?number[^\w\n]+capacity[^\w\n]*$", re.I | re.M)


def is_solomon(text: Text) -> bool:
    return _FLEET.search(text.content, 0, 5000) is not None


def read_solomon(text: Text) -> Findings:
    lines = [(number, line) for number, line in text.lines() if line.strip(",;\t ")]
    heading = next(index for index, (_, line) in enumerate(lines) if _FLEET.search(line))
    body = lines[heading + 1 :]
    require_size(len(body) - 3, text.name)
    if not body:
        raise text.error(lines[heading][0], "the file ends before the number of vehicles and their capacity")
    fleet = numbers_on_line(text, body[0][0], words_of(body[0][1]))
    if len(fleet) != 2:
        raise text.error(body[0][0], "expected the number of vehicles and their capacity")
    rows: list[Numbers] = []
    numbers = []
    for number, line in body[1:]:
        if line.upper() == "EOF" or line.startswith("#") or (not rows and not re.search(r"\d", line)):
            continue
        row = numbers_on_line(text, number, words_of(line))
        if len(row) != 7:
            cut = " Is the file cut short?" if number == body[-1][0] else ""
            raise text.error(number, f"expected 7 numbers ({COLUMNS}), but found {len(row)}.{cut}")
        if not row[0].is_integer():
            raise text.error(number, f"the customer's number {figure(row[0])} is not whole")
        rows.append(row)
        numbers.append(number)
    if not rows:
        raise text.error(body[-1][0], "the file ends before the depot's row. Is it cut short?")
    table = np.array(rows)
    ids = [int(number) for number in table[:, 0]]
    data = ProblemData(
        ids=ids,
        coordinates=table[:, 1:3],
        demands=table[:, 3],
        time_windows=table[:, 4:6],
        service_times=table[:, 6],
        vehicles=fleet[0],
        capacity=fleet[1],
        rounding="dimacs",
    )
    return Findings(data, {"": numbers}, [ids.index(0) if 0 in ids else 0])


def write_solomon(model: Model) -> str:
    assert model.coordinates is not None
    table = np.column_stack([model.coordinates, model.demands, model.time_windows, model.service_times])
    rows = [f"{row:5}" + "".join(f"{figure(value):>11}" for value in values) for row, values in enumerate(table)]
    fleet = f"{model.vehicles:5}{figure(model.fleet[0].capacity[0]):>13}"
    heading = "CUST NO.  XCOORD.    YCOORD.     DEMAND  READY TIME  DUE DATE  SERVICE TIME"
    return "\n".join([model.name, "", "VEHICLE", "NUMBER     CAPACITY", fleet, "", "CUSTOMER", heading, "", *rows, ""])
