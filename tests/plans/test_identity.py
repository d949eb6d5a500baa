"""A plan is never matched to a changed table by position."""

import pytest

import islands

ROWS = ["0,0,0", "10,0,1", "20,5,2", "0,30,3"]
NAMES = ["depot", "Inn", "Mill", "Farm"]


def table(write, order=range(4), ids=False, more=""):
    rows = [f"{NAMES[row]},{ROWS[row]}" if ids else ROWS[row] for row in order]
    return islands.read(write("id," * ids + "x,y,demand\n" + "\n".join(rows) + f"\n{more}"), capacity=3)


def saved(problem, path):
    islands.solve(problem, iterations=10, islands=1).write(path)
    return path


def again(problem, plan, **more):
    return islands.solve(problem, initial=plan, iterations=1, islands=1, **more)


@pytest.mark.parametrize("order", [[0, 3, 2, 1], [0, 2, 3]], ids=["sorted", "a row deleted"])
def test_without_ids_a_json_plan_holds_only_while_its_rows_are_the_same(write, tmp_path, order):
    plan = saved(table(write), tmp_path / "plan.json")
    assert again(table(write), plan, now=15).feasible
    assert again(table(write, more="5,5,1\n"), plan).feasible
    for use in (again, islands.check):
        with pytest.raises(islands.InputError, match=r"no ids, and row '\d' is not what it was.* --column TITLE=id"):
            use(table(write, order), plan)


def test_without_ids_a_plans_table_can_be_checked_but_not_followed(write, tmp_path):
    plan = saved(table(write), tmp_path / "plan.csv")
    assert islands.check(table(write), plan).feasible
    with pytest.raises(islands.InputError, match="has only row numbers"):
        again(table(write), plan)


def test_a_sol_plan_needs_a_cost_that_agrees(write, tmp_path):
    plan = saved(table(write, ids=True), tmp_path / "plan.sol")
    assert again(table(write, ids=True), plan, now=15).feasible
    for use in (again, islands.check):
        with pytest.raises(islands.InputError, match=r"its Cost of [\d.]+ is not the [\d.]+ that those rows cost now"):
            use(table(write, [0, 3, 2, 1], ids=True), plan)
    bare = write("Route #1: 1 2\nRoute #2: 3\n", "own.sol")
    assert islands.check(table(write, ids=True), bare).feasible
    with pytest.raises(islands.InputError, match="has no Cost line"):
        again(table(write, ids=True), bare)
