"""Runs searches side by side, while the calling thread reports progress and listens for Ctrl-C."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait

from tdroute.search.budget import Budget
from tdroute.search.outcome import Outcome, outcome_of, rank_of
from tdroute.search.run import Run
from tdroute.search.team import Team

REPORT_INTERVAL = 0.1  # seconds


def run_together(method: Callable[[Run], None], runs: Sequence[Run], report: Callable[[Run], None]) -> Outcome:
    """On threads of their own, which a second Ctrl-C need not wait for."""

    def work(run: Run, ending: Future[Outcome]) -> None:
        try:
            method(run)
            ending.set_result(outcome_of(run))
        except BaseException as error:
            run.budget.interrupted.set()  # the runs share it
            ending.set_exception(error)

    team = Team(len(runs))
    endings = [Future[Outcome]() for _ in runs]
    for run, ending in zip(runs, endings, strict=True):
        run.team = team
        threading.Thread(target=work, args=(run, ending), daemon=True).start()
    return await_best(endings, runs[0].budget, lambda: report(min(runs, key=rank_of)))


def await_best(endings: Sequence[Future[Outcome]], budget: Budget, report: Callable[[], None]) -> Outcome:
    """Ctrl-C interrupts the budget."""
    while not all(ending.done() for ending in endings):
        try:
            if wait(endings, REPORT_INTERVAL).not_done and budget.started is not None:
                report()
        except KeyboardInterrupt:
            again = budget.interrupted.is_set()
            budget.interrupted.set()
            if again or budget.started is None:  # no plan yet to keep
                raise
    return min((ending.result() for ending in endings), key=lambda outcome: outcome.rank)
