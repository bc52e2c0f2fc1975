"""The peers, each on one thread, with its default settings where it has them.

Each returns a plan with no cost, which is for `check` to find, and its own trace of (seconds, cost).
"""

import datetime
import itertools
import math

import numpy as np

from tdroute.model.plan import Plan, Route, Visit
from tdroute.paths.table.execution import Execution
from tdroute.schedule.itinerary import Itinerary

SCALE = 1000  # PyVRP and VROOM count in whole numbers. Times are rounded up, so that their plans hold.
NEVER = 2**31 - 1
FIXED_COST = 10_000  # of a route, where the fleet ranks first: far more than one more route saves in travel
# VROOM divides its time among more searches at each level of exploration, and at a high one none would finish.
VROOM_LEVELS = ((200, 5), (500, 3), (math.inf, 2))  # up to so many stops, this level


def kayros(problem, travel, seconds, seed):
    """It is given the arrival functions of `travel`, and its routes are driven there."""
    import kayros

    vehicle_type = problem.vehicle_types[0]
    solution = kayros.solve(_kayros_instance(problem, travel), time_limit=seconds, seed=seed)
    routes = []
    for numbers, departure in zip(solution.routes, solution.route_departures, strict=True):
        trip = Itinerary(problem, travel, vehicle_type, [number - 1 for number in numbers])
        trip.allow_lateness()
        routes.append(trip.route(trip.drive(departure), problem.rates(vehicle_type.vehicle, "duration")))
    return Plan(None, None, routes), [(found.seconds, found.value) for found in solution.incumbents]


def _kayros_instance(problem, travel):
    from mamut_routing_lib import td

    table, vehicle_type = travel.table(problem.departure_spans(), Execution()), problem.vehicle_types[0]
    horizon, stop_sites = (
        (vehicle_type.departure_window[0], vehicle_type.deadline),
        range(len(problem.depots), len(problem.places)),
    )
    origins, destinations = ([problem.site[depot.id], *stop_sites] for depot in (vehicle_type.start, vehicle_type.end))
    arcs = {}
    for (i, origin), (j, destination) in itertools.product(enumerate(origins), enumerate(destinations)):
        if i != j:
            arcs[i, j] = td.NDCPWLF(*_over_horizon(table, origin, destination, *horizon), validate=False)
    instance = td.BenchmarkInstanceTDVRPTW.model_construct(
        instance_name=problem.name,
        num_customers=len(problem.stops),
        num_vehicles=vehicle_type.vehicle.count,
        vehicle_capacity=round(problem.load(vehicle_type.vehicle.capacity)[0]),
        demands=[0, *(round(problem.load(stop.demand)[0]) for stop in problem.stops)],
        service_times=[0, *(stop.service for stop in problem.stops)],
        time_windows=[horizon, *(stop.windows[0] for stop in problem.stops)],
        horizon=horizon,
    )
    return td.LoadedTDInstance(instance, td.InstanceATFs(problem.name, "", horizon, len(stop_sites), arcs), None, None)


def _over_horizon(table, origin, destination, first, last):
    """Departures and arrivals. A pair with no way takes the whole horizon."""
    pair = origin * len(table.distance) + destination
    points = table.points[table.first_point[pair] : table.first_point[pair + 1]].tolist()
    if not points:
        points = [(first, first + min(table.least_time[origin, destination], last - first + 1))]
    if points[0][0] > first:
        points.insert(0, (first, first + points[0][1] - points[0][0]))
    if points[-1][0] < last:
        points.append((last, last + points[-1][1] - points[-1][0]))
    departures, arrivals = zip(*points, strict=True)
    return list(departures), list(itertools.accumulate(arrivals, max))


def pyvrp(problem, seconds, seed):
    import pyvrp

    scale = 1 if problem.matrix.measures_time else SCALE  # whole seconds will do
    result = pyvrp.solve(_pyvrp_data(problem, scale), pyvrp.stop.MaxRuntime(seconds), seed)
    routes = []
    for route in result.best.routes():
        stops = [_pyvrp_stop(problem, activity) for activity in route if not activity.is_depot()]
        departure = route.start_time() / scale if problem.matrix.measures_time else None
        routes.append(_route(problem.vehicle_types[route.vehicle_type()], stops, departure))
    trace = [
        (time, datum.best_cost / scale)
        for time, datum in zip(itertools.accumulate(result.stats.runtimes), result.stats, strict=True)
        if datum.best_feas
    ]
    return Plan(None, None, routes), [next(same) for _, same in itertools.groupby(trace, lambda point: point[1])]


def _pyvrp_stop(problem, activity):
    if activity.is_client():
        return _ordinary(problem)[activity.idx]
    return problem.stop(problem.shipments[activity.idx].ends[activity.is_delivery()])


def _pyvrp_shipment(problem, shipment, scale):
    import pyvrp

    ends = [problem.stop(name) for name in shipment.ends]
    times = [time for stop in ends for time in _whole([*stop.windows[0], stop.service], scale)]
    load = _whole(problem.load(shipment.load), scale)
    return pyvrp.Shipment(*(problem.site[stop.id] for stop in ends), *times, amount=load)


