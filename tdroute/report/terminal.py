"""A plan as text."""

import collections
import re
from collections.abc import Mapping, Sequence

from tdroute.model.places import amounts
from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.model.routes import stops_among
from tdroute.report.remarks import listed, remarks, simulation_remarks, simulation_summary
from tdroute.report.shipments import DELIVERY, PICKUP, Call, Unserved, calls_of, unserved
from tdroute.report.wording import (
    chance_text,
    delay_text,
    distance_text,
    duration_text,
    load_text,
    range_text,
    span_text,
    summary,
    time_text,
    vehicle_name,
    windows_text,
)

MOST_LISTED = 12  # a route with more visits than this is abbreviated
MOST_ROUTES, EXTREME_ROUTES = 100, 10  # of more routes, only so many of the shortest and of the longest are listed
MOST_UNSERVED = 10  # a longer list is summed up by reason
MOST_AT_RISK = 15  # the stops that a simulation lists
SIGNS = {PICKUP: "+", DELIVERY: "-"}


def plan_text(plan: Plan, problem: Problem) -> str:
    lines = [*_route_table(plan, problem), summary(plan, problem)]
    lines += [simulation_summary(plan, problem)] if plan.simulation else []
    key = ["In the orders, + marks a pickup and - a delivery."] * bool(problem.shipments and plan.routes)
    return printable("\n".join([*lines, *key, *remarks(plan, problem), *unserved_lines(plan, problem)]))


def simulation_text(plan: Plan, problem: Problem) -> str:
    """The routes and the stops of a simulated plan. Of many stops, it lists those that are most often late."""
    stops = [
        (number, visit)
        for number, route in enumerate(plan.routes, 1)
        for visit in route.stops
        if visit.id in problem.stop_index
    ]
    shown, others = stops, []
    if len(stops) > MOST_AT_RISK:
        ranked = sorted(stops, key=lambda stop: -(stop[1].late_chance or 0))
        shown = [stop for stop in ranked[:MOST_AT_RISK] if stop[1].late_chance]
        chance = ranked[len(shown)][1].late_chance
        rest = f"late on at most {chance_text(chance).lstrip('<')} of days" if chance else "never late"
        others = [
            f"The {'other ' * bool(shown)}{len(stops) - len(shown)} stops are {rest}. --json and -o give every stop."
        ]
    rows = [
        {
            "Stop": visit.id,
            "Route": str(number),
            "Window": windows_text(visit.id, problem),
            "Arrives": time_text(visit.arrival, problem),
            "Likely arrival": range_text(visit.arrival_range, problem),
            "Chance late": chance_text(visit.late_chance),
        }
        for number, visit in shown
    ]
    lines = [
        *_route_table(plan, problem, "Load", "Most on board", "Order"),
        *_table_of(rows),
        simulation_summary(plan, problem),
        *others,
    ]
    return printable("\n".join([*lines, *simulation_remarks(plan, problem), *unserved_lines(plan, problem)]))


def unserved_lines(plan: Plan, problem: Problem | None) -> list[str]:
    """A line for each stop or shipment or, if there are many, for each reason."""
    if len(entries := unserved(plan, problem)) <= MOST_UNSERVED:
        return [f"Not served: {own.label}{' (optional)' * own.ends[0].optional}. {own.message}" for own in entries]
    by_reason = collections.defaultdict(list)
    for entry in entries:
        by_reason[entry.ends[0].reason].append(entry)
    lines = [f"Not served: {_count(entries)}. A plan written with -o lists each one with its reason."]
    for reason, group in sorted(by_reason.items(), key=lambda item: -len(item[1])):
        names, first = listed([f'"{entry.name}"' for entry in group], 5), group[0]
        is_shared = len({entry.message for entry in group}) == 1
        why = f"{'Each: ' * (len(group) > 1)}{first.message}" if is_shared else f'For "{first.name}": {first.message}'
        lines.append(f"  {reason or 'no reason'}, {_count(group)}: {names}. {why}")
    return lines


