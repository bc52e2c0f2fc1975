"""Plans in VROOM's output format, whose times and costs are whole numbers."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tdroute.formats.json_objects import NAME, JsonObject, dumps
from tdroute.formats.plans.solutions import bare_route
from tdroute.formats.vroom.locations import NO_START
from tdroute.formats.vroom.task_ids import TASK_TYPES, stop_for, task_of
from tdroute.formats.vroom.violations import by_step, delay, summed
from tdroute.formats.vroom.waiting import Step, with_least_waiting
from tdroute.model.clock import whole_seconds
from tdroute.model.places import ALWAYS, Place, Stop, Window
from tdroute.model.plan import Plan, Rest, Route
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, breaks_off_route, driving_times, loads_aboard, stops_among, vehicle_type_of
from tdroute.model.vehicle import Vehicle, VehicleType
from tdroute.support.errors import InputError, suggest


def read_solution(name: str, document: Any, problem: Problem) -> Plan | None:
    """Reads only the order of tasks of each route. Returns None if the document is not a VROOM solution."""
    if not isinstance(document, dict) or "code" not in document:
        return None
    vehicle_types, routes = {vehicle_type.vehicle.id: vehicle_type for vehicle_type in problem.vehicle_types}, []
    for route in JsonObject(document, name, "See VROOM's API document.").objects("routes", required=True):
        if (vehicle_type := vehicle_types.get(vehicle := str(route.need("vehicle", NAME)))) is None:
            raise route.error("vehicle", suggest(vehicle, vehicle_types))
        tasks = [(step.get("type", str), step) for step in route.objects("steps")]
        stops = [stop_for(problem, kind, step.need("id", NAME)) for kind, step in tasks if kind in TASK_TYPES]
        routes.append(bare_route(vehicle_type, 1, stops))
    return Plan(None, None, routes)


def solution_json(plan: Plan, problem: Problem, geometries: Sequence[str] = ()) -> str:
    return dumps(solution_document(plan, problem, geometries)) + "\n"


def solution_document(plan: Plan, problem: Problem, geometries: Sequence[str] = ()) -> dict[str, Any]:
    """The plan in VROOM's format. `geometries` holds an encoded polyline for each route."""
    if problem.days > 1 or problem.supply_points or any(vehicle.max_trips > 1 for vehicle in problem.vehicles):
        raise InputError(f"{problem.title} has days, zones or reloads, for which VROOM has no place. Write .json.")
    routes = [_route(number, plan, problem) for number in range(len(plan.routes))]
    for route, geometry in zip(routes, geometries, strict=False):
        route["geometry"] = geometry
    keys = ["cost", "setup", "service", "duration", "waiting_time", "priority"] + ["distance"] * _has_distances(problem)
    summary: dict[str, Any] = {"routes": len(routes), "unassigned": len(plan.unassigned)}
    summary |= {"violations": summed(routes)}
    summary |= {key: sum(route[key] for route in routes) for key in keys}
    for key in ("delivery", "amount", "pickup") if _has_loads(problem) else ():
        summary[key] = [sum(route[key][k] for route in routes) for k in range(problem.dimension_count)]
    summary["computing_times"] = {"loading": 0, "solving": round(1000 * plan.computing_time), "routing": 0}
    left_out = [_task(problem, problem.place(stop.id)) for stop in plan.unassigned]
    return {"code": 0, "summary": summary, "unassigned": left_out, "routes": routes}


