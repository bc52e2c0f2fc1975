"""A plan as one HTML page that needs no network."""

import html
import json
from importlib import resources
from pathlib import Path

from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.report.page.frame import Frame
from tdroute.report.page.roads import SLOT, further_roads, road_groups
from tdroute.report.page.routes import route_content, unserved_content
from tdroute.report.remarks import remarks, simulation_summary
from tdroute.report.shipments import unserved
from tdroute.report.wording import summary

SCRIPTS = ("common.js", "map.js", "timeline.js", "main.js")


def page(plan: Plan, problem: Problem) -> bytes:
    frame = Frame(plan, problem)
    hours = [time for route in plan.routes for time in _span(route)] or [0]
    content = {
        "title": Path(problem.name).name or "Plan",
        "summary": summary(plan, problem),
        "simulation": simulation_summary(plan, problem),
        "notes": remarks(plan, problem),
        "credit": frame.canvas.credit,
        "byClock": problem.metric,
        "days": problem.days,
        "hours": [min(hours), max(*hours, min(hours) + 1)],
        "extent": frame.extent,
        "slot": SLOT,
        "roads": road_groups(frame, problem.days, max(hours)),
        "furtherRoads": further_roads(frame),
        "furtherProfiles": " or ".join(network.profile.name for network in frame.canvas.networks[1:]),
        "depots": [
            {"letter": place.noun[0].upper(), "at": frame.position(place.id)}
            for place in (*problem.depots, *problem.supply_points, *problem.waiting_stations)
        ],
        "routes": [route_content(frame, number, route) for number, route in enumerate(plan.routes)],
        "unassigned": [unserved_content(frame, entry) for entry in unserved(plan, problem)],
    }
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")  # so that no name can end the script
    text = (
        _file("page.html").replace("/*STYLE*/", _file("page.css")).replace("/*SCRIPT*/", "".join(map(_file, SCRIPTS)))
    )
    return text.replace("/*DATA*/", data).encode()


def framed_page(plan: Plan, problem: Problem) -> str:
    """The page in an iframe, to embed in a notebook or another page."""
    inner = html.escape(page(plan, problem).decode())
    return f'<iframe sandbox="allow-scripts" style="width: 100%; height: 680px; border: 0" srcdoc="{inner}"></iframe>'


def _span(route: Route) -> tuple[float, ...]:
    return route.stops[0].end, route.stops[-1].end, *(route.end_range or ())


def _file(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")
