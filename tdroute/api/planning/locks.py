"""Plans around locks: times the locked routes, searches what they leave open, and joins the two."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tdroute.api.options import SolveOptions
from tdroute.api.planning.planner import Planner
from tdroute.api.planning.steps import assemble_plan
from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.schedule.locks.fleet import SplitFleet
from tdroute.schedule.locks.reasons import with_lock_reason
from tdroute.schedule.locks.timing import order_of_lock, timed_lock
from tdroute.schedule.locks.unlocked import Unlocked
from tdroute.schedule.promises import UNEVEN
from tdroute.schedule.reasons import CROWDED_OUT
from tdroute.schedule.subproblem import Marker
from tdroute.schedule.travel.choice import travel_for
from tdroute.search.methods import COST, method_for
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


class AroundLocks:
    """A problem with locks, taken apart for the search.

    Attributes:
        problem: The problem to search, which has no locks. It is None if there is nothing to search.
        options: The options to search it with.
    """

    def __init__(
        self,
        whole: Problem,
        network: "RoadNetwork | None",
        options: SolveOptions,
        goal: str,
        *,
        even_if_late: bool = False,
    ) -> None:
        method = method_for(options.method, whole, goal)
        self._whole, self._network, self._travel = whole, network, travel_for(whole, network, options.tolerance)
        self._objective = objective = whole.choose_objective(options.objective)
        earlier = options.initial.routes if options.initial else ()
        locked = [
            timed_lock(whole, self._travel, lock, objective, earlier, even_if_late=even_if_late)
            for lock in whole.locked_routes
            if order_of_lock(whole, lock)
        ]
        on_map = [stop for stop in whole.stops if not self._travel.location_fault(whole.site[stop.id])]
        self._fleet = SplitFleet(whole, earlier)
        self._unlocked = Unlocked(whole, self._fleet, locked, on_map, counts_vehicles=goal != COST)
        self.problem, initial = self._unlocked.problem, options.initial and self._unlocked.initial(options.initial)
        self.options = dataclasses.replace(options, objective=objective, initial=initial)
        if self.problem and method.objection(self.problem, goal):
            raise InputError(f'The method "{options.method}" cannot take these locks. Use the method "hybrid".')
        self._own_notes = travel_for(self.problem, network).notes if self.problem else ()

    def joined(self, rest: Plan | None) -> Plan:
        """The plan for the whole problem, given one for `problem`."""
        whole, rest = self._whole, rest or Plan(None, None, [])
        routes = self._unlocked.joined(rest.routes)
        self._require_owed_visits(rest.routes)
        crowded_out = {stop.id for stop in rest.unassigned if stop.reason in CROWDED_OUT}
        fits_alone = [stop.id in crowded_out for stop in whole.stops]
        plan = assemble_plan(whole, self._network, self._travel, self._objective, routes, fits_alone)
        unassigned = [with_lock_reason(whole, own, own.id in crowded_out) for own in plan.unassigned]
        notes = [*plan.notes, *self._fleet.notes, *(note for note in rest.notes if note not in self._own_notes)]
        notes = [note for note in notes if not note.startswith(UNEVEN)]  # it speaks of the open routes alone
        return dataclasses.replace(plan, unassigned=unassigned, notes=tuple(dict.fromkeys(notes)))

    def _require_owed_visits(self, routes: Sequence[Route]) -> None:
        served = {visit.id for route in routes for visit in route.stops}
        for stop in self._whole.stops:
            if stop.id in self._unlocked.owed and stop.id not in served:
                raise InputError(
                    f"{stop.label}: a locked route visits it, and no room was found for its visits on the other days. "
                    "Lock its routes on those days too, take it off the locked route, or add a vehicle."
                )


def charge_markers(planner: Planner) -> None:
    """Makes the search count each marker's distance, which stands for a locked route's, against the budget."""
    site = planner.problem.site
    for stop in planner.problem.stops:
        if isinstance(stop, Marker) and stop.distance:
            planner.context.lengthen_leg(site[stop.place.id], site[stop.id], stop.distance)
