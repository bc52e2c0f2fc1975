"""Shipments as two rows: a pickup and a delivery that share a number, or of which one names the other."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tdroute.formats import values
from tdroute.formats.tables.address_columns import POSITION_FIELDS, address_in
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.headers.ends import DELIVERY, ENDS, PICKUP
from tdroute.formats.tables.loads import dimensions_of
from tdroute.formats.tables.shipments.pairing import collected, paired, warn_of_single_ends
from tdroute.formats.tables.stop_rows import RowReader, end_meant_by
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.tie_columns import TieColumns
from tdroute.formats.vocabulary import mentions, plain
from tdroute.model.places import Stop
from tdroute.model.shipments import Shipment
from tdroute.support.errors import InputError

LINKS = {"deliver_to": PICKUP, "picked_up_at": DELIVERY, "linked_to": None}  # the end whose row has such a cell
KINDS = 'Add a column "kind" that says pickup or delivery'


class Pair(NamedTuple):
    pickup: Row
    delivery: Row
    name: str = ""


class Links(NamedTuple):
    pairs: list[Pair]
    ends: dict[int, str]  # by row number: "pickup" or "delivery", where the table says so
    single: list[int]  # the rows that have a shipment's number, and no other end


def find_links(ties: TieColumns) -> Links:
    """The pairs of rows. With none, only a column that is called "kind" makes a row a pickup."""
    columns, (index, ends) = ties.columns, _ends_of_rows(ties)
    pairs, single = list[Pair](), list[int]()
    if ties.chosen.get("shipment") != []:
        pairs = _named_pairs(ties, ends)
        if not pairs:
            pairs, single = _numbered_pairs(ties, ends)
    if not pairs and (index is None or ties.table.header[index].lower() != "kind"):
        return Links([], {}, [])
    if index is None:  # a positive load alone makes no pickup
        ends = {}
    elif index not in columns.taken():
        columns.assign("pickup_or_delivery", index)
    return Links(pairs, ends | {row[0]: end for pair in pairs for row, end in zip(pair[:2], ENDS, strict=True)}, single)


def read_linked_rows(reader: RowReader, links: Links) -> tuple[list[Entry], list[Shipment]]:
    """Reads every row as one place. Ends that share an id are told apart, as in "7-pickup"."""
    columns = reader.columns
    alike = [pair for pair in links.pairs if reader.given_id(pair.pickup) == reader.given_id(pair.delivery)]
    suffixes = {row[0]: f"-{end}" for pair in alike for row, end in zip(pair[:2], ENDS, strict=True)}
    loads = {own.column.index for name in ("demand", "pickup") for own in dimensions_of(columns, name) if own.column}
    entries: dict[int, Entry] = {}
    for row in columns.table.rows:
        name, end = reader.ids.take(reader.given_id(row) + suffixes.get(row[0], "")), links.ends.get(row[0])
        read = _without_signs(row, loads) if end == DELIVERY and links.pairs else row
        entries[row[0]] = Entry(row, reader.place(read, name, reader.location(row), end), columns, name)
    shipments, single_pickups = [], {number for number, end in links.ends.items() if end == PICKUP}
    for pair in links.pairs:
        pickup, delivery = (entries[row[0]].place for row in pair[:2])
        if not (isinstance(pickup, Stop) and isinstance(delivery, Stop)):
            raise InputError(f"{pickup.label}: a shipment cannot be planned with zones. Leave it out.")
        *stops, shipment = paired(pickup, delivery, pair.name, [reader.ride_time(row) for row in pair[:2]])
        entries |= {row[0]: entries[row[0]]._replace(place=stop) for row, stop in zip(pair[:2], stops, strict=True)}
        shipments.append(shipment)
        single_pickups.remove(pair.pickup[0])
    for number in single_pickups:
        if isinstance(stop := entries[number].place, Stop):
            entries[number] = entries[number]._replace(place=collected(stop))
    warn_of_single_ends(columns.table.name, PICKUP, sorted(single_pickups))
    warn_of_single_ends(columns.table.name, DELIVERY, [n for n in links.single if links.ends.get(n) == DELIVERY])
    return list(entries.values()), shipments


def _without_signs(row: Row, loads: set[int]) -> Row:
    """What is set down is often written as a negative load."""
    return row[0], [values.tidy(cell).removeprefix("-") if k in loads else cell for k, cell in enumerate(row[1])]


def _ends_of_rows(ties: TieColumns) -> tuple[int | None, dict[int, str]]:
    """The column that says pickup or delivery, and what it says by row. Without one, negative loads are deliveries."""
    columns, kind = ties.columns, [column.index for column in ties.columns.found.get("kind", [])]
    for index in [*kind, *range(len(ties.table.header))]:
        said = {cell: end_meant_by(cell) for cell in columns.samples[index]}
        is_type = index in kind or mentions(ties.table.header[index], ["type"])
        if is_type or (said and all(said[cell] or mentions(cell, ["depot"]) for cell in said)):
            ends = {row[0]: end for row in ties.stop_rows if (end := end_meant_by(row[1][index]))}
            if PICKUP in ends.values():
                return index, ends
    for load in dimensions_of(columns, "demand")[:1]:
        cells = {row[0]: ties.label(row, load.column.index) for row in ties.stop_rows if load.column}
        ends = {number: DELIVERY if cell[0] == "-" else PICKUP for number, cell in cells.items() if cell.strip("0.,")}
        if DELIVERY in ends.values():
            return None, ends
    return None, {}


def _numbered_pairs(ties: TieColumns, ends: Mapping[int, str]) -> tuple[list[Pair], list[int]]:
    """The rows that share a number, and those that are alone with theirs."""
    is_chosen = "shipment" in ties.chosen
    for index in ties.candidates("shipment", may_be_id=True):
        groups: dict[str, list[Row]] = {}
        for row in ties.stop_rows:
            if name := ties.label(row, index):
                groups.setdefault(name, []).append(row)
        pairs = [pair for name, rows in groups.items() if (pair := _pair_of(rows, name, ends))]
        # An order that is delivered and collected at one place is an exchange.
        exchanges = set() if is_chosen else {pair.name for pair in pairs if _at_one_place(ties, pair)}
        pairs = [pair for pair in pairs if pair.name not in exchanges]
        settled = exchanges | {pair.name for pair in pairs}
        others = [rows for name, rows in groups.items() if name not in settled]
        mixed = sum({*ENDS} <= {ends.get(row[0]) for row in rows} for rows in others)
        is_about_shipments = is_chosen or _is_named_shipment(ties.table.header[index])
        if is_chosen or (pairs and len(pairs) >= mixed) or (mixed and is_about_shipments):
            ties.use("shipment", index)
            for rows in others:
                _require_ordinary(ties, index, rows, ends, is_about_shipments)
            return pairs, [rows[0][0] for rows in groups.values() if len(rows) == 1 and is_about_shipments]
        if is_about_shipments and {len(rows) for rows in groups.values()} == {2} and not ends:
            ties.columns.reasons[index] = f"If its pairs are shipments, say which end each row is. {KINDS}"
    return [], []


def _is_named_shipment(title: str) -> bool:
    return plain(title).removesuffix("id") in ("shipment", "pair")


def _pair_of(rows: Sequence[Row], name: str, ends: Mapping[int, str]) -> Pair | None:
    by_end = {ends.get(row[0]): row for row in rows}
    return Pair(by_end[PICKUP], by_end[DELIVERY], name) if len(rows) == 2 and by_end.keys() == {*ENDS} else None


def _at_one_place(ties: TieColumns, pair: Pair) -> bool:
    first, second = (
        [*(ties.columns.text(row, name) for name in (*POSITION_FIELDS, "y")), address_in(ties.columns, row)]
        for row in pair[:2]
    )
    return first == second and any(first)


def _require_ordinary(ties: TieColumns, index: int, rows: Sequence[Row], ends: Mapping[int, str], strict: bool) -> None:
    """Refuses rows that share a number and make no pair, unless they may be an order's deliveries from the depot."""
    kinds = [ends.get(row[0]) for row in rows]
    if len(rows) > 1 and (PICKUP in kinds or strict):
        listed = ", ".join(f"{row[0]} ({kind or 'neither'})" for row, kind in zip(rows[:6], kinds, strict=False))
        remedy = "Give each shipment a number of its own, with one pickup and one delivery" if ends else KINDS
        raise ties.table.error(rows[-1][0], index, rows[-1][1][index], f"is in the rows {listed}. {remedy}")


