"""The rest of the day, as a problem of its own.

A vehicle under way appears in it twice: from its current position until its trip ends, and from its depot for any later
trips. An unused vehicle costs nothing, but one under way must still drive home, so it is given a marker stop to serve
at its current position.
"""

import collections
import dataclasses
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tdroute.model.places import FIRST, LAST, Depot, Stop
from tdroute.model.plan import Plan, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import stops_among
from tdroute.model.shipments import Relation
from tdroute.model.vehicle import ANYWHERE, Vehicle
from tdroute.schedule.break_loads import with_dead_load
from tdroute.schedule.locks.fleet import Part, SplitFleet
from tdroute.schedule.replanning.on_board import as_ordinary_stop
from tdroute.schedule.replanning.relations import Bond, RestatedRelations
from tdroute.schedule.replanning.reloads import after_reloading, split_limits
from tdroute.schedule.replanning.under_way import SLACK, UnderWay
from tdroute.schedule.subproblem import AtPlace, Marker, at_place, subproblem


class StandIn(NamedTuple):
    """A vehicle of the remaining problem, and what it stands for."""

    vehicle: Vehicle
    part: Part  # of the fleet
    out: UnderWay | None  # if it is under way


@dataclasses.dataclass(frozen=True, kw_only=True)
class Standpoint(AtPlace, Depot):
    """The depot of one vehicle that is under way."""


