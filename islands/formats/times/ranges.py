"""Windows in one cell, such as '9:00-12:00; 14:00-17:00', '1-3 pm' or 'before 10:00'."""

from __future__ import annotations

import re

from islands.errors import quoted
from islands.formats.times.dates import DATE

ANY_TIME = {"any", "anytime", "any time", "all day", "always"}
LONGEST = 8_000  # characters: room for the most windows that a stop may have

_DASH = re.compile(r"[-~\N{EN DASH}\N{EM DASH}]|\.\.|\b(?:to|until|till)\b", re.I)
_BETWEEN = re.compile(r"[;|&\n]|, |,(?=\d+:)| and | or | / ", re.I)
_ONE_SIDE = re.compile(r"(?:(before|by|until|till|<=?)|after|from|>=?) ?(\d.*|\bnoon)", re.I)
_HOUR_AND_HALF = re.compile(r"(\d\d?)([:.]\d\d)? ?(?:([ap])\.? ?m\.?)?", re.I)


def split_ranges(cell: str) -> list[tuple[str, str]]:
    """Return the ends of each window in a cell, or raise ValueError. An end that is not given is empty."""
    if len(cell) > LONGEST:
        raise ValueError(f"{quoted(cell)} is too long for a list of windows")
    if cell.lower() in ANY_TIME:
        return []
    plain = re.sub(r"[^\S\n]+", " ", cell)
    dates = iter(match[0] for match in DATE.finditer(plain))
    ranges = []
    for part in filter(None, map(str.strip, _BETWEEN.split(re.sub("\0, ", "\0 ", DATE.sub("\0", plain))))):
        part_dates = [next(dates, "") for _ in range(part.count("\0"))]
        ends = _ends(part)
        if len(ends) != 2 or any("\0" in end[1:] for end in ends):
            raise ValueError(f"{quoted(cell)} is not a range such as 9:00-12:00")
        opens, closes = (
            part_dates[-index] + (end[1:] if end[0] == "\0" else f" {end}") if part_dates and end else end
            for index, end in enumerate(ends)
        )
        ranges.append((opens, closes))
    return ranges


def _ends(part: str) -> list[str]:
    """Return the ends of one range, in which a null character stands for each date."""
    if part.count("\0") == 2:
        before, _, after = part.rpartition("\0")
        return [re.sub(r"(to|until|till|[-~/\N{EN DASH}\N{EM DASH}]) ?$", "", before, flags=re.I).strip(), f"\0{after}"]
    ends = [end.strip() for end in _DASH.split(re.sub("(?i)^from (?=.* (to|until|till) )", "", part))]
    if len(ends) == 1 and (side := _ONE_SIDE.fullmatch(part)):
        return ["", side[2]] if side[1] else [side[2], ""]
    first, second = (_HOUR_AND_HALF.fullmatch(end.lstrip("\0 ")) for end in (ends[0], ends[-1]))
    if len(ends) == 2 and first and second and second[3] and not first[3] and 1 <= int(first[1]) <= 12:
        same_half = int(first[1]) % 12 <= int(second[1]) % 12
        ends[0] += " am" if (second[3].lower() == "a") == same_half else " pm"
    return ends
