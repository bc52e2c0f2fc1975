"""Plans for stops that are to be on time on a percentage of days.

The search keeps margins that a formula gives. Simulation then judges its routes, and the margins that fall short are
widened. Serving a required stop comes before any margin.
"""

import statistics
from collections.abc import Callable, Sequence

import numpy as np

from tdroute.api.planning.searching import Searcher
from tdroute.model.plan import Route
from tdroute.schedule.itinerary import Drive, Itinerary
from tdroute.schedule.simulation.punctuality import Punctual, postponed, punctual_route
from tdroute.schedule.simulation.simulator import Simulator
from tdroute.search.data.margins import margins_for
from tdroute.search.runtime.context import Context
from tdroute.search.runtime.outcome import Outcome
from tdroute.support.arrays import BoolArray

Driven = tuple[Outcome, list[tuple[Itinerary, Drive]]]  # an outcome that holds when driven exactly, and its drives

SAMPLED_LEGS = 50  # from which the typical spread of measured traffic is taken
SHARES_ALONE = (0.75, 0.5, 0.25, 0.0)  # of its margin, tried in turn for a stop that does not fit even alone
SHARES_CROWDED = (0.5, 0.0)  # of all margins, tried in turn while required stops are left out
SERVING_EFFORT = 0.05  # each effort is a share of the search's iterations
WIDENING_EFFORTS = (0.05, 0.03, 0.01, 0.003, 0.0, 0.0, 0.0)
WIDENING = 1.1  # a margin that falls short grows past the delay, or the next route would only just fail too
DEARER = 0.001  # the share by which leaving earlier must raise the cost, for a repair to be worth while


class OnTime:
    def __init__(self, simulator: Simulator, context: Context) -> None:
        self._simulator, self._context = simulator, context
        self._required = np.array([not stop.optional for stop in context.problem.stops])
        self._asked = margins_for(context.problem, _typical_leg_spread(simulator, context))
        self._shares = np.ones(len(self._required))  # by stop: of the margin that it asks for
        self._simulated: dict[tuple[object, ...], Punctual] = {}
        self._keep_margins()
        self._narrow_where_hopeless()
        self._at_first = self._asked, self._shares.copy()

    def reset(self) -> None:
        """Forget the changes that were made to the margins for one outcome."""
        self._asked, self._shares = self._at_first[0], self._at_first[1].copy()
        self._keep_margins()

    def with_all_served(self, searcher: Searcher, best: Outcome) -> Outcome:
        """Narrow the margins of the required stops that are left out, and then all, as far as that serves more."""
        kept = self._shares.copy()
        for share in (1.0, *SHARES_CROWDED):
            if not (left_out := self._required & _left_out(best) & np.array(best.fits_alone)).any():
                break
            self._shares = np.minimum(np.where(left_out, 0.0, self._shares), share)
            self._keep_margins()
            found = searcher.repair(best, SERVING_EFFORT)
            if self._missing(found) < self._missing(best):
                best, kept = found, self._shares.copy()
        self._shares = kept
        self._keep_margins()
        return best

    def routes(self, searcher: Searcher, best: Outcome, drive: Callable[[Outcome], Driven]) -> list[Route]:
        """Widen the margins and repair the routes, while simulation finds stops short or the routes dearer."""
        best, timed = drive(best)
        kept = latest = self._judged(timed)
        for effort in WIDENING_EFFORTS:
            is_dearer = effort > 0 and _rank(latest)[1] > best.rank.cost * (1 + DEARER)
            if searcher.is_interrupted or not (is_dearer or self._has_curable(latest)):
                break
            self._widen(latest)
            found, timed = drive(searcher.repair(best, effort))
            if found.rank[:2] > best.rank[:2]:
                break
            best, latest = found, self._judged(timed)
            kept = min(kept, latest, key=_rank)
        return [postponed(self._simulator, own).route for own in kept]

    def _judged(self, timed: Sequence[tuple[Itinerary, Drive]]) -> list[Punctual]:
        judged = []
        for itinerary, drive in timed:
            key = id(itinerary.vehicle_type), itinerary.day, *itinerary.sites
            if key not in self._simulated:
                self._simulated[key] = punctual_route(self._simulator, itinerary, drive)
            judged.append(self._simulated[key])
        return judged

    def _has_curable(self, judged: Sequence[Punctual]) -> bool:
        return any(self._shares[stop] == 1 for own in judged for stop in own.shortfalls)

    def _widen(self, judged: Sequence[Punctual]) -> None:
        """Give tight stops the delays that simulation found. In zones, which have no formula, give them to all."""
        least = self._asked.least.copy()
        for own in judged:
            for stop in own.delays if self._context.problem.supply_points else own.tight:
                least[stop] = max(least[stop], own.delays[stop]) * (WIDENING if stop in own.shortfalls else 1.0)
        self._asked = self._asked._replace(least=least)
        self._keep_margins()
        self._narrow_where_hopeless()

    def _narrow_where_hopeless(self) -> None:
        """Give each stop the widest margin with which a vehicle could serve it alone."""
        for share in SHARES_ALONE:
            hopeless = ~self._context.fits_alone() & (self._shares > share)
            if not (hopeless := hopeless & (self._asked.factors + self._asked.least > 0)).any():
                return
            self._shares[hopeless] = share
            self._keep_margins()

    def _keep_margins(self) -> None:
        self._context.set_margins(self._asked.scaled(self._shares))

    def _missing(self, outcome: Outcome) -> int:
        return int((self._required & _left_out(outcome)).sum())


def _rank(judged: Sequence[Punctual]) -> tuple[int, float]:
    return sum(len(own.shortfalls) for own in judged), sum(own.route.cost for own in judged)


def _left_out(outcome: Outcome) -> BoolArray:
    return ~np.isin(np.arange(len(outcome.fits_alone)), [stop for tour in outcome.tours for stop in tour.stops])


def _typical_leg_spread(simulator: Simulator, context: Context) -> float | None:
    """The mean spread of some legs between neighbours, where the traffic file has deviations."""
    if not simulator.has_measured_spreads:
        return None
    problem, first, spreads = context.problem, len(context.problem.depots), []
    for stop in range(0, len(problem.stops), 1 + len(problem.stops) // SAMPLED_LEGS):
        departure = max(problem.stops[stop].windows[0][0], problem.working_hours[0])
        spreads.append(simulator.leg_spread(first + stop, first + context.nearest_stop(stop), departure))
    return statistics.fmean(spreads)
