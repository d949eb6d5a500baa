"""The keywords of `islands.Problem`, and the columns of the tables of stops and of depots."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from islands.fields import words
from islands.fields.field import Field, Type, Unit, by_name, coordinate_fields, fields_of, keyword
from islands.fields.words import DAY, MOST, NUMBER

if TYPE_CHECKING:
    from os import PathLike

    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from islands.fields.vehicles import Vehicle

MATRICES = "distances", "durations"
DELIVERY = "delivery/dropoff/drop/destination/dest/dst"
PICKUP = "pickup/collection/origin/source/src"
WINDOW = "time/tw/window/timewindow/slot/delivery/dropoff"
LATE = "late/lateness/delay"
ROLES = {
    "depot": words.DEPOT,
    "pickup": "pick up, pick-up, collection, collect, p, abholung, collecte, recogida, coleta, ophalen, ritiro",
    "delivery": "deliver, drop, dropoff, drop off, drop-off, d, stop, customer, client, order, job, shop, store, "
    "lieferung, kunde, livraison, entrega, cliente, levering, klant, consegna",
}


@dataclass(kw_only=True)
class Keywords:
    """Each keyword that has a field in the table of stops holds a value for each stop, or else lists of rows."""

    ids: Iterable[Any] | None = keyword(
        Field(
            "id",
            Type.TEXT,
            "A name or a number that no other stop has.",
            f"stop id, customer id, order id, location/job id, order/job/stop {NUMBER}, cust/customer {NUMBER}, name, "
            "stop, customer, customer name, client, location, node, order, job, number, no, "
            f"pedido/commande/auftrag/ordine/destino/cliente/client/kunde/klant id/{NUMBER}, "
            "auftragsnummer/ordernummer/kundennummer/klantnummer, kunde/cliente/klant/nom/nombre/nome/naam",
            empty="Refused",
        )
    )
    coordinates: ArrayLike | None = keyword(
        *coordinate_fields(f"/stop/customer/location/depot/address/to/{DELIVERY}", "the stop"),
        doc="(x, y) for each stop, or (latitude, longitude) if `geographic`.",
    )
    demands: ArrayLike | None = keyword(
        Field(
            "demand",
            Type.LOAD,
            "What the stop takes from the vehicle. There may be a column for each measure of load.",
            "demands/quantity/qty/load/amount/units, /order/total/delivery/no/number <load>, "
            "menge/bedarf/demande/quantite/demanda/cantidad/quantidade/aantal/hoeveelheid/domanda/quantita",
            default=0,
            attribute="demands",
        )
    )
    time_windows: ArrayLike | Sequence[Any] | None = keyword(
        Field(
            "opens",
            Type.MOMENT,
            "The earliest start of service.",
            "open/opening/ready/earliest/start/from /time, earliest arrival/start/delivery, not before, "
            f"{WINDOW} start/open/opens/early/from/begin, /delivery/dropoff /time window start/from, "
            f"open/deliver from, deliver after, {words.FOREIGN_START}, /hora/heure/ora apertura/ouverture/abertura, "
            "fruhestens",
            numbered=True,
            attribute="time_windows",
        ),
        Field(
            "closes",
            Type.MOMENT,
            "The latest start of service.",
            "close/closing/due/deadline/latest/end/to/until /time, latest arrival/delivery, due date, not after, "
            f"{WINDOW} end/close/closes/late/to/until, /delivery/dropoff /time window end/to, open/deliver until, "
            f"deliver by/before, {words.FOREIGN_END}, /hora/heure/ora cierre/fermeture/fechamento/chiusura, spatestens",
            numbered=True,
            attribute="time_windows",
        ),
        Field(
            "window",
            Type.WINDOWS,
            "Both in one cell, as in `9:00-12:00`, `1-3 pm` or `before 10:00`. It may hold several.",
            "/delivery/dropoff /time windows/window/slot/slots, /opening/delivery/open hours, opening times, tw, "
            "zeitfenster/offnungszeiten/creneau/horaires/horario/tijdvenster/tijdvak/orario, plage horaire, "
            "ventana/franja/janela /horaria/tiempo/tempo, fascia/finestra oraria",
            numbered=True,
            replaces=("opens", "closes"),
            attribute="several_windows",
            rule="several windows",
        ),
        doc="(opens, closes) for each stop, or a list of such pairs: when service may start. A blank is any time.",
    )
    service_times: ArrayLike | timedelta | Sequence[timedelta] | None = keyword(
        Field(
            "service",
            Type.DURATION,
            "How long the visit takes. At a depot it is the time to load.",
            "/delivery/dropoff service /times/time/duration, duration, dwell, time on site, "
            "stop/visit/job/dwell/unloading/unload/loading time/duration, servicezeit/standzeit/dauer/servicetijd, "
            "duree/duracion/duracao/duur/durata, temps/duree/tiempo/tempo service/servicio/servico/servizio",
            Unit.MINUTES,
            default=0,
            is_work=True,
            attribute="service_times",
        ),
        doc="How long each visit takes, or one number for all customers. At a depot it is the time to load.",
    )
    dates: Iterable[Any] | None = keyword(
        Field(
            "date",
            Type.DAYS,
            "The days on which it may be served: dates, a range of dates, or weekdays.",
            f"/delivery/visit/service/planned/scheduled {DAY}, {words.FOREIGN_DAY} /entrega/livraison/consegna, "
            "lieferdatum/liefertag/leverdatum/leverdag, date livraison",
            empty="Any day",
        )
    )
    pickups: ArrayLike | None = keyword(
        Field(
            "pickup",
            Type.LOAD,
            "What the stop hands over, to be carried to the route's end or its next reload.",
            "pickups, pickup quantity/qty/amount/<load>",
            default=0,
            attribute="orders.pickups",
            rule="pickups",
        )
    )
    shipments: Iterable[tuple[int, int]] | None = keyword(
        Field(
            "pickup_at",
            Type.STOPS,
            "The stop at which this one's demand is loaded, earlier and by the same vehicle.",
            attribute="orders.shipments",
            rule="shipments",
        ),
        doc="(pickup's row, delivery's row) pairs. The delivery's demand is loaded at the pickup.",
    )
    skills: Iterable[str | Iterable[str] | None] | None = keyword(
        Field(
            "skills",
            Type.TEXT,
            "The words that its vehicle must all have.",
            "/required skill/skills",
            attribute="orders.skills",
            rule="skills",
        )
    )
    allowed: Iterable[str | int | Iterable[str | int] | None] | None = keyword(
        Field(
            "vehicle",
            Type.TEXT,
            "The kinds or the names of the vehicles that may serve it.",
            "allowed vehicle/vehicles",
            empty="All may",
            attribute="orders.allowed",
            rule="stops for certain vehicles",
        )
    )
    preferred: Iterable[str | int | Iterable[str | int] | None] | None = keyword(
        Field(
            "prefer",
            Type.TEXT,
            "Its usual vehicle or kind. Any other adds the `change_cost`.",
            "preferred /vehicle, usual vehicle",
        )
    )
    release_times: Iterable[Any] | None = keyword(
        Field(
            "release",
            Type.MOMENT,
            "When its goods can leave the depot.",
            "release time",
            default=0,
            attribute="orders.releases",
            rule="release times",
        )
    )
    prizes: Iterable[float | None] | None = keyword(
        Field(
            "prize",
            Type.NUMBER,
            "What leaving it out adds to the cost.",
            default=math.nan,
            empty="It must be served",
            attribute="orders.prizes",
            rule="prizes",
        )
    )
    priorities: Iterable[float | None] | None = keyword(
        Field(
            "priority",
            Type.NUMBER,
            "How much it counts under `serve_most`. Without that option the column is only carried.",
            "prioritat/priorite/prioridad/prioridade/prioriteit/priorita",
            default=0,
            attribute="orders.priorities",
        )
    )
    groups: Iterable[Iterable[int]] | None = keyword(
        Field(
            "one_of",
            Type.GROUP,
            "Exactly one of the rows with this word is served.",
            attribute="orders.groups",
            rule="groups",
        ),
        doc="Lists of rows, of each of which exactly one is served.",
    )
    positions: Iterable[str | None] | None = keyword(
        Field(
            "position",
            Type.CHOICE,
            "Whether it is the `first` or the `last` customer of its route.",
            choices={"first": "", "last": ""},
            attribute="links.positions",
            rule="first and last stops",
        )
    )
    together: Iterable[Iterable[int]] | None = keyword(
        Field(
            "together",
            Type.GROUP,
            "The rows with this word ride on one route, or are all left out.",
            attribute="links.together",
            rule="stops that ride together",
        ),
        doc="Lists of rows, each of which rides on one route or is left out as a whole.",
    )
    after: Iterable[tuple[int, int]] | None = keyword(
        Field(
            "after",
            Type.STOPS,
            "The stops that must come before it on the same route.",
            "after stop",
            attribute="links.after",
            rule="stops after others",
        ),
        doc="(earlier row, later row) pairs. The later is served only after the earlier, on the same route.",
    )
    loaded_at: Iterable[str | int | None] | None = keyword(
        Field(
            "loaded_at",
            Type.TEXT,
            "The only depot that has its goods. Python also takes that depot's row.",
            "load at, from/loading depot, depot id",
            empty="Any depot",
            replaces=("depot",),
            attribute="links.loaded_at",
            rule="goods at certain depots",
        )
    )
    setup_times: ArrayLike | timedelta | Sequence[timedelta] | None = keyword(
        Field(
            "setup",
            Type.DURATION,
            "The time to park. It is spent once for consecutive stops at one address.",
            "setup/parking time/duration, parking",
            Unit.MINUTES,
            default=0,
            is_work=True,
            attribute="work.setup_times",
            rule="setup times",
        )
    )
    late_costs: float | Iterable[float | None] | None = keyword(
        Field(
            "late_cost",
            Type.NUMBER,
            "Service may start after its last closing, at this price for each hour. One number may stand for all.",
            f"{LATE} cost/costs/price/penalty, {LATE} cost/price/penalty /per <time>",
            Unit.PER_HOUR,
            empty="It cannot be late",
            attribute="orders.late_rates",
        )
    )
    max_late: float | timedelta | Iterable[float | timedelta | None] | None = keyword(
        Field(
            "max_late",
            Type.DURATION,
            "The most such lateness. One number may stand for all.",
            f"{MOST} {LATE}",
            Unit.MINUTES,
            empty="No limit",
            attribute="orders.max_late",
            rule="lateness at a price",
            output="late",
        )
    )

    distances: ArrayLike | None = keyword(doc="A square matrix in place of straight lines. `inf` is a missing road.")
    durations: ArrayLike | None = keyword(doc="A square matrix of driving times. Alone, it is the cost too.")
    trust_matrix: bool = keyword(doc="Take a matrix as it is, though it does not fit the stops.", default=False)
    geographic: bool | None = keyword(doc="Distances are then great-circle kilometres, and times are minutes.")
    speed: float | None = keyword(doc="Distance per hour: 40 if `geographic`, or else one unit a minute.")
    rounding: str = keyword(doc='"exact", "nearest", "dimacs" (down to a tenth), "floor" or "ceil".', default="exact")
    traffic: str | PathLike[str] | DataFrame | Iterable[Sequence[Any]] | None = keyword(
        doc="(start, end, factor or durations) for each period in which legs take other times, or a table of those."
    )
    depots: int = keyword(doc="How many of the first rows are depots.", default=1)
    capacity: float | Sequence[float] | Mapping[str, float] | None = keyword(
        doc="What one vehicle carries: a number, or one for each measure."
    )
    vehicles: float | None = keyword(doc="The size of the fleet. None is no limit.")
    vehicle_cost: float = keyword(doc="Added to the cost for each vehicle that is used.", default=0.0)
    fleet: str | PathLike[str] | DataFrame | Iterable[Vehicle | Mapping[str, Any]] | None = keyword(
        doc="A list of `Vehicle`, or a table, in place of `capacity`, `vehicles` and `vehicle_cost`."
    )
    objective: str = keyword(
        doc='"distance" for the least cost, "vehicles" for the fewest routes, "balance" for the shortest longest one.',
        default="distance",
    )
    serve_most: bool = keyword(doc="When not all fit, serve the most `priorities`, then stops.", default=False)
    deliveries_first: bool = keyword(doc="On each trip, keep every pickup after the last delivery.", default=False)
    margin: float | timedelta = keyword(doc="How long before each customer's closing to arrive.", default=0.0)
    clock_times: bool = keyword(doc="Show times, which are then minutes after midnight, as 09:30.", default=False)
    name: str = keyword(doc="A title for reports.", default="")


def _at_pickup(name: str, titles: str) -> Field:
    """Return the field that gives a stop's field for the pickup of a shipment in one row."""
    field = by_name(*fields_of(Keywords))[name]
    return Field(f"pickup_{name}", field.type, f"The `{name}` of its pickup.", f"{PICKUP} {titles}", field.unit)


