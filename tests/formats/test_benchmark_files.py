import re

import numpy as np
import pytest
import vrplib

import islands
from islands.api.problem import model_of
from tests.helpers import DATA, SMALL, needs_data

THREE = """NAME : three
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 2.5 0
3 0 1.26
DEMAND_SECTION
1 0
2 4
3 7
DEPOT_SECTION
1
-1
EOF
"""


def test_solomon_agrees_with_the_oracle():
    ours, theirs = islands.read(SMALL), vrplib.read_instance(SMALL, "solomon")
    assert (ours.capacity, ours.vehicles, ours.rounding) == (theirs["capacity"], theirs["vehicles"], "dimacs")
    for name, key in (("coordinates", "node_coord"), ("demands", "demand"), ("time_windows", "time_window")):
        assert np.array_equal(getattr(ours, name), theirs[key])


@pytest.mark.parametrize(
    ("kind", "cost"),
    [
        ("EUC_2D", 8),
        ("EXACT_2D", 7.52),
        ("FLOOR_2D", 6),
        ("CEIL_2D", 10),
        ("FLOOR_2D\nSCALE : 10", 7.4),
        ("EUC_2D\nSCALE : 10", 7.6),
    ],
)
def test_each_weight_type_rounds_its_own_way(write, kind, cost):
    """The legs are 2.5 and 1.26, and halves go up."""
    result = islands.solve(islands.read(write(THREE.replace("EUC_2D", kind))), iterations=5, islands=1)
    assert result.cost == cost


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("UPPER_ROW LOWER_COL", "1 2 3\n4 5\n6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3\n5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_explicit_layouts_with_a_late_header_and_another_depot(write, layouts, numbers):
    for layout in layouts.split():
        text = f"DIMENSION: 4\nEDGE_WEIGHT_SECTION:\n{numbers}\n"
        text += "DEMAND_SECTION :\n1 1\n2 1\n3 0\n4 1\nDEPOT_SECTION\n3\n-1\n"
        problem = islands.read(write(f"{text}EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nCAPACITY: 3"))
        assert problem.ids == (3, 1, 2, 4)
        assert model_of(problem).travel.distances.tolist() == [[0, 2, 4, 6], [2, 0, 1, 3], [4, 1, 0, 5], [6, 3, 5, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (THREE.replace("2 4", "2 nan"), "line 12: the demand is NaN"),
        (THREE.replace("3 7", "2 7"), "line 13: node 2 is repeated, after line 12"),
        (THREE[: THREE.index("3 7")], "line 12: DEMAND_SECTION ends after 2 of 3 nodes. Is the file cut short?"),
        (THREE.replace("CVRP", "VRPTW"), "no TIME_WINDOW_SECTION"),
        (THREE.replace(": 3", ": 2000000000"), "line 3: 2,000,000,000 stops are more than the limit"),
        (THREE.replace("EOF", "MAX_SPEED : 9"), "not supported: MAX_SPEED"),
        (SMALL.read_text()[:-20], "line 35: expected 7 numbers"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_bad_file_is_refused_with_its_line(write, text, message):
    with pytest.raises(islands.InputError, match=re.escape(message)):
        islands.read(write(text))


@needs_data
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("formats/read/A-n32-k5.vrp", 784),
        ("formats/read/F-n72-k4.vrp", 237),
        ("formats/read/P-n16-k8.vrp", 450),
        ("formats/read/E-n13-k4.vrp", 247),
        ("formats/read/ORTEC-n242-k12.vrp", 123750),
        ("formats/read/C1_10_1.vrp", 42444.8),
        ("homberger/C1_10_1.txt", 42444.8),
        ("cvrp/X-n101-k25.vrp", 27591),
    ],
)
def test_published_plans_have_their_published_costs(name, cost):
    result = islands.check(islands.read(DATA / name), (DATA / name).with_suffix(".sol"))
    assert (result.feasible, result.cost) == (True, cost)


@needs_data
@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [
        ("tai75a.vrp", "exact", 1618.36),
        ("CMT1.vrp", None, 524.61),
        ("R-E016-03m.vrp", None, 278.73),
        ("C101.25.3.vrptw", None, 191.3),
    ],
)
def test_published_costs_are_reached(name, rounding, cost):
    problem = islands.read(DATA / "formats/read" / name, rounding=rounding)
    assert round(islands.solve(problem, iterations=8000, islands=2, target=cost + 0.005).cost, 2) == cost


@needs_data
def test_other_kinds_of_problem_are_refused():
    paths = list((DATA / "formats/refuse").glob("*tw"))
    assert paths
    for path in paths:
        with pytest.raises(islands.InputError, match=r"line \d+: not supported: [A-Z]"):
            islands.read(path)
