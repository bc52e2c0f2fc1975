"""The exact scheduler's labels, and how a leg, a service or a break extends one."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tdroute.model.breaks import MOST_ON_A_LEG
from tdroute.model.clock import JUST_AFTER, ROUNDING
from tdroute.model.places import ALWAYS
from tdroute.schedule.departure import Call
from tdroute.schedule.duty import Duty
from tdroute.schedule.travel.legs import Leg

BY_RULE = -1  # the number of a break that the vehicle's `break_rule` asks for


class Step(NamedTuple):
    """A leg, a service or a break."""

    call: Call
    start: float  # for a leg, the arrival
    leg: Leg | None = None
    break_number: int = 0
    on_the_way: Sequence["Step"] = ()  # the breaks that interrupt the leg

    @property
    def end(self) -> float:
        return self.start + self.call.service

    @property
    def resting(self) -> float:
        """The time for which breaks interrupt the leg."""
        return sum(pause.call.service for pause in self.on_the_way)


class Label(NamedTuple):
    """One way to have come so far along a route."""

    steps: tuple[Step, ...]
    prompt: float  # when it would be ready if it had never waited
    taken: int  # the number of timed breaks that are over
    retries: list[float]  # delays of the departure that would move a rule's break; all labels of a walk share it
    duty: Duty | None = None
    cost: float = 0.0  # of its ways to supply points, in which labels may differ
    late_cost: float = 0.0
    late_rate: float = 0.0  # at which a delay of the departure adds to that
    slack: float = math.inf  # the delay up to which it keeps its windows and that rate

    @property
    def site(self) -> int:
        return next(step.call.site for step in reversed(self.steps) if not step.break_number)

    @property
    def ready(self) -> float:
        return self.steps[-1].end

    def serve(self, call: Call, break_number: int = 0) -> "Label | None":
        """After a service or a timed break, whatever the break rule says. None if all its windows have closed."""
        if (window := call.window(self.ready)) is None:
            return None
        start, slack, rate = max(self.ready, window[0]), min(self.slack, window[1] - self.prompt), self.late_rate
        if call.late_rate:
            if (punctual := max(call.due(start), start) - self.prompt) > ROUNDING:
                slack = min(slack, punctual)
            else:
                rate += call.late_rate
        return self._replace(
            steps=(*self.steps, Step(call, start, None, break_number)),
            prompt=self.prompt + call.service,
            taken=break_number or self.taken,
            duty=self.duty and self.duty._replace(covered=self.duty.covered + call.service * bool(break_number)),
            late_cost=self.late_cost + call.late_rate * call.lateness(start),
            late_rate=rate,
            slack=slack,
        )

    def work(self, call: Call, breaks: Sequence[Call]) -> Iterator["Label"]:
        """After a service. The rule's break comes first if it must, and may if the driver stands idle anyway."""
        if (served := self.serve(call)) is None:
            return
        if (duty := self.duty) is None:
            yield served
            return
        if is_due := served.ready > max(duty.due, duty.idle_since) + ROUNDING:
            self._note_retries(duty, served.ready, served.prompt, self.prompt, breaks)
        else:
            yield served._worked(duty)
        is_idle = self.ready > duty.idle_since or _opens_later(call, self.ready)
        if (is_due or is_idle) and call.service <= duty.rule.after_work:
            pause = (_rule_break(self.ready, duty.rested_at),) * (duty.rested_at > self.ready + ROUNDING)
            rested = self._replace(steps=(*self.steps, *pause), prompt=self.prompt + duty.uncovered)
            if served := rested.serve(call):
                yield served._worked(duty.after_break(served.steps[-1].start, rested.prompt))

    def rest(self, breaks: Sequence[Call]) -> Iterator["Label"]:
        """This label, and then the same after one more break each time."""
        label: Label | None = self
        while label is not None:
            yield label
            label = label.serve(breaks[label.taken], label.taken + 1) if label.taken < len(breaks) else None

    def drive(self, leg: Leg, site: int, breaks: Sequence[Call]) -> Iterator["Label"]:
        """After the leg, and then with one more timed break on the way each time. Each starts as soon as it may."""
        for last in range(self.taken, max(len(breaks), self.taken) + 1):
            for prolongs in (False, True) if self.duty and last > self.taken else (False,):
                if (label := self._drive(leg, site, breaks, last, prolongs)) is None:
                    return
                yield label

    def dominates(self, other: "Label", ready: float) -> bool:
        """Whether it is as good as another with as many timed breaks, if that one is ready at this time."""
        if self.late_cost > other.late_cost + 1e-9 or self.late_rate > other.late_rate + 1e-12:
            return False
        if self.duty and other.duty and not self.duty.is_no_worse(other.duty):
            return False
        gain = ready - self.ready
        return gain > ROUNDING or (gain >= -ROUNDING and self.cost <= other.cost + 1e-12)

    def _drive(self, leg: Leg, site: int, breaks: Sequence[Call], last: int, prolongs: bool) -> "Label | None":
        """With the timed breaks up to `last` on the way, and the rule's wherever a limit is reached.

        If it `prolongs` the timed ones, each is made long enough for the rule.
        """
        label, now, arrival, pauses = self, self.ready, leg.arrival(self.ready), list[Step]()
        driven = 0.0  # on this leg; a later departure drives less of it before a timed break
        while True:
            label = label._resumed(now, driven, pauses)
            duty, timed = label.duty, breaks[label.taken].start(now) if label.taken < last else math.inf
            if timed is None or len(pauses) >= MOST_ON_A_LEG:
                return None
            limit = math.inf if duty is None else now if prolongs and duty.covered else duty.limit(now)
            if (start := min(timed, limit)) >= arrival - ROUNDING:
                break
            driven += start - now
            if duty and start > now:
                label = label._replace(duty=(duty := duty.after_work(start, start - now)))
            if duty and start < timed:
                prompt = label.prompt + driven
                self._note_retries(duty, arrival, prompt + arrival - start, prompt, breaks)
                pauses.append(_rule_break(start, min(duty.rested_at, timed)))
                label = label._replace(slack=min(label.slack, timed - prompt))  # any later, and the timed one is first
            else:
                pauses.append(Step(pause := breaks[label.taken], start, None, label.taken + 1))
                label = label._replace(
                    prompt=label.prompt + pause.service,
                    taken=label.taken + 1,
                    duty=duty and duty._replace(covered=duty.covered + pause.service),
                    slack=min(label.slack, (pause.window(start) or ALWAYS)[1] - label.prompt),
                )
            now = pauses[-1].end
            arrival = leg.interrupted_arrival(self.ready, [(pause.start, pause.end) for pause in pauses])
        if label.taken < last:
            return None
        step = Step(Call(site, [ALWAYS], 0.0), arrival, leg, 0, pauses)
        label = label._replace(steps=(*self.steps, step), prompt=label.prompt + driven + arrival - now)
        return label._worked(duty, arrival - now) if duty else label

    def _resumed(self, now: float, driven: float, pauses: Sequence[Step]) -> "Label":
        """With the counts started anew, if the vehicle has stood for long enough on its leg."""
        if (duty := self.duty) is None or now < duty.rested_at - ROUNDING:
            return self
        prompt, stopped = self.prompt + duty.uncovered, duty.idle_since
        rested = duty.after_break(now, prompt + driven)
        if not duty.covered:  # it moves with the limit that called for it
            by_work = stopped >= duty.due - ROUNDING and duty.driving_left > ROUNDING
            prompt_due = duty.prompt_due + rested.due - duty.due if by_work else rested.prompt_due
            rested = rested._replace(prompt_due=prompt_due, pinned=duty.pinned)
        elif driven and any(pause.break_number > 0 and pause.start == stopped for pause in pauses):
            rested = rested._replace(pinned=max(now - prompt - driven, 0.0))
        return self._replace(prompt=prompt, duty=rested)

    def _worked(self, duty: Duty, driving: float = 0.0) -> "Label":
        duty = duty.after_work(self.ready, driving)
        return self._replace(duty=duty, slack=min(self.slack, duty.slack(self.ready, self.ready - self.prompt)))

    def _note_retries(self, duty: Duty, end: float, prompt_end: float, prompt: float, breaks: Sequence[Call]) -> None:
        """A break is due before some work ends. Less waiting may put it off, or a timed break may stand in for it."""
        if duty.due < end and prompt_end <= duty.prompt_due + ROUNDING:
            free = 0.0 if self.late_rate else min(end - prompt_end, self.slack)
            self.retries.append(max(end - duty.prompt_due, free))
        for opens, _ in itertools.chain(*(pause.windows for pause in breaks[self.taken :])):
            self.retries.extend([opens - duty.rule.duration - prompt + JUST_AFTER, opens - prompt])


