"""A benchmark's settings, and the runs that they ask for."""

from __future__ import annotations

import glob
import hashlib
import importlib.util
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from islands.bench.public import STANDARD_PASSMARK, known_instances, official_seconds
from islands.config import layers
from islands.config.fields import normal_key
from islands.config.presets import PRESETS
from islands.config.schema import Seconds, Settings, Whole
from islands.errors import InputError, nearest, printable, quoted
from islands.model.model import Model
from islands.model.rules import is_basic
from islands.plans.replanning.day import check_plan
from islands.reading import read_model
from islands_core.parameters import Size, about

RIVAL = "pyvrp"
SET_BY_BENCH = ("instance", "time_limit", "seed", "output", "checkpoint", "problem", "mpi")


class Bench(Struct):
    instances: Annotated[list[str], Meta(extra={"path": True}), about("Files, folders or patterns.")] = []
    seeds: Annotated[list[Whole], about("Each instance is run with each.")] = field(default_factory=lambda: [1])
    run: Annotated[list[str], about("Presets, pyvrp, or configurations. Empty is those below, or default.")] = []
    configurations: Annotated[
        dict[str, dict[str, Any]], Meta(extra={"each": Settings}), about("Names, each with settings of a run.")
    ] = {}
    time_limit: Annotated[Seconds | None, about("Seconds for each run. Null is the DIMACS limit.")] = None
    time_factor: Annotated[Seconds, about("Multiplies every limit.")] = 1.0
    passmark: Annotated[Seconds, about("This processor's single-thread score: limits scale by 2000 over it.")] = 2000.0
    reference: Annotated[Literal["best", "dimacs"], about("The best known cost, or the DIMACS reference.")] = "best"
    cores: Annotated[Size | None, about("For each run. Fewer than all lets runs go side by side.")] = None
    output: Annotated[
        str, Meta(extra={"path": True}), about("The folder for results. Finished runs in it are not repeated.")
    ] = "out/bench"
    mpi: Annotated[bool, about("Share the runs among the ranks of an MPI job.")] = False


@dataclass(frozen=True)
class BenchmarkTask:
    path: str
    digest: str  # of the file
    customers: int
    reference: float | None
    configuration: str
    settings: str | None  # as JSON; None for the rival
    seed: int
    seconds: float
    cores: int
    is_basic: bool = True

    @property
    def key(self) -> str:
        """Return a key that is equal for runs that would do the same."""
        facts = (
            self.digest,
            Path(self.path).stem,
            self.configuration,
            self.settings,
            self.seed,
            self.seconds,
            self.cores,
        )
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:20]


def _files(patterns: list[str]) -> list[Path]:
    files: list[Path] = []
    for pattern in patterns:
        path = Path(pattern)
        found = [path] if path.is_file() else sorted(path.iterdir() if path.is_dir() else map(Path, glob.glob(pattern)))
        found = [
            file
            for file in found
            if file == path or (file.is_file() and file.suffix not in (".sol", ".tour", ".md", ".yaml"))
        ]
        if not found:
            raise InputError(f"{printable(pattern)}: no instance is there")
        files += found
    if not files:
        raise InputError("name the instances, as in 'islands bench instances/solomon', or set 'instances' in --config")
    return list(dict.fromkeys(files))


def _configurations(bench: Bench) -> dict[str, str | None]:
    available: dict[str, Any] = {name: {"preset": name} for name in PRESETS} | {RIVAL: None} | bench.configurations
    chosen: dict[str, str | None] = {}
    for name in map(normal_key, bench.run or list(bench.configurations) or ["default"]):  # as YAML's keys are read
        if name not in available:
            raise InputError(f"run: no configuration {quoted(name)}. Did you mean '{nearest(name, available)}'?")
        given = available[name]
        if given is None and importlib.util.find_spec("pyvrp") is None:
            raise InputError("run: PyVRP is not installed. In the checkout: pip install '.[bench]'")
        for key in SET_BY_BENCH:
            if key in (given or {}):
                raise InputError(
                    f"configurations.{printable(name)}.{key}: must be the same for all, so cannot be set here"
                )
        layers.resolve([given or {}])
        chosen[name] = None if given is None else json.dumps(given, sort_keys=True)
    return chosen


def _reference(bench: Bench, path: Path, model: Model) -> float | None:
    """Return the reference cost from our table, or else the cost of the plan that lies beside the instance."""
    known = known_instances().get(path.stem.upper())
    if known is not None and is_basic(model) and model.rounding == "dimacs" and model.customers == known.customers:
        return known.dimacs if bench.reference == "dimacs" else known.best_known
    if bench.reference == "dimacs":
        raise InputError(f"{printable(path)}: has no DIMACS reference: use --reference best")
    beside = path.with_suffix(".sol")
    if not beside.is_file():
        return None
    plan = check_plan(model, beside)
    if not plan.feasible:
        raise InputError(f"{printable(beside)}: cannot be the best known plan, as {plan.violations[0]}")
    return plan.cost or None


def tasks_of(bench: Bench, cores: int) -> list[BenchmarkTask]:
    """Return the runs to make. Configurations take turns, so that a machine whose speed drifts treats them alike."""
    configurations = _configurations(bench)
    tasks = list[BenchmarkTask]()
    if not bench.seeds:
        raise InputError("seeds: at least one is needed")
    for path in _files(bench.instances):
        model = read_model(path)
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        seconds = (bench.time_limit or official_seconds(model.customers)) * bench.time_factor
        instance = str(path.resolve()), digest, model.customers, _reference(bench, path, model)
        tasks += [
            BenchmarkTask(
                *instance, name, settings, seed, seconds * STANDARD_PASSMARK / bench.passmark, cores, is_basic(model)
            )
            for seed in dict.fromkeys(bench.seeds)
            for name, settings in configurations.items()
        ]
    return tasks
