"""The stops table: a row for each stop and depot."""

import collections
import itertools
import logging
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from tdroute.formats import values
from tdroute.formats.columns import Column, Columns, Field, read_columns
from tdroute.formats.table import Row
from tdroute.formats.windows import CLOCK_UNITS, Windows
from tdroute.model.clock import DAY
from tdroute.model.errors import InputError
from tdroute.model.places import ALWAYS, Depot, Stop
from tdroute.model.problem import MAX_STOPS

MOST_DEPOTS = 1000
DEGREES = dict.fromkeys(("deg", "degrees", "dd", "wgs84"), 1.0)
FIELDS = (
    Field("id", "stopid orderid customerid pointid locationid jobid siteid code ref reference number no nr name "
                "stop order customer location label"),
    Field("kind", "stoptype locationtype type role isdepot depot"),
    Field("lat", "latitude breitengrad breite latitud y ycoord", DEGREES),
    Field("lon", "longitude lng long langengrad lange longitud x xcoord", DEGREES),
    Field("coordinates", "latlon latlng latlong coords gps"),
    Field("node", "nodeid osmid osmnode"),
    Field("demand", "delivery load quantity qty amount neededamount size units", repeats=True),
    Field("weight", "gewicht poids kg", repeats=True),
    Field("volume", "volumen m3", repeats=True),
    Field("pickup", "collection collect returns backhaul", repeats=True),
    Field("service", "servicetime serviceduration duration dwell dwelltime stoptime timeonsite", values.TIME_UNITS),
    Field("earliest", "earliesttime earlieststart earliestarrival twstart twopen twfrom timewindowstart windowstart "
                      "orderstarttime deliverystart deliveryfrom openfrom open opens opening opentime openingtime "
                      "ready readytime starttime start timefrom from notbefore", CLOCK_UNITS, repeats=True),
    Field("latest", "latesttime lateststart latestarrival twend twclose twto timewindowend windowend orderendtime "
                    "deliveryend deliveryto opento openuntil close closes closing closetime closingtime due duetime "
                    "duedate deadline endtime end timeto to until notafter", CLOCK_UNITS, repeats=True),
    Field("windows", "window timewindow timewindows tw openinghours deliverywindow", CLOCK_UNITS, repeats=True),
    Field("days", "day patterns pattern visitdays deliverydays deliveryday"),
    Field("skills", "skill requiredskills requires"),
    Field("vehicles", "allowedvehicles vehicle"),
    Field("optional", "isoptional"),
    Field("priority", "prio"),
)  # fmt: skip
DEPOT_WORDS = {"depot", "dépôt", "warehouse", "hub", "base", "lager"}
STOP_WORDS = {"", "stop", "customer", "delivery", "order", "job", "client"}
LOAD_WORDS = {*values.LOAD_UNITS, "weight", "volume", "qty", "size", *"123456789"}

log = logging.getLogger(__name__)


class StopsTable(NamedTuple):
    depots: list[Depot]
    stops: list[Stop]
    dimensions: list[str]  # of loads; the plain one is ""


def read_stops(source: Any, overrides: Mapping[str, str] | None = None, located: bool = True) -> StopsTable:
    """Unless `located`, the places need neither coordinates nor nodes."""
    columns = read_columns(source, FIELDS, overrides)
    table = columns.table
    if any(itertools.islice(table, MAX_STOPS + MOST_DEPOTS, None)):
        raise InputError(f"{table.name} has more than {MAX_STOPS:,} stops, which is the limit. Split it by area.")
    if located and "node" not in columns and "coordinates" not in columns:
        columns.require("lat", "lon")
    _keep_true_loads(columns)
    _keep_true_kind(columns)
    if not table.rows:
        raise InputError(f"{table.name} has a header but no rows. Add a row for each stop.")
    columns.report()
    reader = _RowReader(columns)
    places = [reader.place(row) for row in table.rows]
    if reader.renamed:
        log.warning("%s: some ids are repeated, and were told apart as %s.", table.name, ", ".join(reader.renamed[:5]))
    depots, stops = [place for place in places if isinstance(place, Depot)], [p for p in places if isinstance(p, Stop)]
    return StopsTable(depots, stops, reader.dimensions)


def _keep_true_loads(columns: Columns) -> None:
    """A header such as "delivery_address" begins like a load. Only "demand" may go on with any word at all."""

    def names_a_load(column: Column) -> bool:
        return not column.key or column.key in chosen or column.key.removeprefix("in_") in LOAD_WORDS

    header = [title.lower() for title in columns.table.header]
    chosen = {column.key for column in columns.found.get("demand", []) if header[column.index].startswith("demand")}
    for name in columns.guessed & {"demand", "weight", "volume", "pickup"}:
        columns.found[name] = list(filter(names_a_load, columns.found[name]))[
            : 1 if name in ("weight", "volume") else None
        ]


