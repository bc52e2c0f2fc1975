"""Solves many files, checks each plan, and keeps the results in a file from which a later run resumes."""

import dataclasses
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import Executor, as_completed
from pathlib import Path

from tdroute.checking import check
from tdroute.formats.results import Reference, Result, read_results, write_results
from tdroute.model.errors import InputError
from tdroute.network.roads import RoadNetwork
from tdroute.reading import read
from tdroute.solving import solve
from tdroute.writing import write

BUDGETS = ((200, 10.0), (500, 30.0))  # up to so many stops, so many seconds
LONGEST_BUDGET = 60.0
NOT_INSTANCES = (".sol", ".res", ".bks.Duration.json", ".igp.json.gz", "solutions.json", "README.txt", ".roads.csv.gz")


@dataclasses.dataclass(frozen=True)
class Settings:
    """What all runs share."""

    method: str = "hybrid"
    objective: str | None = None
    time_limit: float | None = None
    iterations: int | None = None
    rounding: str | None = None
    capacity: float | tuple[float, ...] | None = None
    road_map: str | None = None
    traffic: str | None = None

    def __str__(self) -> str:
        return " ".join(f"{name}={value}" for name, value in dataclasses.asdict(self).items() if value is not None)


def instance_files(paths: Sequence[Path]) -> list[Path]:
    """Folders stand for their files. Solutions and other side files, which a wildcard catches too, are left out."""
    files = (file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path]))
    return list(dict.fromkeys(file for file in files if not file.is_dir() and not file.name.endswith(NOT_INSTANCES)))


def bench(
    files: Sequence[Path],
    seeds: int,
    settings: Settings,
    references: dict[Path, Reference],
    output: Path,
    plans: Path | None,
    executor: Executor,
) -> Generator[Result, None, None]:
    """Each result as it is known, those already in `output` first. Closing it ends the runs under way."""
    kept = {result.key: result for result in read_results(output)} if output.exists() else {}
    futures, stop = [], threading.Event()
    try:
        for file in files:
            reference = references.get(file.resolve(), Reference())
            own = dataclasses.replace(settings, rounding=settings.rounding or reference.rounding)
            for seed in range(seeds):
                known = kept.get((str(file.resolve()), seed, str(own)))
                if known is not None and known.cost is not None:
                    yield dataclasses.replace(known, best_known=reference.best_known)
                else:
                    futures.append(executor.submit(run_once, file, seed, own, reference.best_known, plans, stop))
        for future in as_completed(futures):
            result = future.result()
            kept[result.key] = result
            write_results(output, list(kept.values()))
            yield result
    finally:
        for future in futures:
            future.cancel()
        stop.set()


def run_once(
    file: Path,
    seed: int,
    settings: Settings,
    best_known: float | None,
    plans: Path | None,
    stop: threading.Event,
) -> Result:
    started = time.monotonic()
    result = Result(str(file.resolve()), file.resolve().parent.name, seed, str(settings), best_known=best_known)
    try:
        network = None if settings.road_map is None else RoadNetwork.read(settings.road_map, traffic=settings.traffic)
        problem = read(file, rounding=None if network else settings.rounding, capacity=settings.capacity)
        limit = settings.time_limit
        if limit is None and settings.iterations is None:
            limit = next((seconds for stops, seconds in BUDGETS if len(problem.stops) <= stops), LONGEST_BUDGET)
        plan = solve(
            problem,
            network,
            method=settings.method,
            objective=settings.objective,
            time_limit=limit,
            iterations=settings.iterations,
            seed=seed,
            threads=1,
            stop=stop,
        )
        if plans is not None:
            write(plan, plans / f"{result.family}-{file.name}-{seed}.json")
    except InputError as error:
        return dataclasses.replace(result, faults=str(error))
    verdict = check(problem, plan, network)
    return dataclasses.replace(
        result,
        stops=len(problem.stops),
        routes=len(plan.routes),
        cost=verdict.cost,
        seconds=time.monotonic() - started,
        faults=" ".join(verdict.faults[:3]),
    )
