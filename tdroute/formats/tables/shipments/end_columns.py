"""The columns of each end, in a table that has a shipment's pickup and delivery in one row."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

from tdroute.formats.tables import contents
from tdroute.formats.tables.address_columns import (
    ADDRESS_FIELDS,
    POSITION_FIELDS,
    address_overrides,
    has_addresses,
    has_location,
    has_position,
)
from tdroute.formats.tables.columns import is_field
from tdroute.formats.tables.headers.ends import DELIVERY, ENDS, PICKUP, EndHeader, end_headers
from tdroute.formats.tables.headers.patterns import patterns_of
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.place_columns import add_address, choose_positions, choose_windows, require_location
from tdroute.formats.tables.table import Table
from tdroute.formats.vocabulary import mentions, plain, words_of
from tdroute.support.errors import InputError

WINDOW_FIELDS = ("earliest", "latest", "windows")
OWN_FIELDS = ("service", "setup", "late_by", "late_cost", "on_time", "kerb_side")  # named alike in `Stop`
PLACE_PATTERNS = [own for own in patterns_of("stops") if own.name in (*POSITION_FIELDS, "y")]
PATTERNS = PLACE_PATTERNS + [own for own in patterns_of("stops") if own.name in WINDOW_FIELDS + OWN_FIELDS]
PLACE_FIELDS = [*(own.field for own in PLACE_PATTERNS), *ADDRESS_FIELDS]
FIELDS = [*(own.field for own in PATTERNS), *ADDRESS_FIELDS]

log = logging.getLogger(__name__)


class Ends(NamedTuple):
    columns: dict[str, RecognisedColumns]  # by end; empty if each row is one place
    other_overrides: dict[str, str]  # the caller's choices of columns that are not about one end
    reasons: dict[int, str]  # for the warning about a place of pickup that stays unread
    reserved: set[int]  # the columns that are not to be read for the row as a whole


def find_ends(table: Table, overrides: Mapping[str, str], allowed: bool) -> Ends:
    """Finds the columns of both ends, unless the table could just as well be one of deliveries from the depot."""
    chosen = {end: _overrides_of(end, overrides) for end in ENDS}
    others = {name: title for name, title in overrides.items() if not any(_field_of(end, name) for end in ENDS)}
    places = [title for name, title in chosen[PICKUP].items() if is_field(name, PLACE_FIELDS)]
    is_asked_for = any(title.strip() for title in places)
    is_declined = not allowed or (not is_asked_for and bool(places or _chooses_a_place(others)))
    reasons: dict[int, str] = {}
    headers = {} if is_declined else _free_headers(table, overrides)
    if not is_declined and (is_asked_for or any(own.end == PICKUP and own.about for own in headers.values())):
        columns = {end: _columns_of(end, table, headers, chosen[end]) for end in ENDS}
        if is_asked_for or _are_two_places(table, columns, headers):
            for own in columns.values():
                _complete(own, table, headers)
            reserved = {index for index, own in headers.items() if own.about and is_located(columns[own.end])}
            return Ends(columns, others, {}, reserved.union(*(own.taken() for own in columns.values())))
        reasons = _advice(columns[PICKUP], table, headers)
    if named := [name for name, title in chosen[PICKUP].items() if title.strip()]:
        raise InputError(
            f"--column pickup_{named[0]}: {table.name} is read with one place in each row. For shipments, give "
            "--column pickup_lat=HEADER or --column pickup_address=HEADER too, and leave out --column shipment=."
        )
    return Ends({}, {name: title for name, title in overrides.items() if not _field_of(PICKUP, name)}, reasons, set())


def is_located(columns: RecognisedColumns) -> bool:
    return has_addresses(columns) or any(name in columns for name in POSITION_FIELDS)


def _field_of(end: str, name: str) -> str | None:
    """The field in a name such as "pickup_lat". In "pickup_kg" there is none, since that is a load."""
    field = name.removeprefix(f"{end}_")
    return field if field != name and (field == "number" or is_field(field, FIELDS)) else None


def _overrides_of(end: str, overrides: Mapping[str, str]) -> dict[str, str]:
    return {field: title for name, title in overrides.items() if (field := _field_of(end, name))}


def _chooses_a_place(overrides: Mapping[str, str]) -> bool:
    return any(title.strip() and is_field(name, PLACE_FIELDS) for name, title in overrides.items())


def _free_headers(table: Table, overrides: Mapping[str, str]) -> dict[int, EndHeader]:
    named = {title.strip().casefold() for title in overrides.values()}
    return {index: own for index, own in end_headers(table).items() if table.header[index].casefold() not in named}


def _columns_of(
    end: str, table: Table, headers: Mapping[int, EndHeader], overrides: Mapping[str, str]
) -> RecognisedColumns:
    """Recognises the end's columns as those of a stop, by their headers without the word for the end."""
    named = {title.strip().casefold() for title in overrides.values()} - {""}
    titles = {index: own.rest for index, own in headers.items() if own.end == end}
    titles |= {index: title for index, title in enumerate(table.header) if title.casefold() in named}
    for title in overrides.values():
        if title.strip():
            table.index_of(title)
    of_address = address_overrides(overrides)
    rest = {name: title for name, title in overrides.items() if name not in of_address}
    columns = RecognisedColumns(table.showing(titles), PATTERNS, rest, f"{end}_")
    choose_positions(columns)
    add_address(columns, of_address)
    choose_windows(columns)
    return columns


