"""What a driver does with shipments at each visit, and the shipments that are not served, in words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tdroute.model.plan import Plan, Route, Unassigned, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of, with_tasks
from tdroute.model.shipments import Shipment
from tdroute.report.wording import load_text, span_text, stop_numbers, visit_text

PICKUP, DELIVERY = "pickup", "delivery"
VERBS = {PICKUP: "Pick up", DELIVERY: "Deliver"}


class Call(NamedTuple):
    """A visit with what the outputs say beside its times."""

    visit: Visit
    number: int | None  # among the route's stops, from 1
    shipment: Shipment | None
    other_number: int | None  # that of the shipment's other end, if it is on this route

    @property
    def task(self) -> str:
        return task_at(self.visit.id, self.shipment)

    @property
    def other_end(self) -> str:
        """Where the load goes or came from, as in "to B (stop 7)"."""
        if self.shipment is None:
            return ""
        place = f"to {self.shipment.delivery}" if self.task == PICKUP else f"from {self.shipment.pickup}"
        return place + f" (stop {self.other_number})" * (self.other_number is not None)

    @property
    def ride_limit(self) -> float | None:
        return None if self.shipment is None or self.shipment.max_ride_time == math.inf else self.shipment.max_ride_time


class Unserved(NamedTuple):
    """A stop that is left out, or a shipment of which both ends are."""

    ends: Sequence[Unassigned]
    shipment: Shipment | None = None  # only if it is left out whole

    @property
    def name(self) -> str:
        return self.ends[0].id if self.shipment is None else shipment_name(self.shipment)

    @property
    def label(self) -> str:
        if self.shipment is None:
            return f'"{self.name}"'
        named = f' "{self.shipment.id}"' if self.shipment.id else ""
        return f'shipment{named} from "{self.shipment.pickup}" to "{self.shipment.delivery}"'

    @property
    def message(self) -> str:
        first, last = self.ends[0].message, self.ends[-1].message
        return first if first == last else f"Pickup: {first} Delivery: {last}"


def task_at(name: str, shipment: Shipment | None) -> str:
    return "" if shipment is None else PICKUP if name == shipment.pickup else DELIVERY


def shipment_name(shipment: Shipment) -> str:
    return shipment.id or f"{shipment.pickup} to {shipment.delivery}"


def calls_of(route: Route, problem: Problem) -> list[Call]:
    """The tasks are worked out again, as a plan from another program lacks them."""
    vehicle_type = vehicle_type_of(problem, route)
    visits = route.stops if vehicle_type is None else with_tasks(problem, vehicle_type.vehicle, route.stops)
    numbers = stop_numbers(route, problem)
    number_of = {visit.id: number for visit, number in zip(visits, numbers, strict=True)}
    return [
        Call(
            visit,
            number,
            problem.shipment_at.get(visit.id),
            number_of.get(visit.deliver_to or visit.picked_up_at or ""),
        )
        for visit, number in zip(visits, numbers, strict=True)
    ]


def described_calls(route: Route, problem: Problem) -> list[tuple[Call, str]]:
    """Each call, with its task, its times and its load as sentences."""
    calls = calls_of(route, problem)
    return [(call, _call_text(call, problem, route, call is calls[-1])) for call in calls]


def _call_text(call: Call, problem: Problem, route: Route, is_last: bool) -> str:
    visit, sentences = call.visit, []
    if (shipment := call.shipment) is not None:
        load = problem.load(shipment.load)
        what = (f"shipment {shipment.id}" if shipment.id else "a shipment") + f" (load {load_text(load)})" * any(load)
        sentences.append(
            f"{VERBS[call.task]} {what}, which {'goes' if call.task == PICKUP else 'comes'} {call.other_end}."
        )
    sentences.append(visit_text(visit, problem, route, is_last))
    if visit.setup:
        sentences.append(f"Setup: {span_text(visit.setup, problem)}.")
    if call.ride_limit is not None:
        ride = "" if visit.ride_time is None else f"{span_text(visit.ride_time, problem)}, of "
        sentences.append(f"Ride: {ride}at most {span_text(call.ride_limit, problem)}.")
    if visit.on_board is not None and call.number is not None:
        sentences.append(f"Then on board: {load_text(visit.on_board)}.")
    return " ".join(sentences)


def unserved(plan: Plan, problem: Problem | None) -> list[Unserved]:
    """One entry for a shipment that is left out whole, and one for each other stop."""
    by_id, entries = {stop.id: stop for stop in plan.unassigned}, []
    for stop in plan.unassigned:
        shipment = None if problem is None else problem.shipment_at.get(stop.id)
        if shipment is None or not all(name in by_id for name in shipment.ends):
            entries.append(Unserved([stop]))
        elif stop.id == shipment.pickup:
            entries.append(Unserved([stop, by_id[shipment.delivery]], shipment))
    return entries
