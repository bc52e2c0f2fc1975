"""A plan for other maps and for navigation devices: GeoJSON and GPX."""

import json
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.report.canvas import Canvas, colour
from tdroute.report.wording import route_title, stop_numbers, visit_text, xml_safe
from tdroute.support.arrays import FloatArray

DECIMALS = 7  # of a degree
GPX = {"version": "1.1", "creator": "tdroute", "xmlns": "http://www.topografix.com/GPX/1/1"}


def geojson(plan: Plan, problem: Problem) -> bytes:
    canvas, features = Canvas(problem, plan.network), []
    for number, route in enumerate(plan.routes, 1):
        shared = {"route": number, "vehicle": route.vehicle, "day": route.day}
        totals = {"distance": route.distance, "duration": route.duration, "stroke": colour(number - 1)}
        features.append(_feature("LineString", canvas.course(route), shared | totals))
        for visit, position in zip(route.stops, stop_numbers(route, problem), strict=True):
            times = {"arrival": visit.arrival, "start": visit.start, "departure": visit.departure}
            words = {"id": visit.id, "number": position, "description": visit_text(visit, problem)}
            features.append(_feature("Point", canvas.spot(visit.id), shared | words | times))
    for stop in plan.unassigned:
        words = {"id": stop.id, "reason": stop.reason, "description": stop.message}
        features.append(_feature("Point", canvas.spot(stop.id), words))
    return json.dumps({"type": "FeatureCollection", "attribution": canvas.credit, "features": features}).encode()


def gpx(plan: Plan, problem: Problem) -> bytes:
    """For each route, its visits as a GPX route and its roads as a track."""
    canvas, root = Canvas(problem, plan.network), ElementTree.Element("gpx", GPX)
    _add(root, "metadata", desc=canvas.credit)
    titles = [route_title(number, route, problem) for number, route in enumerate(plan.routes, 1)]
    for title, route in zip(titles, plan.routes, strict=True):
        points = _add(root, "rte", name=title)
        for visit in route.stops:
            _add(points, "rtept", canvas.spot(visit.id).tolist(), name=visit.id, desc=visit_text(visit, problem))
    for title, route in zip(titles, plan.routes, strict=True):
        segment = _add(_add(root, "trk", name=title), "trkseg")
        for spot in canvas.course(route).tolist():
            _add(segment, "trkpt", spot)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _feature(kind: str, spots: FloatArray, properties: Any) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": spots[..., ::-1].round(DECIMALS).tolist()}
    return {"type": "Feature", "geometry": None if np.isnan(spots).any() else geometry, "properties": properties}


def _add(parent: ElementTree.Element, tag: str, spot: Sequence[float] = (), **texts: str) -> ElementTree.Element:
    position = {name: f"{degrees:.{DECIMALS}f}" for name, degrees in zip(("lat", "lon"), spot, strict=False)}
    element = ElementTree.SubElement(parent, tag, position)
    for name, text in texts.items():
        ElementTree.SubElement(element, name).text = xml_safe(text)
    return element
