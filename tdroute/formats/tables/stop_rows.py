"""Converts a row of the stops table to a place. The vehicles that it names are added once the fleet is known."""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.formats import positions, values
from tdroute.formats.tables import contents, priorities
from tdroute.formats.tables.address_columns import address_in, has_position
from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.headers.ends import ENDS
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.ids import UniqueIds
from tdroute.formats.tables.loads import Dimension, counterpart, dimensions_of
from tdroute.formats.tables.rules.stop_rules import StopRules
from tdroute.formats.tables.rules.times_by_type import TypeColumn, times_by_type
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.windows import Windows
from tdroute.formats.vocabulary import DATA, by_word, means, plain
from tdroute.model.clock import DAY
from tdroute.model.places import ALWAYS, Depot, Place, Stop, SupplyPoint, WaitingStation, Window
from tdroute.support.errors import InputError

STOP_WORDS = {"", "stop", "customer", "delivery", "order", "job", "client"}
SUPPLY_WORDS = {"supply", "supply point", "satellite"}
STATION_WORDS = {"station", "waiting station", "waiting"}
END_WORDS = {word: min(ends) for word, ends in by_word(DATA["ends"]).items()}


def kind_word(columns: Columns, row: Row) -> str:
    return re.sub(r"[\s_-]+", " ", values.tidy(columns.text(row, "kind")).lower()).strip()


def is_depot(columns: Columns, row: Row) -> bool:
    if "kind" not in columns:
        return means(columns.text(row, "id"), "depot")
    return means(word := kind_word(columns, row), "depot") or word in values.YES


@functools.lru_cache(maxsize=256)
def end_meant_by(text: str) -> str | None:
    """The end of a shipment that a cell such as "Pick-up" or "D" stands for."""
    return next((end for end in ENDS if means(text, end)), END_WORDS.get(plain(text)))


