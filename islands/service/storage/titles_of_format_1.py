"""The titles that had a meaning in jobs of format 1, by table and field. They must never change."""

_WINDOW, _NO, _MAX = "time/tw/window/timewindow/slot/delivery", "no/nr/number", "max/maximum/limit"
_BREAK, _DEPOT = "break/lunch/lunchbreak", "depot/location /id"


def _places(before: str, prefix: str = "") -> dict[str, str]:
    titles = {"x": "x/easting /coord/coordinate", "y": "y/northing /coord/coordinate"}
    titles |= {"lat": "lat/latitude", "lon": "lon/lng/long/longitude"}
    return {prefix + name: f"{before} {title}" for name, title in titles.items()}


_PLACE = {
    **_places("/stop/customer/location/delivery/depot/address"),
    "opens": f"open/opening/ready/earliest/start/from /time, earliest arrival/start/delivery, not before, "
    f"{_WINDOW} start/open/opens/early/from/begin, time/delivery window start/from, open/deliver from, deliver after",
    "closes": f"close/closing/due/deadline/latest/end/to/until /time, latest arrival/delivery, due date, not after, "
    f"{_WINDOW} end/close/closes/late/to/until, time/delivery window end/to, open/deliver until, deliver by/before",
    "window": "/time/delivery windows/window/slot/slots, /opening/delivery/open hours, opening times, tw",
    "service": "service times/time/duration, duration, stop/visit/job/dwell/unloading/unload/loading time/duration, "
    "dwell, time on site",
    "date": "dates, delivery/visit/service/planned/scheduled date/dates/day",
}
TITLES = {
    "stops": {
        "id": f"stop id, customer id, order id, location/job id, order/job/stop {_NO}, cust/customer {_NO}, name, "
        "stop, customer, customer name, client, location, node, order, job, number, no",
        "demand": "demands/quantity/qty/load/amount/units, /order/total/delivery/no/number <load>",
        **_PLACE,
        "capacity": "vehicle capacity",
        "vehicles": "",
        "kind": "",
        "type": "stop/job/order/location/task/row type, role/category/function/action/activity",
        "depot": "is depot",
        "pickup": "pickups, pickup quantity/qty/amount/<load>",
        "pickup_at": "",
        "release": "release time",
        "prize": "",
        "one_of": "",
        "skills": "/required skill/skills",
        "vehicle": "allowed vehicle/vehicles",
        "priority": "",
        "prefer": "preferred /vehicle, usual vehicle",
        "position": "",
        "together": "",
        "after": "after stop",
        "setup": "setup/parking time/duration, parking",
        "late_cost": "late/lateness/delay cost/costs/price/penalty, late/lateness/delay cost/price/penalty /per <time>",
        "max_late": f"{_MAX} late/lateness/delay",
        "loaded_at": "load at, from/loading depot, depot id",
    },
    "depots": {"id": f"depot id/{_NO}, name, depot, depot name, location", **_PLACE},
    "fleet": {
        "id": f"vehicle id, name, vehicle, vehicle name/{_NO}, van/truck/technician /id, kind, type, vehicle type",
        "count": "quantity/qty/available/vehicles, number/no vehicles/available",
        "available": "is available/active, active/enabled",
        "capacity": f"payload, vehicle/load/max capacity, {_MAX} load/payload/<load>, <load> capacity",
        "start": f"start {_DEPOT}, /home depot /id, from",
        "end": f"end {_DEPOT}, to",
        **_places("/home/start/depot"),
        **_places("end", "end_"),
        "opens": "open, shift/work/time/tw start/from/begin, available from",
        "closes": "close, shift/work/time/tw end/to/until, available until/to",
        "shift": "working/shift hours, time window",
        "date": "dates, shift/work date/dates",
        "max_duration": f"{_MAX} /route/shift/work/working duration/time/<time>, {_MAX} shift /length",
        "max_distance": f"{_MAX} /route distance/<distance>",
        "max_stops": f"{_MAX} stops/jobs/orders/visits/tasks/deliveries",
        "fixed_cost": "fixed/startup/vehicle cost/costs",
        "cost_per_distance": "cost/rate/price /per <distance>, distance cost",
        "cost_per_hour": "cost/rate/price/wage /per <time>, hourly cost/rate/wage",
        "overtime_after": "overtime from/threshold",
        "overtime_rate": "overtime cost/price/wage/pay, overtime cost/rate/price/wage/pay /per <time>",
        "speed": "average/avg speed",
        "matrix": "",
        "traffic": "traffic file",
        "profile": "",
        "skills": "skill",
        "reload": "reloads",
        "break": f"{_BREAK} /duration/length",
        "break_opens": f"{_BREAK} earliest /start, {_BREAK} window start/from",
        "break_closes": f"{_BREAK} latest /start, {_BREAK} window end/to",
        "break_from": f"{_BREAK} from/start/begin /time",
        "break_to": f"{_BREAK} to/end/until /time",
    },
}
