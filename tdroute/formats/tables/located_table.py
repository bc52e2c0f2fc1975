"""A stops table as the user wrote it, with the coordinates and the match of each address filled in."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.sheets import as_text_cell, from_text_cell

Rows = list[list[Any]]

MATCH_TITLES = ("match", "matched_to", "to_check")


def located_rows(columns: Columns, entries: Sequence[Entry]) -> Rows:
    """The header and the rows, in the table's order. The coordinates that were found are numbers.

    Each end of a shipment that shares its row has columns of its own, such as "pickup_lat".
    """
    header, filled = list(columns.table.header), dict[int, dict[int, Any]]()

    def column(title: str) -> int:
        if title not in header:
            header.append(title)
        return header.index(title)

    def position(own: Columns) -> list[int]:
        names = ["coordinates"] if "coordinates" in own and "lat" not in own else ["lat", "lon"]
        return [own.found[name][0].index if name in own else column(own.prefix + name) for name in names]

    # Without its own column, an id could be read from another one once the table has coordinates.
    id_column = None if "id" in map(str.casefold, header) or _id_is_settled(columns) else column("id")
    targets = {
        own: (position(own), [column(own.prefix + title) for title in MATCH_TITLES])
        for own in sorted({entry.columns for entry in entries}, key=lambda own: own.prefix, reverse=True)
    }
    for row, place, own, row_id in entries:
        cells = filled.setdefault(row[0], {} if id_column is None else {id_column: row_id})
        if (match := place.match) is not None:
            degrees, reported = targets[own]
            cells |= zip(reported, (match.method, match.found or "", match.message), strict=True)
            if place.lat is not None:
                point = [f"POINT ({place.lon} {place.lat})"] if len(degrees) == 1 else [place.lat, place.lon]
                cells |= zip(degrees, point, strict=True)
    padded = ((number, [*cells, *[""] * (len(header) - len(cells))]) for number, cells in columns.table.rows)
    return [header, *([filled[number].get(k, cell) for k, cell in enumerate(cells)] for number, cells in padded)]


def _id_is_settled(columns: Columns) -> bool:
    return "id" in columns.guessed and "house_number" not in columns


def located_csv(rows: Rows, columns: Columns) -> bytes:
    """Delimited text, with the separator and the decimal mark of the table that was read."""
    separator, text = columns.table.separator, io.StringIO()
    separator, mark = separator if separator in (";", "\t") else ",", columns.decimal_mark or ","

    def cell(value: Any) -> str:
        return f"{value:.7f}".replace(".", mark) if isinstance(value, float) else as_text_cell(from_text_cell(value))

    csv.writer(text, delimiter=separator).writerows(map(cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # without a byte order mark, Excel guesses the encoding


def with_numbers(rows: Rows, columns: Columns) -> Rows:
    """The rows for a workbook. A cell becomes a number only if it then reads the same, unlike 007 or 1.50."""
    plain = re.compile(r"(0|-?[1-9]\d{0,8})" + (r"(\.\d{0,6}[1-9])?" if columns.decimal_mark == "." else ""))
    return [
        rows[0],
        *([float(c) if isinstance(c, str) and plain.fullmatch(c) else c for c in row] for row in rows[1:]),
    ]
