"""What the day so far means for shipments: which are on board, and whether the reports agree with them."""

import itertools
from collections.abc import Collection, Mapping, Sequence

from tdroute.model.plan import Visit
from tdroute.model.problem import Problem
from tdroute.schedule.replanning.facts import Facts
from tdroute.support.errors import InputError

Done = dict[str, float | None]  # by stop: when it was finished, if that is known


def pickup_for(problem: Problem, name: str) -> str | None:
    """The id of the pickup, if this stop is a shipment's delivery."""
    shipment = problem.shipment_at.get(name)
    return shipment.pickup if shipment and shipment.delivery == name else None


def undelivered(problem: Problem, ids: Sequence[str]) -> list[str]:
    """The deliveries that are owed after these stops, in the order of their pickups."""
    shipments = (problem.shipment_at[name] for name in ids if name in problem.shipment_at)
    return [shipment.delivery for shipment in shipments if shipment.delivery not in ids]


def present_trip(problem: Problem, visits: Sequence[Visit]) -> list[str]:
    """The ids of the stops since the last call at a depot."""
    return list(itertools.takewhile(problem.stop_index.__contains__, (visit.id for visit in visits[::-1])))[::-1]


def with_pickups_done(problem: Problem, facts: Facts, done: Done, vehicle: str) -> Done:
    """A vehicle's stops, without the deliveries that were only assumed and whose pickups it has not made."""
    for name, time in done.items():
        if (pickup := pickup_for(problem, name)) and name in facts.done_by:
            if fault := _contradiction(problem, facts, pickup, done, time):
                raise facts.report_of[name].error(f'Stop "{name}" is reported as done by {vehicle}, but {fault}.')
    return {name: time for name, time in done.items() if (pickup_for(problem, name) or name) in done}


def _contradiction(problem: Problem, facts: Facts, pickup: str, done: Done, delivered: float | None) -> str | None:
    if pickup in facts.failed:
        return f'its pickup "{pickup}" has failed. Correct one of the two reports'
    if pickup not in done and pickup in facts.done_by:
        other = problem.format_vehicle(*facts.done_by[pickup])
        return f'its pickup "{pickup}" by {other}. One vehicle serves both ends, so correct one of the two reports'
    if pickup not in done:
        return f'its pickup "{pickup}" is not. Report the pickup as done too'
    if delivered is not None and (picked_up := done[pickup]) is not None and delivered < picked_up:
        show = problem.format_time
        return f'at {show(delivered)}, before its pickup "{pickup}" at {show(picked_up)}. Correct one of the two times'
    return None


def pickups_first(problem: Problem, order: Sequence[str], times: Mapping[str, float | None]) -> list[str]:
    """The order of the stops done, with each pickup before its delivery. The end without a reported time moves."""
    mended = list(order)
    for name in order:
        if (pickup := pickup_for(problem, name)) and mended.index(name) < mended.index(pickup):
            if times[pickup] is None:
                mended.insert(mended.index(name), mended.pop(mended.index(pickup)))
            else:
                mended.remove(name)
                mended.insert(mended.index(pickup) + 1, name)
    return mended


def require_pickups(problem: Problem, past: Sequence[Visit], vehicle: str) -> None:
    """The plan may have been made before two of its stops became a shipment."""
    picked_up: Collection[str] = ()
    for visit in past:
        if (pickup := pickup_for(problem, visit.id)) and pickup not in picked_up:
            raise InputError(
                f'{problem.shipment_at[visit.id].label}: {vehicle} has reached "{visit.id}" or is driving to it, '
                f'without "{pickup}" before it on that trip. Report what is done, or take the shipment out.'
            )
        picked_up = {*picked_up, visit.id} if visit.id in problem.stop_index else ()
