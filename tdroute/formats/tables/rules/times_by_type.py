"""Reads the service and the setup of one type of vehicle, from columns such as "service_min:bike"."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from tdroute.formats.tables.columns import Column, Columns, is_field
from tdroute.formats.tables.headers.ends import CLEAR, DELIVERY, end_named_in
from tdroute.formats.tables.headers.patterns import patterns_of
from tdroute.formats.tables.table import Row, Table
from tdroute.formats.vocabulary import plain, words_of
from tdroute.support.errors import InputError, suggest

PATTERNS = [own for own in patterns_of("stops") if own.name in ("service", "setup")]


class TypeColumn(NamedTuple):
    field: str  # "service" or "setup"
    type: str
    end: str | None  # of a shipment, if the column is for one alone
    column: Column

    @property
    def name(self) -> str:
        return f"{self.end + '_' if self.end else ''}{self.field}:{self.type}"


def find_type_columns(table: Table, overrides: Mapping[str, str], types: Collection[str]) -> list[TypeColumn]:
    """`overrides` are all of the caller's choices of columns, and `types` those of the fleet."""
    chosen = []
    for name, title in overrides.items():
        if ":" in name:
            if (own := _type_column(name, table.index_of(title) if title.strip() else -1, types)) is None:
                hint = suggest(name.partition(":")[2], types) if types else "Name the types in a table with --fleet."
                raise InputError(f'--column: "{name}" is not the service or the setup of a type of vehicle. {hint}')
            unit = own.column.unit or PATTERNS[0].unit(words_of(title))
            chosen.append(own._replace(column=own.column._replace(unit=unit)))
    named, found = {title.strip().casefold() for title in overrides.values()}, {own.name: own for own in chosen}
    for index, title in enumerate(table.header):
        if title.casefold() not in named and (own := _type_column(title, index, types)):
            if found.setdefault(own.name, own) not in (own, *chosen):
                raise InputError(
                    f'{table.name}: the columns "{table.header[found[own.name].column.index]}" and "{title}" could '
                    f"both be {own.name}. Remove one."
                )
    return [own for own in found.values() if own.column.index >= 0]


def reasons_for_unknown_types(table: Table, types: Collection[str]) -> dict[int, str]:
    """By column: why one that looks like a type's stays unread."""
    reasons = {}
    for index, title in enumerate(table.header):
        if (name := title.partition(":")[2].strip()) and _type_column(title, index, [name]):
            hint = suggest(name, types).removesuffix(".") if types else "Name the types in a table with --fleet"
            reasons[index] = f'No vehicle has the type "{name}". {hint}'
    return reasons


def times_by_type(columns: Columns, found: Collection[TypeColumn], row: Row, end: str | None) -> dict[str, Any]:
    """The keyword arguments of `Stop`. An ordinary stop counts as a delivery."""
    fields: dict[str, dict[str, float]] = {}
    for own in sorted(found, key=lambda own: own.end is not None):
        if own.end in (None, end or DELIVERY) and (seconds := columns.duration(row, own.name, 60)) is not None:
            fields.setdefault(f"{own.field}_by_type", {})[own.type] = seconds
    return fields


def _type_column(title: str, index: int, types: Collection[str]) -> TypeColumn | None:
    for name in sorted(types, key=len, reverse=True):
        if (rest := _without_type(title, name)) is None:
            continue
        words = [word for word in words_of(rest) if not word.concepts.intersection(CLEAR)]
        text = " ".join(word.text for word in words)
        for field in PATTERNS:
            if is_field(text, [field.field]) or field.match(text):
                return TypeColumn(field.name, name, end_named_in(rest), Column(index, field.unit(words), ""))
    return None


def _without_type(title: str, name: str) -> str | None:
    """The rest of a header that has the type after a colon or, unless the type is a number, anywhere."""
    rest, colon, last = title.partition(":")
    if colon and plain(last) == plain(name):
        return rest
    if not re.search(r"[^\W\d_]{2}", name):
        return None
    words = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W_]+", name)))
    rest, count = re.subn(rf"(?<![^\W_]){words}(?![^\W_])", " ", title, count=1, flags=re.IGNORECASE)
    return rest if count else None
