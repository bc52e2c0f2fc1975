"""`build_paths` and `read_paths`: the dominant shortest-path structure of a whole day, kept in a file."""

import functools
import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tdroute.api.addresses import located_places, log_matches
from tdroute.api.read import read_sites
from tdroute.api.write import writing
from tdroute.model.clock import seconds_of
from tdroute.model.places import Place
from tdroute.model.problem import Problem
from tdroute.network.roads import RoadNetwork
from tdroute.paths.best_paths import best_paths
from tdroute.paths.driving import path_function
from tdroute.paths.table.block import Block, Rows, assemble
from tdroute.paths.table.build import build_blocks
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.storage import StoredBlocks, store
from tdroute.progress import Progress, ProgressCallback, ignore_progress
from tdroute.schedule.travel.legs import Leg
from tdroute.schedule.travel.modes import networks_of
from tdroute.schedule.travel.roads import RoadTravel, require_at_most
from tdroute.schedule.travel.stored import built_for, describe, require_match, whole_day
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.errors import InputError, suggest
from tdroute.support.executors import open_executor
from tdroute.support.files import PathLike
from tdroute.support.output_files import require_replaceable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Id = str | int
Time = float | str  # seconds from midnight, or "HH:MM"

MAX_SITES = 5000  # each pair has a function of its own
OUTDATED = (
    "The rules for reading maps have changed since %s was built. %s. Run tdroute paths again to bring it up to date."
)

log = logging.getLogger(__name__)


class PathStructure:
    """The fastest paths between sites, at every time of day. Get one from `build_paths` or `read_paths`.

    Times come from the stored arrival functions, and are within the tolerance. Paths and distances are computed on the
    network, and are exact.

    Attributes:
        tolerance: The error allowed in the travel times, in seconds.
        ids: The ids of the sites.
    """

    def __init__(self, blocks: StoredBlocks, network: RoadNetwork) -> None:
        is_current, self._cycle = require_match(blocks, network)
        if not is_current:
            log.warning(OUTDATED, blocks.name, "Its travel times follow the earlier rules")
        self._blocks, self._network = blocks, network
        self.tolerance = blocks.description.tolerance
        self.ids: Sequence[str] = tuple(site["id"] for site in blocks.description.sites)
        self._sites = {name: site for site, name in enumerate(self.ids)}

    def __repr__(self) -> str:
        return f"<PathStructure {self._blocks.name!r}: {len(self.ids):,} sites, tolerance {self.tolerance:g} s>"

    def arrival(self, origin: Id, destination: Id, departure: Time) -> float:
        """Look up the earliest arrival for a departure time.

        Args:
            origin: The id of the site to leave.
            destination: The id of the site to reach.
            departure: The departure time, as "HH:MM" or in seconds from midnight.

        Returns:
            Seconds from midnight, or infinity if there is no path.
        """
        return self._look_up(origin, destination, seconds_of("departure", departure), forwards=True)

    def latest_departure(self, origin: Id, destination: Id, arrival: Time) -> float:
        """Look up the latest departure that arrives by a given time.

        Args:
            origin: The id of the site to leave.
            destination: The id of the site to reach.
            arrival: The time to arrive by, as "HH:MM" or in seconds from midnight.

        Returns:
            Seconds from midnight, which are negative for the day before, or minus infinity if there is no path.
        """
        return self._look_up(origin, destination, seconds_of("arrival", arrival), forwards=False)

    def distance(self, origin: Id, destination: Id, departure: Time) -> float:
        """Compute the length of the fastest path for a departure time.

        Args:
            origin: The id of the site to leave.
            destination: The id of the site to reach.
            departure: The departure time, as "HH:MM" or in seconds from midnight.

        Returns:
            Metres, or infinity if there is no path.
        """
        leg = self._leg(origin, destination, departure)
        return math.inf if leg is None else leg.distance

    def path(self, origin: Id, destination: Id, departure: Time) -> list[int | str]:
        """Compute the fastest path for a departure time.

        Args:
            origin: The id of the site to leave.
            destination: The id of the site to reach.
            departure: The departure time, as "HH:MM" or in seconds from midnight.

        Returns:
            The ids of the map's nodes along the path, or an empty list if there is no path.
        """
        leg = self._leg(origin, destination, departure)
        return [] if leg is None else self._travel.nodes(self._site(origin), leg)

    def changes(self, origin: Id, destination: Id) -> list[float]:
        """Find the departure times at which a different path becomes the fastest.

        Args:
            origin: The id of the site to leave.
            destination: The id of the site to reach.

        Returns:
            Seconds from midnight, in rising order.
        """
        return [time for time, _ in self._best_paths(origin, destination)[1:]]

    def matrix(self, at: Time) -> FloatArray:
        """Look up the travel times between all sites for one departure time.

        Args:
            at: The departure time, as "HH:MM" or in seconds from midnight.

        Returns:
            Seconds, with a row for each origin and a column for each destination, in the order of `ids`.
        """
        rows = Rows(self._blocks, np.arange(len(self.ids)), self._cycle)
        return assemble([rows], np.full((len(self.ids), 2), seconds_of("departure", at)), varying=False).least_time

    def plot(self, origin: Id, destination: Id) -> "Figure":
        """Plot the travel time of each path that is the fastest at some hour, and their lower envelope.

        Args:
            origin: The id of the site to leave.
            destination: The id of the site to reach.

        Returns:
            A matplotlib figure.
        """
        from tdroute.report.envelope import Curve, envelope_figure

        graph, curves = self._travel.sites.whole, dict[bytes, Curve]()
        for _, arcs in self._best_paths(origin, destination):
            function = path_function(graph, arcs, 0.0, whole_day(self._network))
            curves[arcs.tobytes()] = Curve(function, float(graph.arcs["length"][arcs].sum()))
        if not curves:
            raise InputError(f'No way leads from "{origin}" to "{destination}". Choose another pair.')
        return envelope_figure(list(curves.values()), f"From {origin} to {destination}")

    @functools.cached_property
    def _travel(self) -> RoadTravel:
        return RoadTravel(self._network, [Place(**site) for site in self._blocks.description.sites], 0, self.tolerance)

    @functools.cached_property
    def _rows(self) -> dict[int, tuple[Block, int]]:
        return {origin: (block, row) for block in self._blocks for row, origin in enumerate(block.origins.tolist())}

    def _site(self, name: Id) -> int:
        if str(name) not in self._sites:
            raise InputError(f'{self._blocks.name} has no site "{name}". {suggest(str(name), self.ids)}')
        return self._sites[str(name)]

    def _look_up(self, origin: Id, destination: Id, time: float, forwards: bool) -> float:
        block, row = self._rows[self._site(origin)]
        departures, travel = block.functions.of(row * len(self.ids) + self._site(destination))
        if not len(travel):
            return math.inf if forwards else -math.inf
        known = departures if forwards else departures + travel
        within = known[0] + (time - known[0]) % self._cycle if self._cycle < math.inf else time
        return time + float(np.interp(within, known, travel)) * (1 if forwards else -1)

    def _leg(self, origin: Id, destination: Id, departure: Time) -> Leg | None:
        return self._travel.fastest(self._site(origin), self._site(destination), seconds_of("departure", departure))

    def _best_paths(self, origin: Id, destination: Id) -> list[tuple[float, IntArray]]:
        sites = self._travel.sites
        ends = sites.sources[self._site(origin)], sites.targets[self._site(destination)]
        return best_paths(sites.whole, *ends, whole_day(self._network))


