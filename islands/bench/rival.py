"""PyVRP with its own defaults, printing each better plan: `python -m islands.bench.rival FILE SECONDS SEED`."""

from __future__ import annotations

import sys
import time
from typing import Any

import pyvrp

from islands.bench.pyvrp_data import to_pyvrp
from islands.model.model import Model
from islands.reading import read_model

PRINT_INTERVAL = 0.2  # seconds, so that printing takes nothing from its search


def _row(data: Any, visit: Any) -> int:
    if visit.is_shipment():
        shipment = data.shipment(visit.idx)
        return int((shipment.pickup if visit.is_pickup() else shipment.delivery).location)
    return int((data.client(visit.idx) if visit.is_client() else data.depot(visit.idx)).location)


class _Reporter(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
    def __init__(self, model: Model, data: Any) -> None:
        self._model, self._data = model, data
        self._news: Any = None
        self._quiet_until = 0.0

    def on_best(self, solution: Any) -> None:
        self._news = solution if solution.is_feasible() else self._news

    def on_iteration(self, *_: object) -> None:
        if self._news is not None and time.monotonic() >= self._quiet_until:
            free = [iter(vehicle_type.numbers) for vehicle_type in self._model.fleet]
            for route in self._news.routes():
                print(
                    f"Route #{next(free[route.vehicle_type()])}:",
                    *(_row(self._data, activity) for activity in list(route)[1:-1]),
                )
            print(f"Cost {self._news.distance()}", flush=True)
            self._news = None
            self._quiet_until = time.monotonic() + PRINT_INTERVAL


def main(path: str, seconds: str, seed: str) -> None:
    model = read_model(path)
    data = to_pyvrp(model)
    options = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=_Reporter(model, data)))
    pyvrp.solve(data, pyvrp.stop.MaxRuntime(float(seconds)), int(seed) % 2**32, collect_stats=False, params=options)


if __name__ == "__main__":
    main(*sys.argv[1:])