class Remainder:
    def __init__(
        self, problem: Problem, fleet: SplitFleet, stops: Sequence[Stop], carriers: Mapping[str, UnderWay], now: float
    ) -> None:
        """The `carriers` have some of these `stops` on board. There are no vehicles until they are added."""
        self.stops, self.stand_ins = stops, dict[str, StandIn]()
        self._whole, self._fleet, self._carriers, self._now = problem, fleet, carriers, now
        self._depots, self._routes = depots_from(problem, now), list[Route]()
        self._markers: dict[str, Stop] = {}  # by id
        self._next_stops: dict[str, str] = {}  # by a stop that must come first: the stand-in that goes there next

    def add_idle(self, part: Part, waiting: Sequence[Route]) -> None:
        """Adds vehicles that have not left. `waiting` holds the plan's routes that have not begun."""
        if self._now <= part.vehicle_type.departure_window[1]:
            own = [route.stops for route in waiting if self._fleet.part_of(route) == part]
            self._add(StandIn(part.vehicle, part, None), own)

    def add_under_way(self, out: UnderWay, reloading: bool) -> None:
        """A later trip fixes the end of the current one, so a vehicle gets none without `reloading`."""
        trip, later, (_, start, end) = out.vehicle, out.vehicle, out.vehicle_type
        goes_on = out.trips_left > 0 and (end == start or bool(out.later)) and reloading
        goes_on &= not any(stop.position == LAST and self._carriers.get(stop.id) is out for stop in self.stops)
        if out.on_trip:
            if goes_on and (parts := split_limits(out)):
                trip, later = parts
            else:
                trip, goes_on = dataclasses.replace(trip, end=self._end_of(out)), False
            self._add_trip(out, trip)
        if goes_on and (out.on_trip or out.returned) and (reloaded := after_reloading(out, later)):
            self._add(_stand_in(out, dataclasses.replace(reloaded, id=later_name(out))), [out.later])

    def problem(self, bonds: Mapping[Relation, Bond]) -> Problem:
        stand_ins = collections.defaultdict(list)
        for key, stand_in in self.stand_ins.items():
            if stand_in.out is not None:
                stand_ins[stand_in.out].append(key)
        related = RestatedRelations(self._whole.relations, bonds, {stop.id for stop in self.stops}, stand_ins)
        first = 1 + sum(stop.priority for stop in self.stops)
        stops = [self._restated(stop, related, first) for stop in self.stops]
        vehicles = [stand_in.vehicle for stand_in in self.stand_ins.values()]
        stops += self._markers.values()
        # Its routes are only parts of days, so it would be wrong to even them out.
        return subproblem(
            self._whole, depots=self._depots, stops=stops, vehicles=vehicles, relations=related.relations, balance=False
        )

    def without_markers(self, plan: Plan) -> Plan:
        routes = [
            dataclasses.replace(route, stops=[visit for visit in route.stops if visit.id not in self._markers])
            for route in plan.routes
        ]
        unassigned = [stop for stop in plan.unassigned if stop.id not in self._markers]
        return dataclasses.replace(plan, routes=routes, unassigned=unassigned)

    def initial(self) -> Plan:
        return Plan(None, None, self._routes)

    def carried_by(self, out: UnderWay) -> set[str]:
        return {stop.id for stop in self.stops if self._carriers.get(stop.id) is out}

    def _restated(self, stop: Stop, related: RestatedRelations, first: float) -> Stop:
        """What is on board comes before all else by the priority `first`, and a shipment by twice that."""
        allowed = [key for key in self._allowed(stop) if related.allows(stop.id, key)]
        stop = dataclasses.replace(stop, vehicles=allowed, vehicle_number=None)
        if (out := self._carriers.get(stop.id)) is None:
            return stop
        if stop.id in self._whole.shipment_at:
            stop, first = as_ordinary_stop(out, stop), 2 * first
        return dataclasses.replace(stop, optional=False, priority=stop.priority + first)

    def _allowed(self, stop: Stop) -> list[str]:
        return [
            key for key, own in self.stand_ins.items() if self._fleet.admits(stop, own.part) and self._can(own, stop)
        ]

    def _can(self, stand_in: StandIn, stop: Stop) -> bool:
        """Whether the stop's goods and its `position` let this stand-in serve it."""
        key, out = stand_in.vehicle.id, stand_in.out
        if stop.id in self._next_stops:
            return key == self._next_stops[stop.id]
        if stop.id in self._carriers:
            return key == trip_name(self._carriers[stop.id])
        if out is None:
            return True
        if stop.position == FIRST or out.has_served_its_last:
            return False
        reloads = later_name(out) in self.stand_ins
        return key == later_name(out) or not (any(self._whole.load(stop.demand)) or (stop.position == LAST and reloads))

    def _add(self, stand_in: StandIn, routes: Sequence[Sequence[Visit]]) -> None:
        vehicle = stand_in.vehicle
        self.stand_ins[vehicle.id] = stand_in
        self._routes += [Route(vehicle.id, 1, [Visit(str(vehicle.depot)), *visits]) for visits in routes]

    def _end_of(self, out: UnderWay) -> str:
        """The id of the depot at which it ends. In overtime, it gets one that is still open."""
        if out.end is None or out.end is out.vehicle_type.end:
            return out.end.id if out.end else ANYWHERE
        self._depots.append(Standpoint(f"(end of {out.name})", **at_place(out.end)))
        return self._depots[-1].id

    def _add_trip(self, out: UnderWay, vehicle: Vehicle) -> None:
        key, open_stops, carried = trip_name(out), {stop.id for stop in self.stops}, self.carried_by(out)
        there = at_place(out.place, last_call=self._whole.place(out.past[-1].id))
        self._depots.append(Standpoint(key, window=(out.ready, out.ready), **there))
        vehicle = with_dead_load(vehicle, out.dead_load(carried))
        vehicle = dataclasses.replace(vehicle, id=key, depot=key, capacity=out.room_for(carried), max_trips=1)
        firsts = [stop.id for stop in stops_among(self._whole, out.trip) if stop.position == FIRST]
        if firsts := [name for name in firsts if name in open_stops]:  # it must come next, so it is the marker
            self._next_stops[firsts[0]] = key
            self._add(_stand_in(out, vehicle), [sorted(out.trip, key=lambda visit: visit.id != firsts[0])])
            return
        marker = Marker(f"(where {out.name} is)", windows=[(out.ready, out.ready + SLACK)], vehicles=[key], **there)
        self._markers[marker.id] = marker
        max_stops = None if vehicle.max_stops is None else vehicle.max_stops + 1
        self._add(_stand_in(out, dataclasses.replace(vehicle, max_stops=max_stops)), [[Visit(marker.id), *out.trip]])


def depots_from(problem: Problem, now: float) -> list[Depot]:
    """The depots, with what is left of their hours."""
    return [
        dataclasses.replace(depot, window=(min(max(depot.window[0], now), depot.window[1]), depot.window[1]))
        for depot in problem.depots
    ]


def trip_name(out: UnderWay) -> str:
    return f"({out.name})"


def later_name(out: UnderWay) -> str:
    return f"({out.name}, reloaded)"


def _stand_in(out: UnderWay, vehicle: Vehicle) -> StandIn:
    return StandIn(vehicle, Part(out.vehicle_type, out.id[1], 1), out)
