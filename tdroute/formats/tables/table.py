"""One reader for every table: delimited text, spreadsheets, geographic files and data frames."""

import copy
import csv
import io
import itertools
import logging
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tdroute.formats import values
from tdroute.formats.tables import non_data_rows, sheets
from tdroute.formats.text import decode, read_bytes
from tdroute.formats.vocabulary import means
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError, suggest

SEPARATORS = ",;\t| "
HEADER_WITHIN = 40  # rows; above the header there may be titles

Row = tuple[int, list[str]]  # its number in the file, and its cells
Recogniser = Callable[[str], bool]  # whether a header is one that the caller understands

log = logging.getLogger(__name__)


class Table:
    """Text cells under a header. Empty rows, comments, repeats of the header, units and totals are left out."""

    def __init__(self, name: str, header: Sequence[str], rows: Callable[[], Iterator[Row]]) -> None:
        self.name = name
        self.header = [cell.strip() for cell in header]
        self.separator = ""  # of delimited text
        self.body = ""  # the text below the header, if it is delimited text
        self.remedies: dict[int, str] = {}  # by column: a sentence to append to its error messages
        self._rows, self._as_written, self._units_row = rows, self.header, 0
        for number, cells in itertools.islice(rows(), 1):
            if units := non_data_rows.units_in(cells):
                self.header, self._units_row = non_data_rows.with_units(self.header, units), number

    def __iter__(self) -> Iterator[Row]:
        width = len(self.header)
        for number, raw in self._rows():
            cells = [cell.replace("\xa0", " ").strip() for cell in raw]
            if number == self._units_row or cells[:width] == self._as_written or non_data_rows.is_filler(cells):
                continue
            if any(cells[width:]):
                raise InputError(
                    f'{self.name}, row {number}: "{next(filter(None, cells[width:]))}" stands beyond the last of the '
                    f"{width} columns. If a value holds a separator or a decimal comma, put it in quotes."
                )
            yield number, cells[:width] + [""] * (width - len(cells))

    @cached_property
    def rows(self) -> list[Row]:
        rows = list(self)
        if non_data_rows.ends_in_totals([cells for _, cells in rows]):
            number, _ = rows.pop()
            log.info("%s, row %d: holds totals, and was left out.", self.name, number)
        return rows

    def index_of(self, title: str) -> int:
        """The column that the caller names."""
        titles = [own.casefold() for own in self.header]
        if title.strip().casefold() not in titles:
            raise InputError(f'{self.name} has no column "{title}". {suggest(title, filter(None, self.header))}')
        return titles.index(title.strip().casefold())

    def showing(self, titles: Mapping[int, str]) -> "Table":
        """The table with these headers, by column. All other columns are blank, and keep their positions."""
        rows = [(n, [cell if k in titles else "" for k, cell in enumerate(cells)]) for n, cells in self.rows]
        shown = copy.copy(self)
        shown.header, shown.rows = [titles.get(index, "") for index in range(len(self.header))], rows
        return shown

    def without(self, hidden: Collection[int]) -> "Table":
        return self.showing({k: title for k, title in enumerate(self.header) if k not in hidden}) if hidden else self

    def plain_numbers(self) -> FloatArray | None:
        """All cells as one array, or None unless all are plain numbers. This is the fast path for large files."""
        if not self.body:
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                numbers = np.loadtxt(io.StringIO(self.body), delimiter=self.separator, ndmin=2, comments=None)
        except ValueError:
            return None
        return numbers if numbers.shape[1] == len(self.header) and np.isfinite(numbers).all() else None

    def decimal_mark(self, columns: Sequence[int]) -> str | None:
        """The decimal mark of these columns. The default is a point, or None if semicolons separate cells."""
        shown = values.decimal_mark(cells[index] for _, cells in self.rows[:5000] for index in columns)
        return shown or (None if self.separator == ";" else ".")

    def error(self, number: int, column: int, value: str, complaint: str) -> InputError:
        shown = f'"{value[:60]}"' if value else "an empty cell"
        place = f'{self.name}, row {number}, column "{self.header[column]}"'
        ending = "" if complaint.endswith("?") else "."
        return InputError(f"{place}: {shown} {complaint}{ending}{self.remedies.get(column, '')}")


def read_table(source: Any, recognises: Recogniser) -> Table:
    """Reads a file or a data frame. The header is the first row with the most names that the caller recognises."""
    if hasattr(source, "columns"):
        return _from_grids("The data frame", [sheets.frame_grid(source)], recognises)
    content, name = read_bytes(source), str(source)
    if (grids := sheets.grids_in(content, source)) is not None:
        return _from_grids(name, grids, recognises)
    text = decode(content, name)
    return from_text(name, text, *_find_header(name, text, recognises))


def _find_header(name: str, text: str, recognises: Recogniser) -> tuple[list[str], str, int]:
    """The header's cells, its separator and its last line."""
    if not text.strip():
        raise InputError(f"{name} is empty. It needs a header row and a row for each entry.")
    opening = "".join(itertools.islice(io.StringIO(text[: 1 << 20]), HEADER_WITHIN))
    choices = []
    for separator in SEPARATORS:
        for _, last_line, cells in _records(name, opening, separator, strict=False):
            # A cell that holds another separator may be several headers, whose words must not count one by one.
            split_words = separator == " " and any(mark in cell for cell in cells for mark in SEPARATORS[:-1])
            if separator == " " and len(cells) == 2 and means(cells[1], "address"):
                split_words |= recognises(" ".join(cells))  # "Delivery address" is one header
            known = 0 if split_words else sum(recognises(cell) for cell in cells[:300] if cell.strip())
            rank = (known, separator != " ", len(cells) > 1, -last_line, len(cells))
            choices.append((rank, cells, separator, last_line))
    if not choices:
        raise InputError(f"{name} has no header in its first {HEADER_WITHIN} rows. Remove what stands above it.")
    return max(choices)[1:]


def from_text(name: str, text: str, header: Sequence[str], separator: str, lines_above: int = 0) -> Table:
    """A table of the delimited text below the first `lines_above` lines."""
    body = "".join(text.split("\n", lines_above)[lines_above:])

    def rows() -> Iterator[Row]:
        return ((lines_above + first, cells) for first, _, cells in _records(name, body, separator, lines_above))

    table = Table(name, header, rows)
    table.separator, table.body = separator, body
    return table


def _records(
    name: str, text: str, separator: str, lines_before: int = 0, strict: bool = True
) -> Iterator[tuple[int, int, list[str]]]:
    """The first line, last line and cells of each record."""
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False), 0
    try:
        for cells in reader:
            if (
                strict
                and reader.line_num > line + 1
                and any(cell.count(separator) > 5 and "\n" in cell for cell in cells)
            ):
                raise csv.Error("a quotation mark is never closed")
            yield line + 1, reader.line_num, cells
            line = reader.line_num
    except csv.Error as error:
        if strict:
            raise InputError(f"{name}, row {lines_before + line + 1}: {error}. Check the quotation marks.") from None


def _from_grids(name: str, grids: Sequence[sheets.Grid], recognises: Recogniser) -> Table:
    """A table of the first sheet whose header fits best."""
    choices = [
        (sum(map(recognises, filter(None, cells))), -sheet, -number)
        for sheet, grid in enumerate(grids)
        for number, cells in enumerate(grid[:HEADER_WITHIN])
    ]
    if not choices:
        raise InputError(f"{name} is empty. It needs a header row and a row for each entry.")
    _, sheet, number = max(choices)
    grid = grids[-sheet]
    return Table(name, grid[-number], lambda: itertools.islice(enumerate(grid, 1), 1 - number, None))