def _named_pairs(ties: TieColumns, ends: Mapping[int, str]) -> list[Pair]:
    """The pairs in which a row names the other's id. Both may do so."""
    pair_of: dict[int, Pair] = {}
    for field, own_end in LINKS.items():
        for index in ties.candidates(field):
            if field in ties.chosen or _names_other_ends(ties, field, index, ends):
                ties.use(field, index)
                for row, name in ties.references(index):
                    pair = _named_pair(ties, index, row, name, own_end, ends)
                    for number, _ in pair[:2]:
                        if pair_of.setdefault(number, pair) != pair:
                            complaint = f"gives row {number} a second role in a shipment. Give each shipment two rows"
                            raise ties.table.error(row[0], index, name, complaint)
                break
    return [pair for number, pair in sorted(pair_of.items()) if number == pair.pickup[0]]


def _names_other_ends(ties: TieColumns, field: str, index: int, ends: Mapping[int, str]) -> bool:
    """Whether the cells link rows, which a "delivery_id" that only looks like the stops' ids does not."""
    references = ties.references(index)
    known = [(row, ties.rows_by_id[name][0]) for row, name in references if name in ties.rows_by_id]
    naming, named = ({pair[side][0] for pair in known} for side in (0, 1))
    opposite = sum({ends.get(row[0]), ends.get(other[0])} == {*ENDS} for row, other in known)
    if 2 * opposite > len(references) or (LINKS[field] and 2 * len(named) > len(references) and not naming & named):
        return True
    if known and all(row is not other for row, other in known) and 2 * len(known) >= len(references):
        option = ties.columns.option(field, index)
        ties.columns.reasons[index] = f"If it names the other end of a shipment, give {option}"
    return False


def _named_pair(ties: TieColumns, index: int, row: Row, name: str, own: str | None, ends: Mapping[int, str]) -> Pair:
    if name not in ties.rows_by_id:
        raise ties.unknown(row, index, name)
    if len(others := [other for other in ties.rows_by_id[name] if other is not row]) != 1:
        complaint = "is the id of several rows. Give each its own" if others else "is the row's own id. Name the other"
        raise ties.table.error(row[0], index, name, complaint)
    said, other_said = ends.get(row[0]), ends.get(others[0][0])
    own = own or said or (None if other_said is None else ENDS[other_said == PICKUP])
    if own is None:
        raise ties.table.error(row[0], index, name, f"does not say which of the two rows is the pickup. {KINDS}")
    if said not in (None, own) or other_said == own:
        complaint = f"links a {said or own} to a {other_said or 'stop'} that cannot be its other end. Correct one row"
        raise ties.table.error(row[0], index, name, complaint)
    return Pair(row, others[0]) if own == PICKUP else Pair(others[0], row)