def _route(number: int, plan: Plan, problem: Problem) -> dict[str, Any]:
    route = plan.routes[number]
    vehicle_type = vehicle_type_of(problem, route)
    assert vehicle_type is not None
    if plan.violations is None:
        steps, whole = _solved_steps(route, vehicle_type, plan, problem), []
    else:
        steps = list(_steps(route, vehicle_type.vehicle, problem, [], []))
        found = by_step(violation for violation in plan.violations if violation.route == number)
        steps, whole = [step | {"violations": found[k]} for k, step in enumerate(steps)], found[None]
    stops = stops_among(problem, route.stops)
    written: Step = {"vehicle": _id(route.vehicle), "cost": round(route.cost), **vehicle_type.vehicle.columns}
    if vehicle_type.vehicle.count != 1 or route.vehicle_number != 1:  # in VROOM's own files, each id is one vehicle
        written["vehicle_number"] = route.vehicle_number
    written |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    written |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    if _has_loads(problem):
        written |= _total_loads(problem, stops, steps)
    written["priority"] = round(sum(stop.priority for stop in stops))
    return written | {"violations": summed([*steps, {"violations": whole}]), "steps": steps}


def _total_loads(problem: Problem, stops: Sequence[Stop], steps: Sequence[Step]) -> Step:
    """All that the route sets down and all that it takes on, which include its shipments."""
    set_down = np.maximum(np.negative([problem.load(0), *map(problem.load_taken_on, stops)]), 0).sum(axis=0)
    delivery, pickup = ((steps[k]["load"] + set_down).round().astype(int).tolist() for k in (0, -1))
    return {"delivery": delivery, "amount": delivery, "pickup": pickup}


def _solved_steps(route: Route, vehicle_type: VehicleType, plan: Plan, problem: Problem) -> list[Step]:
    """The steps of a route from the search, with the breaks that lie before and after it."""
    vehicle = vehicle_type.vehicle
    before, after = _breaks_off_route(route, vehicle)
    steps = list(_steps(route, vehicle, problem, before, after))
    is_soft = route.overtime or vehicle.break_rule or any(visit.lateness for visit in route.stops)
    if (before or after) and not is_soft and _may_leave_later(vehicle, plan, problem):
        return with_least_waiting(steps, _windows(steps, route, vehicle_type, problem))
    return steps


def _breaks_off_route(route: Route, vehicle: Vehicle) -> tuple[list[Rest], list[Rest]]:
    """Only the vehicle's listed breaks can lie before or after its route, and not those of its rule."""
    visits = [dataclasses.replace(v, breaks=[rest for rest in v.breaks if rest.number]) for v in route.stops]
    return breaks_off_route(dataclasses.replace(route, stops=visits), vehicle)


def _may_leave_later(vehicle: Vehicle, plan: Plan, problem: Problem) -> bool:
    """Whether a later departure is sure to change neither the route's travel times nor its cost."""
    travel = problem.matrix_of.get(vehicle.travel_mode) or plan.network
    if travel is None or len(travel.period_starts) > 1 or plan.replanned_at is not None or problem.has_ride_limits:
        return False
    return vehicle.max_duration == np.inf and not problem.rates(vehicle, problem.choose_objective(plan.objective)).time


def _windows(steps: Sequence[Step], route: Route, vehicle_type: VehicleType, problem: Problem) -> list[list[Window]]:
    """The time windows of each step, in the output's time base."""
    breaks, stops = iter(vehicle_type.vehicle.breaks), iter(stops_among(problem, route.stops))
    windows = [[vehicle_type.departure_window]]
    for step in steps[1:-1]:
        task = next(breaks) if step["type"] == "break" else next(stops)
        windows.append(list(task.windows))
    return [[(opens + problem.epoch, closes + problem.epoch) for opens, closes in own] for own in [*windows, [ALWAYS]]]


