"""A problem cannot be changed, and `replace` makes a changed copy."""

import copy
import pickle

import numpy as np
import pytest

import islands
from tests.helpers import SMALL

TABLE = "id,x,y,demand,window\nInn,0,30,6,9:00-10:00\ndepot,0,0,0,8:00-18:00\nMill,0,40,6,\n"


def two_stops(**more):
    return islands.Problem(coordinates=[(0, 0), (0, 30), (0, 40)], demands=[0, 6, 6], **more)


def cost(problem):
    return islands.solve(problem, iterations=5, islands=1).cost


@pytest.mark.parametrize(
    "clone", [lambda item: item, copy.copy, copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))]
)
def test_neither_a_problem_nor_its_arrays_can_be_changed(clone):
    problem = clone(two_stops(fleet=[islands.Vehicle(capacity=20)], margin=1))
    for name in ("capacity", "demands", "fleet"):
        with pytest.raises(AttributeError, match=rf"problem\.replace\({name}="):
            setattr(problem, name, 10)
    for array in (problem.coordinates, problem.demands, problem.time_windows, problem.service_times):
        with pytest.raises(ValueError, match="read-only"):
            array[1] = 0
    assert cost(problem.replace(name="same")) == 80


def test_a_copy_is_checked_as_a_new_problem_is():
    problem = two_stops(capacity=20)
    by_fleet = problem.replace(fleet=[islands.Vehicle(count=2, capacity=10)])
    assert [cost(item) for item in (problem.replace(capacity=10), by_fleet, problem)] == [140, 140, 80]
    assert cost(by_fleet.replace(fleet=None, capacity=12)) == 80
    with pytest.raises(islands.InputError, match="capacity: cannot be given beside a fleet"):
        by_fleet.replace(capacity=10)
    with pytest.raises(TypeError, match="Did you mean 'demands'"):
        problem.replace(demand=[0, 1, 1])


def test_what_the_caller_changes_afterwards_does_not_reach_a_copy():
    demands, matrix, van = [0, 6, 6], np.array([[0, 30, 40], [30, 0, 10], [40, 10, 0.0]]), islands.Vehicle(capacity=12)
    problem = islands.Problem(distances=matrix, demands=demands, fleet=[van], ids=iter("abc"))
    demands[1], matrix[:], van.capacity = 9, 1, 1
    again = problem.replace(name="again")
    assert (cost(again), again.ids) == (80, ("a", "b", "c"))


def test_a_problem_that_was_read_is_changed_without_its_file(write):
    problem = islands.read(path := write(TABLE), capacity=20)
    path.unlink()
    assert cost(problem.replace(capacity=10)) == cost(problem.replace(demands=problem.demands * 2)) == 140
    assert cost(problem.replace(prizes=[None, None, 5]).replace(vehicle_cost=1)) == 66
    later = problem.replace(time_windows=["8:00-18:00", "11:00-12:00", None], service_times=5)
    assert (later.time_windows[1].tolist(), later.ids, later.clock_times) == ([660, 720], problem.ids, True)
    assert islands.read(SMALL).replace(vehicles=7).vehicles == 7
    with pytest.raises(islands.InputError, match=r"^demands\[2\]: .* negative"):
        problem.replace(demands=[0, 1, -1])
