"""Time windows in a table: pairs of columns, or ranges in one."""

import datetime
import logging
import math
import re
from collections.abc import Sequence

from tdroute.formats import values
from tdroute.formats.tables.columns import Column
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.table import Row
from tdroute.formats.values import Moment
from tdroute.model.clock import DAY, HOUR, format_clock
from tdroute.model.places import Window
from tdroute.support.errors import InputError

# A window that ends before it starts is taken to cross midnight if it starts after `EVENING`, ends before `MORNING`,
# and lasts no longer than `LONGEST_OVERNIGHT`.
LONGEST_OVERNIGHT = 16 * HOUR
EVENING, MORNING = 14 * HOUR, 10 * HOUR
SERIAL_DATES = (20_000, 80_000)  # a spreadsheet's day numbers, from 1954 to 2119
END_OF_NIGHT = 4 * HOUR

log = logging.getLogger(__name__)


class Windows:
    """Reads each row's time windows from the pair of fields `opens` and `closes`, and the range field `both`."""

    def __init__(self, columns: RecognisedColumns, opens: str, closes: str, both: str) -> None:
        self._columns = columns
        sides = [{column.key: column for column in columns.found.get(name, [])} for name in (opens, closes)]
        self._pairs = [(sides[0].get(key), sides[1].get(key)) for key in sorted(sides[0] | sides[1])]
        self._ranges = columns.found.get(both, [])
        self._single = [column for side in sides for column in side.values()]
        self._bare_unit = self._unit_of_bare_numbers()
        self._moments = {row[0]: self._read(row) for row in columns.table.rows}
        self.count_days_with([])

    def count_days_with(self, others: Sequence["Windows"]) -> None:
        """Reads dates in the same order as the others do, and counts days from the first date in any of them."""
        self._date_order, self.first_date = self._dates([self, *others])

    def explain(self) -> None:
        """Logs how bare numbers were read."""
        for column in self._single:
            if text := next((cell for cell in self._columns.samples[column.index] if _bare_number(cell)), None):
                row = next(row for row in self._columns.table.rows if values.tidy(row[1][column.index]) == text)
                if moment := self._moment(row, column):
                    self._columns.explain(
                        column.index, f"{text} is read as the time of day {format_clock(moment.seconds)}"
                    )
                self._warn_of_relative_times(column)

    def _warn_of_relative_times(self, column: Column) -> None:
        """Minutes or seconds that fall in the night often count from the start of work, and not from midnight."""
        counts = filter(None, map(_bare_number, self._columns.samples[column.index]))
        if column.unit and (soonest := min(counts, default=math.inf) * column.unit) < END_OF_NIGHT:
            log.warning(
                '%s, column "%s": its numbers count from midnight, and so begin at %s. If they count from the start '
                "of work, write clock times instead.",
                self._columns.table.name,
                self._columns.table.header[column.index],
                format_clock(soonest),
            )

    def of(self, row: Row, overnight: bool = True) -> tuple[list[Window], int | None]:
        """The row's time windows and, if they carry dates, their day counted from 1.

        Without `overnight`, a window that seems to cross midnight is an error.
        """
        dates = [self._date(moment) for pair in self._moments[row[0]] for moment in pair[:2] if moment and moment.dates]
        day = min(dates, default=None)
        windows = []
        for opens, closes, column in self._moments[row[0]]:
            start, end = self._seconds(opens, day, 0.0), self._seconds(closes, day, math.inf)
            if end < start and (end == 0 or (overnight and is_overnight(start, end))):
                end += DAY
            if end < start:
                complaint = "ends the window before it starts. Swap the two or, past midnight, write 25:00 for 01:00"
                raise self._columns.table.error(row[0], column.index, row[1][column.index], complaint)
            windows.append((start, end))
        return windows, None if day is None or self.first_date is None else (day - self.first_date).days + 1

    def _seconds(self, moment: Moment | None, day: datetime.date | None, default: float) -> float:
        if moment is None:
            return default
        return moment.seconds + (DAY * (self._date(moment) - day).days if day and moment.dates else 0)

    def _read(self, row: Row) -> list[tuple[Moment | None, Moment | None, Column]]:
        found = []
        for pair in self._pairs:
            opens, closes = (column and self._moment(row, column) for column in pair)
            if (opens or closes) and (column := pair[1] or pair[0]):
                found.append((opens or None, closes or None, column))
        for column in self._ranges:
            found += [
                (opens, closes, column) for opens, closes in self._columns.parse(row, column, values.parse_ranges) or []
            ]
        return found

    def _moment(self, row: Row, column: Column) -> Moment | None:
        def parse(text: str) -> Moment:
            number = _bare_number(text)
            if number is None or not (unit := column.unit or self._bare_unit):
                return values.parse_moment(re.sub(r"^(\d{1,2})(\d\d)$", r"\1:\2", values.tidy(text)).replace(",", "."))
            return values.serial_moment(number) if unit == DAY else Moment(number * unit)

        return self._columns.parse(row, column, parse)

    def _unit_of_bare_numbers(self) -> float | None:
        """The unit of all times without a colon: days, hours, or None for clock times such as 0830."""
        cells = [(row, column) for row in self._columns.table.rows for column in self._single if not column.unit]
        cell_of = {values.tidy(row[1][column.index]): (row, column) for row, column in cells}
        numbers = {text: number for text in cell_of if (number := _bare_number(text)) is not None}
        counts = numbers.values()
        if any(count % 1 for count in counts) and all(map(_is_spreadsheet_time, counts)):
            return DAY
        if all(re.fullmatch(r"\d\d?[.,](00|15|30|45)|[0-2]\d[0-5]\d", text) for text in numbers):
            return None
        if all(count <= 48 and count % 0.25 == 0 for count in counts):
            return HOUR
        text = max(numbers, key=numbers.__getitem__)
        row, column = cell_of[text]
        name = next(name for name, found in self._columns.found.items() if column in found)
        field = "_".join(filter(None, [name, column.key, "min"]))
        complaint = (
            "could be a clock time, hours, minutes or seconds. Write HH:MM, or name the unit (_h, _min or _s) of each "
            f"such column, as in {self._columns.option(field, column.index)}"
        )
        raise self._columns.table.error(row[0], column.index, text, complaint)

    def _dates(self, readers: Sequence["Windows"]) -> tuple[int, datetime.date | None]:
        """Whether days (0) or months (-1) come first, and the first date."""
        pairs = [pair for reader in readers for found in reader._moments.values() for pair in found]
        moments = [moment for pair in pairs for moment in pair[:2] if moment]
        if not (dates := {moment.dates for moment in moments if moment.dates}):
            return 0, None
        reach = [(max(read[k] for read in dates) - min(read[k] for read in dates)).days for k in (0, -1)]
        if min(reach) > 366:
            raise InputError(f"{self._columns.table.name}: its dates lie {min(reach)} days apart. Check the years.")
        order = 0 if reach[0] <= reach[1] else -1  # the days of one plan lie close together
        return order, min(read[order] for read in dates)

    def _date(self, moment: Moment) -> datetime.date:
        return moment.dates[self._date_order]


def is_overnight(start: float, end: float) -> bool:
    return start >= EVENING and end <= MORNING and end + DAY - start <= LONGEST_OVERNIGHT


def _is_spreadsheet_time(days: float) -> bool:
    return days <= 1.5 or SERIAL_DATES[0] < days < SERIAL_DATES[1]


def _bare_number(text: str) -> float | None:
    return float(text.replace(",", ".")) if re.fullmatch(r"\d{1,12}([.,]\d+)?", text := values.tidy(text)) else None
