"""Evens out the hours of the vehicles that a first search has put to use."""

import collections
import functools
import statistics

from tdroute.api.planning.searching import Searcher
from tdroute.search.data.instance import Balance
from tdroute.search.methods.hybrid import hybrid_from
from tdroute.search.runtime.outcome import Outcome, best_of

FIRST_SHARE = 0.25  # of the search, for the plan without balance that gives the fleet and the mean
ROUNDS = (0.7, 0.2, 0.1)  # of the rest, for the searches with balance
WEIGHT = 10.0  # a route that is 10% over the mean pays as much again as that excess costs
GROWTH = 5.0  # of the weight, after a round whose longest route is still too long
AIM = 1.08  # for the longest route, over the mean; exact timing may add a little


def balanced(searcher: Searcher, best: Outcome, share: float) -> Outcome:
    """Search on with the same fleet, and a cost on each route that is longer than the mean.

    Short routes cost nothing extra, as waiting would then pay. They fill up with the work that the long ones shed.
    """
    if len(best.tours) < 2 or not (total := sum(best.durations)):
        return best
    rate, weight = (best.rank.cost or total) / total, WEIGHT
    for part in ROUNDS:
        if searcher.is_interrupted:
            break
        mean = statistics.fmean(best.durations)
        searcher.context.set_balance(Balance(mean, weight * rate / mean))
        task = functools.partial(hybrid_from, best._replace(fleet_limit=_fleet_size(best)))
        found = best_of(searcher.search(task, share * part))
        if found.rank[:3] <= best.rank[:3]:  # its cost includes the imbalance, so that is not compared
            best = found
        if max(best.durations) > AIM * statistics.fmean(best.durations):
            weight *= GROWTH
    return best


def _fleet_size(outcome: Outcome) -> int:
    used = collections.Counter((tour.group, tour.day) for tour in outcome.tours)
    return sum(max(used[own] for own in used if own[0] == group) for group in {group for group, _ in used})
