"""A plan as a picture."""

import io

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.report.canvas import Canvas, colour
from tdroute.report.shipments import DELIVERY, PICKUP, calls_of
from tdroute.report.wording import route_title, summary

MOST_NUMBERED = 250  # with more stops than this, their numbers would cover the picture
MOST_IN_LEGEND = 40  # routes
MARKERS = {"": "o", PICKUP: "s", DELIVERY: "s"}  # by task; that of a pickup is hollow


def png(plan: Plan, problem: Problem) -> bytes:
    canvas, figure, content = Canvas(problem, plan.network), Figure(figsize=(10, 9), layout="constrained"), io.BytesIO()
    axes, numbered = figure.subplots(), len(problem.stops) <= MOST_NUMBERED
    for number, route in enumerate(plan.routes):
        title = route_title(number + 1, route, problem)
        axes.plot(*canvas.project(canvas.polyline(route)).T, color=colour(number), linewidth=1.3, label=title)
        _draw_stops(axes, canvas, route, colour(number), numbered)
    for task, face in {PICKUP: "white", DELIVERY: "grey"}.items() if problem.shipments else ():
        axes.scatter([], [], s=20, marker=MARKERS[task], facecolor=face, edgecolor="grey", label=task.capitalize())
    for stop in plan.unassigned:
        axes.plot(*canvas.project(canvas.position(stop.id)), "X", color="#d00020", zorder=4, scalex=False, scaley=False)
    axes.plot(*canvas.project(canvas.positions[: len(problem.depots)]).T, "s", color="black", markersize=9, zorder=4)
    for network in canvas.networks:
        roads = LineCollection(list(canvas.roads(network)[1]), colors="#d5d2ca", linewidths=0.5, zorder=0)
        axes.add_collection(roads, autolim=False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    axes.set_axis_off()
    axes.set_title(summary(plan, problem), parse_math=False)
    if 0 < len(plan.routes) <= MOST_IN_LEGEND:
        for label in figure.legend(loc="outside right center", fontsize=8, frameon=False).get_texts():
            label.set_parse_math(False)
    figure.text(0.99, 0.01, canvas.credit, ha="right", fontsize=8)
    figure.savefig(content, format="png", dpi=130)
    return content.getvalue()


def _draw_stops(axes: Axes, canvas: Canvas, route: Route, own: str, numbered: bool) -> None:
    calls = [call for call in calls_of(route, canvas.problem) if call.number]
    for task, marker in MARKERS.items():
        chosen = [call for call in calls if call.task == task]
        points = canvas.project(canvas.positions[[canvas.problem.site[call.visit.id] for call in chosen]])
        face, ink = ("white", own) if task == PICKUP else (own, "white")
        axes.scatter(points[:, 0], points[:, 1], s=10, marker=marker, facecolor=face, edgecolor=own, zorder=3)
        shape = "square" if task else "circle"
        box = {"boxstyle": f"{shape},pad=0.2", "facecolor": face, "edgecolor": ink, "linewidth": 0.5}
        for call, (x, y) in zip(chosen, points, strict=True) if numbered else ():
            axes.text(x, y, str(call.number), color=ink, fontsize=6, ha="center", va="center", bbox=box)
