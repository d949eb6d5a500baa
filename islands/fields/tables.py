"""The columns of the smaller tables, and all tables by their names."""

from __future__ import annotations

from islands.fields import words
from islands.fields.field import Field, Type, Unit, by_name
from islands.fields.stops import DEPOTS, STOPS
from islands.fields.vehicles import FLEET
from islands.fields.words import NUMBER

STOP = f"stop/id, stop/order/customer/job id/{NUMBER}, order/customer/job, name"
PLACE = "/id/stop/name/location/node/place /id"
TRAVEL = "/travel/drive/driving/total/road"

TRAFFIC = by_name(
    Field(
        "start", Type.MOMENT, "When it begins.", f"start/begin/from /time, starts/begins/opens, {words.FOREIGN_START}"
    ),
    Field("end", Type.MOMENT, "When it ends.", f"end/to/until /time, ends/closes, {words.FOREIGN_END}"),
    Field(
        "factor",
        Type.NUMBER,
        "How many times as long as usual a leg takes.",
        "/time/traffic/delay factor/multiplier, faktor/facteur/fator/fattore",
    ),
    Field("matrix", Type.TEXT, "Or a file with the driving times of this period.", "matrix file, durations"),
    Field("id", Type.TEXT, "A name for the period, which binds nothing.", "name/period/label/reason"),
)
LEGS = by_name(
    Field(
        "from",
        Type.TEXT,
        "The id or the `place` at which the leg starts.",
        f"from/origin/source/start {PLACE}, von/origine/depart/origen/desde/origem/van/da /id, de",
    ),
    Field(
        "to",
        Type.TEXT,
        "The one at which it ends.",
        f"to/destination/dest/target/end {PLACE}, nach/ziel/vers/arrivee/destino/hasta/para/naar/destinazione /id, a",
    ),
    Field(
        "distance",
        Type.NUMBER,
        "Its length, or `inf` if there is no road.",
        f"{TRAVEL} distance/dist/length/cost/value/<distance>, entfernung/distanz/strecke/distancia/afstand/distanza",
        Unit.DISTANCE,
    ),
    Field(
        "duration",
        Type.DURATION,
        "Its driving time.",
        f"{TRAVEL} duration/time/<time>, dauer/fahrzeit/zeit/duree/temps/duracion/tiempo/tempo/tijd/reistijd/durata",
        Unit.MINUTES,
    ),
)
PROGRESS = by_name(
    Field("vehicle", Type.TEXT, "The vehicle's name.", "vehicle name/id, van/truck/route"),
    Field("stop", Type.TEXT, "The stop's id.", STOP),
    Field("event", Type.TEXT, "What happened.", "status"),
    Field("time", Type.TEXT, "When it happened, or how long the delay is.", "at"),
)
PLAN = by_name(
    Field("route", Type.TEXT, "The route's number.", f"route id/name/{NUMBER}, tour"),
    Field("vehicle_name", Type.TEXT, "The name of its vehicle."),
    Field("vehicle", Type.TEXT, "The vehicle's kind, or its name.", "vehicle id, van/truck"),
    Field("date", Type.TEXT, "The route's day."),
    Field("id", Type.TEXT, "The stop's id.", STOP),
    Field("kind", Type.TEXT, "Whether the row is a stop, a break, a start or an end."),
    Field("position", Type.TEXT, "The stop's position in its route.", "sequence/seq"),
    Field("start", Type.TEXT, "When its service starts."),
    Field("in_past", Type.TEXT, "Whether it was visited before the day was planned again."),
)

TABLES = {
    "stops": STOPS,
    "depots": DEPOTS,
    "fleet": FLEET,
    "traffic": TRAFFIC,
    "matrix": LEGS,
    "progress": PROGRESS,
    "plan": PLAN,
}
