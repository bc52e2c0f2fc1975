"""Maps the columns of a table to fields, and parses their cells."""

import difflib
import logging
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from tdroute.formats import values
from tdroute.formats.tables.table import Row, Table, read_table
from tdroute.support.errors import InputError, suggest

Value = TypeVar("Value")

# Headers that may hold a time window or a load. Ignoring one would change the plan, so it causes a warning.
RULE_LIKE_HEADER = re.compile(
    r"time|window|tw\b|open|clos|start|end\b|early|late|due|from|until|hour|break|shift|max|limit"
    r"|demand|load|weight|volume|qty|quantity|amount|capacity|pallet|parcel|kg\b|m3\b"
)
TEXT_FIELDS = ("id", "address", "street", "house_number", "postcode", "town")  # their digits show no decimal mark

log = logging.getLogger(__name__)


class Field(NamedTuple):
    """A field of a table. Its other spellings are written without spaces or punctuation, best first."""

    name: str
    spellings: str = ""
    units: Mapping[str, float] = {}  # words that may end the header, and the factor that each stands for
    repeats: bool = False  # whether it may have several columns, told apart by the rest of the header


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    unit: float | None
    key: str  # the part of the header that tells it from the field's other columns


class Columns:
    prefix = ""  # the prefix of this table's fields in --column

    def __init__(self, table: Table, fields: Sequence[Field], overrides: Mapping[str, str] | None = None) -> None:
        self.table = table
        self.found: dict[str, list[Column]] = {}
        self._fields, self._load_units = fields, dict[int, str]()
        self.closed: set[str] = set()  # the fields that take only the columns assigned with --column
        for name, header in (overrides or {}).items():
            self._override(name, header)
        self.chosen, taken = set(self.found), self.taken()
        assigned = {(name, column.key) for name, columns in self.found.items() for column in columns}
        matches = [(match, index) for index, header in enumerate(table.header) if (match := _match(header, fields))]
        ranks: dict[str, int] = {}
        for (rank, field, unit, key), index in sorted(matches, key=lambda pair: (pair[0][0], pair[1])):
            if index in taken or field.name in self.closed or (field.name, key) in assigned:
                continue
            if not self._accepts(field, Column(index, unit, key)):
                continue
            rivals = [column for column in self.found.get(field.name, []) if column.key == key]
            if rivals and (ranks[field.name] == rank or field.repeats):
                raise InputError(
                    f'{table.name}: the columns "{table.header[rivals[0].index]}" and "{table.header[index]}" could '
                    f"both be {field.name}. Remove one, or choose with --column {self.prefix}{field.name}=HEADER."
                )
            if not rivals:
                ranks[field.name] = rank
                self.found.setdefault(field.name, []).append(Column(index, unit, key))
        self.found = {name: sorted(columns) for name, columns in self.found.items() if columns}
        self.guessed = set(self.found) - self.chosen  # the fields that were found by their headers alone

    def __contains__(self, name: str) -> bool:
        return name in self.found

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self:
                near = difflib.get_close_matches(name, self.table.header, n=1)
                hint = f'If "{near[0]}" is meant, rename it' if near else "Add it"
                shown = ", ".join(self.table.header[:12])[:200]
                raise InputError(f'{self.table.name} has no column "{name}"; its columns are: {shown}. {hint}.')

    def title(self, name: str) -> str:
        return self.table.header[self.found[name][0].index]

    def text(self, row: Row, name: str) -> str:
        return row[1][self.found[name][0].index] if name in self else ""

    def parse(self, row: Row, column: Column, parser: Callable[[str], Value]) -> Value | None:
        """The parsed cell, or None if it is blank."""
        text = row[1][column.index]
        try:
            return None if values.is_blank(text) else parser(text)
        except (ValueError, OverflowError) as complaint:
            raise self.table.error(row[0], column.index, text, str(complaint)) from None

    def value(self, row: Row, name: str, parser: Callable[[str], Value]) -> Value | None:
        return self.parse(row, self.found[name][0], parser) if name in self else None

    def amount(self, text: str) -> float:
        """Parses a non-negative number in this table's notation."""
        return _not_negative(values.parse_number(text, self.decimal_mark))

    def load(self, row: Row, column: Column) -> float | None:
        """Parses a load. A cell may name a unit, provided that the whole column uses the same one."""

        def parse(text: str) -> float:
            number, unit = values.split_unit(text)
            if unit and self._load_units.setdefault(column.index, unit) != unit:
                raise ValueError(f"is in another unit than the {self._load_units[column.index]} above it. Use one unit")
            return self.amount(number if unit in values.LOAD_UNITS else text)

        return self.parse(row, column, parse)

    def count(self, text: str) -> int:
        if (number := self.amount(text)) % 1:
            raise ValueError("is not a whole number. Round it")
        return int(number)

    def duration(self, row: Row, name: str, unit: float) -> float | None:
        """Parses a duration into seconds. `unit` applies unless the header or the cell names another."""
        unit = (self.found[name][0].unit or unit) if name in self else unit
        return self.value(row, name, lambda text: _not_negative(values.parse_duration(text, unit, self.decimal_mark)))

    @cached_property
    def decimal_mark(self) -> str | None:
        numeric = (found for name, found in self.found.items() if not name.endswith(TEXT_FIELDS))
        return self.table.decimal_mark([column.index for found in numeric for column in found])

    def describe(self) -> list[str]:
        """Logs how the columns were understood, and returns the headers of those that were not."""
        header, taken = self.table.header, self.taken()
        read = sorted((column.index, name) for name, columns in self.found.items() for column in columns)
        named = [name if header[index] == name else f'{name} = "{header[index]}"' for index, name in read]
        ignored = [name for index, name in enumerate(header) if name and index not in taken]
        log.info(
            "%s: read %s%s", self.table.name, ", ".join(named), f"; ignored {', '.join(ignored)}." if ignored else "."
        )
        return ignored

    def report(self) -> None:
        """Logs how the columns were understood, and warns of unread ones that look important."""
        ignored = self.describe()
        spellings = {word: field.name for field in self._fields for word in _spellings(field)}
        for name in ignored:
            near = difflib.get_close_matches("".join(_words(name)), spellings, n=1, cutoff=0.8)
            if near or RULE_LIKE_HEADER.search(" ".join(_words(name))):
                near = near or difflib.get_close_matches("".join(_words(name)), spellings, n=1, cutoff=0)
                log.warning(
                    '%s: the column "%s" is not used. The nearest name is "%s"; to use it, give --column FIELD="%s".',
                    *(self.table.name, name, spellings[near[0]], name),
                )

    def _accepts(self, field: Field, column: Column) -> bool:
        """Whether to read a column that is named for this field. A subclass may look at its cells."""
        return True

    def _override(self, name: str, header: str) -> None:
        if (match := _match(name, self._fields)) is None:
            raise InputError(f'--column: there is no field "{name}". {suggest(name, (f.name for f in self._fields))}')
        # A numbered column, such as a second window, adds to the first.
        if not (header.strip() and match[3][:1].isdecimal()):
            self.closed.add(match[1].name)
        if not header.strip():  # no column at all
            self.found[match[1].name] = []
            return
        _, field, unit, key = match
        unit = unit or field.units.get((_words(header) or [""])[-1])
        self.found.setdefault(field.name, []).append(Column(self.table.index_of(header), unit, key))

    def taken(self) -> set[int]:
        return {column.index for columns in self.found.values() for column in columns}


