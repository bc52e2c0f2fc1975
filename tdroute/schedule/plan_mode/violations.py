"""The rules that a custom route breaks, step by step, and the same in words."""

from collections.abc import Iterator, Sequence

from tdroute.model.clock import whole_seconds
from tdroute.model.custom_route_validation import break_number
from tdroute.model.custom_routes import BREAK, STOP, Violation
from tdroute.model.plan import Route
from tdroute.model.routes import LATE, loads_aboard
from tdroute.schedule.plan_mode.custom_itinerary import CustomItinerary, Timing

WORDS = {
    "lead_time": "is {duration} early for {step}",
    "delay": "is {duration} late for {step}",
    "load": "has more on board than it holds, first after {step}",
    "max_tasks": "has more stops than it may, from {step} on",
    "skills": "lacks a skill for {step}",
    "precedence": "does not pick up and then deliver the shipment of {step}",
    "missing_break": "leaves out a break",
    "max_travel_time": "has driven for longer than it may by {step}",
    "max_distance": "has driven farther than it may by {step}",
    "max_load": "has too much on board for {step}",
}
SAID_ONCE = ("load", "max_tasks", "max_travel_time", "max_distance")  # they go on from step to step


def violations_of(itinerary: CustomItinerary, timing: Timing, route: Route, number: int) -> Iterator[Violation]:
    """`number` is the position of the route in its plan."""
    problem, vehicle, steps = itinerary.problem, itinerary.vehicle_type.vehicle, itinerary.custom.steps
    loads, capacity = loads_aboard(problem, route.stops).tolist(), problem.load(vehicle.capacity)
    out_of_order, served = _out_of_order(itinerary), 0
    for k, (step, (driving, distance)) in enumerate(zip(steps, _totals(itinerary, timing), strict=True)):
        if (miss := itinerary.miss(k, timing.starts[k])) is not None:
            yield Violation("delay" if miss > 0 else "lead_time", number, k, abs(miss))
        stop = problem.stop(step.id) if step.kind == STOP else None
        served += stop is not None
        breaks = {
            "load": any(own > most * (1 + 1e-7) for own, most in zip(loads[served], capacity, strict=True)),
            "max_tasks": stop is not None and vehicle.max_stops is not None and served > vehicle.max_stops,
            "skills": stop is not None and not problem.admits(stop, vehicle),
            "precedence": stop is not None and stop.id in out_of_order,
            "max_travel_time": driving > vehicle.max_driving + LATE,
            "max_distance": distance > vehicle.max_distance + LATE,
            "max_load": step.kind == BREAK
            and not vehicle.breaks[break_number(vehicle, step) - 1].allows(loads[served]),
        }
        yield from (Violation(cause, number, k) for cause, is_broken in breaks.items() if is_broken)
    if sum(step.kind == BREAK for step in steps) < len(vehicle.breaks):
        yield Violation("missing_break", number)


def described(itinerary: CustomItinerary, route: Route, violations: Sequence[Violation]) -> Iterator[str]:
    """A sentence for each of a route's violations. One that goes on from step to step has a single sentence."""
    problem, said = itinerary.problem, set[str]()
    vehicle = problem.format_vehicle(route.vehicle, route.vehicle_number)
    for violation in violations:
        if violation.cause not in said or violation.cause not in SAID_ONCE:
            said.add(violation.cause)
            step = itinerary.custom.steps[violation.step or 0].name
            words = WORDS[violation.cause].format(step=step, duration=_length(violation.duration, problem.metric))
            yield f"Violation ({violation.cause}): {vehicle} {words}."


def _length(duration: float | None, metric: bool) -> str:
    if not metric:
        return f"{duration or 0:.6g}"
    minutes, seconds = divmod(whole_seconds(duration or 0), 60)
    return " ".join([f"{minutes:,} min"] * bool(minutes) + [f"{seconds} s"] * bool(seconds))


def _out_of_order(itinerary: CustomItinerary) -> set[str]:
    """The ends of the shipments that the route does not pick up and then deliver."""
    position = {name: k for k, name in enumerate(itinerary.custom.stops)}
    return {
        name
        for name in position
        if (own := itinerary.problem.shipment_at.get(name))
        and not position.get(own.pickup, len(position)) < position.get(own.delivery, -1)
    }


def _totals(itinerary: CustomItinerary, timing: Timing) -> Iterator[tuple[float, float]]:
    """The driving time and the distance up to each step. A break on a leg counts the part of it that is driven."""
    driving = distance = 0.0
    yield driving, distance
    for (first, last), way in zip(itinerary.spans, timing.ways, strict=True):
        resting = 0.0
        for k in range(first + 1, last):
            driven = min(timing.starts[k] - way.leaving - resting, way.driving)
            resting += itinerary.tasks[k].duration
            yield driving + driven, distance + way.distance * (driven / way.driving if way.driving else 1.0)
        driving, distance = driving + way.driving, distance + way.distance
        yield driving, distance