def _keep_true_kind(columns: Columns) -> None:
    """A column such as "type" tells depots from stops only if it names one, or is a yes or no about depots."""
    if "kind" in columns.guessed and (title := columns.title("kind").lower()) != "kind":
        words = {columns.text(row, "kind").lower() for row in columns.table.rows}
        if not (words & DEPOT_WORDS or ("depot" in title and words <= values.YES | values.NO | {""})):
            del columns.found["kind"]


class _RowReader:
    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.windows = Windows(columns, "earliest", "latest", "windows")
        self.demands = {column.key: column for column in columns.found.get("demand", [])}
        self.demands |= {name: columns.found[name][0] for name in ("weight", "volume") if columns.found.get(name)}
        self.pickups = {column.key: column for column in columns.found.get("pickup", [])}
        if len(self.demands) == len(self.pickups) == 1 and "" in (*self.demands, *self.pickups):
            self.pickups = dict(zip(self.demands, self.pickups.values(), strict=True))
        loads = self.pickups | self.demands
        self.dimensions = sorted(loads, key=loads.__getitem__) or [""]
        self.renamed: list[str] = []
        self._seen: collections.Counter[str] = collections.Counter()
        hours = [self.windows.of(row)[0] or [ALWAYS] for row in columns.table.rows if self._is_depot(row)]
        self._overnight = not hours or any(windows[-1][1] > DAY for windows in hours)  # some depot works at night
        self._dated = len({self.windows.of(row)[1] for row in columns.table.rows} - {None}) > 1

    def place(self, row: Row) -> Depot | Stop:
        columns = self.columns
        lat, lon = self._coordinates(row)
        node = columns.value(row, "node", values.parse_id)
        source, own = f"{columns.table.name}, row {row[0]}", dict(zip(columns.table.header, row[1], strict=True))
        common: dict[str, Any] = {"lat": lat, "lon": lon, "node": node, "source": source, "columns": own}
        windows, day = self.windows.of(row, self._overnight or self._is_depot(row))
        if self._is_depot(row):
            if len(windows) > 1:
                raise InputError(f"{source}: a depot has {len(windows)} windows. Give it one.")
            return Depot(self._id(row), window=windows[0] if windows else ALWAYS, **common)
        patterns = columns.value(
            row, "days", lambda text: [values.parse_days(part) for part in re.split("[;|]| or ", text) if part.strip()]
        )
        return Stop(
            self._id(row),
            demand=self._load(row, self.demands),
            pickup=self._load(row, self.pickups),
            service=columns.duration(row, "service", 60) or 0.0,
            windows=windows,
            patterns=patterns or ([[day]] if day and self._dated else ()),
            skills=columns.value(row, "skills", values.parse_names) or (),
            vehicles=columns.value(row, "vehicles", values.parse_names),
            optional=bool(columns.value(row, "optional", values.parse_flag)),
            priority=columns.value(row, "priority", columns.amount) or 0.0,
            **common,
        )

    def _id(self, row: Row) -> str:
        given = self.columns.text(row, "id") or (
            f"row {row[0]}" if "id" in self.columns else str(self._seen.total() + 1)
        )
        name = given
        while self._seen[name]:
            self._seen[given] += 1
            name = f"{given}#{self._seen[given]}"
        if name != given:
            self.renamed.append(name)
        self._seen[name] += 1
        return name

    def _is_depot(self, row: Row) -> bool:
        if "kind" not in self.columns:
            return self.columns.text(row, "id").lower() in DEPOT_WORDS
        word, column = values.tidy(self.columns.text(row, "kind")).lower(), self.columns.found["kind"][0].index
        if self.columns.title("kind").lower() == "kind" and word not in DEPOT_WORDS | STOP_WORDS:
            raise self.columns.table.error(row[0], column, row[1][column], 'is no kind. Write "depot" or "stop"')
        return word in DEPOT_WORDS or word in values.YES

    def _coordinates(self, row: Row) -> tuple[float | None, float | None]:
        lat, lon = (self.columns.value(row, name, values.parse_degrees) for name in ("lat", "lon"))
        return (
            (lat, lon)
            if lat is not None or lon is not None
            else self.columns.value(row, "coordinates", parse_lat_lon) or (None, None)
        )

    def _load(self, row: Row, by_dimension: Mapping[str, Column]) -> float | tuple[float, ...]:
        load = [
            (self.columns.load(row, by_dimension[name]) or 0.0) if name in by_dimension else 0.0
            for name in self.dimensions
        ]
        return load[0] if len(load) == 1 else tuple(load)


def parse_lat_lon(text: str) -> tuple[float, float]:
    for separator in (";", ", ", ",", " "):
        if len(parts := text.strip("()[] ").split(separator)) == 2:
            return values.parse_degrees(parts[0]), values.parse_degrees(parts[1])
    raise ValueError("is not a latitude and a longitude. Write them as 49.4101,8.6912")
