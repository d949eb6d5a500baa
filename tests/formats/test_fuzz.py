"""Whatever the bytes, a reader gives its result or an InputError."""

import contextlib
import tempfile
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import islands
from islands.api.problem import model_of
from islands.config import layers
from islands.formats.options import ProblemOptions
from islands.formats.plans.written import parse_plan
from islands.formats.text import decode
from islands.parallel.checkpoints.checkpoint import parse_checkpoint
from islands.reading import read_model
from tests.formats.test_vroom import request
from tests.formats.workbooks import save_workbook
from tests.helpers import ROOT, SMALL

MODEL = model_of(islands.Problem(coordinates=[[0, 0], [1, 0], [0, 1]]))

TABLE = b"id,x,y,demand,opens,closes\ndepot,0,0,0,8:00,18:00\na,3,4,2.5,9:00,\n"
VRPLIB = b"DIMENSION: 2\nCAPACITY: 3\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n"
PIECES = [*b'nan inf -1 1e999 0 9999999999999999999999 " , ; : [ ] { } null * & 1,000 depot'.split(), b"\n", b" ", b""]


@contextlib.contextmanager
def saved(*contents):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(index)) for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        yield paths


def problem(data, capacity=9):
    with saved(data) as (path,):
        return read_model(path, ProblemOptions(capacity=capacity))


def matrix(data):
    with saved(TABLE.replace(b"x,y", b"lat,lon"), data) as (stops, roads):
        return read_model(stops, ProblemOptions(matrix=roads, capacity=9, trust_matrix=True))


def fleet(data):
    with saved(TABLE, data) as (stops, vehicles):
        return read_model(stops, ProblemOptions(fleet=vehicles))


def workbook(ending):
    with tempfile.TemporaryDirectory() as folder:
        return save_workbook(
            Path(folder, f"stops.{ending}"), {"stops": [["id", "x", "y"], ["depot", 0, 0], [1, 3, 4]]}
        ).read_bytes()


ORDERS = b"id,kind,x,y,demand,pickup,pickup_at,window,prize,one_of\nd,depot,0,0,,,,,,\n"
ORDERS += b"a,,1,1,,2,,1-2; 4-5,3,g\nb,,2,2,1,,a,,1,\n"
VEHICLES = b"VEHICLES: 2\nVEHICLES_DEPOT_SECTION\n1 1\n2 1\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2\n"
READERS = {
    "orders": (ORDERS, problem),
    "fleet": (b"id,count,capacity (kg),opens,reload,break,break_opens\nvan,2,9,6:30,yes,30,11:00\n", fleet),
    "vehicles": (VRPLIB + VEHICLES + b"DEMAND_SECTION\n1 0\n2 1\n", partial(problem, capacity=None)),
    "li and lim": (b"2 9 1\n0 0 0 0 0 99 0 0 0\n1 1 1 3 0 50 1 0 2\n2 2 2 -3 0 60 1 1 0\n", problem),
    "vroom": (request({"breaks": [{"id": 1}]}).encode(), partial(problem, capacity=None)),
    "table": (TABLE, problem),
    "solomon": (SMALL.read_bytes()[:400].rpartition(b"\n")[0], problem),
    "vrplib": (VRPLIB + b"DEMAND_SECTION\n1 0\n2 1\nDEPOT_SECTION\n1\n-1\nEOF\n", problem),
    "matrix": (b",depot,a\ndepot,0,1\na,2,0\n", matrix),
    "osrm": (b'{"code": "Ok", "durations": [[0, 1], [null, 0]]}', matrix),
    "located": (
        b'{"durations": [[0, 9], [9, 0]], "sources": [{"location": [4, 3], "distance": 1}, {"location": [0, 0]}]}',
        matrix,
    ),
    "valhalla": (
        b'{"sources_to_targets": [%s, %s]}' % ((b'[{"time": 1, "distance": 2}, {"time": 3, "distance": 4}]',) * 2),
        matrix,
    ),
    "legs": (b"from,to,km,time (s)\ndepot,a,600,30000\na,depot,610,31000\n", matrix),
    "dates": (
        b"x,y,slot,kg\n0,0,28.02.30 19:00 - 01.03.30 4:00,0\n1,1,2030-02-28T22:00+01:00/2030-02-28T23:00Z,2\n",
        problem,
    ),
    "days": (
        b"id,x,y,day,active,pickup_x,pickup_y\nd,0,0,4.3.30 - 8.3.30,,,\na,1,1,Tue-Wed 9:00-10:00,1,2,2\nb,,,,0,,\n",
        problem,
    ),
    "nights": (b"id,lat,lon,opens,closes,release\nd,0,0,1900,0400,\na,0,0,2330,0030,0010\n", problem),
    **{ending: (workbook(ending), problem) for ending in ("xlsx", "xls", "ods")},
    "sol": (b"Route #1: 1 2\nCost 3\n", lambda data: parse_plan(decode("fuzz", data), MODEL)),
    "json": (
        b'{"format": 1, "routes": [{"stops": [{"id": 1}]}]}',
        lambda data: parse_plan(decode("fuzz", data), MODEL),
    ),
    "yaml": (
        (ROOT / "configs/hand-set.yaml").read_bytes(),
        lambda data: layers.resolve([layers.from_text(decode("f", data))]),
    ),
    "checkpoint": (
        (ROOT / "tests/fixtures/format-1.checkpoint").read_bytes(),
        lambda data: parse_checkpoint(data, read_model(SMALL)),
    ),
}
edit = st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=4))


@pytest.mark.parametrize("name", READERS)
def test_damaged_files_never_crash_a_reader(name):
    sample, reader = READERS[name]
    assert reader(sample)

    @settings(max_examples=120, derandomize=True, database=None, deadline=None)
    @given(st.lists(edit, min_size=1, max_size=4), st.none() | st.binary())
    def read_damaged(edits, noise):
        data = sample
        for where, removed, inserted in edits:
            at = int(where * len(data))
            data = data[:at] + inserted + data[at + removed :]
        for content in (data, noise or b""):
            with contextlib.suppress(islands.InputError):
                reader(content)

    read_damaged()
