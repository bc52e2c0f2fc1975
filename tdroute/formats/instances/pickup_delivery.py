"""The two formats for pickup and delivery with time windows: Li and Lim's, and Sartori and Buriol's."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tdroute.formats.instances.distances import ROUNDING_NOTES, plane_matrix
from tdroute.formats.instances.lines import Lines
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Stop, Window
from tdroute.model.problem import Problem
from tdroute.model.shipments import Shipment
from tdroute.model.validation import MAX_STOPS
from tdroute.model.vehicle import Vehicle
from tdroute.support.errors import InputError


class Node(NamedTuple):
    """A line of either format. A pickup names its delivery, and a delivery its pickup; the other number is 0."""

    number: int
    location: dict[str, Any]
    demand: float
    window: Window
    service: float
    pickup: int
    delivery: int
    source: str


def is_li_lim(text: str) -> bool:
    """Whether a line of two or three numbers is followed by the depot's nine, of which the last two are 0."""
    rows = [line.split() for line in text[:2000].split("\n") if line.strip() and line.strip()[0] != "#"]
    if len(rows) < 2 or not all(re.fullmatch(r"-?[\d.]+", word) for word in rows[0] + rows[1]):
        return False
    return len(rows[0]) in (2, 3) and len(rows[1]) == 9 and rows[1][0] == "0" and rows[1][7:] == ["0", "0"]


def is_sartori(text: str) -> bool:
    head = text[:2000].upper()
    return all(re.search(line, head, re.MULTILINE) for line in (r"^\s*SIZE\s*:\s*\d", r"^\s*NODES\s*$"))


def read_li_lim(name: str, text: str, rounding: str | None) -> Problem:
    lines, rounding = Lines(name, text), rounding or "none"
    count, capacity, *_ = lines.numbers("the fleet", 2, 3)  # the set does not use its speed, which is 0 in some files
    count = lines.count(count, "the number of vehicles", 1, 10**9)
    vehicle = Vehicle(capacity=capacity, count=count, source=lines.place)
    nodes: list[Node] = []
    while len(nodes) < 2 or (lines and lines.peek().split()[0].upper() not in ("EOF", "-1")):
        nodes.append(_node(lines, len(nodes), ("x", "y")))
    depot, stops = _places(nodes)
    matrix = plane_matrix([depot, *stops], rounding)
    return _problem(name, nodes, vehicle, matrix, ROUNDING_NOTES[rounding])


def read_sartori(name: str, text: str, rounding: str | None) -> Problem:
    lines, header = Lines(name, text), dict[str, float]()
    while (line := lines.take("NODES")).upper() != "NODES":
        key, _, value = (part.strip() for part in line.upper().partition(":"))
        if key == "SIZE":
            header[key] = lines.count(lines.number(value, key), key, 3, MAX_STOPS + 1)
        elif key == "CAPACITY":
            header[key] = lines.number(value, key)
    if missing := [key for key in ("SIZE", "CAPACITY") if key not in header]:
        raise lines.error(f'there is no {missing[0]} above NODES. Add a line such as "{missing[0]}: 101".')
    vehicle, size = Vehicle(capacity=header["CAPACITY"], count=None, source=name), int(header["SIZE"])
    nodes = [_node(lines, number, ("lat", "lon")) for number in range(size)]
    if lines.take("EDGES").upper() != "EDGES":
        raise lines.error(f"EDGES should follow the {size} nodes. Correct SIZE, or mend the line.")
    minutes = np.array([_travel_times(lines, size) for _ in nodes])
    lines.require_end("the travel times")
    # As distances they make the cost the travel alone, without waiting and service.
    note = "The file's travel times, in minutes, are also its distances."
    return _problem(name, nodes, vehicle, Matrix(distances=minutes), note)


def _travel_times(lines: Lines, size: int) -> list[float]:
    times = lines.numbers("a row of travel times", size, size)
    if min(times) < 0:
        raise lines.error(f"a travel time is {min(times):g}. Give 0 or more.")
    return times


def _node(lines: Lines, expected: int, axes: tuple[str, str]) -> Node:
    number, first, second, demand, opens, closes, service, *ends = lines.numbers("a node", 9, 9)
    if number != expected or expected > MAX_STOPS:
        raise lines.error(f"node {number:g} follows {expected} others. Number them in order from 0 to {MAX_STOPS:,}.")
    pickup, delivery = (lines.count(end, "the number of its other end") for end in ends)
    location = dict(zip(axes, (first, second), strict=True))
    return Node(expected, location, demand, (opens, closes), service, pickup, delivery, lines.place)


def _places(nodes: Sequence[Node]) -> tuple[Depot, list[Stop]]:
    depot = Depot("0", window=nodes[0].window, source=nodes[0].source, **nodes[0].location)
    return depot, [
        Stop(str(node.number), service=node.service, windows=[node.window], source=node.source, **node.location)
        for node in nodes[1:]
    ]


def _problem(name: str, nodes: Sequence[Node], vehicle: Vehicle, matrix: Matrix, note: str) -> Problem:
    for node in nodes[1:]:
        _require_other_end(node, nodes)
    shipments = [
        Shipment(str(node.number), str(node.delivery), load=node.demand, source=node.source)
        for node in nodes[1:]
        if node.delivery
    ]
    depot, stops = _places(nodes)
    return Problem(
        [depot], stops, [vehicle], shipments=shipments, matrix=matrix, objective="vehicles", name=name, notes=[note]
    )


def _require_other_end(node: Node, nodes: Sequence[Node]) -> None:
    here = f"{node.source}: node {node.number}"
    if bool(node.pickup) == bool(node.delivery):
        raise InputError(
            f"{here} has the pickup {node.pickup} and the delivery {node.delivery}. "
            "Give the number of its other end for one of them, and 0 for the other."
        )
    role, number = ("delivery", node.delivery) if node.delivery else ("pickup", node.pickup)
    if number >= len(nodes):
        raise InputError(f"{here} has the {role} {number}, but the last node is {len(nodes) - 1}. Copy the file again.")
    other = nodes[number]
    if (other.pickup if node.delivery else other.delivery) != node.number:
        raise InputError(f"{here} has the {role} {number}, which does not name it in return. Correct one of them.")
    if other.demand != -node.demand:
        raise InputError(
            f"{here} has the demand {node.demand:g}, and its {role} {number} has {other.demand:g}. "
            "Give the delivery the negative of the pickup's."
        )
