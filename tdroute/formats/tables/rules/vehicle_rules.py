"""Reads a vehicle's reloads, its overtime and its breaks."""

import dataclasses
import logging
import math
from collections.abc import Mapping
from typing import Any

from tdroute.formats import rule_values, values
from tdroute.formats.rule_values import BREAK_EXAMPLE, MINUTE
from tdroute.formats.tables.contents import UNLIMITED, holds
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.rules.soft_limits import Allowance, cost_per_minute, drop_if_yes_or_no, time_past
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.windows import Windows
from tdroute.formats.vocabulary import mentions
from tdroute.model.breaks import Break, BreakRule
from tdroute.model.clock import HOUR
from tdroute.model.places import Load, Window
from tdroute.model.vehicle import MAX_TRIPS
from tdroute.support.errors import InputError

LIMITS = {"break_after_driving": "after_driving", "break_after_work": "after_work"}  # each one's field of `BreakRule`
LONGEST_STRETCH = 6 * HOUR  # H:MM up to this under "break after" may be a length of time

log = logging.getLogger(__name__)


def choose_rule_columns(columns: RecognisedColumns, defaults: Mapping[str, Any]) -> None:
    """Drops the guessed columns that make no whole rule. They are then warned of as unread."""
    drop_if_yes_or_no(columns, "overtime")
    inferred = {name for name, found in columns.found.items() if found[0].index in columns.inferred}
    sides = {"break_start", "break_end"} & columns.found.keys()
    has_rule = "break_rule" in defaults or any(name in columns for name in ("break_rule", *LIMITS))
    if len(sides) + ("break" in columns) == 1 and "break_window" not in columns:
        for name in inferred & (sides if has_rule else {"break", *sides}):
            columns.drop(name)
    if not ("break" in columns or "break_rule" in columns or "break_rule" in defaults):
        for name in inferred & LIMITS.keys():
            columns.leave_unread(name, 'The break needs a length too. Add a column "break_min"')
    for index, header in enumerate(columns.table.header):
        if index not in columns.taken() and mentions(header, ["overtime"]) and mentions(header, ["opens"]):
            columns.reasons[index] = (
                "Overtime begins where the shift or the longest duration ends. If this is that duration, give "
                f"{columns.option('max_duration', index)} and --overtime MIN"
            )


