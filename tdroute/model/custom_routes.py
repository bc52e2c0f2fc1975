"""Routes that the user lays down step by step, and the rules that they break."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from tdroute.support.errors import InputError

START, STOP, BREAK, END = STEP_KINDS = "start", "stop", "break", "end"


@dataclass(frozen=True)
class CustomStep:
    """One step of a `CustomRoute`.

    Attributes:
        kind: "start", "stop", "break" or "end".
        id: The id of the stop, or of the vehicle's break. A break that has no id goes by its number, counted from 1.
        earliest: The earliest time at which `plan_mode` may start the step, in seconds from midnight.
        latest: The latest such time. Unlike a window, these two are never violated.
        source: The place in the file that the step was read from, for messages.
    """

    kind: str
    id: str = ""
    _: KW_ONLY
    earliest: float = 0.0
    latest: float = math.inf
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", str(self.id))
        if self.kind not in STEP_KINDS:
            raise InputError(f'A step has the kind "{self.kind}". Give start, stop, break or end.')
        if not (0 <= self.earliest <= self.latest and self.earliest < math.inf):
            raise InputError(
                f"{self.label}: is to start from {self.earliest:.15g} to {self.latest:.15g}. "
                "Give times of zero or more, the earlier first."
            )

    @property
    def name(self) -> str:
        """The step in words, such as `stop "7"` or `the start`."""
        return f'{self.kind} "{self.id}"' if self.kind in (STOP, BREAK) else f"the {self.kind}"

    @property
    def label(self) -> str:
        """The name of the step in messages, with its place in the file if that is known."""
        return f"{self.source}, {self.name}" if self.source else self.name


@dataclass(frozen=True)
class CustomRoute:
    """The steps of one vehicle, in order. `solve` starts its search from them, and `plan_mode` times them as they are.

    Attributes:
        vehicle: The id of the vehicle.
        steps: The steps. A string stands for the stop with that id. A start and an end are added if they are missing.
        source: The place in the file that the route was read from, for messages.
    """

    vehicle: str
    steps: Sequence[CustomStep]
    source: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        steps = [step if isinstance(step, CustomStep) else CustomStep(STOP, step) for step in self.steps]
        if not steps or steps[0].kind != START:
            steps.insert(0, CustomStep(START))
        if steps[-1].kind != END:
            steps.append(CustomStep(END))
        for step in steps[1:-1]:
            if step.kind in (START, END):
                raise InputError(f"{step.label}: is in the middle of the steps. Put the start first and the end last.")
        object.__setattr__(self, "vehicle", str(self.vehicle))
        object.__setattr__(self, "steps", tuple(steps))

    @property
    def stops(self) -> list[str]:
        """The ids of its stops, in order."""
        return [step.id for step in self.steps if step.kind == STOP]

    @property
    def label(self) -> str:
        """The name of the route in messages, with its place in the file if that is known."""
        name = f'the steps of vehicle "{self.vehicle}"'
        return f"{self.source}, {name}" if self.source else name


@dataclass(frozen=True)
class Violation:
    """A rule that a custom route breaks.

    Attributes:
        cause: "lead_time", "delay", "load", "max_tasks", "skills", "precedence", "missing_break", "max_travel_time",
            "max_distance" or "max_load", as in VROOM.
        route: The position of the route in `Plan.routes`, counted from 0.
        step: The position of the step in `CustomRoute.steps`, counted from 0. It is None for a missing break.
        duration: How many seconds too early or too late the step starts. It is None for the other causes.
    """

    cause: str
    route: int
    step: int | None = None
    duration: float | None = None