def _pyvrp_data(problem, scale):
    import pyvrp

    admitted = [
        tuple(problem.admits(stop, vehicle_type.vehicle) for stop in problem.stops)
        for vehicle_type in problem.vehicle_types
    ]
    profiles, depots = list(dict.fromkeys(admitted)), [True] * len(problem.depots)
    clients = [
        pyvrp.Client(
            problem.site[stop.id],
            delivery=_whole(problem.load(stop.demand), scale),
            service_duration=_whole(stop.service, scale),
            tw_early=_whole(stop.windows[0][0], scale),
            tw_late=_whole(stop.windows[0][1], scale),
        )
        for stop in _ordinary(problem)
    ]
    vehicles = [
        pyvrp.VehicleType(
            vehicle_type.vehicle.count or len(clients) + len(problem.shipments),
            _whole(problem.load(vehicle_type.vehicle.capacity), scale),
            start_depot=problem.site[vehicle_type.start.id],
            end_depot=problem.site[vehicle_type.end.id],
            fixed_cost=_fixed_cost(problem, scale),
            tw_early=_whole(vehicle_type.departure_window[0], scale),
            tw_late=_whole(vehicle_type.deadline, scale),
            shift_duration=_whole(vehicle_type.vehicle.max_duration, scale),
            unit_distance_cost=int(not problem.matrix.measures_time),
            unit_duration_cost=int(problem.matrix.measures_time),
            profile=profiles.index(admits),
        )
        for vehicle_type, admits in zip(problem.vehicle_types, admitted, strict=True)
    ]
    distances, durations = _matrices(problem, scale)
    barred = [~np.outer(depots + list(admits), depots + list(admits)) & (distances > 0) for admits in profiles]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in problem.places],
        clients,
        [pyvrp.Depot(site) for site in range(len(depots))],
        vehicles,
        [np.where(legs, NEVER, distances) for legs in barred],
        [np.where(legs, NEVER, durations) for legs in barred],
        shipments=[_pyvrp_shipment(problem, shipment, scale) for shipment in problem.shipments],
    )


def vroom(problem, seconds, seed):
    """It takes no seed. A shift stands for the limit on a route's duration."""
    import vroom

    scale, model = SCALE // 10, vroom.Input()  # its costs must fit in 32 bits
    distances, durations = _matrices(problem, scale)
    model.set_costs_matrix("car", distances.astype(np.uint32))
    model.set_durations_matrix("car", durations.astype(np.uint32))
    demand = sum(problem.load(stop.demand)[0] for stop in problem.stops)
    plenty = 5 + math.ceil(1.3 * demand / problem.load(problem.vehicles[0].capacity)[0])
    plenty += len(problem.shipments) // 2  # as in Li and Lim's files
    vehicle_types = [
        vehicle_type for vehicle_type in problem.vehicle_types for _ in range(vehicle_type.vehicle.count or plenty)
    ]
    for number, vehicle_type in enumerate(vehicle_types):
        shift = (
            vehicle_type.departure_window[0],
            min(vehicle_type.deadline, vehicle_type.departure_window[0] + vehicle_type.vehicle.max_duration),
        )
        ends, capacity = (
            (problem.site[vehicle_type.start.id], problem.site[vehicle_type.end.id]),
            problem.load(vehicle_type.vehicle.capacity),
        )
        window = vroom.TimeWindow(*_whole(shift, scale)) if shift[1] < math.inf else None
        costs = vroom.VehicleCosts(fixed=_fixed_cost(problem, scale))
        model.add_vehicle(vroom.Vehicle(number, *ends, capacity=_whole(capacity, 1), time_window=window, costs=costs))

    def task(stop):
        return {
            "id": problem.stop_index[stop.id],
            "location": problem.site[stop.id],
            "default_service": _whole(stop.service, scale),
            "time_windows": [vroom.TimeWindow(*_whole(own, scale)) for own in stop.windows if own[1] < math.inf],
        }

    for stop in _ordinary(problem):
        model.add_job(vroom.Job(**task(stop), delivery=vroom.Amount(_whole(problem.load(stop.demand), 1))))
    for shipment in problem.shipments:
        ends = (vroom.ShipmentStep(**task(problem.stop(name))) for name in shipment.ends)
        model.add_shipment(*ends, amount=vroom.Amount(_whole(problem.load(shipment.load), 1)))
    level = next(level for stops, level in VROOM_LEVELS if len(problem.stops) <= stops)
    steps = model.solve(level, 1, datetime.timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"].isin(["job", "pickup", "delivery"])].groupby("vehicle_id")["id"]
    return Plan(
        None, None, [_route(vehicle_types[number], [problem.stops[k] for k in ids]) for number, ids in jobs]
    ), []


def _ordinary(problem):
    return (
        [stop for stop in problem.stops if stop.id not in problem.shipment_at] if problem.shipments else problem.stops
    )


def _fixed_cost(problem, scale):
    return FIXED_COST * scale if problem.objective == "vehicles" else 0


def _matrices(problem, scale):
    distances, durations = problem.matrix.distances * scale, problem.matrix.durations[0] * scale
    return np.round(distances).astype(np.int64), np.ceil(durations - 1e-6).astype(np.int64)


def _whole(amounts, scale):
    return np.minimum(np.round(np.multiply(amounts, scale)), NEVER).astype(np.int64).tolist()


def _route(vehicle_type, stops, departure=None):
    visits = [
        Visit(vehicle_type.start.id, departure=departure),
        *(Visit(stop.id) for stop in stops),
        Visit(vehicle_type.end.id),
    ]
    return Route(vehicle_type.vehicle.id, 1, visits)
