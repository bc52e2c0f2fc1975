"""Runs searches on threads, while the calling thread reports progress and listens for Ctrl-C."""

import threading
from collections.abc import Callable, Sequence

from tdroute.search.fleet_size import fleet_size
from tdroute.search.run import Run

REPORT_INTERVAL = 0.1  # seconds


def run_together(method: Callable[[Run], None], runs: Sequence[Run], report: Callable[[Run], None]) -> Run:
    """The run that ends with the best solution."""
    failures: list[BaseException] = []

    def work(run: Run, finished: threading.Event) -> None:
        try:
            method(run)
        except BaseException as error:
            failures.append(error)
            run.budget.interrupted.set()
        finally:
            finished.set()

    endings = [threading.Event() for _ in runs]
    for run, finished in zip(runs, endings, strict=True):
        threading.Thread(target=work, args=(run, finished), daemon=True).start()
    while waiting := [finished for finished in endings if not finished.is_set()]:
        try:
            if not waiting[0].wait(REPORT_INTERVAL) and runs[0].budget.started is not None:
                report(min(runs, key=_rank))
        except KeyboardInterrupt:
            again = runs[0].budget.interrupted.is_set()
            runs[0].budget.interrupted.set()  # the runs share it
            if again or runs[0].budget.started is None:  # no plan yet to keep
                raise
    if failures:
        raise failures[0]
    return min(runs, key=_rank)


def _rank(run: Run) -> tuple[float, int, float]:
    totals = run.search.best.totals[0]
    return totals["shortfall"], fleet_size(run.search.best) * run.fewest_vehicles, totals["cost"]