def _opens_later(call: Call, time: float) -> bool:
    return (window := call.window(time)) is not None and window[0] >= time - ROUNDING


def _rule_break(start: float, end: float) -> Step:
    return Step(Call(0, [ALWAYS], end - start), start, None, BY_RULE)


class Labels:
    """For each number of timed breaks taken, the labels that no other dominates.

    Without soft windows or a break rule there is only one: that which is ready soonest, and then the cheapest.
    """

    def __init__(self, labels: Iterable[Label | None] = ()) -> None:
        self._by_taken: dict[int, list[Label]] = {}
        for label in labels:
            self.offer(label)

    def __iter__(self) -> Iterator[Label]:
        return itertools.chain(*self._by_taken.values())

    def __bool__(self) -> bool:
        return bool(self._by_taken)

    def having_taken(self, count: int) -> Sequence[Label]:
        return self._by_taken.get(count, ())

    def soonest(self) -> Label:
        """Of those with the fewest timed breaks."""
        return min(self, key=lambda label: (label.taken, label.ready))

    def covers(self, label: Label, ready: float) -> bool:
        return any(rival.dominates(label, ready) for rival in self.having_taken(label.taken))

    def offer(self, label: Label | None) -> None:
        if label is not None and not self.covers(label, label.ready):
            kept = [rival for rival in self.having_taken(label.taken) if not label.dominates(rival, rival.ready)]
            self._by_taken[label.taken] = [*kept, label]
