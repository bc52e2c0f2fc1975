"""Whether a driver gets every break: on the route or within the shift around it, and whenever a rule asks."""

from collections.abc import Iterator, Sequence

from tdroute.model.breaks import BreakRule
from tdroute.model.places import Window
from tdroute.model.plan import Rest, Route
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, loads_aboard
from tdroute.model.vehicle import Vehicle

OVERWORK = 0.01  # this much beyond a rule's limit is rounding


class BreakLog:
    def __init__(self, problem: Problem, vehicle: Vehicle) -> None:
        self._problem, self._show, self._vehicle = problem, problem.format_time, vehicle
        self._starts: list[tuple[int, float]] = []  # with each break's number

    def take(self, rests: Sequence[Rest], time: float) -> float:
        """Log these breaks, none of which can start before this time. Returns when they are over."""
        return max([time, *(end for _, end in self.pauses(rests, time))])

    def pauses(self, rests: Sequence[Rest], time: float) -> list[Window]:
        """Like `take`, but returns the start and the end of each."""
        pauses = []
        for rest in rests:
            start = max(time, rest.start)
            if rest.number:
                self._starts.append((rest.number, start))
                time = start + sum(pause.duration for pause in self._vehicle.breaks[rest.number - 1 : rest.number])
            else:
                time = start + max(rest.end - rest.start, 0.0)
            pauses.append((start, time))
        return pauses

    def faults(self, route: Route, departure: float, end: float) -> Iterator[str]:
        vehicle, numbers = self._vehicle, [number for number, _ in self._starts]
        if not vehicle.breaks and not numbers:
            return
        aboard = loads_aboard(self._problem, route.stops).tolist()
        before = min([vehicle.breaks_before(departure + LATE, aboard[0]), *(number - 1 for number in numbers[:1])])
        taken = before + len(numbers)
        if before < 0 or taken > len(vehicle.breaks) or numbers != list(range(before + 1, taken + 1)):
            yield f"it takes the breaks {numbers}, which leaves some out or is not its vehicle's order"
            return
        for number, start in self._starts:
            if not any(opens - LATE <= start <= closes + LATE for opens, closes in vehicle.breaks[number - 1].windows):
                yield f"break {number} starts at {self._show(start)}, outside its window"
        if taken < len(vehicle.breaks) and end > vehicle.due_after(taken) + LATE:
            yield f"it has no time for break {taken + 1}"
        loads = dict.fromkeys(range(taken + 1, len(vehicle.breaks) + 1), aboard[-1])
        for k, visit in enumerate(route.stops[1:], 1):
            loads |= {rest.number: aboard[k - (rest not in visit.late_breaks)] for rest in visit.breaks if rest.number}
        for number, load in loads.items():
            if not vehicle.breaks[number - 1].allows(load):
                yield f"it has more on board during break {number} than that break allows"


class WorkLog:
    """The driving and the services of a route, in order. Any gap between them that is long enough is a break."""

    def __init__(self, problem: Problem, departure: float) -> None:
        self._show, self._departure = problem.format_time, departure
        self._spans: list[tuple[float, float, bool]] = []  # each with whether it is driving

    def drive(self, start: float, arrival: float, pauses: Sequence[Window]) -> None:
        for stands, resumes in pauses:
            self._spans.append((start, min(stands, arrival), True))
            start = resumes
        self._spans.append((start, arrival, True))

    def serve(self, start: float, end: float) -> None:
        self._spans.append((start, end, False))

    def faults(self, rule: BreakRule, present: float) -> Iterator[str]:
        """The first breach of the rule. Work that was begun before the present counts, but is not judged."""
        driven, began, idle_since = rule.driven, self._departure - rule.worked, self._departure
        for start, end, is_driving in self._spans:
            if end - start <= LATE:
                continue
            if start - idle_since >= rule.duration - OVERWORK:
                driven, began = 0.0, start
            driven, idle_since = driven + is_driving * (end - start), end
            counts = ("driven", is_driving * driven, rule.after_driving), ("worked", end - began, rule.after_work)
            for verb, amount, limit in counts:
                if amount > limit + OVERWORK and start >= present:
                    yield (
                        f"by {self._show(end)} it has {verb} for {self._show(amount)} with no break of "
                        f"{self._show(rule.duration)}, and the limit is {self._show(limit)}"
                    )
                    return
