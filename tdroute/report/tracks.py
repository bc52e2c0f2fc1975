"""A plan for other maps and for navigation devices: GeoJSON and GPX."""

import json
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from tdroute.model.open_start import OpenStart
from tdroute.model.plan import Plan, Route, Visit
from tdroute.model.problem import Problem
from tdroute.report.canvas import Canvas, colour
from tdroute.report.shipments import PICKUP, Call, described_calls, shipment_name
from tdroute.report.wording import load_value, route_title, xml_safe
from tdroute.support.arrays import FloatArray

DECIMALS = 7  # decimal places of a latitude or a longitude
GPX = {"version": "1.1", "creator": "tdroute", "xmlns": "http://www.topografix.com/GPX/1/1"}


def geojson(plan: Plan, problem: Problem) -> bytes:
    canvas, features = Canvas(problem, plan.network), []
    for number, route in enumerate(plan.routes, 1):
        shared = {"route": number, "vehicle": route.vehicle, "vehicle_number": route.vehicle_number, "day": route.day}
        totals: dict[str, Any] = {"distance": route.distance, "duration": route.duration, "stroke": colour(number - 1)}
        totals |= {"name": route_title(number, route, problem)} | _known(route, "overtime", "overrun_chance")
        totals |= _bounds("end", route.end_range)
        if any(mode.profile for mode in problem.travel_modes) and (network := canvas.network_of(route)):
            totals["profile"] = network.profile.name
        features.append(_feature("LineString", canvas.polyline(route), shared | totals))
        for call, text in _located_calls(route, problem):
            visit = call.visit
            times = {"arrival": visit.arrival, "start": visit.start, "departure": visit.departure}
            times |= _known(visit, "lateness", "late_chance") | _bounds("arrival", visit.arrival_range)
            labels = {"id": visit.id, "number": call.number, "description": text} | _tasks(call, problem)
            features.append(_feature("Point", canvas.position(visit.id), shared | labels | times))
    for stop in plan.unassigned:
        labels = {"id": stop.id, "reason": stop.reason, "description": stop.message}
        labels |= _tasks(Call(Visit(stop.id), None, problem.shipment_at.get(stop.id), None), problem)
        features.append(_feature("Point", canvas.position(stop.id), labels))
    return json.dumps({"type": "FeatureCollection", "attribution": canvas.credit, "features": features}).encode()


def gpx(plan: Plan, problem: Problem) -> bytes:
    """A GPX file with each route's visits as a GPX route, and its roads as a track."""
    canvas, root = Canvas(problem, plan.network), ElementTree.Element("gpx", GPX)
    _add(root, "metadata", desc=canvas.credit)
    titles = [route_title(number, route, problem) for number, route in enumerate(plan.routes, 1)]
    for title, route in zip(titles, plan.routes, strict=True):
        points = _add(root, "rte", name=title)
        for call, text in _located_calls(route, problem):
            task = {"type": call.task} if call.task else {}
            _add(points, "rtept", canvas.position(call.visit.id).tolist(), name=call.visit.id, desc=text, **task)
    for title, route in zip(titles, plan.routes, strict=True):
        segment = _add(_add(root, "trk", name=title), "trkseg")
        for position in canvas.polyline(route).tolist():
            _add(segment, "trkpt", position)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _located_calls(route: Route, problem: Problem) -> list[tuple[Call, str]]:
    """The described calls, without an open start, to which nobody drives."""
    calls = described_calls(route, problem)
    return [(call, text) for call, text in calls if not isinstance(problem.place(call.visit.id), OpenStart)]


def _tasks(call: Call, problem: Problem) -> dict[str, Any]:
    tasks: dict[str, Any] = _known(call.visit, "setup", "ride_time")
    if (aboard := call.visit.on_board) is not None:
        tasks["on_board"] = load_value(aboard)
    if (shipment := call.shipment) is not None:
        tasks |= {
            "task": call.task,
            "shipment": shipment_name(shipment),
            "load": load_value(problem.load(shipment.load)),
        }
        tasks |= {"deliver_to": shipment.delivery} if call.task == PICKUP else {"picked_up_at": shipment.pickup}
    return tasks if call.ride_limit is None else tasks | {"max_ride_time": call.ride_limit}


def _known(owner: Route | Visit, *names: str) -> dict[str, float]:
    return {name: value for name in names if (value := getattr(owner, name)) is not None}


def _bounds(name: str, times: tuple[float, float] | None) -> dict[str, float]:
    """A range as two numbers, since few map programs take a list."""
    return {} if times is None else {f"{name}_low": times[0], f"{name}_high": times[1]}


def _feature(kind: str, positions: FloatArray, properties: Any) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": positions[..., ::-1].round(DECIMALS).tolist()}
    return {"type": "Feature", "geometry": None if np.isnan(positions).any() else geometry, "properties": properties}


def _add(parent: ElementTree.Element, tag: str, position: Sequence[float] = (), **texts: str) -> ElementTree.Element:
    attributes = {name: f"{degrees:.{DECIMALS}f}" for name, degrees in zip(("lat", "lon"), position, strict=False)}
    element = ElementTree.SubElement(parent, tag, attributes)
    for name, text in texts.items():
        ElementTree.SubElement(element, name).text = xml_safe(text)
    return element
