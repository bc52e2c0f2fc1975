"""The breaks that a driver is taken to have had, since no report tells of them."""

from collections.abc import Mapping, Sequence

from tdroute.model.places import ALWAYS, Window
from tdroute.model.plan import Rest, Route
from tdroute.model.routes import driving_times
from tdroute.model.vehicle import Vehicle
from tdroute.schedule.replanning.timeline import MOMENT

LEAST_DRIVING = 0.7  # of a leg's planned time, which must fit beside a rule's break between two reported stops


def past_breaks(vehicle: Vehicle, route: Route, services: Mapping[str, Window], now: float, until: float) -> list[Rest]:
    """The breaks that the plan has begun by now, each moved as little as it takes to avoid the reported `services`.

    If those leave no room for one within its window, it is still to come. If that window closes before `until`,
    up to which the vehicle's way is fixed, it was taken outside it, or else it begins now.
    """
    on_route = [rest for visit in route.stops for rest in visit.breaks]
    driving = dict(zip((visit.id for visit in route.stops[1:]), driving_times(route.stops), strict=True))
    with_legs = [(begins - LEAST_DRIVING * driving.get(name, 0.0), ends) for name, (begins, ends) in services.items()]
    rests, free = list[Rest](), route.stops[0].end + MOMENT
    for rest in [*on_route, *_after_route(vehicle, route)]:
        length, windows = rest.end - rest.start, _windows(vehicle, rest)
        if (can_wait := windows[-1][1] >= until) and not (rest in on_route and rest.start < now):
            break
        busy = services.values() if rest.number else with_legs
        edges = [time for begins, ends in busy for time in (begins - length - MOMENT, ends)]
        edges += [now - 2 * MOMENT, *(time for window in windows for time in window)]
        starts = [
            start
            for start in sorted([rest.start, free, *edges], key=lambda start: abs(start - rest.start))
            if free <= start < now and not any(start < ends and begins <= start + length for begins, ends in busy)
        ]
        if not rest.number:  # a rule's break has no window, so one that does not fit is still to come
            starts = [start for start in starts if start + length <= now or start == rest.start]
        allowed = [start for start in starts if any(opens <= start <= closes for opens, closes in windows)]
        if not allowed and can_wait:
            break
        if (start := [*allowed, *starts, max(free, now - 2 * MOMENT)][0]) >= now:
            break
        rests.append(Rest(rest.number, start, free := start + length))
    return rests


def _after_route(vehicle: Vehicle, route: Route) -> list[Rest]:
    """The timed breaks that the plan leaves until the route has ended, each as early as its windows allow."""
    numbers = [rest.number for visit in route.stops for rest in visit.breaks]
    taken, rests = max([vehicle.breaks_before(route.stops[0].end, route.stops[0].load or ()), *numbers]), []
    for number, pause in enumerate(vehicle.breaks[taken:], taken + 1):
        start = min(pause.first_start(route.stops[-1].end), pause.windows[-1][1])
        rests.append(Rest(number, start, start + pause.duration))
    return rests


def _windows(vehicle: Vehicle, rest: Rest) -> Sequence[Window]:
    return vehicle.breaks[rest.number - 1].windows if 0 < rest.number <= len(vehicle.breaks) else [ALWAYS]
