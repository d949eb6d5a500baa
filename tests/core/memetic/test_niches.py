import numpy as np
import pytest

from islands_core.memetic.niches import admit, resize, usual_spacing
from tests.core.reference import niches_of, random_instance, routes_of, solution_of, totals
from tests.helpers import cut_at

GOOD = list(range(1, 31))  # places are numbered along a short curve


@pytest.fixture
def instance():
    instance = random_instance(0, 30, "untimed")
    instance.capacity = 1000
    return instance


def members(niches):
    return [routes_of(niches.members[index]) for index in range(niches.size)]


def test_a_newcomer_competes_only_with_its_likeness(instance):
    niches = niches_of(instance, [])
    resize(niches, 2)
    good, bad = [GOOD], [(1 + np.random.default_rng(0).permutation(30)).tolist()]
    worse = [GOOD[:15], GOOD[15:25], GOOD[25:]]
    assert totals(instance, good) < totals(instance, worse) < totals(instance, bad)
    admitted = [admit(niches, solution_of(instance, routes)) for routes in (worse, bad, good, worse)]
    assert admitted == [True, True, True, False]
    assert members(niches) == [good, bad]
    resize(niches, 1)
    assert members(niches) == [good]


def test_members_take_memory_only_when_there_is_room_for_them_and_outlast_the_move(instance):
    niches = niches_of(instance, [[GOOD]])
    assert len(niches.members) == 1
    resize(niches, 3)
    assert admit(niches, solution_of(instance, [GOOD[::2], GOOD[1::2]]))
    assert (len(niches.members), members(niches)) == (3, [[GOOD], [GOOD[::2], GOOD[1::2]]])


@pytest.mark.parametrize(("share", "admitted"), [(0.0, True), (0.5, True), (1.0, False)])
def test_a_line_of_descent_may_not_close_in_on_another(instance, share, admitted):
    one, other, child = cut_at(GOOD, [20, 22, 24, 26]), cut_at(GOOD, [2, 4, 6, 8]), cut_at(GOOD, [2, 4, 6])
    niches = niches_of(instance, [one, other])
    niches.spacing = share * usual_spacing(niches)
    assert admit(niches, solution_of(instance, child)) == admitted
    assert members(niches) == [one, child if admitted else other]
    assert niches.record.best.cost <= totals(instance, child)[0]


def test_lines_that_are_close_already_may_still_move_apart(instance):
    one, other = cut_at(GOOD, [20, 22, 24, 26]), cut_at(GOOD, [1, 2, 3, 4, 20, 22, 24, 26])
    niches = niches_of(instance, [one, other])
    niches.spacing = 1.0
    assert admit(niches, solution_of(instance, cut_at(GOOD, [20])))
