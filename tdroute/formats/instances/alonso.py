"""OR-Library's `sdmtpvrp`: site-dependent, multi-trip and periodic (Alonso, Alvarez and Beasley 2008)."""

import re

from tdroute.formats.instances.distances import ROUNDING_NOTES, plane_matrix
from tdroute.formats.instances.lines import Lines
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_DAYS
from tdroute.model.vehicle import Vehicle
from tdroute.support.errors import InputError

TRIPS = 5  # per day, as in the paper; the files do not say


def is_alonso(text: str) -> bool:
    return bool(re.match(r"\s*\d+([ \t]+\d+){4}[ \t]+[\d.]+[ \t]*(\n|$)", text))


def read_alonso(name: str, text: str, rounding: str | None) -> Problem:
    """Reads an instance. Each customer's loading time is added to its service, which gives equal durations."""
    lines, rounding = Lines(name, text), rounding or "none"
    *counts, pace = lines.numbers("the header", 6, 6)
    size, days, pattern_count, _, vehicle_count = (lines.count(count, "a count", 1) for count in counts)
    lines.count(days, "the number of days", 1, MAX_DAYS)
    x, y, loading = lines.numbers("the depot", 3, 3)
    depot, vehicles, types = Depot("0", x=x, y=y), [], []
    for number in range(1, vehicle_count + 1):
        kind, capacity, duration, cost = lines.numbers("a vehicle", 4, 4)
        types.append(kind)
        vehicles.append(
            Vehicle(
                str(number),
                capacity=capacity,
                max_duration=duration,
                max_trips=TRIPS,
                distance_cost=cost,
                source=lines.place,
            )
        )
    customers = [(_customer(lines, pattern_count), lines.place) for _ in range(size)]
    patterns = [_pattern(lines, days) for _ in range(pattern_count)]
    lines.require_end("its last pattern")
    stops = [
        Stop(
            str(number),
            x=x,
            y=y,
            demand=demand,
            service=(loading + unloading) * demand,
            patterns=[patterns[choice - 1] for choice in choices],
            vehicles=[vehicle.id for vehicle, kind in zip(vehicles, types, strict=True) if kind in admitted],
            source=place,
        )
        for number, (((x, y, demand, unloading), choices, admitted), place) in enumerate(customers, 1)
    ]
    if pace < 0:
        raise InputError(f"{name}, line 1: the time per distance is {pace:g}. Give zero or more.")
    matrix = plane_matrix([depot, *stops], rounding, pace)
    return Problem(
        [depot],
        stops,
        vehicles,
        days=days,
        matrix=matrix,
        objective="cost",
        name=name,
        notes=[ROUNDING_NOTES[rounding]],
    )


def _customer(lines: Lines, pattern_count: int) -> tuple[list[float], list[int], list[float]]:
    numbers = lines.numbers("a customer", 9)
    count = lines.count(numbers[5], "the number of patterns", 1, len(numbers) - 8)
    admitted = numbers[7 + count :]
    if numbers[6 + count] != len(admitted):
        raise lines.error(
            f"it announces {numbers[6 + count]:g} vehicle types and lists {len(admitted)}. Mend the line."
        )
    return (
        numbers[:4],
        [lines.count(choice, "a pattern", 1, pattern_count) for choice in numbers[6 : 6 + count]],
        admitted,
    )


def _pattern(lines: Lines, day_count: int) -> list[int]:
    count, *days = lines.numbers("a pattern", 2)
    if count != len(days):
        raise lines.error(f"the pattern announces {count:g} days and lists {len(days)}. Mend the line.")
    return [lines.count(day, "a day", 1, day_count) for day in days]
