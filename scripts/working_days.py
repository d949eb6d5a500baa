"""Writes four invented working days, each as a table of stops, a fleet and a YAML file that names both.

python scripts/working_days.py days --stops 400 --seed 1
islands solve --config days/bakery.yaml --time-limit 10
"""

from __future__ import annotations

import argparse
import csv
import math
from pathlib import Path
from random import Random

Table = list[dict[str, object]]

TRADES = "heating", "locks", "glazing", "wiring"


def clock(hours: float) -> str:
    return f"{int(hours):02}:{round(hours % 1 * 60):02}"


def address(rng: Random, radius: float) -> dict[str, object]:
    """In kilometres. A city thins out from its centre, and a third of it lies along five main roads."""
    away, angle = radius * rng.betavariate(1.6, 2.2), rng.uniform(0, math.tau)
    if rng.random() < 1 / 3:
        angle = rng.randrange(5) * math.tau / 5 + rng.gauss(0, 0.04)
    return {"x": round(away * math.cos(angle), 2), "y": round(away * math.sin(angle), 2)}


def yard(opens: float, closes: float, loading: int) -> dict[str, object]:
    return {"id": "depot", "x": 4, "y": -3, "opens": clock(opens), "closes": clock(closes), "service": loading}


def slot(rng: Random, first: int, last: int, hours: int) -> dict[str, object]:
    opens = rng.randint(first, last - hours)
    return {"opens": clock(opens), "closes": clock(opens + hours)}


def rest(name: str, minutes: int, opens: float, closes: float) -> dict[str, object]:
    return {name: minutes, f"{name}_opens": clock(opens), f"{name}_closes": clock(closes)}


def bakery(rng: Random, count: int) -> tuple[Table, Table]:
    """Short rounds before noon, with slots of two hours, paid drivers and a break."""
    shops = [
        {"id": f"shop {n}", **address(rng, 28), **slot(rng, 5, 12, 2), "service": 7, "demand": rng.randint(1, 9)}
        for n in range(count)
    ]
    van = {"id": "van", "count": count // 12 + 3, "capacity": 110, "max_duration": 420}
    return [yard(4, 14, 15), *shops], [
        van | {"cost_per_distance": 0.35, "cost_per_hour": 21, **rest("break", 20, 8, 10)}
    ]


def drinks(rng: Random, count: int) -> tuple[Table, Table]:
    """Heavy orders, so two sizes of lorry go back to reload."""
    bars = [
        {"id": f"bar {n}", **address(rng, 20), **slot(rng, 8, 17, 5), "service": 10, "demand": rng.randint(2, 30)}
        for n in range(count)
    ]
    both = {
        "count": count // 30 + 2,
        "reload": "yes",
        "max_duration": 570,
        "cost_per_hour": 27,
        **rest("break", 45, 11, 14),
    }
    small = {"id": "small", "capacity": 120, "fixed_cost": 45, "cost_per_distance": 0.45}
    large = {"id": "large", "capacity": 260, "fixed_cost": 110, "cost_per_distance": 0.8}
    return [yard(6, 19, 25), *bars], [small | both, large | both]


def post(rng: Random, count: int) -> tuple[Table, Table]:
    """Long rounds of quick stops, few of which have a slot, with two breaks."""
    doors = [
        {"id": f"door {n}", **address(rng, 15), **(slot(rng, 9, 17, 3) if n % 8 == 0 else {}), "service": 3}
        for n in range(count)
    ]
    van = {"id": "van", "count": count // 40 + 3, "max_duration": 480, "fixed_cost": 40, "cost_per_distance": 0.25}
    breaks = rest("break", 15, 10, 11) | rest("break2", 30, 12.5, 14.5)
    return [yard(7, 19, 20), *doors], [van | {"cost_per_hour": 19, **breaks}]


def repairs(rng: Random, count: int) -> tuple[Table, Table]:
    """Fitters start from home and know two trades of four. A call that is left for tomorrow has a price."""
    homes = [
        {"id": f"home {n}", **address(rng, 30), "opens": "07:30", "closes": "18:00"} for n in range(count // 10 + 2)
    ]
    calls = [
        {"id": f"call {n}", **address(rng, 30), **slot(rng, 8, 17, 4), "service": 5 * rng.randint(3, 11)}
        | {"skills": rng.choice(TRADES), "prize": rng.choice([70, 200])}
        for n in range(count)
    ]
    terms = {"max_duration": 495, "cost_per_distance": 0.3, "cost_per_hour": 38, **rest("break", 30, 12, 13.5)}
    fitters = [
        {"id": f"fitter {n}", "start": home["id"], "skills": f"{TRADES[n % 4]} {TRADES[(n + 1) % 4]}", **terms}
        for n, home in enumerate(homes)
    ]
    return homes + calls, fitters


def save(path: Path, table: Table) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(title for row in table for title in row)))
        writer.writeheader()
        writer.writerows(table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stops", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for day in (bakery, drinks, post, repairs):
        name, (stops, fleet) = day.__name__, day(Random(options.seed), options.stops)
        save(options.folder / f"{name}.csv", stops)
        save(options.folder / f"{name}-fleet.csv", fleet)
        (options.folder / f"{name}.yaml").write_text(f"instance: {name}.csv\nproblem:\n  fleet: {name}-fleet.csv\n")


if __name__ == "__main__":
    main()
