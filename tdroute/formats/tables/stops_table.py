"""The stops table: a row for each stop, shipment and depot, and for any supply point or waiting station."""

import itertools
import logging
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from tdroute.formats import values
from tdroute.formats.tables import contents, tie_columns
from tdroute.formats.tables.address_columns import ADDRESS_PATTERNS, address_overrides
from tdroute.formats.tables.columns import Columns, is_field
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.headers.assumed_units import report_assumed_units
from tdroute.formats.tables.headers.ends import DELIVERY
from tdroute.formats.tables.headers.patterns import patterns_of
from tdroute.formats.tables.headers.recognition import RecognisedColumns, find_table
from tdroute.formats.tables.headers.unread import warn_of_unread
from tdroute.formats.tables.loads import Dimension, keep_limited_loads
from tdroute.formats.tables.place_columns import add_address, choose_positions, choose_windows, require_location
from tdroute.formats.tables.relations import choose_relation_columns, read_relations
from tdroute.formats.tables.rules.stop_rules import choose_rule_columns
from tdroute.formats.tables.rules.times_by_type import find_type_columns, reasons_for_unknown_types
from tdroute.formats.tables.shipments.both_ends import read_both_ends
from tdroute.formats.tables.shipments.end_columns import Ends, find_ends, is_located
from tdroute.formats.tables.shipments.linked_rows import Links, find_links, read_linked_rows
from tdroute.formats.tables.stop_rows import SUPPLY_WORDS, RowReader, kind_word
from tdroute.formats.tables.table import Table
from tdroute.formats.tables.tie_columns import TieColumns
from tdroute.formats.vocabulary import means, mentions
from tdroute.model.places import Depot, Place, Stop, SupplyPoint, WaitingStation, Window
from tdroute.model.shipments import Relation, Shipment
from tdroute.model.validation import MAX_STOPS
from tdroute.support.errors import InputError

PlaceType = TypeVar("PlaceType", bound=Place)

MAX_DEPOTS = 1000
PATTERNS, ZONE_PATTERNS = patterns_of("stops"), patterns_of("zones")
FIELDS, ZONE_FIELDS = [entry.field for entry in PATTERNS], [entry.field for entry in ZONE_PATTERNS]

log = logging.getLogger(__name__)


class StopsTable(NamedTuple):
    depots: list[Depot]
    stops: list[Stop]
    supply_points: list[SupplyPoint]
    waiting_stations: list[WaitingStation]
    shipments: list[Shipment]
    relations: list[Relation]
    dimensions: list[Dimension]  # of loads
    entries: list[Entry]  # in the table's order
    columns: RecognisedColumns

    @property
    def places(self) -> list[Place]:
        return [entry.place for entry in self.entries]


def read_stops(
    source: Any,
    overrides: Mapping[str, str] | None = None,
    located: bool = True,
    hours: Window | None = None,
    limits: Sequence[str] = (),
    defaults: Mapping[str, Any] | None = None,
    types: Collection[str] | None = (),
) -> StopsTable:
    """Reads the stops table.

    Without `located`, the places need no coordinates, nodes or addresses. `hours` replace the depots' own opening
    hours, and `limits` holds the measure of each of the fleet's capacities. `defaults` are the fields of `Stop` for
    the rows that give no value of their own, and `types` are those of the fleet's vehicles, or None for any.
    """
    overrides = overrides or {}
    table = find_table(source, PATTERNS + ADDRESS_PATTERNS, overrides)
    if any(itertools.islice(table, MAX_STOPS + MAX_DEPOTS, None)):
        raise InputError(f"{table.name} has more than {MAX_STOPS:,} stops, which is the limit. Split it by area.")
    if types is None:
        types = [title.partition(":")[2].strip() for title in (*table.header, *overrides) if ":" in title]
    by_type = find_type_columns(table, overrides, types)
    of_ties = {name: header for name, header in overrides.items() if name in tie_columns.PATTERNS}
    overrides = {name: header for name, header in overrides.items() if name not in of_ties and ":" not in name}
    reasons = reasons_for_unknown_types(table, types)
    aside = {*reasons, *(own.column.index for own in by_type)}
    aside |= {table.index_of(header) for name, header in of_ties.items() if header.strip() and name != "shipment"}
    aside -= {table.index_of(header) for header in overrides.values() if header.strip()}
    ends = find_ends(table.without(aside), overrides, allowed="shipment" not in of_ties)
    columns = _choose_columns(table.without(aside | ends.reserved), ends, located, limits)
    columns.widen(table)
    columns.found |= {own.name: [own.column] for own in by_type}
    columns.found |= {f"{end}_{name}": own.found[name] for end, own in ends.columns.items() for name in own.found}
    columns.reasons |= reasons | ends.reasons
    ties = TieColumns(columns, of_ties)
    links = Links([], {}, []) if ends.columns else find_links(ties)
    choose_relation_columns(ties)
    if "max_ride_time" in columns and not (ends.columns or links.pairs):
        columns.leave_unread("max_ride_time", "It limits shipments, and the table has no pickup with a delivery")
    _report(columns, ends, links, limits)
    reader = RowReader(columns, hours, defaults or {}, by_type)
    entries, shipments = read_both_ends(reader, ends.columns) if ends.columns else read_linked_rows(reader, links)
    reader.explain()
    reader.ids.warn(table.name)
    if shipments:
        count = f"{len(shipments)} shipment{'s' * (len(shipments) > 1)}"
        log.info("%s: %s from stop to stop. For plain stops instead, give --column shipment=.", table.name, count)

    def only(kind: type[PlaceType]) -> list[PlaceType]:
        return [entry.place for entry in entries if isinstance(entry.place, kind)]

    kinds = only(Depot), only(Stop), only(SupplyPoint), only(WaitingStation)
    return StopsTable(*kinds, shipments, read_relations(ties, entries, shipments), reader.dimensions, entries, columns)


