"""Large problems on roads. The limit is lowered, and so is the number of tiles that count as near."""

import itertools
import pickle

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.formats.matrices import sources
from islands.parallel import sizing
from islands.roads import tiling
from tests.roads.town import corner

ROWS = np.arange(900)


@pytest.fixture
def stops(write):
    """Along the streets, with one in the fields. The depot is not the first."""
    rng = np.random.default_rng(1)
    places = [corner(int(rng.integers(16)), rng.uniform(*rng.choice([(0, 7), (8, 15)]))) for _ in ROWS[1:]]
    rows = (
        f"s{at},{north},{east},{int(at != 5)},{'depot' * (at == 5)},{'08:00-09:30' * (at % 3 == 0)}\n"
        for at, (north, east) in enumerate([corner(19, 3), *places])
    )
    return write("id,lat,lon,demand,kind,window\n" + "".join(rows), "stops.csv")


@pytest.fixture
def read(stops, relay, monkeypatch):
    def read(*, tiled):
        monkeypatch.setattr(sources, "MOST_WHOLE", 0 if tiled else 1000)
        return islands.read(stops, roads=relay.url, capacity=40, off_road=5)

    monkeypatch.setattr(sizing, "MOST_WHOLE", 0)
    monkeypatch.setattr(tiling, "NEAR", 2)
    return read


def test_a_plan_has_real_roads_on_every_leg_though_few_were_fetched(read, relay):
    problem = read(tiled=True)
    asked = len(relay.asked)
    result = islands.solve(problem, iterations=60, islands=2)
    assert result.feasible and asked < 60 and len(relay.asked) - asked < 10
    whole = read(tiled=False)
    checked = islands.check(whole, [route.customers for route in result.routes])
    assert checked.feasible and checked.cost == pytest.approx(result.cost, abs=0.001)
    assert result.cost < 1.05 * islands.solve(whole, iterations=60, islands=2).cost


def test_a_far_leg_is_fetched_once_and_also_by_another_process(read, relay):
    tiled, whole = pickle.loads(pickle.dumps(model_of(read(tiled=True)))).travel, model_of(read(tiled=False)).travel
    targets, counts = np.random.default_rng(2).permutation(ROWS), [len(relay.asked)]
    for name, tenth in (("distance", 1e-4), ("duration", 1 / 600)):
        assert getattr(tiled, name)(ROWS, targets) == pytest.approx(getattr(whole, name)(ROWS, targets), abs=tenth)
        counts.append(len(relay.asked))
    assert [later > earlier for earlier, later in itertools.pairwise(counts)] == [True, False]


@pytest.mark.parametrize("tiled", [True, False])
def test_a_checkpoint_opens_however_its_roads_were_fetched(read, tmp_path, tiled):
    first = islands.solve(read(tiled=tiled), iterations=30, islands=1, checkpoint=tmp_path / "saved")
    assert islands.solve(read(tiled=True), iterations=1, islands=1, checkpoint=tmp_path / "saved").cost <= first.cost


def test_the_papers_search_gets_all_roads(read):
    plans = [islands.solve(read(tiled=item), iterations=1, islands=1, preset="paper") for item in (True, False)]
    assert all(plan.feasible for plan in plans) and plans[0].cost == pytest.approx(plans[1].cost, rel=0.1)