def table(rows: list[list[str]]) -> list[str]:
    """The rows as aligned lines. Columns of numbers are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    numeric = [
        all(re.fullmatch(r"[<>]?[-+\d.,:% /]*", cell) for cell in column[1:]) for column in zip(*rows, strict=True)
    ]
    aligned = (
        [c.rjust(w) if right else c.ljust(w) for c, w, right in zip(row, widths, numeric, strict=True)] for row in rows
    )
    return ["  ".join(cells).rstrip() for cells in aligned]


def printable(text: str) -> str:
    """Replace control characters, so that a name in the input cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def _count(entries: Sequence[Unserved]) -> str:
    counts = collections.Counter("stop" if entry.shipment is None else "shipment" for entry in entries)
    optional = sum(entry.ends[0].optional for entry in entries)
    text = " and ".join(f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items())
    return text + f" ({optional:,} optional)" * bool(optional)


def _table_of(rows: Sequence[Mapping[str, str]]) -> list[str]:
    """The table and a blank line, without the columns that are empty."""
    titles = [title for title in (rows[0] if rows else ()) if any(row[title] for row in rows)]
    return [*table([titles, *([row[title] for title in titles] for row in rows)]), ""] if rows else []


def _route_table(plan: Plan, problem: Problem, *left_out: str) -> list[str]:
    routes = dict(enumerate(plan.routes, 1))
    is_long, by_duration = len(routes) > MOST_ROUTES, sorted(routes, key=lambda number: routes[number].duration)
    shown = sorted(by_duration[:EXTREME_ROUTES] + by_duration[-EXTREME_ROUTES:]) if is_long else routes
    rows = [_columns(number, routes[number], problem) for number in shown]
    lines = _table_of([{title: cell for title, cell in row.items() if title not in left_out} for row in rows])
    choice = f"These are the {EXTREME_ROUTES} shortest and the {EXTREME_ROUTES} longest of {len(routes):,} routes."
    return lines + [f"{choice} --json and -o give them all."] * is_long


def _columns(number: int, route: Route, problem: Problem) -> dict[str, str]:
    stops = stops_among(problem, route.stops)
    ordinary = [stop for stop in stops if stop.id not in problem.shipment_at]
    loads = [problem.load(stop.demand if any(amounts(stop.demand)) else stop.pickup) for stop in ordinary]
    ids, departure = [visit.id for visit in route.stops], route.stops[0].departure or 0.0
    reloads = sum(name == ids[0] for name in ids[1:-1])
    calls = calls_of(route, problem)
    order, aboard = list(map(_short_name, calls)), [call.visit.on_board for call in calls if call.visit.on_board]
    rides = [call.visit.ride_time for call in calls if call.ride_limit is not None and call.visit.ride_time is not None]
    chances = [visit.late_chance for visit in route.stops if visit.late_chance is not None]
    return {
        "Route": str(number),
        "Day": str(route.day) if problem.days > 1 else "",
        "Vehicle": vehicle_name(route, problem),
        "Stops": str(len(stops)),
        "Reloads": str(reloads or ""),
        "Shipments": str(sum(call.task == DELIVERY for call in calls) or ""),
        "Load": load_text(map(sum, zip(*loads, strict=True))),
        "Most on board": load_text(map(max, zip(*aboard, strict=True))),
        "Leaves": time_text(departure, problem),
        "Ends": time_text(departure + route.duration, problem),
        "Hours" if problem.metric else "Time": duration_text(route.duration, problem),
        "km" if problem.metric else "Distance": distance_text(route.distance, problem),
        "Breaks": " ".join(time_text(rest.start, problem) for visit in route.stops for rest in visit.breaks),
        "Longest ride": span_text(max(rides, default=None), problem),
        "Late stops": str(sum(bool(visit.lateness) for visit in route.stops) or ""),
        "Overtime": delay_text(route.overtime, problem),
        "Likely end": range_text(route.end_range, problem),
        "Chance of overtime": chance_text(route.overrun_chance),
        "Worst chance late": chance_text(max(chances, default=None)),
        "Order": " > ".join(order if len(order) <= MOST_LISTED else [*order[: MOST_LISTED - 4], "...", *order[-3:]]),
    }


def _short_name(call: Call) -> str:
    return call.visit.id if call.shipment is None else SIGNS[call.task] + (call.shipment.id or call.visit.id)
