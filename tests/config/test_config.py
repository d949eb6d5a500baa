import re

import msgspec
import pytest

import islands
from islands.config import layers
from islands.config.schema import Migration
from tests.helpers import PRESETS, ROOT, SMALL, run


@pytest.mark.parametrize(
    "path", sorted(set(ROOT.glob("configs/*.yaml")) - {ROOT / "configs/bench.yaml"}), ids=lambda path: path.name
)
def test_each_ready_run_solves(path):
    done = run("solve", SMALL, "--config", path, "--iterations", 30)
    assert (done.returncode, "warning" in done.stderr) == (0, False)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_printed_settings_read_back_the_same(write, preset):
    printed = write(run("config", "--preset", preset).stdout, "all.yaml")
    assert layers.resolve([layers.from_file(printed)]) == layers.resolve([], preset)


def test_the_paper_preset_has_the_papers_numbers():
    settings = layers.resolve([], "paper")
    assert settings.search.method == "descent"
    assert msgspec.structs.astuple(settings.search.descent) == (100, 40, 4, 5, 1, 100, 0.2, 1.2, 0.85, 2, 0.5, 10, 15)
    assert msgspec.structs.astuple(settings.search.construction)[5:] == (50, 100, 0.4)
    assert msgspec.structs.astuple(settings.proximity) == (0.2, 1)
    assert settings.restart.after == 10_000


def test_later_layers_win_and_paths_are_relative_to_the_file(write, tmp_path):
    config = write(
        "preset: paper\nseed: 2\nislands: 1\niterations: 9\ninstance: day.txt\noutput: plan.json", "run.yaml"
    )
    write(SMALL.read_bytes(), "day.txt")
    run("solve", "--config", config, "--set", "seed=3", "--set", "iterations=8", "--iterations", 7, check=True)
    settings = msgspec.json.decode((tmp_path / "plan.json").read_bytes())["settings"]
    assert [settings[key] for key in ("islands", "seed", "iterations")] == [1, 3, 7]
    assert settings["search"]["method"] == "descent"


def test_set_reaches_into_one_island():
    assignments = "per_island.1.method=descent", "per_island.1.schedule.population=5"
    settings = layers.resolve(map(layers.from_assignment, assignments))
    assert settings.per_island == {1: {"method": "descent", "schedule": {"population": 5}}}


def test_one_island_can_differ(write):
    text = "search: {schedule: {population: 9, neighbours: 8}}\nper_island: {1: {schedule: {population: 5}}}"
    stats = islands.solve(islands.read(SMALL), config=write(text), iterations=1, islands=2).stats
    assert [tuple(island.schedule.values()) for island in stats.islands] == [(9, 8), (5, 8)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\ntime_limt: 3", "line 2: time_limt: no such setting. Did you mean 'time_limit'?"),
        (
            "search:\n  populaton: 3",
            "line 2: search.populaton: no such setting. Did you mean 'search.schedule.population'?",
        ),
        (
            "per_island:\n  1:\n    methd: x",
            "line 3: per_island.1.methd: no such setting. Did you mean 'per_island.1.method'?",
        ),
        (
            "migration: {topology: rign}",
            "migration.topology: 'rign' is not one of all, machines, none, ring. Did you mean 'ring'?",
        ),
        ("islands: 0", "islands: must be a whole number >= 1, not '0'"),
        ("islands: 1.5", "must be a whole number"),
        ("time_limit: nan", "must be a finite number"),
        ("time_limit: 1:30", "'1:30' is not a number"),
        ("quiet: perhaps", "must be true or false"),
        ("search: 3", "search: must be keys with values"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is set again, after line 1"),
        ("seed: [1", "not valid YAML"),
        ("a: &a [*a]", "contains itself"),
        ("a: " + "[" * 5000, "nested more than"),
        ("a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)), "aliases written out"),
        ("search: {construction: {nearest: 0, farthest: 0, sweep: 0, random: 0, greedy: 0}}", "at least one share"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_setting_is_refused_with_its_place(write, text, message):
    with pytest.raises(islands.InputError, match=re.escape(message)):
        layers.resolve([layers.from_file(write(text))])


def test_yaml_is_read_as_people_save_it(write):
    text = "Time-Limit: 2,5\r\nMIGRATION:\r\n\tTopology: All\r\nseed: 010\r\n"
    settings = layers.resolve([layers.from_file(write(text.encode("utf-16")))])
    assert (settings.time_limit, settings.migration.topology, settings.seed) == (2.5, "all", 10)


@pytest.mark.parametrize(
    ("topology", "meaning"),
    [("machines", ("all", "ring")), ("ring", ("ring", "ring")), ("all", ("all", "all")), ("none", ("none", "none"))],
)
def test_a_topology_says_how_islands_are_joined_and_how_machines_are(topology, meaning):
    migration = Migration(topology=topology)
    assert (migration.among_islands, migration.among_machines) == meaning
