"""Searches the rest of a day, and joins the answer to what has been driven."""

import dataclasses
import math
from collections.abc import Callable, Collection, Mapping, Sequence

from tdroute.api.options import SolveOptions
from tdroute.api.planning.limits import SharedLimits
from tdroute.model.places import Stop
from tdroute.model.plan import Plan, Route, Unassigned
from tdroute.model.problem import Problem
from tdroute.model.routes import RELOAD, order_of
from tdroute.model.shipments import Relation
from tdroute.model.status import ON_BOARD
from tdroute.schedule.break_loads import with_breaks_allowing
from tdroute.schedule.locks.fleet import SplitFleet
from tdroute.schedule.locks.reasons import with_lock_reason
from tdroute.schedule.reasons import CROWDED_OUT, RELATION
from tdroute.schedule.replanning.relations import Bond
from tdroute.schedule.replanning.reloads import is_worth_reloading, split_limits
from tdroute.schedule.replanning.remainder import Remainder, later_name, trip_name
from tdroute.schedule.replanning.under_way import UnderWay

ORDERING_SHARE, FIRST_SHARE = 0.2, 0.6  # of the limits that are left, for a search that another may follow


@dataclasses.dataclass
class Replanner:
    """Plans the open `stops` with the vehicles that have no locked route.

    Attributes:
        problem: The whole day, with a place for each reported position.
        solve: Solves a problem on the day's roads.
        carriers: The vehicle that has a stop's goods on board, by stop.
        bonds: The vehicle that must serve what is left of a relation, by relation.
        waiting: The planned routes that have not begun.
    """

    problem: Problem
    solve: Callable[[Problem, SolveOptions], Plan]
    fleet: SplitFleet
    stops: Sequence[Stop]
    under_way: Sequence[UnderWay]
    carriers: Mapping[str, UnderWay]
    bonds: Mapping[Relation, Bond]
    waiting: Sequence[Route]
    now: float

    def plan(self, options: SolveOptions) -> tuple[dict[UnderWay, tuple[Route, bool]], list[Route], list[Unassigned]]:
        """Each vehicle under way with its whole route and whether that is feasible; other routes; unserved stops."""
        problem, limits, objective = self.problem, SharedLimits(options), str(options.objective)
        given_up: dict[str, Unassigned] = {}
        must_load = any(any(problem.load(stop.demand)) and stop.id not in self.carriers for stop in self.stops)
        must_load |= problem.has_break_loads and any(out.later for out in self.under_way)  # to be empty for a break
        reloading = {
            out for out in self.under_way if (must_load or out.returned) and is_worth_reloading(out, objective)
        }
        self._reorder_trips(limits)
        while True:
            remainder = self._remainder([stop for stop in self.stops if stop.id not in given_up], reloading)
            could_reload = any(out.trips_left for out in self.under_way if out not in reloading)
            room_matters = problem.has_break_loads or any(
                max(problem.load_taken_on(own)) > 0 for own in remainder.stops
            )
            may_repeat = could_reload or (room_matters and any(stop.id in self.carriers for stop in remainder.stops))
            may_repeat |= any(name in out.ride_ends and name not in out.overdue for name, out in self.carriers.items())
            rest = self._solve(remainder, limits.take(FIRST_SHARE if may_repeat else 1.0))
            if self._give_way(remainder, rest):
                continue
            if could_reload and any(stop.id not in self.carriers for stop in rest.unassigned):
                reloading = set(self.under_way)
                continue
            # Goods that cannot be delivered stay on board, and may leave no room for the pickups that were planned.
            stranded = {stop.id: self._stranded(stop) for stop in rest.unassigned if stop.id in self.carriers}
            given_up |= stranded
            if stranded and room_matters:
                continue
            by_vehicle = {route.vehicle: route for route in rest.routes}
            continued = {out: _continued(out, by_vehicle, objective) for out in self.under_way}
            overbooked = [out for out in self.under_way if later_name(out) in by_vehicle and not continued[out][1]]
            for out in overbooked:  # its trips were planned apart, and do not fit together
                out.may_reload = False
            if not overbooked:
                break
        idle = [
            dataclasses.replace(route, vehicle=own.part.vehicle_type.vehicle.id, vehicle_number=own.part.number)
            for route in rest.routes
            if (own := remainder.stand_ins[route.vehicle]).out is None
        ]
        others = [self._explained(stop) for stop in rest.unassigned if stop.id not in given_up]
        return continued, idle, [*given_up.values(), *others]

    def _remainder(self, stops: Sequence[Stop], reloading: Collection[UnderWay]) -> Remainder:
        remainder = Remainder(self.problem, self.fleet, stops, self.carriers, self.now)
        for out in self.under_way:
            remainder.add_under_way(out, out in reloading)
        busy = {out.id for out in self.under_way} | {lock.driven_by for lock in self.problem.locked_routes}
        for part in self.fleet.parts:
            if (part.vehicle_type.vehicle.id, part.number) not in busy:
                remainder.add_idle(part, self.waiting)
        return remainder

    def _reorder_trips(self, limits: SharedLimits) -> None:
        """A trip's order decides when the vehicle is back to reload. Where it no longer holds, this finds another."""
        late = [out for out in self.under_way if out.on_trip and out.trip and out.trips_left and not split_limits(out)]
        while late:
            own = {visit.id for out in late for visit in out.trip}
            stops = [stop for stop in self.stops if stop.id in own]
            remainder = Remainder(self.problem, self.fleet, stops, self.carriers, self.now)
            for out in late:
                remainder.add_under_way(out, reloading=False)
            if self._give_way(remainder, rest := self._solve(remainder, limits.take(ORDERING_SHARE))):
                continue
            found = {route.vehicle: route.stops for route in rest.routes}
            for out in late:
                out.trip = [visit for visit in found.get(trip_name(out), ()) if visit.id in self.problem.stop_index]
            return

    def _give_way(self, remainder: Remainder, rest: Plan) -> bool:
        """Lifts the limits that would be broken anyway if goods stayed on board. Says whether there were any."""
        unserved, lifted = {stop.id for stop in rest.unassigned}, False
        for out in (out for out in self.under_way if trip_name(out) in remainder.stand_ins):
            if not (left := unserved & (carried := remainder.carried_by(out))):
                continue
            overdue, load = left & out.ride_ends.keys(), out.dead_load(carried - left)
            vehicle = with_breaks_allowing(out.vehicle, load, len(remainder.stand_ins[trip_name(out)].vehicle.breaks))
            lifted |= not overdue <= out.overdue or vehicle != out.vehicle
            out.overdue, out.vehicle = out.overdue | overdue, vehicle
        return lifted

    def _solve(self, remainder: Remainder, options: SolveOptions) -> Plan:
        if not remainder.stand_ins:
            message = f"No vehicle{' without a locked route' * bool(self.problem.locked_routes)} is on duty any more."
            return Plan(None, 0, [], [Unassigned(own.id, "shift", message, own.optional) for own in remainder.stops])
        options = dataclasses.replace(options, initial=remainder.initial())
        return remainder.without_markers(self.solve(remainder.problem(self.bonds), options))

    def _stranded(self, unserved: Unassigned) -> Unassigned:
        message = (
            f"Its goods are on {self.carriers[unserved.id].name}, which can no longer serve it. They stay on board."
        )
        optional = self.problem.stops[self.problem.stop_index[unserved.id]].optional
        return Unassigned(unserved.id, ON_BOARD, message, optional)

    def _explained(self, unserved: Unassigned) -> Unassigned:
        """The remaining problem states by `Stop.vehicles` who can still fetch the goods, which its reasons miss."""
        shipment = self.problem.shipment_at.get(unserved.id)
        ends = set(shipment.ends if shipment else [unserved.id])
        bond = next((bond for relation, bond in self.bonds.items() if ends.intersection(relation.stops)), None)
        if bond and unserved.reason in ("vehicles", *CROWDED_OUT):
            vehicle = self.problem.format_vehicle(*bond.vehicle)
            message = f'It must be on one route with "{bond.stop}", and no room was found for it on {vehicle}.'
            unserved = dataclasses.replace(unserved, reason=RELATION, message=message)
        if unserved.reason == "vehicles":
            message = "No vehicle that may serve it is still at its depot, or has a trip and time left for it."
            return dataclasses.replace(unserved, message=message)
        return with_lock_reason(self.problem, unserved, fits_alone=unserved.reason in CROWDED_OUT)


def _continued(out: UnderWay, planned: Mapping[str, Route], objective: str) -> tuple[Route, bool]:
    problem, trip, later = out.problem, planned.get(trip_name(out)), planned.get(later_name(out))
    order = order_of(problem, trip.stops) if trip else []
    lengths = _leg_lengths(trip) if trip else [math.inf]
    if later:
        order, lengths = [*order, RELOAD, *order_of(problem, later.stops)], [*lengths, *_leg_lengths(later)]
    bounded = not problem.pays_for_time(objective) or out.vehicle.max_distance < math.inf
    return out.continued(order, lengths if bounded else (), objective)


def _leg_lengths(route: Route) -> Sequence[float]:
    return [visit.distance or 0.0 for visit in route.stops[1:]]
