"""A plan's totals, times and visits in words, for the terminal, pages, sheets and maps."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence

from tdroute.model.clock import format_minute
from tdroute.model.places import ALWAYS
from tdroute.model.plan import Plan, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE


def time_text(time: float | None, problem: Problem) -> str:
    return "" if time is None else format_minute(time) if problem.metric else f"{time:.1f}"


def windows_text(name: str, problem: Problem) -> str:
    windows = stop.windows if (stop := problem.stop(name)) else ()
    return ", ".join(" to ".join(map(problem.format_time, window)) for window in windows if window != ALWAYS)


def range_text(times: tuple[float, float] | None, problem: Problem) -> str:
    return "" if times is None else " to ".join(time_text(time, problem) for time in times)


def chance_text(chance: float | None) -> str:
    """A share as a percentage. Only a share of exactly 0 or 1 is shown as 0% or 100%."""
    if chance is None:
        return ""
    return "<1%" if 0 < chance < 0.01 else ">99%" if 0.99 < chance < 1 else f"{chance:.0%}"


def delay_text(delay: float | None, problem: Problem) -> str:
    """A lateness or an overtime, rounded up so that it is never shown as nothing."""
    if not delay:
        return ""
    return f"{max(math.ceil((delay - LATE) / 60), 1)} min" if problem.metric else f"{delay:.3g}"


def span_text(span: float | None, problem: Problem) -> str:
    """A setup or a ride, to the minute if it lasts that long."""
    if span is None:
        return ""
    return f"{span:.1f}" if not problem.metric else f"{span:.0f} s" if 0 < span < 59.5 else f"{round(span / 60)} min"


def load_text(load: Iterable[float]) -> str:
    return " / ".join(f"{round(amount, 6) + 0:g}" for amount in load)


def load_value(load: Sequence[float]) -> float | str:
    """A load for one cell or property: a number, or text if there are several kinds."""
    return round(load[0], 6) + 0 if len(load) == 1 else load_text(load)


def breaks_text(visit: Visit, problem: Problem) -> str:
    return ", ".join(
        f"{time_text(rest.start, problem)} to {time_text(rest.end, problem)}"
        + " on the way here" * (rest in visit.breaks_on_the_way)
        for rest in visit.breaks
    )


def access_text(visit: Visit) -> str:
    """What the driver should know about closed streets on the way here."""
    waits = [f"Wait {math.ceil(visit.road_wait / 60)} min on the way for a road to open."] if visit.road_wait else []
    return " ".join([*waits, *([f"The street is closed: walk {visit.walk:.0f} m."] if visit.walk else [])])


def visit_text(visit: Visit, problem: Problem, route: Route, is_last: bool) -> str:
    times = {"arrives": visit.arrival, "starts": visit.start, "leaves": visit.departure}
    clauses = ", ".join(f"{verb} {time_text(time, problem)}" for verb, time in times.items() if time is not None)
    extras = {"Window": windows_text(visit.id, problem), "Break": breaks_text(visit, problem)}
    extras["Late"] = delay_text(visit.lateness, problem)
    extras["Likely arrival (modelled)"] = range_text(visit.arrival_range, problem)
    extras["Chance of being late"] = chance_text(visit.late_chance)
    if is_last:
        extras["Overtime"] = delay_text(route.overtime, problem)
        extras["Likely end"] = "" if visit.departure is None else range_text(route.end_range, problem)
        extras["Chance of overtime"] = chance_text(route.overrun_chance)
    details = [f"{title}: {text}." for title, text in extras.items() if text]
    return " ".join([f"{clauses.capitalize()}.", *details, access_text(visit)]).rstrip()


def vehicle_name(route: Route, problem: Problem) -> str:
    """A name that no other vehicle has: "van 2", or "van" if there is only one, or "2" in a fleet without names."""
    name = problem.format_vehicle(route.vehicle, route.vehicle_number)
    return name.removeprefix("vehicle ") if route.vehicle[:1].isdigit() else name


def route_title(number: int, route: Route, problem: Problem) -> str:
    parts = [f"day {route.day}"] * (problem.days > 1) + [problem.format_vehicle(route.vehicle, route.vehicle_number)]
    return ", ".join([f"Route {number}", *parts])


def stop_numbers(route: Route, problem: Problem) -> list[int | None]:
    """For each visit, its number among the route's stops, from 1. Depots and other places get None."""
    numbers = itertools.count(1)
    return [next(numbers) if visit.id in problem.stop_index else None for visit in route.stops]


def xml_safe(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return re.sub("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\ud800-\\udfff\\ufffe\\uffff]", "?", text)


def summary(plan: Plan, problem: Problem) -> str:
    distance, duration = distance_text(plan.distance, problem), duration_text(plan.duration, problem)
    totals = f"{distance} km in {duration} h" if problem.metric else f"distance {distance}, duration {duration}"
    served = f"{len(problem.stops) - len(plan.unassigned)} of {len(problem.stops)} stops"
    if problem.shipments:
        left_out = {stop.id for stop in plan.unassigned}
        delivered = sum(shipment.delivery not in left_out for shipment in problem.shipments)
        shipments = f"{delivered} of {len(problem.shipments)} shipments"
        served = shipments if len(problem.stops) == 2 * len(problem.shipments) else f"{served} with {shipments}"
    routes = f"{len(plan.routes)} route{'s' * (len(plan.routes) != 1)}"
    return f"{routes}, {served}, {totals}. Cost ({plan.objective}): {plan.cost:.2f}"


def distance_text(distance: float, problem: Problem) -> str:
    return f"{distance / 1000 if problem.metric else distance:.1f}"


def duration_text(duration: float, problem: Problem) -> str:
    return f"{round(duration / 60) // 60}:{round(duration / 60) % 60:02}" if problem.metric else f"{duration:.1f}"
