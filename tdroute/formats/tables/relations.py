"""Reads which stops must share a route, and in what order."""

import itertools
import logging
from collections.abc import Sequence

from tdroute.formats import values
from tdroute.formats.tables import contents
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.tie_columns import TieColumns
from tdroute.formats.vocabulary import plain
from tdroute.model.shipments import Relation, Shipment
from tdroute.support.errors import InputError

REFERRING = ("same_vehicle_as", "after")  # the fields whose cells name other stops

log = logging.getLogger(__name__)


def choose_relation_columns(ties: TieColumns) -> None:
    """A "sequence" alone is often yesterday's order, so it counts only within the groups of `same_vehicle`."""
    columns = ties.columns
    for index in ties.candidates("same_vehicle")[:1]:
        ties.use("same_vehicle", index)
        for index in ties.candidates("sequence")[:1]:
            ties.use("sequence", index)
    if ties.chosen.get("sequence") and "sequence" not in columns:
        raise InputError(
            f"{ties.table.name}: a sequence orders the stops that share a vehicle. Name their groups with "
            f"{columns.option('same_vehicle')}HEADER."
        )
    for field in REFERRING:
        for index in ties.candidates(field):
            if field in ties.chosen or field == "same_vehicle_as" or _names_stops(ties, index):
                ties.use(field, index)
                break
            columns.reasons[index] = f"If it holds the ids of earlier stops, give {columns.option(field, index)}"
    if "earliest" in columns.guessed and "earliest" in columns and plain(columns.title("earliest")) == "after":
        if _names_stops(ties, index := columns.found["earliest"][0].index):
            message = '%s, column "%s": read as times of day. If it holds the ids of earlier stops, give %s.'
            log.warning(message, ties.table.name, columns.title("earliest"), columns.option("after", index))


def read_relations(ties: TieColumns, entries: Sequence[Entry], shipments: Sequence[Shipment]) -> list[Relation]:
    """A row with both ends of a shipment stands for its pickup and then its delivery."""
    columns, stops_in = ties.columns, dict[int, list[str]]()
    for entry in entries:
        stops_in.setdefault(entry.row[0], []).append(entry.place.id)
    relations = []
    for name, rows in _groups(ties).items():
        source, ranked = f"{ties.table.name}, row {rows[0][0]}", _in_sequence(ties, rows, stops_in, shipments)
        if len(ranked) > 1:
            relations.append(Relation(_ids(ranked, stops_in), ordered=True, id=name, source=source))
        if len(rows) > max(len(ranked), 1):
            relations.append(Relation(_ids(rows, stops_in), id=name, source=source))
    for field in (field for field in REFERRING if field in columns):
        index = columns.found[field][0].index
        for row, name in ties.references(index):
            if name not in ties.rows_by_id:
                raise ties.unknown(row, index, name)
            if row in ties.rows_by_id[name]:
                raise ties.table.error(row[0], index, name, "is the row's own id. Name another stop")
            source = f"{ties.table.name}, row {row[0]}"
            for other in ties.rows_by_id[name]:
                relations.append(Relation(_ids([other, row], stops_in), ordered=field == "after", source=source))
    return relations


def _ids(rows: Sequence[Row], stops_in: dict[int, list[str]]) -> list[str]:
    return [name for row in rows for name in stops_in[row[0]]]


def _names_stops(ties: TieColumns, index: int) -> bool:
    references = ties.references(index)
    known = [row not in ties.rows_by_id[name] for row, name in references if name in ties.rows_by_id]
    return all(known) and 2 * len(known) > len(references)


def _groups(ties: TieColumns) -> dict[str, list[Row]]:
    """The rows by their cell under `same_vehicle`. In a column of yes and no, those that say yes are one group."""
    columns, groups = ties.columns, dict[str, list[Row]]()
    if "same_vehicle" in columns:
        index = columns.found["same_vehicle"][0].index
        are_flags = all(contents.holds("flags", [cell]) for cell in columns.samples[index])
        for row in ties.stop_rows:
            if (name := ties.label(row, index)) and not (are_flags and name.lower() in values.NO):
                groups.setdefault(name, []).append(row)
    return groups


def _in_sequence(
    ties: TieColumns, rows: Sequence[Row], stops_in: dict[int, list[str]], shipments: Sequence[Shipment]
) -> list[Row]:
    """Those of the rows that have a number, in its order. Only the two ends of a shipment may share one."""
    columns, delivery_of = ties.columns, {own.pickup: own.delivery for own in shipments}
    numbered = [(rank, row) for row in rows if (rank := columns.value(row, "sequence", columns.amount)) is not None]
    numbered.sort(key=lambda pair: (pair[0], stops_in[pair[1][0]][0] not in delivery_of))
    for (rank, row), (next_rank, following) in itertools.pairwise(numbered):
        if rank == next_rank and delivery_of.get(stops_in[row[0]][-1]) != stops_in[following[0]][0]:
            complaint = f"is in row {row[0]} of the same group too. Give each stop its own number, or none"
            index = columns.found["sequence"][0].index
            raise ties.table.error(following[0], index, following[1][index], complaint)
    return [row for _, row in numbered]
