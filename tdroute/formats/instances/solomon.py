"""Solomon's format for the VRP with time windows."""

import re

from tdroute.formats.instances.distances import ROUNDING_NOTES, plane_matrix
from tdroute.formats.instances.lines import Lines
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_STOPS
from tdroute.model.vehicle import Vehicle


def is_solomon(text: str) -> bool:
    return bool(re.search(r"^\s*VEHICLES?\s+NUMBER\s+CAPACITY", text[:2000], re.IGNORECASE | re.MULTILINE))


def read_solomon(name: str, text: str, rounding: str | None) -> Problem:
    lines, rounding = Lines(name, text), rounding or "dimacs"
    while "CAPACITY" not in lines.take("the vehicles").upper():
        pass
    count, capacity = lines.numbers("the fleet", 2, 2)
    vehicle = Vehicle(
        capacity=capacity, count=lines.count(count, "the number of vehicles", 1, 10**9), source=lines.place
    )
    while lines.peek()[:1].isalpha():
        lines.take("the customers")
    number, x, y, _, opens, closes, _ = lines.numbers("the depot", 7, 7)
    depot, stops = Depot(f"{number:.0f}", x=x, y=y, window=(opens, closes), source=lines.place), list[Stop]()
    while not stops or (lines and lines.peek().upper() != "EOF"):
        number, x, y, demand, opens, closes, service = lines.numbers("a customer", 7, 7)
        if number != int(depot.id) + len(stops) + 1 or len(stops) == MAX_STOPS:
            raise lines.error(
                f"customer {number:g} follows {len(stops)} others. Number them in order, up to {MAX_STOPS:,}."
            )
        stops.append(
            Stop(
                f"{number:.0f}", x=x, y=y, demand=demand, service=service, windows=[(opens, closes)], source=lines.place
            )
        )
    matrix = plane_matrix([depot, *stops], rounding)
    return Problem([depot], stops, [vehicle], matrix=matrix, name=name, notes=[ROUNDING_NOTES[rounding]])
