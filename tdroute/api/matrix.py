"""`matrix` and `write_matrix`: travel times and distances between any points at any hours, for other solvers."""

import dataclasses
import logging
import numbers
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tdroute.api.addresses import located_places, log_matches
from tdroute.api.read import read_sites
from tdroute.api.write import writing
from tdroute.model.clock import DAY, HOUR, seconds_of
from tdroute.model.places import Place, Stop, located_at, merge_windows
from tdroute.model.travel_matrix import SnappedPoint, TravelMatrix
from tdroute.network.roads import RoadNetwork
from tdroute.paths.table.at_times import Request
from tdroute.paths.table.execution import Execution
from tdroute.progress import Progress, ProgressCallback, ignore_progress
from tdroute.report.matrix_files import MAX_WORKBOOK_CELLS, MAX_WORKBOOK_COLUMNS, WRITERS
from tdroute.schedule.travel.roads import RoadTravel, require_at_most
from tdroute.support.errors import InputError, suggest
from tdroute.support.executors import open_executor
from tdroute.support.files import PathLike, replacing
from tdroute.support.output_files import require_replaceable

Time = float | str  # seconds from midnight, or "HH:MM"

MAX_CELLS = 400_000_000  # origins times destinations times departures; each takes 8 bytes
MAX_POINTS = 100_000
MAX_DEPARTURES = 10_080  # each minute of a week

log = logging.getLogger(__name__)


def matrix(
    points: Any,
    network: RoadNetwork,
    at: Time | Iterable[Time],
    path: PathLike | None = None,
    *,
    destinations: Any = None,
    exact: bool = False,
    threads: int | None = None,
    columns: Mapping[str, str] | None = None,
    progress: ProgressCallback = ignore_progress,
) -> TravelMatrix:
    """Compute the travel time and the distance of the fastest path between each two points, for some departure times.

    Args:
        points: A stops table (a file or a data frame) or a `Problem`, whose depots come first. Or a list of `Stop` and
            `Depot`, (latitude, longitude), nodes or addresses; the last three get their position as their id.
        network: The roads and their traffic.
        at: One departure time or several, as "HH:MM" or in seconds from midnight.
        path: A file to write the result to, as `write_matrix` does.
        destinations: The points to drive to, in any of the same forms. By default, they are the `points`.
        exact: Whether to search the roads from each origin, which is slower than the hierarchy but has no error.
        threads: The number of threads. By default, one for each core.
        columns: The header of each field whose column is not recognised, as for `read`.
        progress: A function that is called with a `Progress` at intervals.

    Returns:
        The matrices. A point that is not on the map causes a warning, and has no way to or from any other.

    Raises:
        InputError: If the points cannot be read, the matrices would be too large, or the file cannot be written.
    """
    departures, origins = _departures(at), _places(points, columns)
    others = [] if destinations is None else _places(destinations, columns)
    rows = np.arange(len(origins))
    request = Request(rows, len(origins) + np.arange(len(others)) if others else rows, np.array(departures))
    _require_room(request, path)
    require_at_most([*origins, *others], MAX_POINTS)
    places = located_places([*origins, *others], network)
    log_matches(places)
    hours = departures[0], departures[-1] + HOUR
    travel = RoadTravel(network, _visited_at(places, departures), 0, None, hours=hours)
    snapped = tuple(_snapped(place, travel, site) for site, place in enumerate(places))
    starts, ends = snapped[: len(origins)], snapped[len(origins) :]
    exact = exact or not travel.tolerance
    with open_executor(threads) as workers:
        execution = Execution(workers.map, workers.threads, lambda done: progress(Progress("paths", done)))
        durations, distances = travel.cells(request, exact, execution)
    found = TravelMatrix(
        origins=starts,
        destinations=ends or starts,
        departures=departures,
        durations=durations,
        distances=distances,
        exact=exact,
        notes=travel.notes,
    )
    if path is not None:
        write_matrix(found, path)
    return found


