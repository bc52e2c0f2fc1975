"""Runs the searches of one `solve` of a large problem, area by area."""

import functools
from collections.abc import Callable

from tdroute.api.planning.searching import Searcher
from tdroute.progress import Progress
from tdroute.search.areas.context import AreaContext
from tdroute.search.areas.strategy import AreaSearch
from tdroute.search.methods.hybrid import default_iterations
from tdroute.search.runtime.outcome import Outcome
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.search.runtime.threads import await_all, in_background
from tdroute.support.executors import Workers


class AreaSearcher(Searcher):
    def __init__(
        self, context: AreaContext, workers: Workers, progress: Callable[[Progress], None], limits: StoppingCriterion
    ) -> None:
        super().__init__(workers, progress, limits)
        self._context, self._search, self._shown = context, AreaSearch(context, workers), 0.0

    def search(self, share: float) -> list[Outcome]:
        return self._run(self._search.minimise, self._take(share))

    def trace_front(self, share: float) -> list[Outcome]:
        return self._run(self._search.trace_front, self._take(share))

    def balance(self, start: Outcome, share: float) -> list[Outcome]:
        return self._run(functools.partial(self._search.balance, start), self._take(share))

    def repair(self, start: Outcome, effort: float) -> Outcome:
        clock = StoppingCriterion(iterations=round(effort * self._iterations), interrupted=self._limits.interrupted)
        clock.start()
        return await_all([in_background(lambda: [self._search.repair(start, clock)], clock)], clock, lambda: None)[0]

    def _run(self, search: Callable[[StoppingCriterion], list[Outcome]], clock: StoppingCriterion) -> list[Outcome]:
        clock.start(default_iterations(len(self._context.problem.stops), self._context.problem.has_break_rules))
        outcomes = await_all([in_background(lambda: search(clock), clock)], clock, lambda: self._report(clock))
        self._note_iterations(clock.spent)
        return outcomes

    def _report(self, clock: StoppingCriterion) -> None:
        self._shown = max(self._shown, min(self._done + self._share * self._search.progress(clock), 1.0))
        self._progress(Progress("search", self._shown, *self._search.best_so_far))
