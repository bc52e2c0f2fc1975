"""`locate`: finds the addresses of a stops table on the map, and writes the table back with their coordinates."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tdroute.api.addresses import located_places
from tdroute.api.read import read_sites
from tdroute.api.write import write_bytes, writing
from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.located_table import located_csv, located_rows, with_numbers
from tdroute.formats.tables.stops_table import read_stops
from tdroute.model.places import Place
from tdroute.model.problem import Problem
from tdroute.report.sheet import workbook
from tdroute.support.errors import InputError
from tdroute.support.files import PathLike
from tdroute.support.output_files import require_replaceable

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


def locate(
    sites: Any, network: "RoadNetwork", path: PathLike | None = None, *, columns: Mapping[str, str] | None = None
) -> list[Place]:
    """Look up addresses in the map's own address tags. `solve` and the other functions do this by themselves.

    Args:
        sites: A stops table (a file or a data frame), a `Problem`, or a list of `Stop` and `Depot`.
        network: Roads that were read from OpenStreetMap.
        path: A `.csv` or `.xlsx` file to write the stops table to, with the coordinates and matches filled in.
        columns: The header of each field whose column is not recognised, as for `read`.

    Returns:
        The places, in their order. Each that had only an address now has a `match`, and coordinates if it was found.

    Raises:
        InputError: If the sites cannot be read, the map has no address tags, or the file cannot be written.
    """
    if isinstance(sites, Problem | list | tuple):
        if path is not None:
            raise InputError(f"{path}: only a stops table can be written back. Give its file or its data frame.")
        return located_places(read_sites(sites), network)
    if path is not None:
        if Path(path).suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{path}: the located table is written as .csv or .xlsx. Choose one of them.")
        require_replaceable(Path(path))
    table = read_stops(sites, columns, types=None)
    places = located_places(table.places, network)
    if path is not None:
        with writing(path):
            entries = [entry._replace(place=place) for entry, place in zip(table.entries, places, strict=True)]
            write_bytes(path, _content(table.columns, entries, Path(path).suffix.lower()))
    return places


def _content(columns: Columns, entries: Sequence[Entry], suffix: str) -> bytes:
    rows = located_rows(columns, entries)
    return located_csv(rows, columns) if suffix == ".csv" else workbook({"Stops": with_numbers(rows, columns)})