def write_matrix(matrix: TravelMatrix, path: PathLike) -> None:
    """Write a matrix to a file, in the format that its suffix names. The file is replaced whole, or not at all.

    Args:
        matrix: What `matrix` returned.
        path: A path that ends in `.csv`, `.json`, `.npz` or `.xlsx`.

    Raises:
        InputError: If the format cannot hold this matrix, or the file cannot be written.
    """
    require_writable(Path(path), matrix.durations.shape)
    with writing(path), replacing(path) as scratch, scratch.open("wb") as file:
        WRITERS[Path(path).suffix.lower()](matrix, file)


def require_writable(path: Path, shape: Sequence[int] = (1, 1, 1)) -> None:
    """Raise now the errors that writing a matrix of this shape would raise."""
    if (suffix := path.suffix.lower()) not in WRITERS:
        raise InputError(f'{path}: a matrix cannot be written as "{suffix}". {suggest(suffix, WRITERS)}')
    if suffix == ".xlsx" and (np.prod(shape) > MAX_WORKBOOK_CELLS or shape[-1] > MAX_WORKBOOK_COLUMNS):
        raise InputError(
            f"{path}: a workbook takes at most {MAX_WORKBOOK_CELLS:,} travel times, to {MAX_WORKBOOK_COLUMNS:,} "
            f"destinations, and there are {np.prod(shape):,}, to {shape[-1]:,}. Write .csv or .npz."
        )
    require_replaceable(path)


def _departures(at: Time | Iterable[Time]) -> list[float]:
    times = [at] if isinstance(at, str) or not isinstance(at, Iterable) else list(at)
    if not 0 < len(times) <= MAX_DEPARTURES:
        raise InputError(f"There are {len(times):,} departure times. Give from 1 to {MAX_DEPARTURES:,}.")
    departures = sorted({seconds_of("departure", time) for time in times})
    if departures[-1] > 7 * DAY:
        raise InputError(f"The departure {departures[-1]:.0f} is more than a week away. Give seconds from midnight.")
    return departures


def _places(points: Any, columns: Mapping[str, str] | None) -> list[Place]:
    if isinstance(points, np.ndarray):
        points = points.tolist()
    if isinstance(points, list | tuple):
        points = [_place(str(number), point) for number, point in enumerate(points)]
    return read_sites(points, None, columns)


def _place(name: str, point: Any) -> Place:
    if isinstance(point, Place):
        return point
    if isinstance(point, str | numbers.Integral):
        return Stop(name, **located_at(point if isinstance(point, str) else int(point)))
    try:
        lat, lon = map(float, point)
    except (TypeError, ValueError):
        raise InputError(f"Point {name} is {point!r}. Give (latitude, longitude), a node or an address.") from None
    return Stop(name, lat=lat, lon=lon)


def _require_room(request: Request, path: PathLike | None) -> None:
    shape = len(request.departures), len(request.origins), len(request.destinations)
    if (cells := int(np.prod(shape))) > MAX_CELLS:
        raise InputError(
            f"{shape[1]:,} origins, {shape[2]:,} destinations and {shape[0]:,} departures make {cells:,} travel times; "
            f"the limit is {MAX_CELLS:,}. Ask for fewer departures or origins at once."
        )
    if path is not None:
        require_writable(Path(path), shape)


def _visited_at(places: Sequence[Place], departures: Sequence[float]) -> list[Place]:
    """As in `route`, the hours of travel decide whether a street that closes is driven into, not a stop's own."""
    windows = merge_windows([(departure, departure + HOUR) for departure in departures])
    return [
        dataclasses.replace(place, windows=windows, patterns=(), service=0.0) if isinstance(place, Stop) else place
        for place in places
    ]


def _snapped(place: Place, travel: RoadTravel, site: int) -> SnappedPoint:
    if fault := place.address_fault or travel.location_fault(site):
        log.warning("%s: %s", place.label, fault[1])
        return SnappedPoint(place.id, fault=fault[1])
    position = travel.positions[site]
    lat, lon = (None if degrees is None else round(degrees, 7) for degrees in (position.lat, position.lon))
    return SnappedPoint(place.id, lat, lon, None if position.distance is None else round(position.distance, 1))
