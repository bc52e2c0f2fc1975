"""Runs the searches of one `solve`, one after another, on threads or on a cluster."""

import dataclasses
import functools
import math
from collections.abc import Callable

from tdroute.progress import Progress
from tdroute.search.methods import COST, METHODS
from tdroute.search.methods.hybrid.balancing import mend
from tdroute.search.runtime.context import SearchContext
from tdroute.search.runtime.outcome import Outcome, Task, outcome_of
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.search.runtime.threads import await_all, run_together
from tdroute.support.arrays import NONE
from tdroute.support.executors import Workers


class Searcher:
    """Each search takes a share of the limits. With no limits, the first ends by itself and sets their measure."""

    def __init__(
        self, context: SearchContext, workers: Workers, progress: Callable[[Progress], None], limits: StoppingCriterion
    ) -> None:
        self.context, self._workers, self._progress, self._limits = context, workers, progress, limits
        self._done = self._share = 0.0  # shares of the limits: of the earlier searches, and of the present one
        self._first_iterations = self._iterations = 0  # of the first search, and of the longest

    @property
    def is_interrupted(self) -> bool:
        return self._limits.interrupted.is_set()

    def search(self, task: Task, share: float) -> list[Outcome]:
        """Run the task on every worker."""
        stopping = self._take(share)
        if self._workers.remote:
            outcomes = self._search_remotely(task, stopping)
        else:
            runs = [self.context.run(stopping, number) for number in range(self._workers.count)]
            outcomes = run_together(task, runs, self._report)
        self._iterations = max(self._iterations, *(outcome.iterations for outcome in outcomes))
        self._first_iterations = self._first_iterations or self._iterations
        return outcomes

    def repair(self, start: Outcome, effort: float) -> Outcome:
        """Search on from what is still feasible in the context, for this share of a search's iterations."""
        stopping = StoppingCriterion(iterations=round(effort * self._iterations), interrupted=self._limits.interrupted)
        run = self.context.repair_run(stopping, self._workers.count, start)
        if start.is_balanced:
            run.prepare()
            repaired = mend(run, start)
        else:
            (repaired,) = run_together(METHODS["hybrid"].tasks[COST], [run], lambda run: None)
        if repaired.rank.uncollected_prize > start.rank.uncollected_prize:
            run.insert_unserved()  # serving all comes before even hours, and before a small fleet
            run.set_fleet_limit(NONE)
            run.insert_unserved()
        return outcome_of(run)._replace(is_balanced=start.is_balanced)

    def _take(self, share: float) -> StoppingCriterion:
        limits, is_first = self._limits, not self._share
        self._done, self._share = self._done + self._share, share
        iterations = share * (self._first_iterations if limits.unlimited and not is_first else limits.iterations)
        count = math.ceil(iterations) if iterations < math.inf else iterations
        return StoppingCriterion(share * limits.seconds, count, limits.interrupted)

    def _search_remotely(self, task: Task, stopping: StoppingCriterion) -> list[Outcome]:
        """Run one independent search on each thread of the cluster."""
        remote = dataclasses.replace(stopping, interrupted=self._workers.event())
        submit = self._workers.submitter(functools.partial(self.context.search_alone, task, remote))

        def report() -> None:
            if stopping.interrupted.is_set():
                remote.interrupted.set()
            self._progress(Progress("search", self._overall(stopping)))

        stopping.start()
        try:
            return await_all([submit(number) for number in range(self._workers.count)], stopping, report)
        except BaseException:
            remote.interrupted.set()
            raise

    def _report(self, run: Run) -> None:
        found = (run.best.cost, run.best.unserved_count) if run.best.route_count else (None, 0)
        self._progress(Progress("search", self._overall(run.stopping), *found))

    def _overall(self, stopping: StoppingCriterion) -> float:
        return min(self._done + self._share * stopping.progress, 1.0)
