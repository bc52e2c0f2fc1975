"""The times in a table of reports from the road, on the clock of the plan."""

import datetime
import logging
import re
import zoneinfo

from tdroute.formats import values
from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.windows import SERIAL_DATES
from tdroute.formats.values import Moment
from tdroute.model.clock import DAY, HOUR
from tdroute.model.problem import Problem
from tdroute.support.errors import InputError

TIME_FIELDS = ("done_at", "time")
TIMESTAMPS, MILLISECOND_TIMESTAMPS = 1e8, 1e11  # numbers from here up count from 1970
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"(?:(\d\d?)[-. ]+)?({'|'.join(MONTHS)})[a-z]*[-. ]+(?:(\d\d?),? )?(\d{{4}})")
_ZONE = re.compile(r"(.*\d:\d\d(?:[.,]\d+)?)\s*(z|utc|gmt|[-+]\d\d(?::?\d\d)?)")

log = logging.getLogger(__name__)


class StatusTimes:
    """With dates, the plan's day is the latest of them, or the one before if the plan's hours pass midnight."""

    def __init__(self, columns: Columns, problem: Problem, timezone: str | None) -> None:
        self._columns, self._problem = columns, problem
        try:
            self._zone = None if timezone is None else zoneinfo.ZoneInfo(timezone)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(f'There is no time zone "{timezone}". Give a name such as Europe/Paris.') from None
        self._moments = {(row[0], name): self._moment(row, name) for row in columns.table.rows for name in TIME_FIELDS}
        readings = {moment.dates for moment in self._moments.values() if moment and moment.dates}
        spans = [{dates[order] for dates in readings} for order in (0, -1)]  # with days first, and with months first
        self._order = -1 if readings and max(spans[1]) - min(spans[1]) < max(spans[0]) - min(spans[0]) else 0
        is_overnight, dates = DAY < problem.working_hours[1] < 2 * DAY, sorted(spans[self._order])
        self._day = dates[-1] if dates else None
        if is_overnight and len(dates) > 1 and (dates[-1] - dates[-2]).days == 1:
            self._day = dates[-2]
        self._next_day_before = problem.working_hours[1] - DAY + HOUR if is_overnight else 0.0
        if earlier := sum(map(self.is_of_an_earlier_day, columns.table.rows)):
            log.info("%s: left out %d of its rows, which are from before %s.", columns.table.name, earlier, self._day)

    def of(self, row: Row, name: str) -> float | None:
        """The time in a cell, in seconds from the midnight that begins the plan's day."""
        if (moment := self._moments[row[0], name]) is None:
            return None
        days = (moment.dates[self._order] - self._day).days if moment.dates and self._day else 0
        after_midnight = moment.seconds < min(self._next_day_before, self._problem.working_hours[0])
        return moment.seconds + DAY * (days or after_midnight)

    def is_of_an_earlier_day(self, row: Row) -> bool:
        times = [time for name in TIME_FIELDS if (time := self.of(row, name)) is not None]
        return bool(times) and times[0] < 0

    def _moment(self, row: Row, name: str) -> Moment | None:
        is_utc = name in self._columns and bool(re.search("utc|gmt", self._columns.title(name).lower()))
        return self._columns.value(row, name, lambda text: self._parse(values.tidy(text).lower(), is_utc))

    def _parse(self, text: str, is_utc: bool) -> Moment:
        if not self._problem.metric:
            return Moment(self._columns.amount(text))
        if re.fullmatch(r"\d+([.,]\d+)?", text):
            number = float(text.replace(",", "."))
            if number >= TIMESTAMPS:
                seconds = number / 1000 if number >= MILLISECOND_TIMESTAMPS else number
                return self._local(datetime.datetime.fromtimestamp(seconds, datetime.UTC))
            if number < 1 or (SERIAL_DATES[0] < number < SERIAL_DATES[1] and number % 1):
                return values.serial_moment(number)
            if not re.fullmatch(r"\d\d?[.,]\d\d|[0-2]?\d[0-5]\d", text):
                raise ValueError("is not a time of day. Write it as HH:MM, such as 08:30")
            text = re.sub(r"[.,]?(\d\d)$", r":\1", text)
        if named := _NAMED_MONTH.match(text):
            text = f"{named[4]}-{1 + MONTHS.index(named[2])}-{named[1] or named[3]}{text[named.end() :]}"
        zoned = _ZONE.fullmatch(text)
        moment, offset = values.parse_moment(zoned[1] if zoned else text), _offset(zoned[2]) if zoned else None
        offset = 0.0 if offset is None and is_utc else offset
        if offset is None or (offset and self._zone is None):  # an offset other than 0 is the local one
            return moment
        if not moment.dates:
            raise ValueError("is not local time, and has no date by which to convert it. Give local times")
        midnight = datetime.datetime.combine(moment.dates[0], datetime.time(), datetime.UTC)
        return self._local(midnight + datetime.timedelta(seconds=moment.seconds - offset))

    def _local(self, moment: datetime.datetime) -> Moment:
        if self._problem.epoch:
            return Moment(moment.timestamp() - self._problem.epoch)
        if self._zone is None:
            raise ValueError("is in UTC, and the plan is in local time. Name its zone, as in --timezone Europe/Berlin")
        local = moment.astimezone(self._zone)
        return Moment(HOUR * local.hour + 60 * local.minute + local.second, (local.date(),))


def _offset(zone: str) -> float:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (-1 if zone.startswith("-") else 1) * (HOUR * int(digits[:2]) + 60 * int(digits[2:]))
