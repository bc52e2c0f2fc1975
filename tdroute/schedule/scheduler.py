"""The exact scheduler: one walk along a route that places its breaks, keeps its appointments and costs its lateness."""

import dataclasses
import math
from collections.abc import Iterator, Sequence

from tdroute.schedule.departure import Call
from tdroute.schedule.itinerary import Drive
from tdroute.schedule.labels import BY_RULE, Label, Labels, Step
from tdroute.schedule.transfers import Transfers
from tdroute.schedule.travel.legs import Leg, Travel


@dataclasses.dataclass
class ScheduledDrive(Drive):
    steps: Sequence[Step] = ()
    due: float = math.inf  # the latest end that leaves time for the breaks which follow the route
    transfer_cost: float = 0.0
    late_cost: float = 0.0
    late_rate: float = 0.0  # these three are as in its `Label`
    slack: float = math.inf
    waited: float = 0.0

    @classmethod
    def of(cls, label: Label, due: float = math.inf, *, complete: bool = True) -> "ScheduledDrive":
        first, *steps = label.steps
        drive = cls([first.call.site], [first.start], complete=complete, due=due, transfer_cost=label.cost)
        drive.steps, drive.late_cost, drive.late_rate = label.steps, label.late_cost, label.late_rate
        drive.slack, drive.waited = max(label.slack, 0.0), max(label.ready - label.prompt, 0.0)
        for step in steps:
            if step.leg is not None:
                drive.sites.append(step.call.site)
                drive.legs.append(step.leg)
                drive.arrivals.append(step.start)
                drive.leavings.append(step.start)
            elif not step.break_number:
                drive.starts.append(step.start)
            drive.leavings[-1] = step.end
        return drive

    @property
    def rule_breaks(self) -> int:
        return sum(own.break_number == BY_RULE for step in self.steps for own in (step, *step.on_the_way))

    def timed_legs(self) -> Iterator[tuple[int, int, float, float]]:
        """Each leg as the search sees it: begun when the service before it ends, and driven without a break."""
        ready, leaving = self.steps[0], self.departure
        for step in self.steps[1:]:
            if step.leg is not None:
                yield ready.call.site, step.call.site, ready.end, ready.end + (step.start - leaving - step.resting)
            elif not step.break_number:
                ready = step
            leaving = step.end


@dataclasses.dataclass(frozen=True)
class Scheduler:
    travel: Travel
    breaks: Sequence[Call]
    transfers: Transfers
    ends_at_depot: bool
    bans: Sequence[Sequence[bool]] = ()  # by leg and break: whether too much is on board for it

    def walk(
        self, start: Label, calls: Sequence[Call], lengths: Sequence[float] = (), legs: Sequence[Leg] = ()
    ) -> tuple[Labels, Label]:
        """The labels at the route's end, and the one with the fewest breaks as far as any came.

        It takes the first legs from `legs`, and otherwise the fastest within these lengths.
        """
        labels = Labels([start])
        for k, call in enumerate(calls):
            given, length = legs[k] if k < len(legs) else None, lengths[k] if lengths else math.inf
            if call.admits_from is not None:
                served = self.transfers.extend(labels, call, given)
            else:
                own = self._on_leg(k)
                if k and start.duty is None:  # under a rule, the next leg takes it, and counts it
                    own._rest(labels)
                served = own._serve(labels, call, given, length, k + 1 < len(calls) or not self.ends_at_depot)
            if not served:
                last = labels.soonest()
                leg = given or self.travel.fastest(last.site, call.site, last.ready, length)
                return served, last if leg is None else next(last.drive(leg, call.site, ()), last)
            labels = served
        return labels, labels.soonest()

    def _on_leg(self, leg: int) -> "Scheduler":
        """The scheduler in which the breaks that are banned on this leg have no window."""
        if leg >= len(self.bans) or not any(self.bans[leg]):
            return self
        pairs = zip(self.breaks, self.bans[leg], strict=True)
        return dataclasses.replace(self, breaks=[own._replace(windows=()) if ban else own for own, ban in pairs])

    def _serve(self, labels: Labels, call: Call, given: Leg | None, length: float, may_rest_there: bool) -> Labels:
        """A break interrupts the leg only if taking it at the leg's end would cost more than its own duration."""
        ways = [
            list(label.drive(leg, call.site, self.breaks))
            for label in labels
            if (leg := given or self.travel.fastest(label.site, call.site, label.ready, length))
        ]
        arrived = Labels(plain for plain, *_ in ways)
        if may_rest_there:
            self._rest(arrived)
        for plain, *interruptions in ways:
            for label in interruptions:
                unhindered = plain.ready - plain.steps[-1].resting + label.steps[-1].resting
                if not arrived.covers(label, unhindered):
                    arrived.offer(label)
        if not may_rest_there:
            return Labels(label.serve(call) for label in arrived)
        self._rest(arrived)
        return Labels(served for label in arrived for served in label.work(call, self.breaks))

    def _rest(self, labels: Labels) -> None:
        for taken, pause in enumerate(self.breaks):
            for label in labels.having_taken(taken):
                labels.offer(label.serve(pause, taken + 1))
