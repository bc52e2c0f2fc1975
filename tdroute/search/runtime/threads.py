"""Runs searches side by side, while the calling thread reports progress and listens for Ctrl-C."""

import functools
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait

from tdroute.search.runtime.outcome import Outcome, Task, rank_of
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.search.runtime.team import Team

REPORT_INTERVAL = 0.1  # seconds

SearchFuture = Future[list[Outcome]]


def in_background(search: Callable[[], list[Outcome]], stopping: StoppingCriterion) -> SearchFuture:
    """Start the search on a daemon thread, so that a second Ctrl-C need not wait for it. A failure interrupts all."""

    def work() -> None:
        try:
            future.set_result(search())
        except BaseException as error:
            stopping.interrupted.set()
            future.set_exception(error)

    future = SearchFuture()
    threading.Thread(target=work, daemon=True).start()
    return future


def run_together(task: Task, runs: Sequence[Run], report: Callable[[Run], None]) -> list[Outcome]:
    """Run the task once for each run, each on its own thread."""
    team = Team(len(runs))
    for run in runs:
        run.team = team
    futures = [in_background(functools.partial(task, run), run.stopping) for run in runs]
    try:
        return await_all(futures, runs[0].stopping, lambda: report(min(runs, key=rank_of)))
    except Exception:  # for example from the progress callback
        wait(futures)
        raise


def await_all(
    futures: Sequence[SearchFuture], stopping: StoppingCriterion, report: Callable[[], None]
) -> list[Outcome]:
    """Wait for the searches, and report meanwhile. A first Ctrl-C ends them early, and a second one raises."""
    while not all(future.done() for future in futures):
        try:
            if wait(futures, REPORT_INTERVAL).not_done and stopping.has_started:
                report()
        except KeyboardInterrupt:
            again = stopping.interrupted.is_set()
            stopping.interrupted.set()
            if again or not stopping.has_started:  # no plan yet to keep
                raise
        except BaseException:
            stopping.interrupted.set()
            raise
    return [outcome for future in futures for outcome in future.result()]
