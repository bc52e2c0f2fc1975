"""`read_status`: reads where the vehicles are and which stops are done, for `replan`."""

from collections.abc import Mapping
from typing import Any

from tdroute.formats.tables.status_table import read_status_tables
from tdroute.model.problem import Problem
from tdroute.model.status import Status


def read_status(
    source: Any, problem: Problem, *, columns: Mapping[str, str] | None = None, timezone: str | None = None
) -> list[Status]:
    """Read reports from the road: a table of the vehicles' positions, of the stops that are done, or of both.

    Args:
        source: The path of a delimited text file or a workbook, or a data frame; or a list of these.
        problem: The problem that the reports are about.
        columns: The header to read a field from, such as `{"vehicle": "Unit"}`, where it is not recognised.
        timezone: The plan's time zone, such as "Europe/Paris". It is needed only for times in UTC.

    Returns:
        The reports, to give to `replan` as `status`.

    Raises:
        InputError: If the table has neither positions nor stops, or a cell cannot be read.
    """
    sources = source if isinstance(source, list | tuple) else [source]
    return read_status_tables(sources, problem, columns or {}, timezone)
