"""Finds the columns by which the rows of a stops table refer to each other."""

from collections.abc import Mapping

from tdroute.formats import values
from tdroute.formats.tables.columns import is_field
from tdroute.formats.tables.headers.patterns import patterns_of
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.stop_rows import is_depot
from tdroute.formats.tables.table import Row
from tdroute.support.errors import InputError, suggest

PATTERNS = {own.name: own for own in patterns_of("ties")}


class TieColumns:
    """Such headers often mean something else, so the caller looks at a candidate's cells before it reads the column."""

    def __init__(self, columns: RecognisedColumns, overrides: Mapping[str, str]) -> None:
        self.columns, self.table = columns, columns.table
        self.chosen = {name: [self.table.index_of(title)] if title.strip() else [] for name, title in overrides.items()}
        self.stop_rows: list[Row] = []
        self.rows_by_id: dict[str, list[Row]] = {}
        self._depots = {"0"}  # Li and Lim write 0 for no stop
        for number, row in enumerate(self.table.rows, 1):
            name = values.parse_id(columns.text(row, "id")) if "id" in columns else str(number)
            if is_depot(columns, row):
                self._depots.add(name)
            else:
                self.stop_rows.append(row)
                self.rows_by_id.setdefault(name, []).append(row)

    def candidates(self, name: str, may_be_id: bool = False) -> list[int]:
        """The column that the caller chose or else, best first, the unread ones whose headers fit."""
        if name in self.chosen:
            return self.chosen[name]
        field, taken = PATTERNS[name], self.columns.taken()
        if may_be_id and "id" in self.columns:
            taken.discard(self.columns.found["id"][0].index)
        free = [(index, title) for index, title in enumerate(self.table.header) if index not in taken]
        named = [index for index, title in free if is_field(title, [field.field])]
        return named + [index for index, title in free if index not in named and field.match(title)]

    def use(self, name: str, index: int) -> None:
        self.columns.assign(name, index)
        self.table.remedies[index] = f" To leave the column unread, give {self.columns.option(name)}."

    def label(self, row: Row, index: int) -> str:
        """The cell as the name of a group or a stop, or "" if it is blank."""
        return "" if values.is_blank(row[1][index]) else values.parse_id(row[1][index])

    def references(self, index: int) -> list[tuple[Row, str]]:
        """Each stop's row with each id that its cell names. A cell that names a depot names no stop."""
        found = []
        for row in self.stop_rows:
            text = self.label(row, index)
            for name in [text] if text in self.rows_by_id else map(values.parse_id, values.parse_names(text)):
                if name in self.rows_by_id or name not in self._depots:
                    found.append((row, name))
        return found

    def unknown(self, row: Row, index: int, name: str) -> InputError:
        hint = suggest(name, self.rows_by_id).removesuffix(".")
        return self.table.error(row[0], index, name, f"is the id of no stop. {hint}")