class VehicleRules:
    def __init__(self, columns: RecognisedColumns, defaults: Mapping[str, Any], dimensions: int) -> None:
        self._columns, self._defaults, self._dimensions = columns, defaults, dimensions
        self._pauses = Windows(columns, "break_start", "break_end", "break_window")
        self._overtime = Allowance(columns, "overtime")

    def explain(self) -> None:
        """Logs how the cells were understood, where their header leaves it open."""
        columns = self._columns
        self._pauses.explain()
        self._overtime.explain()
        for name in LIMITS.keys() & columns.found.keys():
            if (text := next(iter(columns.cells(name)), "")) and holds("numbers", [text]):
                if not (column := columns.found[name][0]).unit:
                    hours = rule_values.parse_break_limit(text, None, columns.decimal_mark) / HOUR
                    columns.explain(column.index, f"{text} is read as {hours:.3g} hours")
        cells = columns.cells("break_start")
        if holds("clock times", cells[:1]) and mentions(title := columns.title("break_start"), ["after"]):
            if values.parse_moment(cells[0]).seconds <= LONGEST_STRETCH:
                option = columns.option("break_after_driving", columns.found["break_start"][0].index)
                message = '%s, column "%s": %s is read as a time of day. If it is a length of driving, give %s.'
                log.warning(message, columns.table.name, title, cells[0], option)

    def of(self, row: Row, shift: Window) -> dict[str, Any]:
        """The keyword arguments of `Vehicle` for its rules."""
        columns = self._columns
        any_trips = columns.text(row, "max_trips").lower() in UNLIMITED
        own = {
            "max_trips": MAX_TRIPS if any_trips else columns.value(row, "max_trips", columns.count),
            "reload_time": columns.duration(row, "reload", MINUTE),
            "overtime": self._overtime_past(row, shift[1]),
            "overtime_cost": cost_per_minute(columns, row, "overtime_cost"),
        }
        windows, length = sorted(self._pauses.of(row)[0]), columns.duration(row, "break", MINUTE)
        rule = self._break_rule(row, length, has_windows=bool(windows))
        breaks = self._breaks(row, windows, length) if windows or rule is None else []
        if (most := columns.value(row, "break_max_load", self._parse_load)) is not None:
            if rule is not None and not breaks:
                complaint = "holds only for a break at given times. Add break_start and break_end, or leave it blank"
                index = columns.found["break_max_load"][0].index
                raise columns.table.error(row[0], index, row[1][index], complaint)
            breaks = [dataclasses.replace(pause, max_load=most) for pause in breaks]
        given = {name: value for name, value in own.items() if value is not None}
        return {**self._defaults, **given, "breaks": breaks, "break_rule": rule}

    def _parse_load(self, text: str) -> Load:
        """One amount for every dimension, or one for each, as in "100/2"."""
        load = tuple(self._columns.amount(part) for part in text.split("/"))
        if len(load) not in (1, self._dimensions):
            raise ValueError(f"has {len(load)} amounts, and the stops' loads have {self._dimensions}. Give as many")
        return load[0] if self._dimensions == 1 else load * (self._dimensions // len(load))

    def _overtime_past(self, row: Row, shift_end: float) -> float | None:
        if self._columns.text(row, "overtime").lower() in values.NO:
            return 0.0
        if (until := self._overtime.time_of_day(row)) is None:
            return self._overtime.length(row)
        return self._columns.value(row, "overtime", lambda _: time_past(shift_end, until, "shift"))

    def _breaks(self, row: Row, windows: list[Window], length: float | None) -> list[Break]:
        """The breaks at given times. A window bounds a break's start or, if no length is given, is the break itself."""
        place = f"{self._columns.table.name}, row {row[0]}"
        if length is None and any(closes == math.inf or opens == 0 for opens, closes in windows):
            raise InputError(f"{place}: a break has no length. Give break_min, or both times.")
        if length and not windows and not self._has_no_rule(row):
            raise InputError(
                f"{place}: a break has no time. Give break_start and break_end, or break_after_driving or "
                "break_after_work."
            )
        if length is None:
            return [Break(closes - opens, [(opens, opens)]) for opens, closes in windows]
        return [Break(length, [window]) for window in windows if length]

    def _has_no_rule(self, row: Row) -> bool:
        """Whether the row says that it has no break rule, whatever holds for the others."""
        limits = {self._limit(row, name) for name in LIMITS} - {None}
        return self._columns.text(row, "break_rule").lower() in values.NO or limits == {0}

    def _break_rule(self, row: Row, length: float | None, has_windows: bool) -> BreakRule | None:
        """The row's rule. `length` is that of its breaks, and what the row leaves out is taken from the default."""
        columns, usual = self._columns, self._defaults.get("break_rule")
        if self._has_no_rule(row):
            return None
        limits: dict[str, Any] = {field: limit for name, field in LIMITS.items() if (limit := self._limit(row, name))}
        known = length or (usual.duration if usual else None)
        if rule := columns.value(row, "break_rule", lambda text: rule_values.parse_break_rule(text, MINUTE, known)):
            return dataclasses.replace(rule, **limits)
        if length == 0 and (limits or not has_windows):
            return None
        if not limits:
            return dataclasses.replace(usual, duration=length) if usual and length and not has_windows else usual
        if known is None:
            name = next(name for name, field in LIMITS.items() if field in limits)
            complaint = f"is for a break with no length. Give break_min, or a break_rule such as {BREAK_EXAMPLE}"
            raise columns.table.error(row[0], columns.found[name][0].index, columns.text(row, name), complaint)
        return BreakRule(known, **limits)

    def _limit(self, row: Row, name: str) -> float | None:
        columns = self._columns
        unit = columns.found[name][0].unit if name in columns else None
        return columns.value(row, name, lambda text: rule_values.parse_break_limit(text, unit, columns.decimal_mark))
