"""Builds the paths that a search needs: one table of all pairs, or the means to make one for each area."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from tdroute.api.options import SolveOptions
from tdroute.model.daytime import daytime_versions
from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.layers import Layer
from tdroute.progress import Progress
from tdroute.schedule.travel.legs import Travel
from tdroute.search.areas.context import AreaContext
from tdroute.search.areas.sizes import WHOLE, AreaCounts, area_counts, require_memory
from tdroute.search.runtime.context import Context, SearchContext
from tdroute.support.executors import Workers

Built = TypeVar("Built")
AnyContext = TypeVar("AnyContext", bound=Context)


def context_for(
    problem: Problem, travel: Travel, objective: str, with_short_paths: bool, options: SolveOptions, workers: Workers
) -> SearchContext | AreaContext:
    counts, spans = _area_counts(problem, travel, options, workers), problem.departure_spans()
    spans[:, 1] += (problem.days - 1) * travel.day_length
    versions, day_length, seed = daytime_versions(problem), travel.day_length, options.seed

    def by_mode(build: Callable[[Travel, Execution], Built]) -> list[Built]:
        """Modes that share their roads and speeds share their paths too."""
        travels, built = [travel.of(mode) for mode in problem.travel_modes], dict[Travel, Built]()

        def advance(done: float) -> None:
            options.progress(Progress("paths", (len(built) + done) / len(set(travels))))

        for own in dict.fromkeys(travels):
            advance(0.0)
            built[own] = build(own, Execution(workers.map, workers.threads, advance))
        return [built[own] for own in travels]

    def layer(own: Travel, execution: Execution) -> Layer:
        table = own.table(spans, execution)
        return Layer(table, own.short_paths(spans, table, execution)) if with_short_paths else Layer(table)

    if counts != WHOLE:
        tabulators = by_mode(lambda own, execution: own.tabulator(spans, with_short_paths, execution))
        return _strictest(AreaContext(own, objective, tabulators, day_length, seed, counts) for own in versions)
    layers = by_mode(layer)
    return _strictest(SearchContext(own, objective, layers, day_length, seed) for own in versions)


def _area_counts(problem: Problem, travel: Travel, options: SolveOptions, workers: Workers) -> AreaCounts:
    """Routes through zones cross the whole city, and stored paths are there to be used, so both prefer one table."""
    if options.method != "hybrid":
        require_memory(problem, travel.varies, 1, 1, 'Use the method "hybrid", which plans large problems by area.')
        return WHOLE
    counts = area_counts(problem, travel.varies, workers.count, bool(problem.supply_points or options.paths))
    threads = 1 if workers.remote else workers.count
    remedy = (
        "Use fewer threads" if min(counts.first, threads) > 1 else "Add vehicles, so that it can be planned by area"
    )
    require_memory(problem, travel.varies, counts.first, threads, f"{remedy}, or split it.")
    return counts


def _strictest(contexts: Iterable[AnyContext]) -> AnyContext:
    """Of several versions of a problem, the first in which greedy insertion serves as much as in any."""
    first, *others = contexts
    best, least = first, math.inf
    for context in [first, *others] if others else []:
        prizes = prizes_of(context.problem.stops).by_stop
        if (uncollected_prize := sum(prizes[stop] for stop in context.left_out_greedily())) < least:
            best, least = context, uncollected_prize
        if not least:
            break
    return best
