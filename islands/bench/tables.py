"""A benchmark's results as JSON, CSV, Markdown and a chart."""

from __future__ import annotations

import csv
import io
import platform
import re
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from statistics import mean
from typing import Any

import msgspec
import psutil

from islands.bench.public import CLASSES, PAPER, WORST_GAP, gap, known_instances, primal_integral
from islands.bench.tasks import Bench, BenchmarkTask
from islands.bench.trial import Outcome
from islands.errors import printable
from islands.report.tables.sheet import spreadsheet_text
from islands.system.files import replace_atomically
from islands.system.machine import processor, usable_cores
from islands.version import __version__

FORMAT = 1
MEASURES = {"gap": "Gap", "integral": "Primal integral"}

Row = dict[str, Any]


def machine() -> dict[str, Any]:
    wanted = {"numpy", "numba", "llvmlite", "pyvrp"}
    versions = {package.name: package.version for package in metadata.distributions() if package.name in wanted}
    return {
        "processor": processor(),
        "cores": usable_cores(),
        "memory_gigabytes": round(psutil.virtual_memory().total / 2**30),
        "system": platform.system(),
        "versions": {"islands": __version__, "python": platform.python_version(), **dict(sorted(versions.items()))},
    }


def row_of(task: BenchmarkTask, outcome: Outcome) -> Row:
    """Return a run's row of results. A failed run counts as the worst gap throughout, so it cannot improve a mean."""
    trace = [] if outcome.failure else outcome.trace
    reference = task.reference
    return {
        "instance": printable(Path(task.path).stem),
        "customers": task.customers,
        "plain": task.is_basic,
        "configuration": task.configuration,
        "seed": task.seed,
        "seconds": task.seconds,
        "cores": task.cores,
        "cost": trace[-1][1] if trace else None,
        "reference": reference,
        "gap": reference and round(gap(trace[-1][1], reference) if trace else WORST_GAP, 5),
        "integral": reference and round(primal_integral(trace, reference, task.seconds), 5),
        "first_plan_seconds": trace[0][0] if trace else None,
        "cpu_share": outcome.cpu_share,
        "peak_megabytes": outcome.peak_megabytes,
        "rank": outcome.rank,
        "processor": outcome.processor,
        "failure": outcome.failure,
        "trace": outcome.trace,
    }


def _table(heading: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [[re.sub(r"([|<>*`\[\]\\])", r"\\\1", printable(cell)) for cell in row] for row in (heading, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _mean(rows: list[Row], key: str, digits: int = 3) -> str:
    values = [row[key] for row in rows if row[key] is not None]
    return f"{mean(values):z.{digits}f}" if values else ""


def _by(key: str, rows: list[Row]) -> dict[Any, list[Row]]:
    return {value: [row for row in rows if row[key] == value] for value in dict.fromkeys(row[key] for row in rows)}


def _by_size_and_class(rows: list[Row], measure: str) -> Iterator[list[str]]:
    for size, published in PAPER[measure].items():
        known = [
            (known_instances().get(row["instance"].upper()), row)
            for row in rows
            if row["customers"] == size and row["plain"]
        ]
        cells = [_mean([row for name, row in known if name and name.family == family], measure) for family in CLASSES]
        pairs = [(float(ours), theirs) for ours, theirs in zip(cells, published, strict=True) if ours]
        if pairs:
            both = (ours and f"{ours} ({theirs:.3f})" for ours, theirs in zip(cells, published, strict=True))
            yield [str(size), *both, "{:z.3f} ({:z.3f})".format(*map(mean, zip(*pairs, strict=True)))]


def _summary_of(rows: list[Row]) -> list[object]:
    failed = sum(row["failure"] is not None for row in rows)
    peak = max(row["peak_megabytes"] for row in rows)
    return [len(rows), failed, _mean(rows, "gap"), _mean(rows, "integral"), _mean(rows, "cpu_share", 2), f"{peak:.0f}"]


def markdown(bench: Bench, rows: list[Row], hardware: dict[str, Any]) -> str:
    groups = _by("configuration", rows)
    versions = ", ".join(map(" ".join, hardware["versions"].items()))
    against = "the DIMACS reference" if bench.reference == "dimacs" else "the best known cost"
    summary = ([name, *_summary_of(group)] for name, group in groups.items())
    instances = (
        [
            name,
            *(_mean([r for r in group if r["configuration"] == c], key, 2) for c in groups for key in ("cost", "gap")),
        ]
        for name, group in _by("instance", rows).items()
    )
    parts = [
        f"{hardware['processor']}, {hardware['cores']} cores, {hardware['system']}; {versions}.",
        f"Gaps are to {against}. A failed run counts as {WORST_GAP:g}%.",
        _table(["Configuration", "Runs", "Failed", "Gap %", "Primal integral %", "CPU share", "Peak MB"], summary),
        _table(["Instance", *(f"{name}: {what}" for name in groups for what in ("cost", "gap %"))], instances),
    ]
    if len(ranks := _by("rank", rows)) > 1:
        parts.insert(1, f"The runs were shared among {len(ranks)} ranks, on {', '.join(_by('processor', rows))}.")
    if unscored := sum(row["reference"] is None for row in rows):
        parts.append(f"{unscored} of {len(rows)} runs have no reference cost, and so no part in the mean gaps.")
    for name, group in groups.items():
        for measure, title in MEASURES.items():
            if table := list(_by_size_and_class(group, measure)):
                caption = "In brackets: Kool et al. (2022), at full time, against the DIMACS reference."
                parts += [
                    f"{title} of {printable(name)}, in %. {caption}",
                    _table(["Customers", *CLASSES, "Mean"], table),
                ]
    if failed := [
        [row[key] for key in ("instance", "configuration", "seed", "failure")] for row in rows if row["failure"]
    ]:
        parts.append(_table(["Instance", "Configuration", "Seed", "Failure"], failed))
    return "\n\n".join(parts) + "\n"


def write_results(bench: Bench, rows: list[Row]) -> str:
    """Write the result files, and return the Markdown."""
    folder = Path(bench.output)
    hardware = machine()
    sheet = io.StringIO()
    columns = [key for key in rows[0] if key != "trace"]
    cells = ([spreadsheet_text(row[key]) if isinstance(row[key], str) else row[key] for key in columns] for row in rows)
    csv.writer(sheet).writerows([columns, *cells])
    text = markdown(bench, rows, hardware)
    document = {"format": FORMAT, "machine": hardware, "settings": bench, "runs": rows}
    replace_atomically(folder / "results.json", msgspec.json.encode(document))
    replace_atomically(folder / "results.csv", sheet.getvalue().encode())
    replace_atomically(folder / "results.md", text.encode())
    if scored := _by("configuration", [row for row in rows if row["reference"]]):
        from islands.bench.chart import chart_file

        replace_atomically(folder / "results.png", chart_file(scored))
    else:
        (folder / "results.png").unlink(missing_ok=True)  # it would show other runs
    return text
