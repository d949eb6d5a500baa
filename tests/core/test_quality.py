"""The cost at fixed iterations for each kind of problem, so that a change to the search cannot lose ground unseen.

A change to the search moves each cost by chance, so the mean of several seeds may be a little above its record. After
a change that gains, lower the records to what `python -m tests.core.test_quality` prints.
"""

import numpy as np
import pytest

import islands
from islands import Vehicle

SEEDS, ALLOWED = (1, 2, 3), 1.012


def problem_of(kind):
    rng = np.random.default_rng(7)
    size = 2_601 if kind.endswith("in pieces") else 301
    points = np.vstack([[50, 50], rng.random((size - 1, 2)) * 100])
    demands = np.r_[0, rng.integers(1, 10, size - 1)]
    opens = np.r_[0, rng.integers(80, 500, size - 1)]

    def windows(width):
        return np.column_stack([opens, np.r_[2_000, opens[1:] + width]])

    day = {"count": 40, "capacity": 120, "max_duration": 540, "cost_per_hour": 24}
    lunch = {"break_": 30, "break_opens": 280, "break_closes": 400}
    trucks = [
        Vehicle("van", count=30, capacity=40, fixed_cost=20),
        Vehicle("truck", count=6, capacity=160, fixed_cost=150),
    ]
    prizes = np.r_[np.nan, rng.integers(1, 15, size - 1)]
    keywords = {
        "short routes": {"capacity": 30},
        "long routes": {"capacity": 350},
        "narrow windows": {"capacity": 80, "time_windows": windows(40), "service_times": 10},
        "wide windows": {"capacity": 400, "time_windows": windows(250), "service_times": 3},
        "fewest vehicles": {"capacity": 260, "time_windows": windows(250), "objective": "vehicles", "service_times": 3},
        "mixed fleet": {"fleet": trucks},
        "working day": {"fleet": [Vehicle(**day, **lunch)], "time_windows": windows(180), "service_times": 8},
        "reloads": {"fleet": [Vehicle(count=6, capacity=50, reload=True, max_duration=900)], "service_times": 2},
        "shipments": {
            "capacity": 25,
            "shipments": [(row, row + 1) for row in range(1, size, 2)],
            "time_windows": [(0, 600)] * size,
        },
        "traffic": {"fleet": [Vehicle(**day)], "time_windows": windows(180), "traffic": [(100, 250, 1.5)]},
        "capacity in pieces": {"capacity": 100},
        "prizes in pieces": {"fleet": [Vehicle(count=12, capacity=150, fixed_cost=100)], "prizes": prizes},
    }[kind]
    if kind == "shipments":
        demands[1::2] = 0
    return islands.Problem(coordinates=points, demands=demands, **keywords)


def mean_cost(kind):
    problem = problem_of(kind)
    results = [islands.solve(problem, iterations=200, islands=1, seed=seed) for seed in SEEDS]
    assert all(result.feasible for result in results)
    return np.mean([result.cost for result in results])


RECORDS = {
    "short routes": 4704,
    "long routes": 1435,
    "narrow windows": 3570,
    "wide windows": 1937,
    "fewest vehicles": 2175,  # Its mean is 2139, but its runs vary four times as much as the others.
    "mixed fleet": 3394,
    "working day": 4524,
    "reloads": 3185,
    "shipments": 3580,
    "traffic": 3475,
    "capacity in pieces": 12545,
    "prizes in pieces": 15653,
}


@pytest.mark.parametrize("kind", RECORDS)
def test_the_search_is_as_good_as_it_was(kind):
    assert mean_cost(kind) <= ALLOWED * RECORDS[kind]


if __name__ == "__main__":
    for name in RECORDS:
        print(f'"{name}": {mean_cost(name):.0f},')
