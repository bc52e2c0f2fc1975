"""Runs tdroute and its peers side by side, and writes tables and plots. It goes on from the results in its folder.

TDROUTE_DATA=... python -m benchmarks.search FOLDER
"""

import argparse
import dataclasses
import json
import os
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from benchmarks.search import convergence, tables
from benchmarks.search.cases import all_cases
from benchmarks.search.entrants import ENTRANTS, Result, run


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cores", type=int, default=os.cpu_count())
    parser.add_argument("--entrants", nargs="*", choices=ENTRANTS, default=ENTRANTS)
    parser.add_argument("--cases", nargs="*", default=[""], help="Only these groups, or names with such a part.")
    parser.add_argument("--time-limit", type=float, help="Seconds for every run, in place of the usual ones.")
    options = parser.parse_args()
    cases = [case._replace(time_limit=options.time_limit) for case in all_cases()]
    log, plans = options.folder / "results.jsonl", options.folder / "plans"
    plans.mkdir(parents=True, exist_ok=True)
    log.touch()
    done = {(result.entrant, result.case, result.seed) for result in _read(log)}
    jobs = [  # the runs of one case follow each other, so that all meet the same machine
        (name, case, seed)
        for case in cases
        for seed in range(options.seeds)
        for name in options.entrants
        if any(word in case.name or word == case.group for word in options.cases)
        if (name, case.name, seed) not in done
        if ENTRANTS[name].enters(case) and (ENTRANTS[name].every_seed or seed == 0)
    ]
    for threads in (1, 2):
        own = [job for job in jobs if ENTRANTS[job[0]].threads == threads]
        _run_all(own, max(options.cores // threads, 1), log, plans)
    runs = tables.frame_of(cases, _read(log))
    (options.folder / "tables.md").write_text(tables.report(runs))
    convergence.plot(runs, options.folder)
    print(tables.report(runs))


def _read(log):
    return [Result(**json.loads(line)) for line in log.read_text().splitlines()]


def _run_all(jobs, processes, log, plans):
    pool = ProcessPoolExecutor(processes)
    try:
        for count, future in enumerate(as_completed([pool.submit(run, *job, plans) for job in jobs]), 1):
            result = future.result()
            with log.open("a") as lines:
                print(json.dumps(dataclasses.asdict(result)), file=lines)
            outcome = f"{result.cost}" + (f" on {result.routes} routes" if result.routes else "")
            print(f"[{count}/{len(jobs)}] {result.case}, {result.entrant}: {outcome}", *result.faults[:1], flush=True)
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    main()
