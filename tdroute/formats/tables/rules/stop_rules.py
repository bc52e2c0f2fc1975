"""Reads a stop's lateness, its on-time percentage, and whether it is first or last in its route."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.formats import rule_values, values
from tdroute.formats.tables import contents
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.rules.soft_limits import (
    Allowance,
    cost_per_minute,
    drop_if_yes_or_no,
    has_times_of_day,
    time_past,
)
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.windows import Windows
from tdroute.formats.vocabulary import mentions, plain, words_of
from tdroute.model.clock import format_clock
from tdroute.model.places import ALWAYS, FIRST, LAST, Window, merge_windows

# The values of ArcGIS's AssignmentRule, as codes and as labels. Its others exclude an order, or keep it in its route.
ASSIGNMENT_RULES = {"3": None, "override": None, "4": FIRST, "anchorfirst": FIRST, "5": LAST, "anchorlast": LAST}

log = logging.getLogger(__name__)


def choose_rule_columns(columns: RecognisedColumns) -> None:
    """Settles the columns whose headers could mean a rule or something else."""
    drop_if_yes_or_no(columns, "late_by")
    if "setup" in columns.guessed and not columns.found["setup"][0].unit and set(columns.cells("setup")) == {"0", "1"}:
        option = columns.option("setup_min", columns.found["setup"][0].index)
        columns.leave_unread("setup", f"If 1 means yes, write the minutes in its place; if a minute, give {option}")
    _choose_late_time(columns)
    for name in ("vehicles", "locked_to", "vehicle_number"):
        if name in columns and columns.found[name][0].index in columns.inferred:
            if (seen := set(columns.cells(name))) == {"0", "1"} or (name == "vehicles" and seen == {"1"}):
                columns.drop(name)  # "truck = 1" says yes
    for index, header, cells in _unread(columns, "position"):
        if plain(header) == "assignmentrule":
            columns.assign("position", index)
        elif _may_mean_first_or_last(header, cells):
            columns.reasons[index] = (
                'A stop can be locked to be "first" or "last". Write only those, or nothing, and give '
                f"{columns.option('position', index)}"
            )


def _choose_late_time(columns: RecognisedColumns) -> None:
    """A late time of day extends the window, or ends it if no other column does."""
    if not {"latest", "windows"} & {*columns.found, *columns.closed}:
        for name in ("late_until", "late_by"):
            if name in columns.guessed and has_times_of_day(columns.cells(name)):
                columns.found["latest"] = columns.found.pop(name)
                return
    elif "late_by" not in columns:
        for index, header, cells in _unread(columns, "late_until"):
            if columns.patterns["late_until"].resemblance(header) and has_times_of_day(cells):
                if all(word.concepts for word in words_of(header)):
                    columns.assign("late_until", index)
                    return


def _unread(columns: RecognisedColumns, name: str) -> list[tuple[int, str, Sequence[str]]]:
    """The index, header and cells of each column that is still free to be read as this field."""
    if name in columns or name in columns.closed:
        return []
    taken, header = columns.taken(), columns.table.header
    return [(index, header[index], cells) for index, cells in enumerate(columns.samples) if index not in taken]


class StopRules:
    def __init__(self, columns: RecognisedColumns, defaults: Mapping[str, Any]) -> None:
        self._columns, self._defaults = columns, defaults
        self._late_by, self._late_until = Allowance(columns, "late_by"), Windows(columns, "", "late_until", "")
        self._has_assignment_rules = "position" in columns and plain(columns.title("position")) == "assignmentrule"

    def explain(self) -> None:
        """Logs how the cells were understood, and warns of those that were not."""
        columns = self._columns
        self._late_by.explain()
        self._late_until.explain()
        rules = columns.cells("position") if self._has_assignment_rules else []
        if unread := next((cell for cell in rules if _assignment_rule(cell) not in ASSIGNMENT_RULES), None):
            log.warning(
                '%s, column "%s": "%s" is not used; only first (4) and last (5) are. To keep stops on their vehicles, '
                "give --column locked_to=RouteName. To exclude one, remove its row.",
                *(columns.table.name, columns.title("position"), unread),
            )

    def of(self, row: Row, windows: Sequence[Window]) -> dict[str, Any]:
        """The keyword arguments of `Stop` for its rules and its windows."""
        own = {
            "windows": windows,
            **self._lateness(row, windows),
            "late_cost": cost_per_minute(self._columns, row, "late_cost"),
            "position": self._position(row),
        }
        fields = {**self._defaults, **{name: value for name, value in own.items() if value is not None}}
        if not values.is_blank(self._columns.text(row, "on_time")):
            fields["on_time"] = self._columns.value(row, "on_time", _parse_on_time)
        return fields

    def _lateness(self, row: Row, windows: Sequence[Window]) -> dict[str, Any]:
        if ends := self._late_until.of(row)[0]:
            name, until = "late_until", ends[0][1]
        elif (time_of_day := self._late_by.time_of_day(row)) is not None:
            name, until = "late_by", time_of_day
        else:
            return {"late_by": self._late_by.length(row)}
        *earlier, (opens, closes) = merge_windows(windows or [ALWAYS])

        def fields(_: str) -> dict[str, Any]:
            if closes < math.inf:
                return {"late_by": time_past(closes, until, "window")}
            if until < opens:
                raise ValueError(f"is before the window opens at {format_clock(opens)}. Give a later time")
            return {"windows": [*earlier, (opens, until)], "late_by": 0.0}

        return self._columns.value(row, name, fields) or {}

    def _position(self, row: Row) -> str | None:
        columns = self._columns
        if self._has_assignment_rules:
            return ASSIGNMENT_RULES.get(_assignment_rule(columns.text(row, "position")))
        position = columns.value(row, "position", rule_values.parse_position)
        for name in (FIRST, LAST):
            if columns.value(row, name, values.parse_flag):
                if position not in (None, name):
                    complaint = f"makes the stop {name}, but it is to be {position} too. Keep one of the two"
                    raise columns.table.error(row[0], columns.found[name][0].index, columns.text(row, name), complaint)
                position = name
        return position


def _parse_on_time(text: str) -> float | None:
    """The percentage, or None if the cell exempts the stop from the one that holds for the others."""
    return None if values.tidy(text).lower() in values.NO | {"0%"} else rule_values.parse_percentage(text)


def _assignment_rule(text: str) -> str:
    return plain(values.parse_id(text))


def _may_mean_first_or_last(header: str, cells: Sequence[str]) -> bool:
    """Whether an unread column has "first" or "last" among its numbers, or a misspelling of them."""
    if mentions(header, ["sequence"]) or plain(header) in ("position", "order"):
        if any(contents.holds("route positions", [cell]) and rule_values.parse_position(cell) for cell in cells):
            return True
    is_named = plain(header) == "position" and bool(cells)
    return is_named and not any(contents.holds(kind, cells) for kind in ("points", "numbers"))
