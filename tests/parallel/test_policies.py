import numpy as np
import pytest

from islands.config.schema import Restart, Settings
from islands.parallel.messages import IslandReport, Migrants, RestartIsland
from islands.parallel.migration.policy import Policy
from islands.parallel.migration.selection import MigrationPolicy
from islands.system.machine import allowed_cores, free_memory, usable_cores
from islands_core.routing.solution import Packed


def plan(cost):
    return Packed(np.array([1, 2], np.int32), np.array([0, 2], np.int32), cost)


@pytest.mark.parametrize(
    ("topology", "taken"), [("ring", [[20], [30], [10]]), ("all", [[10], [20], [10]]), ("none", [[], [], []])]
)
def test_a_topology_decides_who_gets_what_and_nothing_comes_twice(topology, taken):
    policy = MigrationPolicy(topology, 3, 1)
    for island, cost in enumerate([30, 10, 20]):
        policy.offer(island, [plan(cost)])
    assert [[migrant.cost for migrant in policy.take(island)] for island in range(3)] == taken
    assert [policy.take(island) for island in range(3)] == [[], [], []]


def test_an_elite_does_not_return_to_its_island():
    policy = MigrationPolicy("ring", 2, 1)
    policy.offer(0, [plan(5)])
    policy.offer(1, policy.take(1))
    assert policy.take(0) == []


def test_a_stagnant_island_is_restarted_once_and_then_sheltered():
    policy = Policy(Settings(restart=Restart(after=100, quarantine=50)), 2)

    def orders(**counts):
        policy.migration.offer(1, [plan(counts["iterations"])])
        return [type(order) for order in policy.orders(0, IslandReport(**counts))]

    assert orders(iterations=99, stagnant=99) == [Migrants]
    assert orders(iterations=100, stagnant=100) == [RestartIsland]
    assert orders(iterations=101, stagnant=101) == []
    assert orders(iterations=149, restarts=1) == []
    assert orders(iterations=150, restarts=1) == [Migrants]


@pytest.mark.parametrize(
    ("membership", "files", "limited"),
    [
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}, True),
        ("0::/", {"cpu.max": "max 100000"}, False),
        ("3:cpu,cpuacct:/x", {"cpu,cpuacct/cpu.cfs_quota_us": "100", "cpu,cpuacct/cpu.cfs_period_us": "100"}, True),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, False),
    ],
)
def test_a_cgroup_quota_limits_the_cores(tmp_path, write, membership, files, limited):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        write(content, name)
    assert usable_cores(tmp_path, write(membership)) == (1 if limited else len(allowed_cores()))


def test_a_cgroup_limits_the_free_memory(tmp_path, write):
    write("1000", "memory.max")
    write("anon 300\nfile 600\nshmem 100\n", "memory.stat")
    assert free_memory(tmp_path, write("0::/")) == 600
