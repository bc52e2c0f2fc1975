"""The link between a place and the part of the stops table that it was read from."""

from typing import NamedTuple

from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.table import Row
from tdroute.model.places import Place


class Entry(NamedTuple):
    """A place, and where in the table it is. The two ends of a shipment may share a row."""

    row: Row
    place: Place
    columns: Columns  # those that give its location
    row_id: str
