"""The columns of a stops table that make up an address."""

import re
from collections.abc import Mapping

from tdroute.formats import values
from tdroute.formats.tables import contents
from tdroute.formats.tables.columns import Column, Columns, Field, is_field
from tdroute.formats.tables.headers.patterns import patterns_of
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.table import Row
from tdroute.formats.vocabulary import means, words_of

ADDRESS_PATTERNS = patterns_of("addresses")
ADDRESS_FIELDS = [entry.field for entry in ADDRESS_PATTERNS]
POSITION_FIELDS = ("lat", "lon", "coordinates", "node", "x")


class _AddressColumns(RecognisedColumns):
    def _accepts(self, field: Field, column: Column) -> bool:
        """An address may have numbered lines, but "address_city" and "address_id" are none of them."""
        return bool(re.fullmatch(r"(line_?)?\d?", column.key))


def address_overrides(overrides: Mapping[str, str]) -> dict[str, str]:
    """Those of the caller's choices of columns that are about the address."""
    return {name: header for name, header in overrides.items() if name == "number" or is_field(name, ADDRESS_FIELDS)}


def has_position(columns: Columns, row: Row) -> bool:
    return any(not values.is_blank(columns.text(row, name)) for name in POSITION_FIELDS)


def has_location(columns: Columns, row: Row) -> bool:
    return has_position(columns, row) or address_in(columns, row) is not None


def has_addresses(columns: Columns) -> bool:
    return "address" in columns or "street" in columns


def find_address_columns(columns: RecognisedColumns, overrides: Mapping[str, str]) -> dict[str, list[Column]]:
    """The address columns by field. There are none if every row has a position, or if none names a street."""
    if all(has_position(columns, row) for row in columns.table.rows):
        return {}
    remedies = dict(columns.table.remedies)
    chosen = {"house_number" if name == "number" else name: header for name, header in overrides.items()}
    own = _AddressColumns(columns.table, ADDRESS_PATTERNS, chosen, columns.prefix)
    columns.table.remedies |= remedies
    if not has_addresses(own):
        return {}
    title = own.title("house_number") if "house_number" in own.guessed else ""
    if title and all(means(word.text, "number") for word in words_of(title)):
        # Beside streets that have their numbers, a column called "No." counts the rows.
        streets = own.samples[own.found["street" if "street" in own else "address"][0].index]
        if contents.holds("numbered streets", streets):
            own.drop("house_number")
    return own.found


def address_in(columns: Columns, row: Row) -> str | None:
    """The row's address in one line, or None if it names no street."""

    def cells(name: str) -> list[str]:
        texts = (row[1][column.index] for column in columns.found.get(name, ()))
        return [values.parse_id(values.tidy(text)) for text in texts if not values.is_blank(text)]

    number, street, lines = cells("house_number"), cells("street"), cells("address")
    if street and (number or not lines):
        lines = street
    if not lines:
        return None
    if number and number[0] not in lines[0].replace(",", " ").split():
        lines[0] += f" {number[0]}"
    parts = [*lines, " ".join([*cells("postcode"), *cells("town")])]
    return ", ".join(" ".join(line.split()) for part in parts for line in part.splitlines() if line.strip())
