"""The rules of shipments and relations. Operators ask these before a move, so no solution ever breaks them."""

from tdroute.search.data.instance import Instance
from tdroute.search.data.solution import Solution, visit_of
from tdroute.support.arrays import NONE
from tdroute.support.jit import helper, inline


@inline
def partner_of(instance: Instance, stop: int) -> int:
    """The other end of the stop's shipment, or NONE."""
    return instance.ties.stops[stop].partner if instance.features.has_shipments else NONE


@inline
def is_pickup(instance: Instance, stop: int) -> bool:
    return instance.features.has_shipments and instance.ties.stops[stop].is_pickup


@inline
def is_delivery(instance: Instance, stop: int) -> bool:
    return instance.features.has_shipments and instance.ties.stops[stop].is_delivery


@helper
def carries_shipments(instance: Instance, solution: Solution, index: int) -> bool:
    """Whether any shipment is on board after this visit."""
    aboard, visit = 0, solution.visits[index]
    while visit.stop != NONE:
        tie = instance.ties.stops[visit.stop]
        aboard, visit = aboard + int(tie.is_pickup) - int(tie.is_delivery), solution.visits[visit.previous]
    return aboard > 0


@helper
def is_on_trip(solution: Solution, stop: int, index: int) -> bool:
    """Whether the stop is at this visit, or earlier on its trip."""
    visit = solution.visits[index]
    while visit.stop != NONE and visit.stop != stop:
        visit = solution.visits[visit.previous]
    return visit.stop == stop


@helper
def route_of_relatives(instance: Instance, solution: Solution, stop: int) -> int:
    """The route of a served stop that shares a relation with this one, or NONE."""
    ties, tie = instance.ties, instance.ties.stops[stop]
    for membership in ties.memberships[tie.first_membership :][: tie.membership_count]:
        route = _route_of_relation(instance, solution, membership.relation)
        if route != NONE:
            return route
    return NONE


@helper
def keeps_relations(instance: Instance, solution: Solution, stop: int, after: int) -> bool:
    """Whether the stop can go behind the visit `after`: on the route of its relatives, and in their order."""
    ties, tie, route = instance.ties, instance.ties.stops[stop], solution.visits[after].route
    for membership in ties.memberships[tie.first_membership :][: tie.membership_count]:
        taken = _route_of_relation(instance, solution, membership.relation)
        if taken != NONE and taken != route:
            return False
        if taken != NONE and ties.is_ordered[membership.relation]:
            if not _is_in_order(instance, solution, membership.relation, membership.rank, after):
                return False
    return True


@helper
def _route_of_relation(instance: Instance, solution: Solution, relation: int) -> int:
    ties = instance.ties
    for member in ties.members[ties.first_member[relation] : ties.first_member[relation + 1]]:
        for day in range(instance.days.total):
            if solution.visits[visit_of(instance, member, day)].route != NONE:
                return solution.visits[visit_of(instance, member, day)].route
    return NONE


@inline
def _is_in_order(instance: Instance, solution: Solution, relation: int, rank: int, after: int) -> bool:
    ties, route = instance.ties, solution.routes[solution.visits[after].route]
    index, is_later = route.start, False
    while index != route.start + 1:
        visit = solution.visits[index]
        if visit.stop != NONE:
            tie = ties.stops[visit.stop]
            for membership in ties.memberships[tie.first_membership :][: tie.membership_count]:
                if membership.relation == relation and (membership.rank > rank) != is_later:
                    return False
        index, is_later = visit.next, is_later or index == after
    return True
