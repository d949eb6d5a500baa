"""`islands.Vehicle`, and the columns of a fleet's table."""

from __future__ import annotations

import datetime
import functools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from islands.errors import InputError, nearest, quoted
from islands.fields import words
from islands.fields.field import Field, Type, Unit, by_name, coordinate_fields, documented_keywords, fields_of, keyword
from islands.fields.words import DAY, MOST, NUMBER

if TYPE_CHECKING:
    from os import PathLike

    from numpy.typing import ArrayLike

Moment: TypeAlias = float | str | datetime.time | datetime.datetime
Duration: TypeAlias = float | str | datetime.timedelta
Class = TypeVar("Class", bound=type)

ANYWHERE = "anywhere"
BREAK_KEYS = "break_", "break_opens", "break_closes", "break_from", "break_to"
BREAK = "break/lunch/lunchbreak/pause/pausa/pauze/descanso"
DEPOT = "depot/location /id"
COST = "cost/rate/price/kosten/cout/costo/coste/custo"
FOREIGN_VEHICLE = "fahrzeug/vehicule/vehiculo/veiculo/voertuig/veicolo"
HOME = coordinate_fields("/home/start/depot", "its home, which is then a depot")
END = coordinate_fields("end", "the place where it ends", "end_")


def with_break_lists(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys with all breaks in five lists of one length, however the breaks were numbered or listed."""
    others: dict[str, Any] = {}
    breaks: dict[tuple[int, int], dict[str, Any]] = {}
    for key, value in keys.items():
        match = re.fullmatch(r"break(\d{0,9})_?(opens|closes|from|to|)(\d{0,9})", key)
        if match is None:
            others[key] = value
            continue
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        for index, item in enumerate(value if is_list else [value]):
            if item is not None:
                breaks.setdefault((int(match[1] or match[3] or 1), index), {})[f"break_{match[2]}"] = item
    return others | {key: [breaks[number].get(key) for number in sorted(breaks)] or None for key in BREAK_KEYS}


def _taking_numbered_breaks(vehicle: Class) -> Class:
    """Let the class also take `break2` and so on, which its signature cannot list, and explain a wrong keyword."""
    initialise = vars(vehicle)["__init__"]

    @functools.wraps(initialise)
    def checked(self: object, *arguments: Any, **keys: Any) -> None:
        known = vars(vehicle)["__dataclass_fields__"].keys()
        if not keys.keys() <= known:
            keys = with_break_lists(keys)
        for key in sorted(keys.keys() - known):
            raise InputError(f"Vehicle: there is no key {quoted(key)}. Did you mean '{nearest(key, known)}'?")
        initialise(self, *arguments, **keys)

    vehicle.__init__ = checked  # type: ignore[misc]
    vehicle.__doc__ = f"{vehicle.__doc__}{documented_keywords(vehicle)}"
    return vehicle


@_taking_numbered_breaks
@dataclass(eq=False, repr=False)
class Vehicle:
    """One vehicle type. Times are numbers in the problem's unit, or clock times such as "06:30".

    For several breaks, make each key of the break a list. The keys of a table, `break2` and so on, work too.
    """

    id: str | int | None = keyword(
        Field(
            "id",
            Type.TEXT,
            "The name of this kind of vehicle.",
            f"vehicle id, name, vehicle, vehicle name/{NUMBER}, van/truck/technician /id, {FOREIGN_VEHICLE} /id, "
            f"nom/nombre/nome/naam, kind, type, vehicle type, typ/tipo/soort /{FOREIGN_VEHICLE}",
            empty="Its number",
            attribute="id",
        )
    )
    _: KW_ONLY
    count: float = keyword(
        Field(
            "count",
            Type.COUNT,
            "How many there are. `inf` is no limit.",
            "quantity/qty/vehicles, number/no vehicles/available, anzahl/quantite/cantidad/quantidade/aantal/quantita",
            default=1,
            replaces=("available",),
        ),
        default=1,
    )
    available: bool | None = keyword(
        Field(
            "available",
            Type.FLAG,
            "`no` takes it off the road.",
            f"is available/active, {words.ACTIVE}, verfugbar/disponible/disponivel/beschikbaar/disponibile",
            choices=words.IN_USE,
            empty="Yes",
        )
    )
    capacity: float | Sequence[float] | Mapping[str, float] | None = keyword(
        Field(
            "capacity",
            Type.LOAD,
            "The most on board. There may be one for each measure of load, as in `capacity (kg)`.",
            f"payload, vehicle/load/max capacity, {MOST} load/payload/<load>, <load> capacity, "
            "kapazitat/nutzlast/capacite/capacidad/capacidade/capaciteit/laadvermogen/capacita/portata",
            default=math.inf,
        )
    )
    start: int | str | None = keyword(
        Field(
            "start",
            Type.TEXT,
            "The depot where it starts, or `anywhere`. Python also takes a depot's row.",
            f"start {DEPOT}, /home depot /id, from, origen/origem/deposito/almacen/lager/standort /id",
            empty="The first depot",
        )
    )
    end: int | str | None = keyword(
        Field("end", Type.TEXT, "The depot where it ends, or `anywhere`.", f"end {DEPOT}, to", empty="As `start`")
    )
    lat: float | None = keyword(HOME[0])
    lon: float | None = keyword(HOME[1])
    x: float | None = keyword(HOME[2])
    y: float | None = keyword(HOME[3])
    end_lat: float | None = keyword(END[0])
    end_lon: float | None = keyword(END[1])
    end_x: float | None = keyword(END[2])
    end_y: float | None = keyword(END[3])
    opens: Moment | None = keyword(
        Field(
            "opens",
            Type.MOMENT,
            "When its shift begins. Loading comes after that.",
            f"open, shift/work/time/tw start/from/begin, available from, schichtbeginn, {words.FOREIGN_START}",
            default=0,
            replaces=("start",),
            attribute="opens",
            rule="shifts",
        )
    )
    closes: Moment | None = keyword(
        Field(
            "closes",
            Type.MOMENT,
            "When it must have ended its route.",
            f"close, shift/work/time/tw end/to/until, available until/to, schichtende, {words.FOREIGN_END}",
            default=math.inf,
            replaces=("end",),
            attribute="closes",
            rule="shifts",
        )
    )
    shift: str | None = keyword(
        Field(
            "shift",
            Type.WINDOWS,
            "Both of those in one text, as in `8:00-17:00`.",
            "working/shift hours, time window, schicht/arbeitszeit/horaires/turno/horario/dienst/werktijd/orario",
            replaces=("opens",),
        )
    )
    date: str | datetime.date | Iterable[str | datetime.date] | None = keyword(
        Field(
            "date",
            Type.DAYS,
            "The days on which it has that shift: dates, a range of dates, or weekdays.",
            f"/shift/work/working/operating/available {DAY}, {words.FOREIGN_DAY}, workdays/arbeitstage/werkdagen",
            empty="Every day",
        )
    )
    max_duration: Duration | None = keyword(
        Field(
            "max_duration",
            Type.DURATION,
            "The longest time from leaving to ending, with waits and breaks, when it leaves as late as helps.",
            f"{MOST} /route/shift/work/working duration/time/<time>, {MOST} shift /length, "
            f"{MOST} dauer/duree/duracion/duracao/duur/durata",
            Unit.MINUTES,
            default=math.inf,
            plausible=(24, 7200),
            attribute="max_duration",
            rule="limits on routes",
        )
    )
    max_distance: float | None = keyword(
        Field(
            "max_distance",
            Type.NUMBER,
            "The longest distance of its whole route.",
            f"{MOST} /route distance/<distance>/range/distancia/afstand/distanza/strecke, /driving range, "
            "range <distance>, reichweite/autonomie/autonomia/actieradius",
            Unit.DISTANCE,
            default=math.inf,
            attribute="max_distance",
            rule="limits on routes",
        )
    )
    max_stops: int | None = keyword(
        Field(
            "max_stops",
            Type.COUNT,
            "The most stops on its whole route. A reload does not count.",
            f"{MOST} stops/jobs/orders/visits/tasks/deliveries/stopps/arrets/paradas/fermate",
            default=math.inf,
            attribute="max_stops",
            rule="limits on routes",
        )
    )
    fixed_cost: float = keyword(
        Field(
            "fixed_cost",
            Type.NUMBER,
            "What it costs to use it at all.",
            f"fixed/startup/vehicle cost/costs, fixkosten, {COST} fixe/fijo/fixo/vaste/fisso",
            default=0,
            attribute="fixed_cost",
        ),
        default=0.0,
    )
    cost_per_distance: float = keyword(
        Field(
            "cost_per_distance",
            Type.NUMBER,
            "What each unit of distance costs.",
            f"{COST} /per/pro/par/por/al <distance>, distance cost",
            Unit.PER_DISTANCE,
            default=1,
            attribute="cost_per_distance",
        ),
        default=1.0,
    )
    cost_per_hour: float = keyword(
        Field(
            "cost_per_hour",
            Type.NUMBER,
            "What each hour of its duration costs. An hour is 60 units of time.",
            f"{COST}/wage /per <time>, hourly cost/rate/wage, {COST} /per/pro/par/por stunde/heure/hora/uur/ora",
            Unit.PER_HOUR,
            default=0,
            attribute="cost_per_time",
        ),
        default=0.0,
    )
    overtime_after: Duration | None = keyword(
        Field(
            "overtime_after",
            Type.DURATION,
            "The duration beyond which an hour costs the `overtime_rate`.",
            "overtime from/threshold",
            Unit.MINUTES,
            default=math.inf,
            plausible=(24, 7200),
            attribute="overtime_after",
            rule="overtime",
            output="overtime",
        )
    )
    overtime_rate: float | None = keyword(
        Field(
            "overtime_rate",
            Type.NUMBER,
            "What an hour of overtime costs, in place of `cost_per_hour` and no less.",
            "overtime cost/price/wage/pay, overtime cost/rate/price/wage/pay /per <time>",
            Unit.PER_HOUR,
            default=0,
            attribute="cost_per_overtime",
        )
    )
    speed: float | None = keyword(
        Field(
            "speed",
            Type.NUMBER,
            "Its distance per hour.",
            "average/avg speed, geschwindigkeit/vitesse/velocidad/velocidade/snelheid/velocita",
            Unit.SPEED,
            empty="The problem's",
        )
    )
    matrix: str | PathLike[str] | None = keyword(
        Field("matrix", Type.TEXT, "A file with its own roads, or an OSRM server's address.", empty="The problem's")
    )
    distances: ArrayLike | None = keyword(Field("distances", Type.DATA, "Its own matrix of distances."))
    durations: ArrayLike | None = keyword(Field("durations", Type.DATA, "Its own matrix of driving times."))
    profile: str | None = keyword(
        Field("profile", Type.TEXT, "Which of the servers under `roads` knows its roads.", empty="A car")
    )
    traffic: str | PathLike[str] | Iterable[Sequence[Any]] | None = keyword(
        Field(
            "traffic",
            Type.TEXT,
            "A file with its own periods of traffic, or `none`. Python and YAML also take a list.",
            "traffic file",
            empty="The problem's",
        )
    )
    skills: str | Iterable[str] | None = keyword(
        Field("skills", Type.TEXT, "Words, separated by spaces or commas.", "skill", attribute="skills")
    )
    reload: bool | int | str | Iterable[int | str] = keyword(
        Field(
            "reload",
            Type.TEXT,
            "The depots where it may take another load, or `yes` for all of them.",
            "reloads",
            empty="No",
            attribute="reload",
            rule="reloads",
        ),
        default=False,
    )
    break_: Duration | Sequence[Duration | None] | None = keyword(
        Field(
            "break",
            Type.DURATION,
            "The length of a break.",
            f"{BREAK} /duration/length",
            Unit.MINUTES,
            plausible=(2, 600),
            numbered=True,
            attribute="breaks",
            rule="breaks",
        )
    )
    break_opens: Moment | Sequence[Moment | None] | None = keyword(
        Field(
            "break_opens",
            Type.MOMENT,
            "The earliest start of that break.",
            f"{BREAK} earliest /start, {BREAK} window start/from",
            numbered=True,
        )
    )
    break_closes: Moment | Sequence[Moment | None] | None = keyword(
        Field(
            "break_closes",
            Type.MOMENT,
            "The latest start of that break.",
            f"{BREAK} latest /start, {BREAK} window end/to",
            numbered=True,
        )
    )
    break_from: Moment | Sequence[Moment | None] | None = keyword(
        Field(
            "break_from", Type.MOMENT, "The start of a fixed break.", f"{BREAK} from/start/begin /time", numbered=True
        )
    )
    break_to: Moment | Sequence[Moment | None] | None = keyword(
        Field("break_to", Type.MOMENT, "The end of a fixed break.", f"{BREAK} to/end/until /time", numbered=True)
    )
    details: Mapping[str, str] | None = keyword(
        Field("details", Type.DATA, 'Text that is carried to the outputs, as in `{"Driver": "badge 417"}`.')
    )

    def __repr__(self) -> str:
        defaults = vars(Vehicle())
        given = {key: value for key, value in vars(self).items() if repr(value) != repr(defaults[key])}
        return f"Vehicle({', '.join(f'{key}={value!r}' for key, value in given.items())})"


FLEET = by_name(
    *fields_of(Vehicle),
    Field("break_range", Type.WINDOWS, "Both ends of a fixed break in one cell.", numbered=True, replaces=("break",)),
)