def read_columns(source: Any, fields: Sequence[Field], overrides: Mapping[str, str] | None = None) -> Columns:
    chosen = {header.strip().casefold() for header in (overrides or {}).values()}
    table = read_table(source, lambda header: header.strip().casefold() in chosen or is_field(header, fields))
    return Columns(table, fields, overrides)


def is_field(header: str, fields: Sequence[Field]) -> bool:
    return _match(header, fields) is not None


def _words(header: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", header[:200]).encode("ascii", "ignore").decode()
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z]{2})(?=\d)", " ", plain)
    return re.findall(r"[a-z0-9]+", plain.lower())


def _spellings(field: Field) -> list[str]:
    return [field.name.replace("_", ""), *field.spellings.split()]


def _match(header: str, fields: Sequence[Field]) -> tuple[int, Field, float | None, str] | None:
    """The spelling's rank, the field, the unit and the key. The longest spelling that begins the header wins."""
    words = _words(header)
    for length in range(len(words), 0, -1):
        start, rest = "".join(words[:length]), words[length:]
        for field in fields:
            if start in (spellings := _spellings(field)):
                unit = field.units.get("".join(rest).removeprefix("in")) if rest else None
                if not rest or unit is not None:
                    return spellings.index(start), field, unit, ""
                if field.repeats and (not field.units or rest[0].isdigit()):
                    return spellings.index(start), field, None, "_".join(rest)
    return None


def _not_negative(number: float) -> float:
    if number < 0:
        raise ValueError("is negative. Give zero or more")
    return number
