"""The columns of a stop or fleet table, recognised by the words in their headers and by their cells."""

import functools
import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.formats import values
from tdroute.formats.tables import contents
from tdroute.formats.tables.columns import Column, Columns, Field, is_field
from tdroute.formats.tables.headers.patterns import MEASURES, FieldPatterns, Match
from tdroute.formats.tables.table import Row, Table, read_table
from tdroute.formats.vocabulary import DATA, mentions, plain, unit_in, words_of
from tdroute.support.errors import InputError

AMBIGUOUS_NAMES = set(DATA["ambiguous"].split())
DESCRIPTIVE = DATA["descriptive"].split()
WINDOW_ENDS = (("earliest", "latest"), ("shift_start", "shift_end"), ("break_start", "break_end"))
LOAD_SUFFIXES = {*values.LOAD_UNITS, "weight", "volume", "qty", "size", *"123456789"}

log = logging.getLogger(__name__)


class RecognisedColumns(Columns):
    """Assigns columns to fields: by the caller's choices, then by the fields' names, then by header patterns."""

    def __init__(
        self, table: Table, fields: Sequence[FieldPatterns], overrides: Mapping[str, str] | None, prefix: str = ""
    ) -> None:
        self.patterns, self.prefix = {field.name: field for field in fields}, prefix
        self.samples = [contents.sample(table, index) for index in range(len(table.header))]
        self.inferred: set[int] = set()  # the columns that were read by a pattern
        self.reasons: dict[int, str] = {}  # by column: why it stays unread although it was recognised, and the remedy
        self._mismatched: list[
            tuple[str, Column]
        ] = []  # columns that are named for a field that their cells do not fit
        super().__init__(table, [field.field for field in fields], overrides)
        for name in self.found:
            self.found[name] = [self._with_unit(name, column) for column in self.found[name]]
        self._infer()
        self._drop_unlikely_times()
        for (
            name,
            column,
        ) in self._mismatched:  # reading such a column raises an error at its first cell, with the remedy
            if column.index not in self.taken() and all(other.key != column.key for other in self.found.get(name, [])):
                self.found.setdefault(name, []).append(column)
        self.guessed = self.found.keys() - self.chosen
        for name, columns in self.found.items():
            remedy = f" To read another column, give {self.option(name)}HEADER; to read none, {self.option(name)}."
            table.remedies |= {column.index: remedy for column in columns}

    def option(self, name: str, index: int | None = None) -> str:
        """The command-line option that assigns this column to this field."""
        return f"--column {self.prefix}{name}=" + ("" if index is None else f'"{self.table.header[index]}"')

    def widen(self, table: Table) -> None:
        """Goes on with the whole table, of which only some columns were shown so far."""
        if table is not self.table:
            self.table, self.samples = table, [contents.sample(table, index) for index in range(len(table.header))]

    def drop(self, name: str, column: Column | None = None) -> None:
        """Leaves this column of the field unread, or all of its columns if none is given."""
        if kept := [other for other in self.found.pop(name, []) if column not in (None, other)]:
            self.found[name] = kept

    def assign(self, name: str, index: int) -> None:
        """Reads the field from this column."""
        self.found[name] = [Column(index, None, "")]

    def leave_unread(self, name: str, reason: str) -> None:
        """Drops the field, and keeps the reason for the warning about its column."""
        self.reasons[self.found.pop(name)[0].index] = reason

    def cells(self, name: str) -> list[str]:
        """A sample of the cells in the field's first column, or none if it has no column."""
        return self.samples[self.found[name][0].index] if name in self else []

    def choose_again(self, name: str) -> None:
        """Reads the field from the next best column in place of its own, or from none if no other fits."""
        taken, field = self.taken(), self.patterns[name]
        self.drop(name)
        for index, header in enumerate(self.table.header):
            if index not in taken and (is_field(header, [field.field]) or field.match(header)):
                self.found.setdefault(name, [Column(index, None, "")])

    def require(self, *names: str) -> None:
        if not (missing := [name for name in names if name not in self]):
            return
        header = self.table.header
        rivals = [f'"{title}"' for title in header if self.patterns[missing[0]].resemblance(title)]
        options = " ".join(f"{self.option(name)}HEADER" for name in missing)
        if len(rivals) > 1:
            raise InputError(
                f"{self.table.name}: any of {', '.join(rivals)} could be {missing[0]}. Choose with {options}."
            )
        shown = ", ".join(header[:20])[:300]
        raise InputError(
            f'{self.table.name} has no column "{missing[0]}"; its columns are: {shown}. Name it with {options}.'
        )

    def explain(self, index: int, how: str) -> None:
        log.info('%s, column "%s": %s.', self.table.name, self.table.header[index], how)

    def names(self, row: Row, name: str) -> list[str]:
        """Parses a list of skills. A yes/no column that was assigned with --column gives the single skill "yes"."""
        if name in self and name in self.chosen and not is_field(self.title(name), self._fields):
            if all(contents.holds("flags", [cell]) for cell in self.samples[self.found[name][0].index]):
                return ["yes"] if self.value(row, name, values.parse_flag) else []
        return self.value(row, name, values.parse_names) or []

    def _accepts(self, field: Field, column: Column) -> bool:
        header, cells, kind = (
            self.table.header[column.index],
            self.samples[column.index],
            self.patterns[field.name].cells,
        )
        unusual = kind == "loads" and column.key and column.key.removeprefix("in_") not in LOAD_SUFFIXES
        if unusual and not self._names_a_dimension(field, column):
            return False
        if kind == "times" and plain(header) in AMBIGUOUS_NAMES and _are_flags(cells):
            return False
        if field.name == "id" and plain(header) == "order" and contents.holds("route positions", cells):
            return False
        if not cells or contents.holds(kind, cells):
            return True
        if not unusual and plain(header) not in AMBIGUOUS_NAMES:
            self._mismatched.append((field.name, column))
        return False

    def _names_a_dimension(self, field: Field, column: Column) -> bool:
        """Whether the key is a load dimension: "demand_crates" (and then "pickup_crates"), but not "demand_id"."""
        if mentions(column.key, [*DESCRIPTIVE, "date", "time", "fuel", "priority", "latitude", "longitude"]):
            return False
        return field.name == "capacity" or any(
            plain(title) == plain(f"demand{column.key}") for title in self.table.header
        )

    def _with_unit(self, name: str, column: Column) -> Column:
        """Adds the unit after the column's number or, if it was assigned with --column, the one in its header."""
        field = self.patterns[name]
        named = self.table.header[column.index] if name in self.chosen and field.cells != "times" else column.key
        return column if column.unit is not None else column._replace(unit=field.unit(words_of(named)))

    def _infer(self) -> None:
        candidates: dict[tuple[str, str], list[tuple[Match, int]]] = {}
        for index in sorted(set(range(len(self.table.header))) - self.taken()):
            if (best := self._best_field(index)) and best[0].name not in self.closed:
                field, match = best
                key = (measure_in(self.table.header[index]) or match.number) if field.cells == "loads" else match.number
                candidates.setdefault((field.name, key), []).append((match, index))
        for (name, key), rivals in candidates.items():
            (match, index), *others = sorted(rivals, key=lambda rival: (rival[0][:3], rival[1]))
            # Only a header with no extra words wins over another of the same pattern.
            depth = 2 if match.extra_words else 3
            tied = name != "id" and any(other[:depth] == match[:depth] for other, _ in others)
            if not tied and self._is_free(name, key):
                self.found[name] = sorted([*self.found.get(name, []), Column(index, match.unit, key)])
                self.inferred.add(index)

    def _drop_unlikely_times(self) -> None:
        """Drops bare numbers under headers such as "late" or "final", unless the window's other end is there too."""
        for pair in WINDOW_ENDS:
            paired = all(name in self for name in pair)
            for name, column in [(end, found) for end in pair for found in self.found.get(end, [])]:
                cells, header = self.samples[column.index], self.table.header[column.index]
                if column.index in self.inferred and not contents.holds("clock times", cells):
                    if _are_flags(cells) or not (paired or mentions(header, ["time", "window"])):
                        self.drop(name, column)

    def _best_field(self, index: int) -> tuple[FieldPatterns, Match] | None:
        """The field that fits both the header and the cells, and leaves the fewest words unexplained."""
        header, cells = self.table.header[index], self.samples[index]
        matches = [(field, match) for field in self.patterns.values() if (match := field.match(header))]
        fitting = [(field, match) for field, match in matches if contents.holds(field.cells, cells)]
        # The id is the last resort, so that "number of parcels" is read as a load.
        return min(
            fitting, key=lambda pair: (pair[0].name == "id", pair[1].foreign_words, pair[1].extra_words), default=None
        )

    def _is_free(self, name: str, key: str) -> bool:
        def slot(key: str) -> str:
            return "" if key == "1" else key

        if self.patterns[name].cells != "loads":
            return slot(key) not in {slot(column.key) for column in self.found.get(name, [])}
        names = [name] if name == "pickup" else [name, "weight", "volume"]
        columns = [column for other in names for column in self.found.get(other, [])]
        return key not in self.closed and slot(key) not in {
            measure_in(self.table.header[column.index]) or slot(column.key) for column in columns
        }


def _are_flags(cells: Sequence[str]) -> bool:
    return bool(cells) and set(cells) <= {"0", "1"}


def measure_in(header: str) -> str:
    """The measure of a load with this header, such as "weight" or "pallets", or "" if it names none."""
    words = [word for word in words_of(header) if word.text != "l" or word == words_of(header)[-1]]
    return next((kind for kind in MEASURES if mentions(header, [kind]) or unit_in(words, kind)), "")


def find_table(source: Any, fields: Sequence[FieldPatterns], overrides: Mapping[str, str] | None) -> Table:
    chosen = {header.strip().casefold() for header in (overrides or {}).values()}
    named = [field.field for field in fields]

    @functools.cache
    def recognises(header: str) -> bool:
        if header.strip().casefold() in chosen:
            return True
        if re.fullmatch(r"[\d\s.,:-]+", header):  # most cells are numbers or times, and matching is slow
            return False
        if is_field(header, named):
            return True
        # Cells such as "Customer 1" or "Main Street" must not pass for a header.
        matched = any(field.match(header) for field in fields if field.name not in ("id", "coordinates"))
        return matched or (mentions(header, ["latitude"]) and mentions(header, ["longitude"]))

    return read_table(source, recognises)
