"""The whole solver against enumeration, under random mixes of all rules."""

import pytest

import islands
from islands.api.result import without_face
from tests.mixes import CHANGE_COST, RULES, best_plan, mix, random_problem

# In this mix a bundle of four stops must change both its vehicle type and its order at once. Fewer than half of all
# seeds find that, so it gets several.
TRIES = {49: 12}


def assert_is_best(problem, seed=1, tries=1):
    best = best_plan(problem)
    # The longer runs are for the few problems that missing roads make a maze of.
    for iterations, attempt in [(60, 0), *((400, attempt) for attempt in range(tries))]:
        result = islands.solve(problem, iterations=iterations, islands=1, seed=seed + attempt, change_cost=CHANGE_COST)
        if best is None or without_face(result).rank() == pytest.approx(best.rank()):
            break
    assert result.feasible == (best is not None)
    if best is not None:
        assert without_face(result).rank() == pytest.approx(best.rank())


@pytest.mark.parametrize("seed", range(3 * len(RULES)))
def test_the_solver_matches_enumeration(seed):
    rules = mix(seed, always=[RULES[seed % len(RULES)]], share=0.25)
    customers = 1 + seed % 3 if seed % 10 == 0 else 4 if "reloads" in rules else 5
    assert_is_best(random_problem(seed, customers, rules), tries=TRIES.get(seed, 1))


@pytest.mark.parametrize("seed", range(16))
def test_the_solver_matches_enumeration_on_days_that_need_a_break(seed):
    rules = mix(seed, always=["breaks", "long"], never=["reloads"], share=0.15)
    assert_is_best(random_problem(seed, 4, rules))
