"""A plan that is slow to check must neither starve the islands nor overrun the time limit."""

import time

import pytest

import islands
from islands.parallel import runner
from islands.parallel.coordination import coordinator
from islands.parallel.messages import Hasten
from islands.parallel.workers.island import Island
from tests.helpers import MEDIUM, SMALL


@pytest.fixture
def _slow_audits(monkeypatch):
    monkeypatch.setattr(coordinator, "QUICK_AUDIT", 0.0)
    monkeypatch.setattr(coordinator, "AUDIT_PAUSE", 1e9)
    monkeypatch.setattr(coordinator, "FINISHING", 1e9)


@pytest.mark.usefixtures("_slow_audits")
def test_only_the_first_feasible_plan_and_the_last_are_checked():
    seen = []
    result = islands.solve(islands.read(MEDIUM), iterations=200, islands=1, on_improvement=seen.append)
    assert len(seen) == 2
    assert seen[0].cost > seen[1].cost == result.cost


@pytest.mark.usefixtures("_slow_audits")
def test_a_plan_that_meets_the_target_is_checked_at_once():
    first = islands.solve(islands.read(MEDIUM), iterations=1, islands=1)
    result = islands.solve(islands.read(MEDIUM), time_limit=600, islands=1, target=0.95 * first.cost)
    assert result.stats.stop_reason == "target"


@pytest.mark.usefixtures("_slow_audits")
def test_the_search_ends_sooner_by_at_most_a_fifth_and_its_clock_keeps_step(monkeypatch):
    obey, left = Island.obey, []

    def watched(island, order):
        before = island.deadline - island.began
        obey(island, order)
        if isinstance(order, Hasten):
            left.append((order.seconds, island.pace * (island.deadline - island.began) / before))
            island.deadline = time.monotonic()

    monkeypatch.setattr(Island, "obey", watched)
    assert islands.solve(islands.read(SMALL), time_limit=600, islands=1).stats.stop_reason == "time_limit"
    assert left == [(120, pytest.approx(1))]


def test_a_feasible_plan_is_kept_if_the_limit_leaves_no_time_to_search(monkeypatch):
    monkeypatch.setattr(runner, "SLOW_START", 0)
    problem = islands.Problem(coordinates=[[0, 0], [5, 0], [0, 5], [5, 5]])
    kept = islands.solve(problem, initial=[[1, 2, 3]], time_limit=1e-4)
    assert ([route.customers for route in kept.routes], kept.stats.iterations) == ([[1, 2, 3]], 0)
    assert "too short to search" in kept.warnings[0]
    assert islands.solve(problem, initial=[[1, 2]], time_limit=1e-4).feasible