def _steps(
    route: Route, vehicle: Vehicle, problem: Problem, before: Sequence[Rest], after: Sequence[Rest]
) -> Iterator[Step]:
    visits, aboard = route.stops, loads_aboard(problem, route.stops).round().astype(int).tolist()
    driven = [0, *itertools.accumulate(driving_times(visits))]
    distances = list(itertools.accumulate(visit.distance or 0 for visit in visits))
    clock, has_loads = before[0].start if before else visits[0].end, _has_loads(problem)

    def step(k: float, load: list[int], start: float, service: float, fields: Step) -> Step:
        """A step at visit `k`. A fractional `k` lies that far along the leg to the next visit."""
        nonlocal clock
        arrival, waiting, clock = clock, whole_seconds(start) - whole_seconds(clock), start + service
        duration, distance = (float(np.interp(k, range(len(visits)), totals)) for totals in (driven, distances))
        times: Step = {"arrival": whole_seconds(arrival + problem.epoch), "duration": whole_seconds(duration)}
        times["waiting_time"] = waiting
        times |= {"distance": round(distance)} if _has_distances(problem) else {}
        times |= {"load": load} if has_loads else {}
        setup = round(fields.get("setup", 0))
        stay = {"setup": setup, "service": round(service) - setup}
        return fields | times | stay | {"violations": fields.get("violations", [])}

    def pause(k: float, load: list[int], rest: Rest) -> Step:
        if not rest.number:
            return step(k, load, rest.start, rest.end - rest.start, {"type": "break", "id": 0})
        own = vehicle.breaks[rest.number - 1]
        fields = {"type": "break", "id": _id(own.id or str(rest.number))}
        fields |= {"description": own.description} if own.description else {}
        return step(k, load, rest.start, own.duration, fields)

    first = visits[1 if visits[0].id == NO_START else 0]
    yield step(0, aboard[0], clock, 0, {"type": "start"} | _location(problem.place(first.id)))
    yield from (pause(0, aboard[0], rest) for rest in before)
    for k, visit in enumerate(visits[1:], 1):
        clock, share = visits[k - 1].end, 0.0
        for rest in visit.breaks_on_the_way:
            clock, share = rest.start, share + (rest.start - clock) / max(driven[k] - driven[k - 1], 1e-9)
            yield pause(k - 1 + share, aboard[k - 1], rest)
        clock = visit.arrival or 0.0
        if stop := problem.stop(visit.id):
            yield from (pause(k, aboard[k - 1], rest) for rest in visit.early_breaks)
            task, previous = _task(problem, stop), problem.place(visits[k - 1].id)
            task |= {"job": task["id"], "setup": problem.setup_time(stop, vehicle, previous)}
            task["violations"] = delay(visit.lateness)
            yield step(k, aboard[k], visit.start or 0.0, problem.stay(stop, vehicle, previous), task)
            yield from (pause(k, aboard[k], rest) for rest in visit.late_breaks)
        else:
            yield from (pause(k, aboard[k], rest) for rest in (*visit.early_breaks, *visit.late_breaks))
    yield from (pause(len(visits), aboard[-1], rest) for rest in after)
    end = {"type": "end", "violations": delay(route.overtime)} | _location(problem.place(visits[-1].id))
    forced = visits[0].end + route.duration  # in plan mode, a vehicle may have to wait for its end
    yield step(len(visits), aboard[-1], forced if forced > clock + LATE else clock, 0, end)


def _task(problem: Problem, stop: Place) -> Step:
    task_type, task_id = task_of(problem, stop.id)
    described = {key: text for key, text in stop.columns.items() if key == "description"}
    return {"type": task_type, "id": _id(task_id)} | described | _location(stop)


def _location(place: Place) -> Step:
    index = place.columns.get("location_index", "")
    fields: Step = {} if place.lat is None else {"location": [place.lon, place.lat]}
    if place.x is not None and index.isdecimal():
        fields["location"] = [place.x, place.y]
    return fields | ({"location_index": int(index)} if index.isdecimal() else {})


def _id(name: str) -> int | str:
    return int(name) if name.isdecimal() and str(int(name)) == name else name


def _has_distances(problem: Problem) -> bool:
    return all(matrix.measures_distance for matrix in problem.matrix_of.values())


def _has_loads(problem: Problem) -> bool:
    return any(np.isfinite(problem.load(vehicle.capacity)).any() for vehicle in problem.vehicles)
