"""A route as the page draws it, on the map and on the timeline."""

from typing import Any

from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of
from tdroute.report.canvas import colour
from tdroute.report.page.frame import Frame
from tdroute.report.remarks import is_at_risk
from tdroute.report.shipments import Unserved, described_calls, task_at
from tdroute.report.wording import chance_text, route_title

NEVER = 1e12  # JSON has no infinity


def route_content(frame: Frame, index: int, route: Route) -> dict[str, Any]:
    problem, legs = frame.canvas.problem, [[], *(frame.units(leg).ravel().tolist() for leg in frame.legs[index])]
    visits = [
        {
            "id": call.visit.id,
            "number": call.number,
            "at": frame.position(call.visit.id),
            "text": text,
            "leg": leg,
            "chance": chance_text(call.visit.late_chance),
            "flagged": bool(call.visit.lateness) or is_at_risk(call.visit, problem),
        }
        | _shipment_end(call.visit.id, problem)
        | _times(call.visit, route, problem)
        for (call, text), leg in zip(described_calls(route, problem), legs, strict=True)
    ]
    end = route.stops[-1].end
    return {
        "title": route_title(index + 1, route, problem),
        "day": route.day,
        "colour": colour(index),
        "visits": visits,
        "overtime": [[end - route.overtime, end]] if route.overtime else [],
        "likelyEnd": [route.end_range] if route.end_range else [],
    }


def unserved_content(frame: Frame, entry: Unserved) -> dict[str, Any]:
    stops = [
        {"id": end.id, "at": frame.position(end.id), "text": f"Not served. {entry.message}"}
        | _shipment_end(end.id, frame.canvas.problem)
        for end in entry.ends
    ]
    return {"name": entry.name if entry.shipment is None else entry.label, "text": entry.message, "stops": stops}


def _shipment_end(name: str, problem: Problem) -> dict[str, str]:
    if (shipment := problem.shipment_at.get(name)) is None:
        return {}
    other = shipment.delivery if name == shipment.pickup else shipment.pickup
    return {"task": task_at(name, shipment), "shipment": shipment.id, "otherEnd": other}


def _times(visit: Visit, route: Route, problem: Problem) -> dict[str, Any]:
    stop, start, setup = problem.stop(visit.id), visit.start or 0.0, visit.setup or 0.0
    served = min([visit.end, *(rest.start for rest in visit.late_breaks)])
    if stop and (vehicle_type := vehicle_type_of(problem, route)):
        served = start + setup + stop.service_by_type.get(vehicle_type.vehicle.type_name, stop.service)
    return {
        "stay": [visit.end if visit.arrival is None else visit.arrival, visit.end],
        "setup": [[start, start + setup]] if setup else [],
        "service": [] if visit.start is None else [[start + setup, served]],
        "ride": [] if visit.ride_time is None else [[start - visit.ride_time, start]],
        "late": [[visit.start - visit.lateness, visit.start]] if visit.lateness and visit.start is not None else [],
        "likely": [visit.arrival_range] if visit.arrival_range else [],
        "breaks": [[rest.start, rest.end] for rest in visit.breaks],
        "windows": [[opens, min(closes, NEVER)] for opens, closes in (stop.windows if stop else ())],
    }
