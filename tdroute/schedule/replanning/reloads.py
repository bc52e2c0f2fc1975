"""Divides what is left of a vehicle's limits between the trip that it is on and its later trips."""

import dataclasses
import math

from tdroute.model.breaks import breaks_fit
from tdroute.model.routes import driving_times, order_of
from tdroute.model.vehicle import Vehicle
from tdroute.schedule.replanning.duty_so_far import rule_after
from tdroute.schedule.replanning.under_way import SLACK, UnderWay, breaks_while_idle


def split_limits(out: UnderWay) -> tuple[Vehicle, Vehicle] | None:
    """This trip gets what its order needs, and later trips get the rest. None if that order leaves them nothing."""
    order, whole = order_of(out.problem, out.trip), out.vehicle
    itinerary = out.itinerary(order, "duration", to_depot=True)
    if not itinerary.allows(drive := itinerary.drive(out.ready)):
        return None
    route = itinerary.route(drive, out.problem.rates(whole, "duration"))
    back = route.stops[-1].end + SLACK
    taken = sum(rest.number > 0 for visit in route.stops for rest in visit.breaks)
    onward = [
        dataclasses.replace(route.stops[0], id=out.past[-1].id),
        *route.stops[1:],
    ]  # which decides the first setup
    rest = (back, max(back, whole.shift[1]))
    if back > min(itinerary.vehicle_type.deadline, out.ready + whole.max_duration) or not breaks_fit(
        whole.breaks[taken:], rest
    ):
        return None
    distance = min(drive.distance + SLACK, whole.max_distance)
    driving = min(sum(driving_times(route.stops)) + SLACK, whole.max_driving)
    first = dataclasses.replace(
        whole,
        end=out.vehicle_type.start.id,
        shift=(out.ready, back),
        breaks=whole.breaks[:taken],
        overtime=0.0,
        max_distance=distance if whole.max_distance < math.inf else math.inf,
        max_driving=driving if whole.max_driving < math.inf else math.inf,
        max_stops=None if whole.max_stops is None else len(order),
    )
    return first, dataclasses.replace(
        whole,
        shift=rest,
        breaks=whole.breaks[taken:],
        break_rule=rule_after(out.problem, whole, onward, back),
        max_duration=max(whole.max_duration - (back - out.ready), 0),
        max_distance=whole.max_distance - distance,
        max_driving=whole.max_driving - driving,
        max_stops=None if whole.max_stops is None else max(whole.max_stops - len(order), 0),
    )


def after_reloading(out: UnderWay, vehicle: Vehicle) -> Vehicle | None:
    """The vehicle for the later trips, given one whose shift begins when it is back. None if no time is left."""
    back, closes = vehicle.shift
    rests, _ = breaks_while_idle(vehicle.breaks, 0, back, back + vehicle.reload_time)
    shift = max([back, *(rest.end for rest in rests)]) + vehicle.reload_time, min(closes, back + vehicle.max_duration)
    if shift[0] > shift[1] or not breaks_fit(breaks := vehicle.breaks[len(rests) :], shift):
        return None
    if rule := vehicle.break_rule:  # the reload is work
        rule = dataclasses.replace(rule, worked=min(rule.worked + shift[0] - back, rule.after_work))
    vehicle = dataclasses.replace(vehicle, depot=out.vehicle_type.start.id, break_rule=rule)
    return dataclasses.replace(  # it leaves at once, since a wait at the depot would be part of its route too
        vehicle, shift=shift, latest_departure=shift[0], breaks=breaks, max_trips=out.trips_left
    )


def is_worth_reloading(out: UnderWay, objective: str) -> bool:
    """Whether its plan has a later trip, or its time at the depot costs no more than taking another vehicle.

    The search does not see the cost of that time.
    """
    whole, at_depot = out.vehicle_type.vehicle, (out.ready - out.past[-1].end) * out.returned
    rates = out.problem.rates(whole, objective)
    return bool(out.later) or objective == "vehicles" or rates.time * (at_depot + whole.reload_time) <= rates.fixed
