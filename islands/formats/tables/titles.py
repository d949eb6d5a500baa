"""The everyday titles of columns, whatever their case, brackets and word order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property
from itertools import product
from typing import NamedTuple

from islands.formats.numbers import KILOMETRES_IN, MINUTES_IN
from islands.model.measures import LOAD_UNITS

SAID = -1  # the rank of a meaning that the user gave
NUMBERED = 1000  # added to the rank of a title such as opens1
FILLERS = {"the", "of", "in", "gps", "geo"}
DIMENSIONS = {
    **dict.fromkeys(KILOMETRES_IN, "<distance>"),
    **dict.fromkeys(MINUTES_IN, "<time>"),
    **dict.fromkeys(LOAD_UNITS, "<load>"),
    **dict.fromkeys(("kmh", "kph", "mph"), "<speed>"),
}


class Meaning(NamedTuple):
    name: str
    rank: int  # lower is a better match
    unit: str


def words_of(title: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title[:100]))
    return re.findall(r"[^\W_]+", spaced.lower())


def _bracketed(title: str) -> tuple[str, str]:
    match = re.search(r"[(\[]([^()\[\]]*)[)\]]$", title := unicodedata.normalize("NFKC", title[:100]))
    return (title[: match.start()], match[1].strip().lower()) if match else (title, "")


def unit_of(title: str) -> str:
    return _bracketed(title)[1] or next((word for word in words_of(title)[-1:] if word in DIMENSIONS), "")


class Vocabulary:
    def __init__(self, titles: Mapping[str, str], numbered: tuple[str, ...]) -> None:
        """`titles` has each column's, parted by commas. A slash parts words that stand for each other.

        A column's own name wins over its other titles, and for the id each wins over those after it. There may be a
        `numbered` column for each number, as in `opens2`.
        """
        self.names, self._titles, self._numbered = list(titles), titles, numbered

    @cached_property
    def phrases(self) -> dict[str, tuple[str, int]]:
        """Each is there with its words run together, and with them sorted."""
        found: dict[str, tuple[str, int]] = {}
        for name, titles in self._titles.items():
            for rank, title in enumerate([name.replace("_", " "), *filter(None, titles.split(", "))]):
                for words in product(*(own.split("/") for own in title.split())):
                    found.setdefault("".join(words), (name, rank))
                    found.setdefault(" ".join(sorted(filter(None, words))), (name, rank))
        return found

    def _phrase(self, words: list[str]) -> tuple[str, int] | None:
        kept = [word for word in words if word not in FILLERS]
        keys = "".join(words), "".join(kept), " ".join(sorted(kept))
        return next((self.phrases[key] for key in keys if key in self.phrases), None)

    def _numbered_phrase(self, words: list[str]) -> tuple[str, int] | None:
        parts = re.fullmatch(r"(\D+?) ?([1-9]\d?)(\D*)", " ".join(words))
        found = parts and self._phrase(f"{parts[1]} {parts[3]}".split())
        if not (parts and found and found[0] in self._numbered):
            return None
        return found[0] + parts[2] * (parts[2] != "1"), found[1] + NUMBERED

    def meaning(self, title: str) -> Meaning | None:
        whole, stem, unit = words_of(title), words_of(_bracketed(title)[0]), unit_of(title)
        stem = stem[:-1] if unit and stem == whole else stem
        for words, named in ((whole, ""), (stem, unit)):  # a bracket may hold a word of the title, or else its unit
            if found := self._phrase(words) or self._numbered_phrase(words):
                return Meaning(*found, named)
            for at in (at for at, word in enumerate(words) if word in DIMENSIONS):
                if found := self._phrase([*words[:at], DIMENSIONS[words[at]], *words[at + 1 :]]):
                    return Meaning(*found, named or words[at])
        return None


def _places(before: str, key: str = "") -> dict[str, str]:
    titles = {"x": "x/easting /coord/coordinate", "y": "y/northing /coord/coordinate"}
    titles |= {"lat": "lat/latitude", "lon": "lon/lng/long/longitude"}
    return {key + name: f"{before} {own}" for name, own in titles.items()}


_WINDOW, _NO, _MAX = "time/tw/window/timewindow/slot/delivery", "no/nr/number", "max/maximum/limit"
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
STOPS = Vocabulary(
    {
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
    numbered=("opens", "closes", "window"),
)
DEPOTS = Vocabulary({"id": f"depot id/{_NO}, name, depot, depot name, location", **_PLACE}, numbered=())

_BREAK, _DEPOT = "break/lunch/lunchbreak", "depot/location /id"
FLEET = Vocabulary(
    {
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
    numbered=("break", "break_opens", "break_closes", "break_from", "break_to"),
)

_STOP = f"stop/id, stop/order/customer/job id/{_NO}, order/customer/job, name"
PROGRESS = Vocabulary(
    {"vehicle": "vehicle name/id, van/truck/route", "stop": _STOP, "event": "status", "time": "at"}, numbered=()
)
PLAN = Vocabulary(
    {
        "id": _STOP,
        "route": f"route id/name/{_NO}, tour",
        "vehicle": "vehicle id, van/truck",
        "position": "sequence/seq",
        **dict.fromkeys(("vehicle_name", "date", "kind", "start", "in_past"), ""),
    },
    numbered=(),
)
TRAFFIC = Vocabulary(
    {
        "start": "start/begin/from /time, starts/begins/opens",
        "end": "end/to/until /time, ends/closes",
        "factor": "/time/traffic/delay factor/multiplier",
        "matrix": "matrix file, durations",
    },
    numbered=(),
)
VOCABULARIES = {
    "stops": STOPS,
    "depots": DEPOTS,
    "fleet": FLEET,
    "progress": PROGRESS,
    "plan": PLAN,
    "traffic": TRAFFIC,
}
