"""`prepare`: does once all the work on a map that does not depend on the stops, and keeps it in a file."""

import dataclasses
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, CancelledError, wait
from pathlib import Path
from typing import Any

from tdroute.api.write import writing
from tdroute.model.profile import Profile
from tdroute.model.vehicle import TravelMode
from tdroute.network.addresses.loading import address_index
from tdroute.network.derived import Recording
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.importers.prepared_file import write_prepared
from tdroute.network.provenance import recorded
from tdroute.network.roads import RoadNetwork
from tdroute.paths.table.build import DEFAULT_TOLERANCE
from tdroute.paths.table.execution import Execution
from tdroute.progress import Progress, ProgressCallback, ignore_progress
from tdroute.schedule.travel.prepared import prepared_map
from tdroute.support.errors import InputError
from tdroute.support.executors import Workers, open_executor
from tdroute.support.files import PathLike
from tdroute.support.output_files import require_replaceable

REPORT_INTERVAL = 0.2  # seconds

Task = Callable[[RoadGraph, Execution], None]


def prepare(
    source: Any,
    path: PathLike,
    *,
    traffic: Any = None,
    profile: Profile | str | None = None,
    weekday: str | None = None,
    closures: Any = None,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
) -> RoadNetwork:
    """Prepare a map for planning, and store it in a file that `RoadNetwork.read` and any `--map` take.

    The file holds the roads, their traffic, the indexes for snapping and addresses, and the hierarchies of fastest and
    shortest paths. An earlier file of that name stays whole until the new one is complete.

    Args:
        source: A map as for `RoadNetwork.read`, which may be a prepared one; a networkx graph; or a `RoadNetwork`.
        path: The file to write, such as "city.tdmap".
        traffic: A preset or a traffic table, as for `RoadNetwork.read`.
        profile: A `Profile` or its name, as for `RoadNetwork.read`.
        weekday: The weekday of day 1, as for `RoadNetwork.read`.
        closures: Closures and slow zones, as for `RoadNetwork.read`.
        threads: The number of threads. By default, one for each core.
        progress: A function that is called with a `Progress` at intervals.

    Returns:
        The network, as it is read from the new file.

    Raises:
        InputError: If the map cannot be read, or the file cannot be written.
    """
    path = Path(path)
    require_replaceable(path)
    network = _network(source, traffic=traffic, profile=profile, weekday=weekday, closures=closures)
    if network.source.path is not None and network.source.path.resolve() == path.resolve():
        raise InputError(f"{path} is the map itself, and would be overwritten. Choose another name.")
    inputs, store = recorded(network), Recording(network.derived)
    with open_executor(threads) as workers:
        _run_tasks(dataclasses.replace(network, derived=store), workers, progress)
    with writing(path):
        write_prepared(path, network, inputs, store.sections())
    progress(Progress("map", 1.0))
    return RoadNetwork.read(path)


def _network(source: Any, **options: Any) -> RoadNetwork:
    given = {name: value for name, value in options.items() if value is not None}
    if not isinstance(source, RoadNetwork):
        is_graph = hasattr(source, "edges") and not hasattr(source, "columns")
        return RoadNetwork.from_graph(source, **given) if is_graph else RoadNetwork.read(source, **given)
    if given:
        raise InputError(f"A RoadNetwork is prepared as it is. Give {' and '.join(given)} to RoadNetwork.read instead.")
    return source.for_mode(TravelMode())  # a speed factor belongs to a vehicle, and not to the map


def _fastest_paths(network: RoadGraph, execution: Execution) -> None:
    prepared_map(network).fastest(0.0, DEFAULT_TOLERANCE, execution)
    prepared_map(network).order("time", execution.advance)  # new traffic needs it, even if this hierarchy was at hand


def _shortest_paths(network: RoadGraph, execution: Execution) -> None:
    prepared_map(network).shortest(execution)
    prepared_map(network).order("length", execution.advance)


def _indexes(network: RoadGraph, execution: Execution) -> None:
    network.build_indexes()
    execution.advance(0.5)
    address_index(network)


TASKS: dict[Task, float] = {_fastest_paths: 0.55, _shortest_paths: 0.3, _indexes: 0.1}  # with their shares of the time


def _run_tasks(network: RoadGraph, workers: Workers, progress: ProgressCallback) -> None:
    """Runs the tasks side by side. If one fails or the user interrupts, the others end at their next report."""
    done, ending = dict.fromkeys(TASKS, 0.0), threading.Event()

    def run(task: Task) -> None:
        def advance(share: float) -> None:
            if ending.is_set():
                raise CancelledError
            done[task] = max(done[task], share)

        advance(0.0)
        task(network, Execution(threads=workers.threads, advance=advance))
        advance(1.0)

    try:
        pending = set(map(workers.submitter(run), TASKS))
        while pending:
            progress(Progress("map", sum(share * done[task] for task, share in TASKS.items())))
            finished, pending = wait(pending, REPORT_INTERVAL, FIRST_EXCEPTION)
            for future in finished:
                future.result()
    finally:
        ending.set()
