"""The stops that the day so far rules out, whatever the search may find."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from tdroute.model.plan import Plan, Unassigned
from tdroute.model.problem import Problem
from tdroute.model.status import CANCELLED, FAILED, ON_BOARD
from tdroute.schedule.replanning.shipments import undelivered
from tdroute.schedule.replanning.under_way import UnderWay


def lost_stops(problem: Problem, plan: Plan, failed: Collection[str]) -> Iterator[Unassigned]:
    """The stops that failed, and those whose goods an earlier replanning left on board."""
    earlier = {own.id: own for own in plan.unassigned if own.reason in (ON_BOARD, FAILED)}
    for stop in problem.stops:
        if stop.id in failed:
            yield Unassigned(stop.id, FAILED, "It was tried in vain, and is not tried again.", stop.optional)
        elif stop.id in earlier:  # no other vehicle can load its goods
            yield earlier[stop.id]


def with_other_ends(problem: Problem, lost: Sequence[Unassigned], over: Collection[str]) -> list[Unassigned]:
    """The `lost` stops and the other ends of their shipments, as far as they are not `over`."""
    given_up = {stop.id: stop for stop in lost if stop.id not in over}
    for stop in list(given_up.values()):
        if shipment := problem.shipment_at.get(stop.id):
            if stop.id == shipment.pickup:
                other, message = (
                    shipment.delivery,
                    f'Its pickup "{stop.id}" is given up, so there is nothing to deliver.',
                )
            else:
                other, message = shipment.pickup, f'Its delivery "{stop.id}" is given up, so it is not picked up.'
            if other not in over:
                given_up.setdefault(other, Unassigned(other, CANCELLED, message, stop.optional))
    return list(given_up.values())


def given_up_stops(
    problem: Problem, lost: Sequence[Unassigned], under_way: Sequence[UnderWay], over: Collection[str]
) -> list[Unassigned]:
    """The `lost` stops, those that their ties no longer allow after the stops that are `over`, and their other ends."""
    found = {stop.id: stop for stop in lost}
    carriers = {name: out for out in under_way for name in out.aboard}
    for name, reason, message in (*_taken_back(problem, under_way), *_overtaken(problem, over, carriers)):
        found.setdefault(name, Unassigned(name, reason, message, problem.stops[problem.stop_index[name]].optional))
    return with_other_ends(problem, list(found.values()), over)


def _taken_back(problem: Problem, under_way: Sequence[UnderWay]) -> Iterator[tuple[str, str, str]]:
    for out in under_way:
        for name in undelivered(problem, [visit.id for visit in out.past]):
            if name not in out.aboard:
                yield name, ON_BOARD, f"Its load was picked up by {out.name}, which has taken it to the depot."


def _overtaken(
    problem: Problem, over: Collection[str], carriers: Mapping[str, UnderWay]
) -> Iterator[tuple[str, str, str]]:
    for relation in (relation for relation in problem.relations if relation.ordered):
        later = None
        for name in relation.stops[::-1]:
            if name in over:
                later = name
            elif later is not None:
                message = f'It had to come before "{later}", and it is too late for that.'
                if name in carriers:
                    yield name, ON_BOARD, f"{message} Its goods stay on {carriers[name].name}."
                else:
                    yield name, CANCELLED, message
