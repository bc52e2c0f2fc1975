"""Settles which columns give a stop's location and its time windows, where several could."""

from collections.abc import Mapping

from tdroute.formats import values
from tdroute.formats.tables import contents
from tdroute.formats.tables.address_columns import POSITION_FIELDS, find_address_columns, has_addresses
from tdroute.formats.tables.columns import Column
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.support.errors import InputError


def add_address(columns: RecognisedColumns, overrides: Mapping[str, str]) -> None:
    """Adds the address columns. In a table with no positions, a house number that was taken for the id gives way."""
    found = find_address_columns(columns, overrides)
    numbers = [column.index for column in found.get("house_number", ())]
    if "id" in columns.guessed and "id" in columns and columns.found["id"][0].index in numbers:
        if not any(name in columns for name in POSITION_FIELDS):
            columns.choose_again("id")
    columns.found |= found


def require_location(columns: RecognisedColumns) -> None:
    if ("lat" in columns) == ("lon" in columns) and has_addresses(columns):
        return
    if not any(name in columns for name in ("node", "coordinates", "x")):
        try:
            columns.require("lat", "lon")
        except InputError as error:
            raise InputError(f"{error} For addresses, give {columns.option('address')}HEADER.") from None


def choose_positions(columns: RecognisedColumns) -> None:
    """Chooses the position columns. Map positions beat plane ones; with neither, a column of points is used."""
    if not any(name in columns for name in ("lat", "lon", "node", "coordinates", "x", "y")):
        points = [index for index, cells in enumerate(columns.samples) if contents.holds("points", cells)]
        if len(points) == 1 and "coordinates" not in columns.closed:
            columns.found["coordinates"] = [Column(points[0], None, "")]
            if "id" in columns.guessed and columns.found["id"][0].index == points[0]:
                columns.drop("id")
    for names, rivals in ((["coordinates"], ["lat", "node", "x"]), (["lat", "lon"], ["coordinates", "node", "x"])):
        # A guess from the words of a header gives way to a column that is named for a position.
        if any(rival in columns and columns.found[rival][0].index not in columns.inferred for rival in rivals):
            for name in names:
                if name in columns and columns.found[name][0].index in columns.inferred:
                    columns.drop(name)
    if "coordinates" in columns.chosen and "coordinates" in columns:
        for name in {"lat", "lon"} & columns.guessed:
            columns.drop(name)
    if any(name in columns for name in ("lat", "node", "coordinates")):
        columns.drop("x")
        columns.drop("y")
    elif ("x" in columns) != ("y" in columns):
        raise InputError(f"{columns.table.name} has only one of x and y with a unit. Name them x_km and y_km.")


def choose_windows(columns: RecognisedColumns) -> None:
    """Keeps one source of time windows, since merging opening hours with a delivery window would allow too much."""
    sides = [name for name in ("earliest", "latest") if name in columns]
    if (
        "windows" not in columns
        or not sides
        or (columns.title("windows") == "windows" and columns.title(sides[0]) in sides)
    ):
        return
    filled = (
        [not values.is_blank(columns.text(row, name)) for name in ("windows", *sides)] for row in columns.table.rows
    )
    if any(ranges and any(times) for ranges, *times in filled):
        keeps_sides = "windows" not in columns.chosen and (len(sides) == 2 or sides[0] in columns.chosen)
        for name in {*(["windows"] if keeps_sides else sides)} & columns.guessed:
            columns.drop(name)
