"""Explains why a stop is unassigned. A reason claims only what a route to that stop, or a lower bound, proves.

A shipment is explained as a whole, so both of its ends have the same reason.
"""

import collections
from collections.abc import Collection, Sequence

from tdroute.model.places import Stop
from tdroute.model.plan import Unassigned
from tdroute.model.problem import Problem
from tdroute.schedule.reasons.alone import NO_ROOM, Reason, reason_alone
from tdroute.schedule.reasons.shortcuts import Shortcuts
from tdroute.schedule.travel.legs import Travel

NO_ROUTE = "no_route", "It cannot be served alone. A route by way of other stops might serve it, but none was found."
RELATION = "relation"
CROWDED_OUT = (NO_ROOM[0], RELATION)  # the reasons of stops that could be served alone
TRAVEL_INDEPENDENT = ("skills", "vehicles", "capacity", "fleet")

__all__ = ["CROWDED_OUT", "NO_ROOM", "NO_ROUTE", "RELATION", "Reasons"]


class Reasons:
    def __init__(self, problem: Problem, travel: Travel, served: Collection[str] = ()) -> None:
        """`served` holds the ids of the stops that the plan serves."""
        self._problem, self._travel, self._shortcuts = problem, travel, Shortcuts(problem, travel)
        self._found: dict[str, Reason] = {}  # by a stop, or by the pickup of a shipment
        self._served_beside: dict[str, list[str]] = collections.defaultdict(list)  # by stop, among its relations
        for relation in problem.relations:
            beside = [name for name in relation.stops if name in served][:1]
            for name in relation.stops:
                self._served_beside[name] += beside

    def explain(self, index: int, fits_alone: bool) -> Unassigned:
        """Explains the stop at this index. If the search found that it `fits_alone`, no route needs to be tried."""
        problem, stop = self._problem, self._problem.stops[index]
        shipment = problem.shipment_at.get(stop.id)
        stops = [problem.stops[problem.stop_index[name]] for name in shipment.ends] if shipment else [stop]
        if stops[0].id not in self._found:
            self._found[stops[0].id] = NO_ROOM if fits_alone else self._location_fault(stops) or self._proved(stops)
        reason = self._found[stops[0].id]
        if reason == NO_ROOM and (beside := [name for own in stops for name in self._served_beside[own.id]]):
            message = f'It could be served alone, but must be on one route with "{beside[0]}". No room was found there.'
            reason = RELATION, message
        return Unassigned(stop.id, *reason, stop.optional)

    def _location_fault(self, stops: Sequence[Stop]) -> Reason | None:
        for stop, end in zip(stops, ("pickup", "delivery"), strict=False):
            if fault := stop.address_fault or self._travel.location_fault(self._problem.site[stop.id]):
                return fault if len(stops) == 1 else (fault[0], f'At the {end} "{stop.id}": {fault[1]}')
        return None

    def _proved(self, stops: Sequence[Stop]) -> Reason:
        """The reason that holds even with all that other stops could save."""
        ids = [stop.id for stop in stops]
        reason = reason_alone(self._problem, self._travel, ids)
        if reason[0] in TRAVEL_INDEPENDENT or (bounds := self._shortcuts.lower_bounds(stops)) is None:
            return reason
        reason = reason_alone(*bounds, ids)
        return NO_ROUTE if reason == NO_ROOM else reason
