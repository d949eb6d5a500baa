"""What a person sees, on a real pseudo-terminal."""

import contextlib
import os
import re
import subprocess

import pyte

from tests.helpers import COMMAND, SMALL, posix_only, run


def on_terminal(*arguments, kind="xterm-256color"):
    """The screen at the end, and all that was written to it."""
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": kind, "COLUMNS": "100", "LINES": "40"}
    written = b""
    with subprocess.Popen([COMMAND, *map(str, arguments)], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):  # as Linux ends it
            while chunk := terminal.read(4096):
                written += chunk
    screen = pyte.Screen(100, 40)
    pyte.ByteStream(screen).feed(written)
    return screen, written


@posix_only
def test_a_terminal_gets_one_table_that_is_drawn_again_and_then_a_summary(tmp_path):
    table = tmp_path / "[red]day:smile:.csv"
    table.write_text("id,x,y,[blink]\n" + "".join(f"{n},{n * 7 % 31},{n * n % 29},\n" for n in range(30)))
    screen, written = on_terminal("solve", table, "--time-limit", 3, "--islands", 2, "--output", tmp_path / "p.sol")
    text = "\n".join(line.rstrip() for line in screen.display)
    assert written.count(b"Best cost") > text.count("Best cost") == 1
    assert "[red]day:smile:: 29 customers on 2 islands" in text
    assert re.search(r"0:00 left +cost [\d.]+ with 1 route", text)
    assert re.findall(r"^ +(\d) +[\d.]+ +[\d,]+ +100% +[\d,]+ +\d+$", text, re.M) == ["0", "1"]
    assert re.search(r"Feasible plan: cost .*\nAssumed: (.|\n)*Stopped after .*the time limit(.|\n)*Wrote ", text)
    assert not screen.cursor.hidden


@posix_only
def test_a_pipe_or_a_dumb_terminal_gets_plain_lines():
    options = "solve", SMALL, "--time-limit", 2.5
    for text in (run(*options).stderr, on_terminal(*options, kind="dumb")[1].decode()):
        assert "\x1b" not in text
        assert re.search(r"\d\.\d s  cost [\d.]+ with \d routes, after", text)
