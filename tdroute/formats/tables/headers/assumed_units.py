"""Reports the unit that was assumed for numbers that name none."""

import logging
import statistics
from typing import NamedTuple

from tdroute.formats import values
from tdroute.formats.tables import contents
from tdroute.formats.tables.headers.recognition import RecognisedColumns


class Assumption(NamedTuple):
    unit: str
    others: tuple[str, str]  # the suffixes for a smaller unit and a larger one
    least: float = 0.0  # a column whose median lies outside these bounds is probably in one of the other units
    most: float = float("inf")


ASSUMPTIONS = {
    "service": Assumption("minutes", ("s", "h"), 0.5, 119),
    "setup": Assumption("minutes", ("s", "h"), 0.5, 59),
    "max_ride_time": Assumption("minutes", ("s", "h"), 4.5, 599),
    "max_driving": Assumption("minutes", ("s", "h"), 25, 2880),
    "service_cost": Assumption("costs per hour", ("s", "min")),
    "max_wait": Assumption("minutes", ("s", "h"), 0.5, 299),
    "max_duration": Assumption("minutes", ("s", "h"), 25, 2880),
    "break": Assumption("minutes", ("s", "h"), 2.5, 299),
    "reload": Assumption("minutes", ("s", "h"), 1.5, 299),
    "late_by": Assumption("minutes", ("s", "h"), 2.5, 299),
    "overtime": Assumption("minutes", ("s", "h"), 4.5, 599),
    "late_cost": Assumption("costs per minute", ("h", "s")),
    "overtime_cost": Assumption("costs per minute", ("h", "s"), 0, 9.9),
    "max_distance": Assumption("kilometres", ("m", "mi"), 0, 4999),
    "distance_cost": Assumption("costs per kilometre", ("m", "mi")),
    "time_cost": Assumption("costs per hour", ("s", "min")),
    "driving_cost": Assumption("costs per hour", ("s", "min")),
}

log = logging.getLogger(__name__)


def report_assumed_units(columns: RecognisedColumns) -> None:
    for name, assumed in ASSUMPTIONS.items():
        if name not in columns or (column := columns.found[name][0]).unit:
            continue
        cells = columns.samples[column.index]
        smaller, larger = (columns.option(f"{name}_{suffix}", column.index) for suffix in assumed.others)
        bare = [number for cell in cells if contents.holds("numbers", [cell]) and (number := values.parse_number(cell))]
        if bare:
            median = statistics.median(bare)
            likely = assumed.least <= median <= assumed.most
            log.log(
                logging.INFO if likely else logging.WARNING,
                '%s, column "%s": read as %s%s. For another unit, give one such as %s.',
                *(columns.table.name, columns.title(name), assumed.unit),
                "" if likely else f", although {median:.10g} is unlikely in that unit",
                larger if median < assumed.least else smaller,
            )
        elif columns.patterns[name].cells == "allowances":  # H:MM may be a time of day there, which its reader reports
            continue
        elif short := next((cell for cell in cells if cell.count(":") == 1), None):
            columns.explain(
                column.index, f"{short} is read as hours and minutes. For minutes and seconds, give {smaller}"
            )