def _choose_columns(table: Table, ends: Ends, located: bool, limits: Sequence[str]) -> RecognisedColumns:
    of_address = address_overrides(ends.other_overrides)
    overrides = {name: header for name, header in ends.other_overrides.items() if name not in of_address}
    plain = {name: header for name, header in overrides.items() if not is_field(name, ZONE_FIELDS)}
    columns = RecognisedColumns(table, PATTERNS, plain)
    if plain != overrides or _has_supply_points(columns):
        columns = RecognisedColumns(table, PATTERNS + ZONE_PATTERNS, overrides)
        columns.require("zone", "appointment")
    choose_positions(columns)
    if not table.rows:
        raise InputError(f"{table.name} has a header but no rows. Add a row for each stop.")
    if located:
        add_address(columns, of_address)
        if not ends.columns or is_located(columns) or not is_located(ends.columns[DELIVERY]):
            require_location(columns)
    keep_limited_loads(columns, limits)
    choose_windows(columns)
    choose_rule_columns(columns)
    _drop_unrelated_kind(columns)
    return columns


def _report(columns: RecognisedColumns, ends: Ends, links: Links, limits: Sequence[str]) -> None:
    columns.describe()
    has_load = any(name in columns for name in ("demand", "weight", "volume", "pickup"))
    warn_of_unread(columns, "demand", every_quantity=bool(limits) and not has_load)
    if not (ends.columns or links.ends):
        _warn_of_pickup_rows(columns)
    for own in (columns, *ends.columns.values()):
        _warn_of_plane_coordinates(own)
        report_assumed_units(own)


def _has_supply_points(columns: Columns) -> bool:
    """Whether some rows are supply points. In a column such as "type", the word counts only beside zone columns."""
    if not any(kind_word(columns, row) in SUPPLY_WORDS for row in columns.table.rows):
        return False
    return columns.title("kind").lower() == "kind" or any(is_field(name, ZONE_FIELDS) for name in columns.table.header)


def _warn_of_plane_coordinates(columns: RecognisedColumns) -> None:
    """Warns if x and y are read as degrees but are all whole numbers, which suggests a plane."""
    if "lat" in columns.guessed and "lon" in columns and mentions(columns.title("lat"), ["y"]):
        x, y = (columns.found[name][0].index for name in ("lon", "lat"))
        if contents.holds("counts", columns.samples[x] + columns.samples[y]):
            log.warning(
                "%s: x and y are read as degrees, but are whole numbers. For places on a plane, give %s %s.",
                *(columns.table.name, columns.option("x_km", x), columns.option("y_km", y)),
            )


def _warn_of_pickup_rows(columns: RecognisedColumns) -> None:
    if "pickup" in columns or not any(name in columns for name in ("demand", "weight", "volume")):
        return
    for title, cells in zip(columns.table.header, columns.samples, strict=True):
        if mentions(title, ["type"]) and (word := next((cell for cell in cells if means(cell, "pickup")), None)):
            log.warning(
                '%s: some rows say "%s" under "%s", but all loads are read as brought from the depot. '
                "Put those that go back to it in a column of their own, and give --column pickup=HEADER. "
                "If they go to another row, give the two one number, and --column shipment=HEADER.",
                *(columns.table.name, word, title),
            )


def _drop_unrelated_kind(columns: Columns) -> None:
    """Drops a column such as "type" as the kind of place, unless it names a depot or is a yes/no about depots."""
    if "kind" in columns.guessed and (title := columns.title("kind").lower()) != "kind":
        words = {columns.text(row, "kind").lower() for row in columns.table.rows}
        if not (
            "zone" in columns
            or any(means(word, "depot") for word in words)
            or ("depot" in title and words <= values.YES | values.NO | {""})
        ):
            del columns.found["kind"]