def read_paths(path: PathLike, network: RoadNetwork) -> PathStructure:
    """Open a path structure that `build_paths` or `tdroute paths` wrote.

    If the rules for reading its map have changed since, it warns, and its travel times are those that were stored.

    Args:
        path: The structure's file.
        network: The roads and the traffic that it was built for.

    Returns:
        The structure, which can be queried or passed to `solve` as `paths`.

    Raises:
        InputError: If the file is damaged, or was built for other roads or other traffic.
    """
    return PathStructure(StoredBlocks(path), network)


def build_paths(
    sites: Any,
    network: RoadNetwork,
    path: PathLike,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    columns: Mapping[str, str] | None = None,
    progress: ProgressCallback = ignore_progress,
) -> PathStructure:
    """Build the whole day's fastest paths between sites, and store them in a file.

    After an interruption, the same call resumes the build.

    Args:
        sites: A stops table (a file or a data frame), a `Problem`, or a list of `Stop` and `Depot`.
        network: The roads and their traffic.
        path: The file to write.
        tolerance: The error allowed in the travel times, in seconds; 0 is exact. By default 10, or 0 on a small graph.
        threads: The number of threads. By default, one for each core.
        cluster: The address of a Dask scheduler, whose workers then build the paths.
        columns: The header of each field whose column is not recognised, as for `read`.
        progress: A function that is called with a `Progress` at intervals.

    Returns:
        The structure, which can be queried or passed to `solve` as `paths`.

    Raises:
        InputError: If the sites cannot be read, or the file cannot be written.
    """
    require_replaceable(Path(path))
    places = located_places(read_sites(sites, None, columns), network)
    require_at_most(places, MAX_SITES)
    log_matches(places)
    travel = RoadTravel(network, [_bare(place) for place in places], 0, tolerance)
    for site, place in enumerate(places):
        if fault := place.address_fault or travel.location_fault(site):
            log.warning("%s: %s", place.label, fault[1])
    spans = np.tile([0.0, whole_day(network)], (len(places), 1))
    with open_executor(threads, cluster) as workers, writing(path):
        execution = Execution(workers.map, workers.threads, lambda done: progress(Progress("paths", done)))

        def build(done: list[int]) -> Iterator[Block]:
            if done:
                log.info("Resuming: %d of %d sites were done.", len(done), len(places))
            wanted = [(np.arange(len(places)), np.arange(len(places)))]
            return build_blocks(travel.job(spans, execution), wanted, done=done)

        store(path, describe(places, network, travel.tolerance), build)
    return PathStructure(StoredBlocks(path, trusted=True), network)


def _bare(place: Place) -> Place:
    """A structure knows its sites by location alone, so windows and kerb sides must not move them."""
    return Place(place.id, lat=place.lat, lon=place.lon, node=place.node, source=place.source)


def stored_blocks(paths: PathLike | PathStructure, network: RoadNetwork, problem: Problem) -> StoredBlocks | None:
    """The blocks of a structure for one of the fleet's networks, or None if they may break the present rules."""
    blocks = paths._blocks if isinstance(paths, PathStructure) else StoredBlocks(paths)
    if require_match(blocks, built_for(blocks, list(networks_of(problem, network).values()))).is_current:
        return blocks
    log.warning(OUTDATED, blocks.name, "So the paths for this plan are built afresh")
    return None
