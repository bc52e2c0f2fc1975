"""Validates a problem's shipments and relations against its stops."""

import graphlib
import itertools

from tdroute.model.places import FIRST, LAST, Stop, amounts
from tdroute.model.problem_data import ProblemData
from tdroute.model.shipments import Relation, Shipment
from tdroute.support.errors import InputError, suggest


def validate_ties(problem: ProblemData) -> None:
    for shipment in problem.shipments:
        _require_ends(problem, shipment, *(_stop(problem, shipment, name) for name in shipment.ends))
    for relation in problem.relations:
        for stop in (_stop(problem, relation, name) for name in relation.stops):
            if any(len(days) > 1 for days in stop.patterns):
                raise InputError(
                    f'{relation.label}: stop "{stop.id}" is visited on several days, so it is on several routes. '
                    "Give each visit a stop of its own."
                )
    _require_possible_order(problem)


def _stop(problem: ProblemData, tie: Shipment | Relation, name: str) -> Stop:
    if name not in problem.stop_index:
        raise InputError(f'{tie.label}: there is no stop "{name}". {suggest(name, problem.stop_index)}')
    return problem.stops[problem.stop_index[name]]


def _require_ends(problem: ProblemData, shipment: Shipment, pickup: Stop, delivery: Stop) -> None:
    for stop in (pickup, delivery):
        if problem.shipment_at[stop.id] is not shipment:
            raise InputError(
                f'{shipment.label}: stop "{stop.id}" is an end of another shipment too. '
                "Give each shipment its own stops, which may be at the same place."
            )
        if any(amounts(stop.demand) + amounts(stop.pickup)):
            raise InputError(
                f'{shipment.label}: stop "{stop.id}" has a load of its own, from or to the depot. '
                "Give the load to the shipment, or to another stop at the same place."
            )
    if pickup.optional != delivery.optional:
        raise InputError(f"{shipment.label}: only one of its ends is optional. Make both optional, or neither.")
    if pickup.patterns and delivery.patterns and set(pickup.patterns) != set(delivery.patterns):
        raise InputError(f"{shipment.label}: its ends ask for different days. Give both the same days.")
    if pickup.position == LAST or delivery.position == FIRST:
        raise InputError(f"{shipment.label}: its pickup cannot be last, nor its delivery first. Drop that position.")


def _require_possible_order(problem: ProblemData) -> None:
    if not (ordered := [relation for relation in problem.relations if relation.ordered]):
        return
    sorter = graphlib.TopologicalSorter({shipment.delivery: [shipment.pickup] for shipment in problem.shipments})
    for earlier, later in itertools.chain(*(itertools.pairwise(relation.stops) for relation in ordered)):
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        relation = next(own for own in ordered if len(set(cycle) & set(own.stops)) > 1)
        chain = " before ".join(f'"{name}"' for name in cycle)
        raise InputError(f"{relation.label}: the orders contradict each other: {chain}. Change one.") from None
