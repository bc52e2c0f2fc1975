"""A driver's breaks."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from tdroute.model.clock import ROUNDING
from tdroute.model.places import ALWAYS, Load, Window, amounts, merge_windows, require_amounts, require_window
from tdroute.support.errors import InputError

MOST_ON_A_LEG = 100  # a leg that needs more breaks counts as forbidden


@dataclass(frozen=True)
class Break:
    """A driver's break, taken at a stop, on the way to one, or before or after the route.

    Attributes:
        duration: The length of the break, in seconds.
        windows: The (earliest, latest) times at which it may start, in seconds from midnight. By default, any time.
        id: An identifier, used only in the output.
        description: Free text, used only in the output.
        max_load: The most that may be on board during the break. A break before the route counts with the load at the
            departure, and one after it with the load at the end.
    """

    duration: float
    windows: Sequence[Window] = (ALWAYS,)
    id: str = ""
    description: str = ""
    max_load: Load = math.inf

    def __post_init__(self) -> None:
        require_amounts("A break", "its duration", self.duration)
        require_amounts("A break", "max_load", self.max_load, finite=False)
        for window in self.windows:
            require_window("A break", window)
        object.__setattr__(self, "windows", merge_windows(self.windows or [ALWAYS]))

    def allows(self, load: Sequence[float]) -> bool:
        """Whether it may be taken with this load on board."""
        return all(own <= most * (1 + 1e-7) + 1e-9 for own, most in zip(load, itertools.cycle(amounts(self.max_load))))

    def first_start(self, ready: float) -> float:
        """The earliest start at or after `ready`, or infinity if all windows have closed."""
        return next((max(ready, opens) for opens, closes in self.windows if ready <= closes + ROUNDING), math.inf)

    def last_start(self, due: float) -> float:
        """The latest start at which the break is over by `due`, or -1 if there is none."""
        latest = due - self.duration
        return max((min(latest, closes) for opens, closes in self.windows if opens <= latest + ROUNDING), default=-1.0)


@dataclass(frozen=True)
class BreakRule:
    """A break that falls due again and again, such as 45 minutes after every 4.5 hours of driving.

    Both counts start at the departure, and again after each break that is at least this long.

    Attributes:
        duration: The length of the break, in seconds.
        after_driving: The most driving without such a break, in seconds.
        after_work: The most time on the route without such a break, in seconds. Service and waiting count too.
        driven: The driving that already counts at the departure, in seconds.
        worked: The work that already counts at the departure, in seconds.
    """

    duration: float
    _: KW_ONLY
    after_driving: float = math.inf
    after_work: float = math.inf
    driven: float = 0.0
    worked: float = 0.0

    def __post_init__(self) -> None:
        for name in ("driven", "worked"):
            require_amounts("A break rule", name, getattr(self, name))
        if not 0 < self.duration < math.inf:
            raise InputError(f"A break rule: its duration is {self.duration:g}. Give more than zero.")
        if not (self.after_driving > 0 and self.after_work > 0 and min(self.after_driving, self.after_work) < math.inf):
            raise InputError("A break rule has no limit above zero. Give after_driving, after_work or both.")


def end_of_breaks(breaks: Sequence[Break], ready: float) -> float:
    """The time at which the breaks are over, if each starts as early as possible from `ready` on."""
    for pause in breaks:
        ready = pause.first_start(ready) + pause.duration
    return ready


def breaks_fit(breaks: Sequence[Break], shift: Window) -> bool:
    end = end_of_breaks(breaks, shift[0])
    return end < math.inf and end <= shift[1] + ROUNDING
