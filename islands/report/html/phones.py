"""Finds the telephone numbers in a cell."""

from __future__ import annotations

import re
from collections.abc import Iterator

TITLES = re.compile(r"(?i)phone|mobile|\btel")
RUN = re.compile(r"(?:\(?\+)?\(?\d(?:[\d ()./-]{0,60}\d)?")
SHORTEST, LEAST_LOCAL, LEAST_ABROAD, LONGEST = 5, 7, 10, 15  # digits


def _digits(text: str) -> str:
    return re.sub(r"[(]0[)]|\D", "", text)


def _numbers(run: str) -> Iterator[tuple[str, str | None]]:
    """Yield the phone numbers in a run of digits, each with its link.

    The run is cut where both sides could be a number. If there are several such places, it gets no link.
    """
    least = LEAST_ABROAD if run.lstrip("(").startswith(("+", "00")) else LEAST_LOCAL
    cuts = [
        gap
        for gap in re.finditer(r"[ -]*[ /][ /-]*", run)
        if len(_digits(run[: gap.start()])) >= least and len(_digits(run[gap.end() :])) >= LEAST_LOCAL
    ]
    likely = [gap for gap in cuts if gap[0] != " "][:1] or [gap for gap in cuts if run[gap.end()] in "0("] or cuts
    if len(likely) == 1:
        yield from _numbers(run[: likely[0].start()])
        yield likely[0][0], None
        yield from _numbers(run[likely[0].end() :])
    else:
        is_one = not cuts and SHORTEST <= len(_digits(run)) <= LONGEST
        plus = "+" if "+" in run else ""
        yield run, f"tel:{plus}{_digits(run)}" if is_one else None


def linked(title: str, text: str) -> Iterator[tuple[str, str | None]]:
    """Yield the text in pieces, each with its link if it is a number to call."""
    done = 0
    for run in RUN.finditer(text) if TITLES.search(title) else ():
        yield text[done : run.start()], None
        yield from _numbers(run[0])
        done = run.end()
    yield text[done:], None