STOPS = by_name(
    *fields_of(Keywords),
    # The rest exist only in a table, whose reader turns them into the keywords above.
    Field("kind", Type.CHOICE, "`depot`, `delivery`, or `pickup` if the demand is collected.", choices=ROLES),
    Field(
        "type",
        Type.CHOICE,
        "The same as `kind`.",
        "stop/job/order/location/task/row type, role/category/function/action/activity, typ/tipo/soort",
        choices=ROLES,
    ),
    Field(
        "depot",
        Type.FLAG,
        "Whether the row is a depot. A column of this title that names depots is `loaded_at`.",
        "is depot",
        choices={"yes": f"d, {words.DEPOT}", "no": "stop, customer, client, shop"},
    ),
    Field(
        "cancelled",
        Type.FLAG,
        "Whether the order is cancelled, or the time at which it was. It is then not planned.",
        "/is/order cancelled/canceled /at/on/date/time, storniert/annule/annulee/cancelado/geannuleerd/annullato",
        choices={"yes": "cancelled, canceled, storniert, annule, cancelado, geannuleerd, annullato"},
        empty="No",
    ),
    Field("active", Type.FLAG, "Whether the row is planned.", f"/is {words.ACTIVE}", choices=words.IN_USE, empty="Yes"),
    Field(
        "place", Type.TEXT, "Its label in the matrix, which other stops may share.", "matrix label/id", empty="Its id"
    ),
    *coordinate_fields(f"{PICKUP}/from", "its pickup, if the row is a whole shipment", "pickup_"),
    Field("pickup_place", Type.TEXT, "The `place` of its pickup."),
    Field("pickup_address", Type.TEXT, "The address of its pickup.", f"{PICKUP} address"),
    _at_pickup("opens", "/time/window start/from/earliest/opens"),
    _at_pickup("closes", "/time/window end/to/latest/closes"),
    _at_pickup("window", "/time window/slot"),
    _at_pickup("service", "service /time/duration"),
    Field("capacity", Type.LOAD, "One value, in place of `--capacity`.", "vehicle capacity", default=math.inf),
    Field("vehicles", Type.COUNT, "One value, in place of `--vehicles`."),
)

DEPOTS = by_name(
    replace(
        STOPS["id"],
        titles=f"depot id/{NUMBER}, name, depot, depot name, location, origen/origem/deposito/almacen/lager /id, "
        "nom/nombre/nome/naam /origen/origem/deposito",
    ),
    *(STOPS[name] for name in ("lat", "lon", "x", "y", "place", "opens", "closes", "window", "service", "date")),
)
