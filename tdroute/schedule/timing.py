"""Exact timing of routes, on the roads themselves or on the problem's matrix."""

from collections.abc import Sequence

from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.model.routes import order_of, vehicle_type_of
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.itinerary import Itinerary
from tdroute.schedule.rich_itinerary import RichItinerary
from tdroute.schedule.travel.legs import Travel


def itinerary_for(
    problem: Problem,
    travel: Travel,
    vehicle_type: VehicleType,
    stops: Sequence[int],
    day: int,
    objective: str | None = None,
) -> Itinerary:
    vehicle = vehicle_type.vehicle
    is_soft = vehicle_type.has_overtime or any(problem.stops[k].is_soft for k in stops if k >= 0)
    kind = RichItinerary if problem.supply_points or vehicle.breaks or vehicle.break_rule or is_soft else Itinerary
    return kind(problem, travel, vehicle_type, stops, day, problem.choose_objective(objective))


def retimed(problem: Problem, travel: Travel, route: Route, objective: str) -> Route:
    """The same order on the fastest paths, late or not, from its own departure or else the best.

    Waiting stations and breaks are chosen anew. A route that cannot be driven at all comes back as it is.
    """
    vehicle_type, stops, departure = (
        vehicle_type_of(problem, route),
        order_of(problem, route.stops),
        route.stops[0].departure,
    )
    if vehicle_type is None or not stops:
        return route
    itinerary = itinerary_for(problem, travel, vehicle_type, stops, route.day, objective)
    midnight = (route.day - 1) * travel.day_length
    drive = itinerary.even_if_late(itinerary.quickest() if departure is None else itinerary.drive(midnight + departure))
    return itinerary.route(drive, problem.rates(vehicle_type.vehicle, objective)) if drive.complete else route
