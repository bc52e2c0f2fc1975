"""Runs the searches of one `solve`, one after another, on threads or on a cluster."""

import abc
import dataclasses
import functools
import math
from collections.abc import Callable

from tdroute.progress import Progress
from tdroute.search.methods import COST, FLEET, FRONT, Method
from tdroute.search.methods.hybrid import hybrid_balance, hybrid_repair
from tdroute.search.runtime.context import SearchContext
from tdroute.search.runtime.outcome import Outcome, Task
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.search.runtime.threads import await_all, run_together
from tdroute.support.executors import Workers


class Searcher(abc.ABC):
    """Each search takes a share of the limits. With no limits, the first ends by itself and sets their measure."""

    def __init__(self, workers: Workers, progress: Callable[[Progress], None], limits: StoppingCriterion) -> None:
        self._workers, self._progress, self._limits = workers, progress, limits
        self._done = self._share = 0.0  # shares of the limits: of the earlier searches, and of the present one
        self._first_iterations = self._iterations = 0  # of the first search, and of the longest

    @property
    def is_interrupted(self) -> bool:
        return self._limits.interrupted.is_set()

    @abc.abstractmethod
    def search(self, share: float) -> list[Outcome]:
        """Candidates for the best solution."""

    @abc.abstractmethod
    def trace_front(self, share: float) -> list[Outcome]:
        """Candidates for the front of fleet size against cost."""

    @abc.abstractmethod
    def balance(self, start: Outcome, share: float) -> list[Outcome]:
        """Candidates for the evenest solution with this one's fleet."""

    @abc.abstractmethod
    def repair(self, start: Outcome, effort: float) -> Outcome:
        """Search on from what is still feasible in the context, for this share of a search's iterations."""

    def _take(self, share: float) -> StoppingCriterion:
        limits, is_first = self._limits, not self._share
        self._done, self._share = self._done + self._share, share
        iterations = share * (self._first_iterations if limits.unlimited and not is_first else limits.iterations)
        count = math.ceil(iterations) if iterations < math.inf else iterations
        return StoppingCriterion(share * limits.seconds, count, limits.interrupted)

    def _note_iterations(self, count: int) -> None:
        self._iterations = max(self._iterations, count)
        self._first_iterations = self._first_iterations or self._iterations

    def _overall(self, stopping: StoppingCriterion) -> float:
        return min(self._done + self._share * stopping.progress, 1.0)


class WholeSearcher(Searcher):
    """Every worker searches the whole problem."""

    def __init__(
        self,
        context: SearchContext,
        method: Method,
        workers: Workers,
        progress: Callable[[Progress], None],
        limits: StoppingCriterion,
    ) -> None:
        super().__init__(workers, progress, limits)
        self._context, self._method = context, method

    def search(self, share: float) -> list[Outcome]:
        return self._run(self._method.tasks[FLEET if self._context.objective == "vehicles" else COST], share)

    def trace_front(self, share: float) -> list[Outcome]:
        return self._run(self._method.tasks[FRONT], share)

    def balance(self, start: Outcome, share: float) -> list[Outcome]:
        return self._run(functools.partial(hybrid_balance, start), share)

    def repair(self, start: Outcome, effort: float) -> Outcome:
        stopping = StoppingCriterion(iterations=round(effort * self._iterations), interrupted=self._limits.interrupted)
        run = self._context.run(stopping, self._workers.count)
        return run_together(functools.partial(hybrid_repair, start), [run], lambda run: None)[0]

    def _run(self, task: Task, share: float) -> list[Outcome]:
        stopping = self._take(share)
        if self._workers.remote:
            outcomes = self._run_remotely(task, stopping)
        else:
            runs = [self._context.run(stopping, number) for number in range(self._workers.count)]
            outcomes = run_together(task, runs, self._report)
        self._note_iterations(max(outcome.iterations for outcome in outcomes))
        return outcomes

    def _run_remotely(self, task: Task, stopping: StoppingCriterion) -> list[Outcome]:
        """Run one independent search on each thread of the cluster."""
        remote = dataclasses.replace(stopping, interrupted=self._workers.event())
        submit = self._workers.submitter(functools.partial(self._context.search_alone, task, remote))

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
