"""PyVRP with its own defaults, printing each better plan: `python -m islands.bench.rival FILE SECONDS SEED`."""

from __future__ import annotations

import sys
import time
from typing import Any

import numpy as np
import pyvrp

from islands.encoding.scales import choose_scales, round_down, round_up
from islands.formats.reading import read_model
from islands.model.model import Model

LONGEST = 2**40
PRINT_INTERVAL = 0.2  # seconds, so that printing takes nothing from its search


def to_pyvrp(model: Model) -> Any:
    scales, travel, rows = choose_scales(model), model.travel, np.arange(model.customers + 1)

    def whole(values: Any) -> Any:
        return np.minimum(values, LONGEST).astype(np.int64)

    distances = whole(round_up(travel.distance(rows[:, None], rows), scales.cost))
    durations = distances if scales.one_matrix else whole(round_up(travel.duration(rows[:, None], rows), scales.time))
    opens, service = (whole(round_up(v, scales.time)) for v in (model.time_windows[:, 0], model.service_times))
    closes, demands = (
        whole(round_down(model.time_windows[:, 1], scales.time)),
        whole(round_up(model.demands, scales.load)),
    )
    points = np.zeros((len(rows), 2)) if model.coordinates is None else model.coordinates
    clients = [
        pyvrp.Client(
            row, delivery=[demands[row]], service_duration=service[row], tw_early=opens[row], tw_late=closes[row]
        )
        for row in rows[1:]
    ]
    fleet = pyvrp.VehicleType(
        model.vehicles or model.customers,
        capacity=[int(whole(round_down(np.array(model.capacity), scales.load)))],
        tw_early=opens[0] + service[0],
        tw_late=closes[0],
    )
    places = [pyvrp.Location(x, y) for x, y in points]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [distances], [durations])


class _Reporter(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
    def __init__(self) -> None:
        self._news: Any = None
        self._quiet_until = 0.0

    def on_best(self, solution: Any) -> None:
        self._news = solution if solution.is_feasible() else self._news

    def on_iteration(self, *_: object) -> None:
        if self._news is not None and time.monotonic() >= self._quiet_until:
            routes = ([str(visit.idx + 1) for visit in route if visit.is_client()] for route in self._news.routes())
            lines = [f"Route #{number}: {' '.join(route)}" for number, route in enumerate(routes, 1)]
            print(*lines, f"Cost {self._news.distance()}", sep="\n", flush=True)
            self._news, self._quiet_until = None, time.monotonic() + PRINT_INTERVAL


if __name__ == "__main__":
    path, seconds, seed = sys.argv[1:]
    options = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=_Reporter()))
    limit = pyvrp.stop.MaxRuntime(float(seconds))
    pyvrp.solve(to_pyvrp(read_model(path)), limit, int(seed) % 2**32, collect_stats=False, params=options)