def _are_two_places(table: Table, columns: Mapping[str, RecognisedColumns], headers: Mapping[int, EndHeader]) -> bool:
    """Whether both ends have places. The address of a sender, or one beside coordinates, may be a mere remark."""
    pickup, delivery = columns[PICKUP], columns[DELIVERY]
    if not (is_located(pickup) and is_located(delivery)):
        return False
    if all(mentions(table.header[index], ["sender"]) for index in pickup.taken() if headers[index].about):
        return False
    if not (rows := [row for row in pickup.table.rows if has_location(pickup, row)]):
        return False
    if any(name in pickup for name in POSITION_FIELDS):
        return True
    rest = [index for index, title in enumerate(table.header) if index not in headers and is_field(title, PLACE_FIELDS)]
    rest = [index for index in rest if mentions(table.header[index], ["latitude", "coordinates", "node", "address"])]
    numbers = {number for number, _ in rows}
    own_rows = [row for row in table.rows if row[0] in numbers]
    placed = sum(has_position(delivery, row) or any(row[1][index] for index in rest) for row in own_rows)
    return 2 * placed <= len(rows)


def _advice(pickup: RecognisedColumns, table: Table, headers: Mapping[int, EndHeader]) -> dict[int, str]:
    places = [(name, pickup.found[name][0].index) for name in (*POSITION_FIELDS, "address", "street") if name in pickup]
    options = " ".join(f'--column pickup_{name}="{table.header[index]}"' for name, index in places[:2])
    advice = f"If each load is to be picked up there, and not at the depot, give {options}"
    return {index: advice for _, index in places if headers[index].about != "place"}


def _complete(columns: RecognisedColumns, table: Table, headers: Mapping[int, EndHeader]) -> None:
    """Adds what only makes sense for an end, and gives the columns their own headers back."""
    shown, columns.table = columns.table.header, table
    if is_located(columns):
        require_location(columns)
    if has_addresses(columns) and "town" not in columns:  # one town for both ends
        for index, title in enumerate(table.header):
            if index not in headers and len(words_of(title)) == 1 and mentions(title, ["town"]):
                columns.assign("town", index)
    name = "earliest" if columns.prefix == f"{PICKUP}_" else "latest"
    for index, title in enumerate(shown):
        is_bare_time = plain(title) and all(word.concepts & {"time", "date", "required"} for word in words_of(title))
        is_free = not {name, "windows"} & {*columns.found, *columns.closed} and index not in columns.taken()
        if is_bare_time and is_free and contents.holds("clock times", columns.samples[index]):
            columns.assign(name, index)
            log.warning(
                '%s, column "%s": read as the %s time of the %s. For the other end of a window, add a column "%s".',
                *(table.name, table.header[index], name, columns.prefix[:-1]),
                columns.prefix + ("latest" if name == "earliest" else "earliest"),
            )
