"""A vehicle that has set out: what it has done, and what it can still do."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from tdroute.model.breaks import Break, breaks_fit
from tdroute.model.places import ALWAYS, LAST
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import (
    driving_times,
    loads_aboard,
    route_with_totals,
    stops_among,
    vehicle_type_of,
    with_tasks,
)
from tdroute.model.soft_limits import SoftCosts
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.break_loads import limits_break_loads, with_any_break_load
from tdroute.schedule.itinerary import Itinerary
from tdroute.schedule.locks.fleet import vehicle_of
from tdroute.schedule.replanning.duty_so_far import rule_after
from tdroute.schedule.replanning.shipments import present_trip, undelivered
from tdroute.schedule.replanning.state import State
from tdroute.schedule.ride_times import ride_starts
from tdroute.schedule.timing import itinerary_for
from tdroute.schedule.travel.legs import Travel
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError

SLACK = 1e-3  # added to times and distances, so that rounding cannot rule out the trip as it was planned


class UnderWay:
    """A vehicle under way at the time of replanning. `problem` has a place for each reported position too.

    Attributes:
        place: Where its new plan begins.
        ready: When its new plan begins.
        trip: The stops that are left of its trip, in the order from which the search starts.
        later: Its later trips, each from the depot on.
        aboard: The ids of the stops whose goods it carries, and of the deliveries of its shipments on board.
        ride_ends: By when each such delivery must start, if its ride has a limit.
        overdue: The deliveries for which that can no longer be kept.
        vehicle: What is left of its limits.
    """

    def __init__(self, problem: Problem, travel: Travel, state: State, now: float) -> None:
        vehicle_type = vehicle_type_of(problem, state.route)
        assert vehicle_type is not None
        self.problem, self.travel, self.vehicle_type, self.route = problem, travel, vehicle_type, state.route
        self.id = vehicle_of(problem, state.route)
        self.name = problem.format_vehicle(*self.id)
        self.past, self._future, self._approach = list(state.past), state.future, state.approach
        self._driven = [*self.past, *filter(None, [state.approach])]
        self.place, self.ready = problem.place(self._driven[-1].id), self._driven[-1].end
        self.returned = self._driven[-1].departure is None
        self.on_trip = not self.returned and self.ready >= now
        numbers = [rest.number for visit in self._driven for rest in visit.breaks]
        taken = max([vehicle_type.vehicle.breaks_before(self.past[0].end, self.past[0].load or ()), *numbers])
        self._idle = list[Rest]()
        if self.returned:
            self._idle, self.ready = breaks_while_idle(vehicle_type.vehicle.breaks, taken, self.ready, now)
        self._taken = taken + len(self._idle)
        self.trip = list(itertools.takewhile(lambda visit: visit.id != vehicle_type.start.id, state.future))
        self.later = state.future[len(self.trip) :]
        self.aboard = {stop.id for stop in stops_among(problem, self.trip) if any(problem.load(stop.demand))}
        shipped = undelivered(problem, present_trip(problem, self.past))
        self.aboard.update(shipped)
        self.ride_ends = self._ride_ends(shipped)
        soonest = {name: max(self.ready, problem.stops[problem.stop_index[name]].windows[0][0]) for name in shipped}
        self.overdue = {name for name, end in self.ride_ends.items() if end < soonest[name]}
        self.may_reload = not self.has_served_its_last
        self._set_remaining_limits()

    @property
    def trips_left(self) -> int:
        """The number of trips that it may make after the current one."""
        runs = itertools.groupby(visit.id in self.problem.stop_index for visit in self.past)
        loading = self.on_trip and self.past[-1].id not in self.problem.stop_index
        return (self.vehicle_type.vehicle.max_trips - sum(at_stops for at_stops, _ in runs) - loading) * self.may_reload

    @property
    def has_served_its_last(self) -> bool:
        """Whether it has served a stop that must be the last of its route."""
        return any(stop.position == LAST for stop in stops_among(self.problem, self.past))

    def room_for(self, deliveries: set[str]) -> tuple[float, ...]:
        """Its capacity, less the load on board that is not for these deliveries. They fit, as they are on board."""
        room = np.subtract(self.problem.load(self.vehicle.capacity), self.dead_load(deliveries))
        return tuple(np.maximum(room, self._goods_for(deliveries)).tolist())

    def dead_load(self, deliveries: set[str]) -> list[float]:
        """The load on board that is not for these deliveries."""
        known = [*self.past, *(visit for visit in self._future if visit.id in self.problem.site), self.past[0]]
        aboard = loads_aboard(self.problem, known)[len(self.past) - 1]
        return np.maximum(aboard - self._goods_for(deliveries), 0).tolist()

    def itinerary(self, order: Sequence[int], objective: str, *, to_depot: bool = False) -> Itinerary:
        end = self.vehicle_type.start if to_depot else self.end
        return self._itinerary(self.vehicle_type._replace(vehicle=self.vehicle, end=end), order, objective, self._kept)

    def continued(self, order: Sequence[int], lengths: Sequence[float], objective: str) -> tuple[Route, bool]:
        """The whole route with this order next, and whether it is feasible. `lengths` bound the legs where possible.

        What is on board cannot be helped. So it counts as feasible even if that breaks a ride's or a break's limit.
        """
        problem, whole = self.problem, self.vehicle_type.vehicle
        visits, feasible, rates = self.past, True, problem.rates(whole, objective)
        if order or (self.on_trip and self.vehicle_type.end is not None):
            for itinerary in self._ever_looser(order, objective):
                if not (feasible := itinerary.allows(drive := itinerary.drive(self.ready, lengths))):
                    feasible = itinerary.allows(drive := itinerary.drive(self.ready))
                if feasible:
                    break
            if not (drive := itinerary.even_if_late(drive)).complete:
                raise InputError(f"There is no way for {self.name} from where it is to its end. Check the map.")
            visits = self._joined([self._renumbered(visit) for visit in itinerary.route(drive, rates).stops[1:]])
        visits = [dataclasses.replace(visit, lateness=None) for visit in visits]  # the limits may have changed
        route = route_with_totals(self.route.vehicle, 1, with_tasks(problem, whole, visits), rates)
        route = SoftCosts(problem, objective).added_to(route, self.vehicle_type)
        cost = route.cost + problem.order_cost(whole, objective, [visit.id for visit in visits])
        return dataclasses.replace(route, cost=cost, vehicle_number=self.route.vehicle_number), feasible

    @property
    def _kept(self) -> dict[str, float]:
        """The ends of the rides that can still be kept."""
        return {name: end for name, end in self.ride_ends.items() if name not in self.overdue}

    def _ride_ends(self, deliveries: Sequence[str]) -> dict[str, float]:
        starts = ride_starts(self.problem, self.vehicle_type.vehicle, self.past)
        shipments = (self.problem.shipment_at[name] for name in deliveries)
        limited = (shipment for shipment in shipments if shipment.max_ride_time < math.inf)
        return {shipment.delivery: starts[shipment.pickup] + shipment.max_ride_time + SLACK for shipment in limited}

    def _goods_for(self, deliveries: Iterable[str]) -> FloatArray:
        problem, goods = self.problem, np.zeros(self.problem.dimension_count)
        for stop in (problem.stops[problem.stop_index[name]] for name in sorted(deliveries)):
            shipment = problem.shipment_at.get(stop.id)
            goods += problem.load(shipment.load if shipment else stop.demand)
        return goods

    def _itinerary(
        self, vehicle_type: VehicleType, order: Sequence[int], objective: str, deadlines: Mapping[str, float]
    ) -> Itinerary:
        itinerary = itinerary_for(self.problem, self.travel, vehicle_type, order, 1, objective)
        past = self.past[:-1] if self.returned else self.past  # the reload that comes next is its last visit
        itinerary.resume_at(self.problem.site[self.place.id], self.ready, past, deadlines)
        return itinerary

    def _ever_looser(self, order: Sequence[int], objective: str) -> Iterator[Itinerary]:
        """The itinerary, and then the same without the limits that the load on board may have put out of reach."""
        vehicles = [self.vehicle, *[with_any_break_load(self.vehicle)] * limits_break_loads(self.vehicle)]
        for deadlines, vehicle in itertools.product([self._kept, {}] if self._kept else [{}], vehicles):
            yield self._itinerary(
                self.vehicle_type._replace(vehicle=vehicle, end=self.end), order, objective, deadlines
            )

    def _driving_so_far(self) -> float:
        """The approach becomes part of the next leg, so all of it but its breaks counts as driving."""
        driving = math.fsum(driving_times(self.past))
        if self._approach is None:
            return driving
        return driving + self.ready - self.past[-1].end - sum(rest.end - rest.start for rest in self._approach.breaks)

    def _joined(self, onward: Sequence[Visit]) -> list[Visit]:
        if self._approach is not None:
            return [*self.past, _one_leg(self._approach, onward[0]), *onward[1:]]
        if not self.returned:
            return [*self.past, *onward]
        reload, arrived = onward[0], self.past[-1]
        breaks = (*arrived.breaks, *self._idle, *reload.breaks)
        again = dataclasses.replace(arrived, start=reload.start, departure=reload.end, load=reload.load, breaks=breaks)
        return [*self.past[:-1], again, *onward[1:]]

    def _renumbered(self, visit: Visit) -> Visit:
        rests = (dataclasses.replace(rest, number=rest.number and rest.number + self._taken) for rest in visit.breaks)
        return dataclasses.replace(visit, breaks=tuple(rests))

    def _set_remaining_limits(self) -> None:
        whole, departure, self.end = self.vehicle_type.vehicle, self.past[0].end, self.vehicle_type.end
        shift, breaks = (self.ready, max(self.ready, whole.shift[1])), whole.breaks[self._taken :]
        overrun = max(self.ready - min(self.vehicle_type.deadline, departure + whole.max_duration), 0)
        if overrun and whole.overtime:  # its hours are over, so what is left of its overtime counts from now
            shift, self.end = (self.ready, self.ready), self.end and dataclasses.replace(self.end, window=ALWAYS)
        served = sum(visit.id in self.problem.stop_index for visit in self.past)
        self.vehicle = dataclasses.replace(
            whole,
            count=1,
            type=whole.type_name,
            shift=shift,
            latest_departure=math.inf,
            breaks=breaks if breaks_fit(breaks, shift) else (),
            break_rule=rule_after(self.problem, whole, self._driven, self.ready),
            overtime=max(whole.overtime - overrun, 0),
            max_duration=max(whole.max_duration - (self.ready - departure), 0),
            max_distance=max(whole.max_distance - math.fsum(visit.distance or 0 for visit in self._driven), 0),
            max_driving=max(whole.max_driving - self._driving_so_far(), 0),
            max_stops=None if whole.max_stops is None else max(whole.max_stops - served, 0),
            fixed_cost=0.0,
        )


def _one_leg(approach: Visit, onward: Visit) -> Visit:
    """A plan has no visit for a position on the road, so the legs before and after it become one."""
    nodes = [*(approach.path or ()), *(onward.path or ())]
    return dataclasses.replace(
        onward,
        distance=(approach.distance or 0.0) + (onward.distance or 0.0),
        path=None if onward.path is None else [node for node, _ in itertools.groupby(nodes)],
        breaks=(*approach.breaks, *onward.breaks),
    )


def breaks_while_idle(breaks: Sequence[Break], taken: int, since: float, until: float) -> tuple[list[Rest], float]:
    """The further breaks that an idle driver can begin before `until`, and the time at which the driver is free."""
    rests = []
    for number, pause in enumerate(breaks[taken:], taken + 1):
        if (start := pause.first_start(since)) >= until:
            break
        since = start + pause.duration
        rests.append(Rest(number, start, since))
    return rests, max(since, until)
