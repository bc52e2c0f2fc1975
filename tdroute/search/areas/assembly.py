"""Takes a solution of the whole problem apart into areas, and puts it together again."""

import collections
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.search.areas.area import Area
from tdroute.search.areas.context import AreaContext
from tdroute.search.areas.division import Part
from tdroute.search.data.instance import DistanceBudget
from tdroute.search.operators.tours import Tour, stops_of
from tdroute.search.runtime.outcome import Outcome, Rank
from tdroute.support.arrays import NONE, FloatArray, IntArray

MOST_ADOPTED = 500  # unserved stops that an area takes from others, as only it has a vehicle for them


class CostedTour(NamedTuple):
    tour: Tour
    cost: float = 0.0
    duration: float = 0.0


def costed_tours(outcome: Outcome) -> list[CostedTour]:
    return list(map(CostedTour, outcome.tours, outcome.costs, outcome.durations))


def areas_of(context: AreaContext, whole: Outcome, parts: Sequence[Part]) -> list[Area]:
    """An area for each part, with its share of the fleet and of any distance budget."""
    visit_counts, costed = np.bincount(stops_of(whole.tours), minlength=len(context.points)), costed_tours(whole)
    shares, areas = context.fleet.shares(whole.tours, parts, np.array(whole.fits_alone)), []
    for part, unserved, vehicles in zip(parts, _unserved_by_part(context, parts, shares), shares, strict=True):
        tours = [whole.tours[position] for position in part.tours]
        served, counts = np.unique(stops_of(tours), return_counts=True)
        area = context.area(np.union1d(served, unserved), tours, vehicles)
        budget = _budget_share(context, costed, part, len(area.stops) / len(context.points))
        areas.append(area._replace(shared=frozenset(served[counts < visit_counts[served]].tolist()), budget=budget))
    return areas


def assembled(context: AreaContext, costed: Sequence[CostedTour]) -> Outcome:
    problem = context.problem
    if problem.days > 1:
        costed = _consistent(context, costed)
    tours, costs = [own.tour for own in costed], [own.cost for own in costed]
    driven = np.sum(costs) if problem.budget_per == "plan" else _driven(context, costed)
    excess = float(np.maximum(driven - problem.distance_budget, 0).sum())
    vehicles = int(context.fleet.used_by(tours).max(axis=0).sum()) * context.fewest_vehicles
    rank = Rank(float(context.prizes[context.unserved_by(tours)].sum()), excess, vehicles, math.fsum(costs))
    context.note_fitting(stops_of(tours))
    durations = [own.duration for own in costed]
    return Outcome(rank, tours, context.fits_alone().tolist(), vehicles or NONE, 0, durations, costs)


def warm_start(context: AreaContext, initial: Sequence[Tour]) -> Outcome:
    """These tours, as far as there are vehicles for them, with no stop twice on a day. Nothing is evaluated."""
    idle, visited, costed = context.fleet.available.copy(), set[tuple[int, int]](), []
    for tour in initial:
        if idle[tour.day, tour.group]:
            idle[tour.day, tour.group] -= 1
            stops = [stop for stop in tour.stops if stop == NONE or (stop, tour.day) not in visited]
            visited.update((stop, tour.day) for stop in stops)
            costed.append(CostedTour(tour._replace(stops=stops)))
    tours = [own.tour for own in _consistent(context, costed)]
    zeros = [0.0] * len(tours)
    return Outcome(Rank(math.inf, 0.0, 0, 0.0), tours, [True] * len(context.points), NONE, 0, zeros, zeros)


def _unserved_by_part(context: AreaContext, parts: Sequence[Part], shares: IntArray) -> list[IntArray]:
    """A stop that none of its part's vehicles may serve goes to a part that has one, unless a relation holds it."""
    problem, unserved = context.problem, [part.unserved for part in parts]
    related = [problem.stops[problem.stop_index[name]] for own in problem.relations for name in own.stops]
    held = [problem.stop_index[end.id] for stop in related for end in (stop, problem.other_end(stop) or stop)]
    room, order = np.full(len(parts), MOST_ADOPTED), context.random.permutation(len(parts))
    for source in order:
        stops = parts[source].unserved
        suit = context.fleet.suit(stops, shares)
        strays = ~suit[:, source] & suit.any(axis=1) & ~np.isin(stops, held)
        preference = np.argsort(abs(np.arange(len(parts)) - source), kind="stable")  # neighbours are mostly near
        targets = preference[suit[:, preference].argmax(axis=1)]
        for target in np.unique(targets[strays]):
            if len(moved := stops[strays & (targets == target)]) <= room[target]:
                unserved[source], unserved[target] = (
                    np.setdiff1d(unserved[source], moved),
                    np.append(unserved[target], moved),
                )
                room[target] -= len(moved)
    return unserved


def _budget_share(
    context: AreaContext, costed: Sequence[CostedTour], part: Part, share: float
) -> DistanceBudget | None:
    """An area may drive what it does now, and its share of what is left of the budget, which may be negative."""
    if (budget := context.problem.distance_budget) == math.inf:
        return None
    driven, own = _driven(context, costed), _driven(context, [costed[position] for position in part.tours])
    if context.problem.budget_per == "plan":
        return DistanceBudget(float(own.sum() + share * (budget - driven.sum())), math.inf, np.zeros_like(own))
    return DistanceBudget(math.inf, float(budget), budget - own - share * (budget - driven))


def _driven(context: AreaContext, costed: Sequence[CostedTour]) -> FloatArray:
    """By day and depot. Under a distance budget, a tour's cost is its distance."""
    driven = np.zeros((context.problem.days, len(context.problem.depots)))
    for tour, cost, _ in costed:
        driven[tour.day, context.fleet.depots[tour.group]] += cost
    return driven


def _consistent(context: AreaContext, costed: Sequence[CostedTour]) -> list[CostedTour]:
    """Without the stops whose visits are not one of their patterns from one depot, or lack their other end."""
    problem, kept = context.problem, list(costed)
    visits = collections.defaultdict[int, dict[int, int]](dict)  # by stop and day: the tour
    for position, (tour, _, _) in enumerate(costed):
        for stop in tour.stops:
            visits[stop][tour.day + 1] = position

    def is_consistent(stop: int) -> bool:
        own, other = visits[stop], problem.other_end(problem.stops[stop])
        depots = {context.fleet.depots[costed[position].tour.group] for position in own.values()}
        has_other_end = other is None or visits.get(problem.stop_index[other.id]) == own
        return has_other_end and len(depots) == 1 and frozenset(own) in problem.patterns(problem.stops[stop])

    broken = {stop for stop in visits if stop != NONE and not is_consistent(stop)}
    for position in {position for stop in broken for position in visits[stop].values()}:
        tour = costed[position].tour
        stops = [stop for stop in tour.stops if stop not in broken]
        kept[position] = costed[position]._replace(tour=Tour(tour.group, tour.day, stops))
    return [own for own in kept if max(own.tour.stops, default=NONE) != NONE]
