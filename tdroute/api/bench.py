"""Solves many files, checks each plan, and keeps the results in a file from which a later run resumes."""

import dataclasses
import functools
import itertools
import threading
import time
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tdroute.api.check import check
from tdroute.api.options import SolveOptions
from tdroute.api.read import read
from tdroute.api.solve import solve_with
from tdroute.api.write import write_or_divert
from tdroute.formats.bench_results import Reference, Result, read_results, write_results
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.network.roads import RoadNetwork
from tdroute.support.errors import InputError
from tdroute.support.executors import Workers
from tdroute.support.output_files import save_or_divert

TIME_LIMITS = ((200, 10.0), (500, 30.0))  # pairs of the most stops and the seconds that such a file gets
LONGEST_TIME_LIMIT = 60.0
NOT_INSTANCES = (
    "*.sol", "*.res", "*.tour", "*.tour.gz", "*solutions.json", "*.bks.*.json", "*.igp.json*", "*.atf.json*",
    "*README.txt", "format.txt", "*.roads.csv.gz",
)  # fmt: skip


@dataclasses.dataclass(frozen=True)
class Settings:
    """What all runs share: the search options, and how the files and the map are read."""

    options: SolveOptions
    rounding: str | None = None
    capacity: float | tuple[float, ...] | None = None
    road_map: str | None = None
    traffic: str | None = None

    def __str__(self) -> str:
        """The text by which a results file identifies these settings, so that a later run can resume it."""
        defaults = vars(SolveOptions())
        changed = {name: value for name, value in vars(self.options).items() if value != defaults[name]}
        shown = {"method": self.options.method} | changed | vars(self) | {"options": None}
        return " ".join(f"{name}={value}" for name, value in shown.items() if value is not None)


def instance_files(paths: Sequence[Path]) -> list[Path]:
    """The instance files among these files and in these folders. Solutions and other side files are left out."""
    files = (file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path]))
    return list(dict.fromkeys(file for file in files if not file.is_dir() and not any(map(file.match, NOT_INSTANCES))))


class Job(NamedTuple):
    """One run of one file, as it is sent to a worker."""

    result: Result  # with the fields that are known before the run
    problem: Problem | None  # None if its file cannot be read


def bench(
    files: Sequence[Path],
    seeds: int,
    settings: Settings,
    references: dict[Path, Reference],
    output: Path,
    plans: Path | None,
    workers: Workers,
) -> Generator[Result, None, None]:
    """Yield the results already in `output`, and then each new one. Closing the generator ends the runs under way.

    Files are read and written here, so that workers on other machines need no shared folder.
    """
    results = {result.key: result for result in read_results(output)} if output.exists() else {}
    pending = []
    for file, seed in itertools.product(files, range(seeds)):
        reference = references.get(file.resolve(), Reference())
        file_settings = dataclasses.replace(settings, rounding=settings.rounding or reference.rounding)
        best: dict[str, Any] = {"best_known": reference.best_known, "best_fleet": reference.best_fleet}
        result = Result(str(file.resolve()), file.resolve().parent.name, seed, str(file_settings), **best)
        if (known := results.get(result.key)) is not None and known.cost is not None:
            yield dataclasses.replace(known, **best)
        else:
            pending.append((file, file_settings, result))
    network = None if settings.road_map is None else RoadNetwork.read(settings.road_map, traffic=settings.traffic)
    stop = workers.event()
    run = functools.partial(run_once, settings, network, stop)
    try:
        for result, plan in workers.map(run, itertools.starmap(_job, pending), in_order=False):
            if plans is not None and plan is not None:
                write_or_divert(plan, plans / f"{result.family}-{Path(result.file).name}-{result.seed}.json")
            results[result.key] = result
            output = save_or_divert(output, lambda path: write_results(path, list(results.values())))
            yield result
    finally:
        stop.set()


def default_time_limit(problem: Problem) -> float:
    return next((seconds for stops, seconds in TIME_LIMITS if len(problem.stops) <= stops), LONGEST_TIME_LIMIT)


def _job(file: Path, settings: Settings, result: Result) -> Job:
    try:
        return Job(
            result, read(file, rounding=None if settings.road_map else settings.rounding, capacity=settings.capacity)
        )
    except InputError as error:
        return Job(dataclasses.replace(result, faults=str(error)), None)


def run_once(
    settings: Settings, network: RoadNetwork | None, stop: threading.Event, job: Job
) -> tuple[Result, Plan | None]:
    """Solve one file on one thread, and check the plan."""
    (result, problem), started = job, time.monotonic()
    if problem is None:
        return result, None
    options = dataclasses.replace(settings.options, seed=result.seed, threads=1, stop=stop)
    if options.time_limit is None and options.iterations is None:
        options = dataclasses.replace(options, time_limit=default_time_limit(problem))
    try:
        plan = solve_with(problem, network, options)
    except InputError as error:
        return dataclasses.replace(result, faults=str(error)), None
    verdict = check(problem, plan, network)
    result = dataclasses.replace(
        result,
        stops=len(problem.stops),
        routes=len(plan.routes),
        cost=verdict.cost,
        seconds=time.monotonic() - started,
        faults=" ".join(verdict.faults[:3]),
    )
    return result, dataclasses.replace(plan, problem=None, network=None)
