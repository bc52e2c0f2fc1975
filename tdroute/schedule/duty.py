"""What counts towards a `BreakRule`, part of the way along a route."""

import math
from typing import NamedTuple

from tdroute.model.breaks import BreakRule
from tdroute.model.clock import ROUNDING


class Duty(NamedTuple):
    """A driver's counts since the last break. A `prompt` time is one that a route with no waiting would have."""

    rule: BreakRule
    driving_left: float
    due: float  # when the limit on work is reached
    prompt_due: float
    idle_since: float  # the end of the last driving or service
    covered: float = 0.0  # the time of the timed breaks since then, which counts towards the rule's
    added: float = 0.0  # by how much the rule's breaks have lengthened the route, apart from its waiting
    pinned: float = math.inf  # if the last break began as its window opened: the delay that moves it along its leg

    @classmethod
    def at(cls, rule: BreakRule, departure: float) -> "Duty":
        due = departure + rule.after_work - rule.worked
        return cls(rule, rule.after_driving - rule.driven, due, due, departure)

    @property
    def rested_at(self) -> float:
        """When the present standstill becomes long enough to be a break."""
        return self.idle_since + self.rule.duration

    @property
    def uncovered(self) -> float:
        return max(self.rule.duration - self.covered, 0.0)

    def limit(self, now: float) -> float:
        """Until when the driver may drive."""
        return max(min(now + self.driving_left, self.due), now)

    def after_work(self, end: float, driving: float = 0.0) -> "Duty":
        return self._replace(driving_left=self.driving_left - driving, idle_since=end, covered=0.0)

    def after_break(self, end: float, prompt_end: float) -> "Duty":
        rule = self.rule
        due, prompt_due = end + rule.after_work, prompt_end + rule.after_work
        return Duty(rule, rule.after_driving, due, prompt_due, end, added=self.added + self.uncovered)

    def slack(self, now: float, waited: float) -> float:
        """By how much the departure can be delayed before the work up to now needs another break."""
        if self.pinned == math.inf:
            return math.inf
        return max(min(self.pinned + self.driving_left, waited + self.due - now), 0.0)

    def is_no_worse(self, other: "Duty") -> bool:
        own = (-self.driving_left, -self.due, -self.prompt_due, self.idle_since, self.added)
        rival = (-other.driving_left, -other.due, -other.prompt_due, other.idle_since, other.added)
        return all(mine <= theirs + ROUNDING for mine, theirs in zip(own, rival, strict=True))
