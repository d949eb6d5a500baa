"""A request's jobs and shipments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.errors import counted
from islands.model.values.arrays import Numbers
from islands.vroom.fields import Fields, whole

TASK_KEYS = "id description location location_index setup service setup_per_type service_per_type time_windows"
JOB_KEYS = f"{TASK_KEYS} amount delivery pickup skills priority"
SHIPMENT_KEYS = "pickup delivery amount skills priority description"
OF_THE_ENDS = dict.fromkeys(("time_windows", "service", "setup"), "its 'pickup' or its 'delivery'")
OF_THE_SHIPMENT = dict.fromkeys(("amount", "skills", "priority"), "the shipment")


@dataclass
class Task:
    type: str  # job, pickup or delivery
    fields: Fields
    order: Fields  # where its skills and priority are
    delivery: list[int]
    pickup: list[int]

    @property
    def name(self) -> str:
        return f"{self.type} {self.fields.whole('id', most=2**64)}"

    def seconds(self, key: str, vehicle_type: str | None) -> int:
        """Return the seconds of this task's service or setup for a type of vehicle."""
        per_type = self.fields.get(f"{key}_per_type", dict, "an object", {})
        by_type = {
            name: whole(value, self.fields.at(f"{key}_per_type.{name}"), 1e15) for name, value in per_type.items()
        }
        return int(by_type.get(vehicle_type, self.fields.whole(key, 0)))


def amounts(fields: Fields, key: str, measures: int) -> list[int]:
    values = fields.wholes(key) if key in fields else [0] * measures
    if len(values) != measures:
        raise fields.error(
            key, f"has {counted(len(values), 'number')}, but the first vehicle's capacity has {measures}"
        )
    return values or [0]


def tasks_of(request: Fields, measures: int) -> Iterator[Task]:
    """Yield a request's tasks. Each delivery comes right after its pickup."""
    nothing = [0] * max(measures, 1)
    for job in request.parts("jobs", JOB_KEYS):
        old_name = "amount" if "delivery" not in job and "pickup" not in job else "delivery"
        yield Task("job", job, job, amounts(job, old_name, measures), amounts(job, "pickup", measures))
    for shipment in request.parts("shipments", SHIPMENT_KEYS):
        pickup, delivery = shipment.part("pickup", TASK_KEYS), shipment.part("delivery", TASK_KEYS)
        shipment.refuse_lost_rules(OF_THE_ENDS, pickup.values.keys() & delivery.values.keys())
        for end in (pickup, delivery):
            end.refuse_lost_rules(OF_THE_SHIPMENT, shipment.values.keys() & OF_THE_SHIPMENT.keys())
        yield Task("pickup", pickup, shipment, nothing, nothing)
        yield Task("delivery", delivery, shipment, amounts(shipment, "amount", measures), nothing)


class TaskTimes:
    """The times that the tasks take, by row. Types of vehicle that have the same times share an array."""

    def __init__(self, tasks: Sequence[Task], depots: int) -> None:
        self._tasks, self._depots = tasks, depots
        self._known: dict[tuple[int, ...], Numbers] = {}

    def of(self, key: str, vehicle_type: str | None) -> Numbers:
        times = (0,) * self._depots + tuple(task.seconds(key, vehicle_type) for task in self._tasks)
        return self._known.setdefault(times, np.array(times, float))

    def attributes(self, vehicle_type: str | None) -> dict[str, Any]:
        """Return the attributes that hold these times in one of our vehicle types."""
        return {"service_times": self.of("service", vehicle_type), "setups": self.of("setup", vehicle_type)}
