"""A plan as one HTML page that needs no network."""

import json
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from tdroute.model.clock import format_minute
from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.network.classes import SECONDARY
from tdroute.report.canvas import Canvas
from tdroute.report.terminal import remarks, summary
from tdroute.support.arrays import FloatArray

SIZE = 20_000  # the plan's extent in the page's whole-numbered units
MARGIN = 0.5  # of that extent: the roads around it that are drawn


def page(plan: Plan, problem: Problem) -> str:
    canvas = Canvas(problem, plan.network)
    courses = [canvas.course(route) for route in plan.routes]
    drawn = np.vstack([*courses, canvas.places[: len(problem.depots)]])
    corner, scale = drawn.min(axis=0), SIZE / max(np.ptp(drawn, axis=0).max(), 1e-9 if courses else 1000)

    def units(points: FloatArray) -> Any:
        return np.round((points.reshape(-1, 2) - corner) * scale).astype(np.int64).reshape(points.shape)

    def spot(name: str) -> list[int] | None:
        point = canvas.places[problem.site[name]]
        return None if np.isnan(point).any() else units(point).tolist()

    credits = ["Map data © OpenStreetMap contributors"] if plan.network is not None and plan.network.from_osm else []
    content = {
        "title": Path(problem.name).name or "Plan",
        "summary": summary(plan, problem),
        "notes": remarks(plan, problem),
        "credit": " ".join(credits + ["Schematic layout: the input has no coordinates."] * canvas.schematic),
        "extent": units(drawn.max(axis=0)).tolist(),
        "roads": []
        if plan.network is None
        else [_near(units(canvas.roads(roads))) for roads in _minor_and_major(plan)],
        "depots": [
            {"letter": place.noun[0].upper(), "at": spot(place.id)}
            for place in (*problem.depots, *problem.supply_points, *problem.waiting_stations)
        ],
        "routes": [
            {
                "label": _label(route, problem),
                "course": units(course).ravel().tolist(),
                "stops": _stops(route, problem, spot),
            }
            for route, course in zip(plan.routes, courses, strict=True)
        ],
        "unassigned": [{"id": stop.id, "message": stop.message, "at": spot(stop.id)} for stop in plan.unassigned],
    }
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")  # so that no name can end the script
    files = resources.files(__package__)
    template, script = (files.joinpath(name).read_text(encoding="utf-8") for name in ("page.html", "page.js"))
    return template.replace("/*SCRIPT*/", script).replace("/*DATA*/", data)


def _minor_and_major(plan: Plan) -> list[Any]:
    major = plan.network.roads["road_class"] <= SECONDARY
    return [np.flatnonzero(~major), np.flatnonzero(major)]


def _near(segments: Any) -> list[int]:
    """Those around the plan, and a two-way street only once."""
    inside = (np.abs(segments - SIZE / 2) < SIZE * (0.5 + MARGIN)).all(axis=1)
    segments = segments[inside]
    backwards = (segments[:, 0] > segments[:, 2]) | (
        (segments[:, 0] == segments[:, 2]) & (segments[:, 1] > segments[:, 3])
    )
    return np.unique(np.where(backwards[:, None], segments[:, [2, 3, 0, 1]], segments), axis=0).ravel().tolist()


def _time(time: float | None, problem: Problem) -> str:
    return format_minute(time or 0) if problem.metric else f"{time or 0:.1f}"


def _label(route: Route, problem: Problem) -> str:
    departure = route.stops[0].departure or 0.0
    parts = [f"day {route.day}"] * (problem.days > 1) + [route.vehicle] * (len(problem.vehicles) > 1)
    return ", ".join([*parts, f"{_time(departure, problem)} to {_time(departure + route.duration, problem)}"])


def _stops(route: Route, problem: Problem, spot: Any) -> list[dict[str, Any]]:
    stops = []
    for visit in route.stops:
        if (index := problem.stop_index.get(visit.id)) is not None:
            windows = ", ".join(
                " to ".join(map(problem.format_time, window)) for window in problem.stops[index].windows
            )
            arrival, start, departure = (_time(time, problem) for time in (visit.arrival, visit.start, visit.departure))
            times = f"Arrives {arrival}, starts {start}, leaves {departure}."
            stops.append({"id": visit.id, "at": spot(visit.id), "message": f"{times} Window: {windows}."})
    return stops
