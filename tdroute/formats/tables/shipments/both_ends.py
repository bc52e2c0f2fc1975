"""Reads the rows of a table that has a shipment's pickup and delivery side by side."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.formats import values
from tdroute.formats.tables.address_columns import has_location
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.headers.ends import DELIVERY, ENDS, PICKUP
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.shipments.end_columns import OWN_FIELDS, WINDOW_FIELDS, is_located
from tdroute.formats.tables.shipments.pairing import collected, paired, warn_of_single_ends
from tdroute.formats.tables.stop_rows import RowReader, is_depot
from tdroute.formats.tables.table import Row
from tdroute.model.places import ALWAYS, FIRST, LAST, Depot, Stop, Window
from tdroute.model.shipments import Shipment


def read_both_ends(reader: RowReader, ends: Mapping[str, RecognisedColumns]) -> tuple[list[Entry], list[Shipment]]:
    """A row with both places is a shipment, and any other a depot or an ordinary stop.

    `reader` reads the columns that name no end. They hold for each end that has no value of its own.
    """
    readers = reader.for_ends(ends)
    columns, entries, shipments = reader.columns, list[Entry](), []
    single: dict[str, list[int]] = {end: [] for end in ENDS}
    for row in columns.table.rows:
        placed = {end: own for end, own in readers.items() if has_location(own.columns, row)}
        if has_location(columns, row) and (PICKUP in placed or not placed):
            placed.setdefault(DELIVERY, reader)
        name = reader.ids.take(reader.given_id(row))
        if len(placed) == 2 and not is_depot(columns, row):
            pickup, delivery = (
                _entry(reader, readers[end], placed[end], row, reader.ids.take(f"{name}-{end}"), end) for end in ENDS
            )
            assert isinstance(pickup.place, Stop) and isinstance(delivery.place, Stop)
            *stops, shipment = paired(*_shared_out(pickup.place, delivery.place), name, [reader.ride_time(row)])
            entries += [
                own._replace(place=stop, row_id=name) for own, stop in zip((pickup, delivery), stops, strict=True)
            ]
            shipments.append(shipment)
            continue
        end = PICKUP if list(placed) == [PICKUP] else DELIVERY
        locator = placed.get(end, readers[end] if is_located(ends[end]) else reader)
        entry = _entry(reader, readers[end], locator, row, name, end)
        if isinstance(entry.place, Stop) and placed and locator is not reader:
            single[end].append(row[0])
            entry = entry._replace(place=collected(entry.place)) if end == PICKUP else entry
        entries.append(entry)
    for end, rows in single.items():
        warn_of_single_ends(columns.table.name, end, rows)
    _explain_shared_windows(columns, ends)
    return entries, shipments


def _entry(shared: RowReader, own: RowReader, locator: RowReader, row: Row, name: str, end: str) -> Entry:
    location = locator.location(row)
    place, mine = shared.place(row, name, location, end), own.place(row, name, location)
    assert isinstance(mine, Stop)
    filled = {
        field
        for field, found in own.columns.found.items()
        if any(not values.is_blank(row[1][column.index]) for column in found)
    }
    changes: dict[str, Any] = {}
    if isinstance(place, Stop):
        changes = {field: getattr(mine, field) for field in filled.intersection(OWN_FIELDS)}
        if filled.intersection(WINDOW_FIELDS):
            changes |= {"windows": _closed(mine.windows, place.windows), "patterns": mine.patterns or place.patterns}
    elif isinstance(place, Depot) and place.window == ALWAYS:
        changes = {"window": (mine.windows[0][0], mine.windows[-1][1])}
    return Entry(row, dataclasses.replace(place, **changes), locator.columns, name)


def _closed(own: Sequence[Window], shared: Sequence[Window]) -> Sequence[Window]:
    """An end's own windows. The row's window supplies a side that they leave open."""
    if len(own) > 1 or len(shared) > 1:
        return own
    (opens, closes), (usual_opens, usual_closes) = own[0], shared[0]
    opens, closes = opens or usual_opens, closes if closes < math.inf else usual_closes
    return [(opens, closes)] if opens <= closes else own


def _shared_out(pickup: Stop, delivery: Stop) -> tuple[Stop, Stop]:
    """The row's priority counts once. If it is to be first, that is its pickup, and if last, its delivery."""
    return (
        dataclasses.replace(pickup, priority=0.0, position=FIRST if pickup.position == FIRST else None),
        dataclasses.replace(delivery, position=LAST if delivery.position == LAST else None),
    )


def _explain_shared_windows(columns: RecognisedColumns, ends: Mapping[str, RecognisedColumns]) -> None:
    if not any(name in own for own in ends.values() for name in WINDOW_FIELDS):
        for name in (name for name in WINDOW_FIELDS if name in columns):
            index = columns.found[name][0].index
            option = columns.option(f"{DELIVERY}_{name}", index)
            columns.explain(index, f"holds for both ends of a shipment. For the delivery alone, give {option}")
