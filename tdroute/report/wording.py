"""A plan's times and visits in words, for pages, sheets and maps."""

import re

from tdroute.model.clock import format_minute
from tdroute.model.places import ALWAYS
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem


def time_text(time: float | None, problem: Problem) -> str:
    return "" if time is None else format_minute(time) if problem.metric else f"{time:.1f}"


def windows_text(name: str, problem: Problem) -> str:
    windows = problem.stops[problem.stop_index[name]].windows if name in problem.stop_index else ()
    return ", ".join(" to ".join(map(problem.format_time, window)) for window in windows if window != ALWAYS)


def breaks_text(visit: Visit, problem: Problem) -> str:
    return ", ".join(f"{time_text(rest.start, problem)} to {time_text(rest.end, problem)}" for rest in visit.breaks)


def visit_text(visit: Visit, problem: Problem) -> str:
    times = {"arrives": visit.arrival, "starts": visit.start, "leaves": visit.departure}
    said = ", ".join(f"{verb} {time_text(time, problem)}" for verb, time in times.items() if time is not None)
    extras = {"Window": windows_text(visit.id, problem), "Break": breaks_text(visit, problem)}
    return " ".join([f"{said.capitalize()}.", *(f"{title}: {text}." for title, text in extras.items() if text)])


def route_title(number: int, route: Route, problem: Problem) -> str:
    parts = [f"day {route.day}"] * (problem.days > 1) + [route.vehicle] * (len(problem.vehicles) > 1)
    return ", ".join([f"Route {number}", *parts])


def stop_numbers(route: Route, problem: Problem) -> list[int | None]:
    """By visit: its place among the route's stops, from 1."""
    ids = [visit.id for visit in route.stops if visit.id in problem.stop_index]
    return [ids.index(visit.id) + 1 if visit.id in ids else None for visit in route.stops]


def xml_safe(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\ud800-\\udfff\\ufffe\\uffff]", "?", text)