class RowReader:
    def __init__(
        self,
        columns: RecognisedColumns,
        depot_hours: Window | None,
        defaults: Mapping[str, Any],
        by_type: Sequence[TypeColumn] = (),
    ) -> None:
        self.columns, self._rules, self._by_type = columns, StopRules(columns, defaults), by_type
        self._numbers = {row[0]: number for number, row in enumerate(columns.table.rows, 1)}
        self.windows = Windows(columns, "earliest", "latest", "windows")
        self.appointments = Windows(columns, "appointment", "", "")
        self.dimensions, self._demands, self._pickups = _load_columns(columns)
        self._dates = Windows(columns, "days", "", "") if contents.holds("dates", columns.cells("days")) else None
        self._ranked = any(
            not contents.holds("numbers", [cell]) and priorities.rank_of(cell) for cell in columns.cells("priority")
        )
        self._blank_rank = priorities.blank_rank(columns.cells("priority"))
        title = columns.title("coordinates") if "coordinates" in columns else ""
        self._longitude_first = positions.longitude_comes_first(title, columns.cells("coordinates"))
        self.ids = UniqueIds()
        hours = [self.windows.of(row)[0] or [ALWAYS] for row in columns.table.rows if self._is_depot(row)]
        hours = [[depot_hours]] if depot_hours else hours
        self._overnight = not hours or any(windows[-1][1] > DAY for windows in hours)  # some depot works at night
        self._dated = len({self.windows.of(row)[1] for row in columns.table.rows} - {None}) > 1

    def for_ends(self, ends: Mapping[str, RecognisedColumns]) -> dict[str, "RowReader"]:
        """A reader of each end's own columns. They agree with this one on numbers, dates and working at night."""
        for columns in ends.values():
            columns.decimal_mark = self.columns.decimal_mark
        readers = {end: RowReader(columns, None, {}) for end, columns in ends.items()}
        everyone = [self, *readers.values()]
        for reader in everyone:
            reader.windows.count_days_with([other.windows for other in everyone])
        days = {reader.windows.of(row)[1] for reader in everyone for row in self.columns.table.rows}
        for reader in everyone:
            reader._dated, reader._overnight = len(days - {None}) > 1, self._overnight
        for reader in readers.values():
            reader.explain()
        return readers

    def explain(self) -> None:
        """Logs how the cells were understood, where their header leaves it open."""
        columns = self.columns
        self.windows.explain()
        self._rules.explain()
        if not all(map(positions.states_its_order, columns.cells("coordinates"))):
            order = "longitude, then latitude" if self._longitude_first else "latitude, then longitude"
            columns.explain(columns.found["coordinates"][0].index, f"read as {order}")
        if columns.cells("priority"):
            how = "where not all stops fit, larger numbers are served first"
            if self._ranked:
                ranks = {
                    columns.text(row, "priority").lower() or "blank": self._priority(row)
                    for row in columns.table.rows
                    if not self._is_depot(row)
                }
                how = "ranked as " + ", ".join(
                    f"{word} = {ranks[word]:g}" for word in sorted(ranks, key=lambda word: -ranks[word])
                )
            columns.explain(columns.found["priority"][0].index, how)

    def given_id(self, row: Row) -> str:
        """The row's id, which another row may have too."""
        return self.columns.text(row, "id") or (f"row {row[0]}" if "id" in self.columns else str(self._numbers[row[0]]))

    def ride_time(self, row: Row) -> float | None:
        return self.columns.duration(row, "max_ride_time", 60) or None  # exports write 0 for no limit

    def location(self, row: Row) -> dict[str, Any]:
        """The keyword arguments of `Place`, other than its id."""
        columns = self.columns
        lat, lon = self._coordinates(row)
        node = columns.value(row, "node", values.parse_id)
        source, own = f"{columns.table.name}, row {row[0]}", dict(zip(columns.table.header, row[1], strict=True))
        common: dict[str, Any] = {"lat": lat, "lon": lon, "node": node, "source": source, "columns": own}
        if not has_position(columns, row):
            common["address"] = address_in(columns, row)
        if "x" in columns:
            common |= {name: self._plane_coordinate(row, name) for name in ("x", "y")}
        return common

    def place(self, row: Row, name: str, common: Mapping[str, Any], end: str | None = None) -> Place:
        """The row's place, with this id and `location`. `end` says whether it is a pickup or a delivery."""
        columns, source = self.columns, common["source"]
        if "zone" in columns and kind_word(columns, row) in STATION_WORDS:
            return WaitingStation(name, **common)
        if "zone" in columns and kind_word(columns, row) in SUPPLY_WORDS:
            return self._supply_point(row, name, common)
        windows, day = self.windows.of(row, self._overnight or self._is_depot(row))
        if self._is_depot(row):
            if len(windows) > 1:
                raise InputError(f"{source}: a depot has {len(windows)} windows. Give it one.")
            return Depot(name, window=windows[0] if windows else ALWAYS, **common)
        return Stop(
            name,
            demand=self._load(row, self._demands),
            pickup=self._load(row, self._pickups),
            service=columns.duration(row, "service", 60) or 0.0,
            setup=columns.duration(row, "setup", 60) or 0.0,
            patterns=self._patterns(row) or ([[day]] if day and self._dated else ()),
            skills=columns.names(row, "skills"),
            optional=bool(columns.value(row, "optional", values.parse_flag)),
            priority=self._priority(row),
            zone=columns.value(row, "zone", str),
            kerb_side=bool(columns.value(row, "kerb_side", values.parse_approach)),
            **self._rules.of(row, windows),
            **times_by_type(columns, self._by_type, row, end),
            **common,
        )

    def _patterns(self, row: Row) -> list[list[int]] | None:
        if self._dates:
            return [[day]] if (day := self._dates.of(row)[1]) else None
        return self.columns.value(
            row, "days", lambda text: [values.parse_days(part) for part in re.split("[;|]| or ", text) if part.strip()]
        )

    def _priority(self, row: Row) -> float:
        if self._ranked:
            return self.columns.value(row, "priority", priorities.parse_rank) or self._blank_rank
        return self.columns.value(row, "priority", self._numeric_priority) or 0.0

    def _numeric_priority(self, text: str) -> float:
        return self.columns.amount(text) if any(map(str.isdigit, text)) else priorities.parse_rank(text)

    def _supply_point(self, row: Row, name: str, common: Mapping[str, Any]) -> SupplyPoint:
        if not (times := self.appointments.of(row)[0]):
            raise InputError(f"{common['source']}: a supply point has no appointment. Give the time when it loads.")
        wait, service = (self.columns.duration(row, field, 60) or 0.0 for field in ("max_wait", "service"))
        return SupplyPoint(name, appointment=times[0][0], max_wait=wait, service=service, **common)

    def _plane_coordinate(self, row: Row, name: str) -> float:
        columns, column = self.columns, self.columns.found[name][0]
        unit = column.unit or 1.0
        number = columns.parse(row, column, lambda text: values.parse_length(text, unit, columns.decimal_mark))
        if number is None or abs(number) > 1e9:
            raise columns.table.error(row[0], column.index, row[1][column.index], "is no position. Give a number")
        return number * unit

    def _is_depot(self, row: Row) -> bool:
        columns = self.columns
        if "kind" in columns and columns.title("kind").lower() == "kind":
            word, column = kind_word(columns, row), columns.found["kind"][0].index
            known = STOP_WORDS | (SUPPLY_WORDS | STATION_WORDS if "zone" in columns else set())
            if word not in known and not means(word, "depot") and not end_meant_by(word):
                complaint = 'is no kind. Write "depot" or "stop", or "pickup" or "delivery"'
                raise columns.table.error(row[0], column, row[1][column], complaint)
        return is_depot(columns, row)

    def _coordinates(self, row: Row) -> tuple[float | None, float | None]:
        lat, lon = (self.columns.value(row, name, values.parse_degrees) for name in ("lat", "lon"))
        if lat is None and lon is None:
            return self.columns.value(
                row, "coordinates", lambda text: positions.parse_lat_lon(text, self._longitude_first)
            ) or (None, None)
        return lat, lon

    def _load(self, row: Row, given: Sequence[Dimension]) -> float | tuple[float, ...]:
        load = [
            own.amount(self.columns, row, wanted) or 0.0 for own, wanted in zip(given, self.dimensions, strict=True)
        ]
        return load[0] if len(load) == 1 else tuple(load)


def _load_columns(columns: RecognisedColumns) -> tuple[list[Dimension], list[Dimension], list[Dimension]]:
    """The dimensions of the loads, and for each the column of its demand and that of its pickup."""
    demands, pickups = dimensions_of(columns, "demand"), dimensions_of(columns, "pickup")
    if len(demands) == len(pickups) == 1 and "" in (demands[0].name, pickups[0].name):
        return demands, demands, pickups
    pairs = [(demand, demand, counterpart(demand, pickups) or Dimension()) for demand in demands]
    pairs += [(pickup, Dimension(), pickup) for pickup in pickups if all(pickup != pair[2] for pair in pairs)]
    pairs = sorted(pairs, key=lambda pair: pair[0].column or ()) or [(Dimension(), Dimension(), Dimension())]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs], [pair[2] for pair in pairs]
