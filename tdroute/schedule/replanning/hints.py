"""Says when lateness or overtime would save stops that a vehicle under way must otherwise drop."""

import math
from collections.abc import Collection, Iterator, Sequence

from tdroute.model.plan import Route, Visit
from tdroute.model.routes import LATE, order_of
from tdroute.schedule.locks.faults import as_option
from tdroute.schedule.replanning.under_way import UnderWay


def lateness_hint(
    out: UnderWay, planned: Sequence[Visit], route: Route, unserved: Collection[str], objective: str
) -> Iterator[str]:
    """Names the options with which the vehicle could serve the `unserved` stops among its `planned` visits.

    It tries the planned order, and the new `route` with each such stop back behind the stop that it followed.
    """
    dropped = [visit for visit in planned if visit.id in unserved and visit.id in out.aboard]
    if not dropped or not out.on_trip:
        return
    mended = [visit.id for visit in route.stops[len(out.past) :]]
    for visit in dropped:
        before = [own.id for own in planned[: planned.index(visit)] if own.id in out.aboard and own.id in mended]
        mended.insert(mended.index(before[-1]) + 1 if before else 0, visit.id)
    orders = [planned, [Visit(name) for name in mended]]
    lateness, overtime = min((_excess(out, order, objective) for order in orders), key=sum)
    flags = {"--late-by": lateness, "--overtime": overtime}
    if options := [f"{flag} {as_option(out.problem, time)}" for flag, time in flags.items() if time]:
        stops = f"{len(dropped)} more stop{'s' * (len(dropped) > 1)}"
        yield f"With {' '.join(options)}, {out.name} could serve {stops} whose goods it carries."


def _excess(out: UnderWay, visits: Sequence[Visit], objective: str) -> tuple[float, float]:
    """The lateness and the overtime that this order needs. Each is 0 if it is allowed already."""
    problem, whole = out.problem, out.vehicle_type.vehicle
    route, _ = out.continued(order_of(problem, visits), (), objective)
    onward = [(stop, visit.start or 0.0) for visit in route.stops[len(out.past) :] if (stop := problem.stop(visit.id))]
    delays = [delay for stop, start in onward if (delay := start - stop.windows[-1][1]) > stop.late_by + LATE]
    overrun = route.stops[-1].end - min(out.vehicle_type.deadline, route.stops[0].end + whole.max_duration)
    return max(delays, default=0.0), overrun if whole.overtime + LATE < overrun < math.inf else 0.0
