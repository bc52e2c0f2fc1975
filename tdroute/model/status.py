"""What is reported from the road during a day: where a vehicle is, and which stops are done."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from tdroute.model.clock import seconds_of
from tdroute.model.places import Location
from tdroute.support.errors import InputError

ON_BOARD, FAILED, CANCELLED = GIVEN_UP = "on_board", "failed", "cancelled"  # reasons that the day so far gives a stop


@dataclass(frozen=True)
class Status:
    """One report for `replan`, such as a row of a telematics export or of a driver app's log.

    Attributes:
        vehicle: The vehicle as the output names it, such as "van 2" or "route 3". Without one, each stop belongs to
            the vehicle that the plan gives it, and `done` is complete for every vehicle that any report names.
        position: Where the vehicle is: the id of a stop or a depot or, on a map, (latitude, longitude), a node or an
            address.
        done: The ids of stops that are done. An empty list says that the vehicle has done none.
        not_done: The ids of stops that are still to be served, whatever the plan or an earlier report's `failed` says.
        failed: The ids of stops that were tried in vain. They are not tried again, and their goods stay on board.
            If one is a shipment's pickup, its delivery is cancelled.
        time: When the vehicle was at the position, or when it left the last of `done` or `failed`, as "HH:MM" or in
            seconds from midnight.
        source: The file and row that the report was read from, for messages.
    """

    vehicle: str | None = None
    _: KW_ONLY
    position: Location | None = None
    done: Sequence[str] | None = None
    not_done: Sequence[str] = ()
    failed: Sequence[str] = ()
    time: float | str | None = None
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.vehicle is not None:
            object.__setattr__(self, "vehicle", str(self.vehicle))
        elif self.position is not None:
            raise self.error(f"The position {self.position} has no vehicle. Name it.")
        for name in ("done", "not_done", "failed"):
            if (ids := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(map(str, [ids] if isinstance(ids, str | int) else ids)))
        object.__setattr__(self, "time", self.seconds)

    @property
    def seconds(self) -> float | None:
        """The `time` in seconds from midnight."""
        return None if self.time is None else seconds_of("time", self.time)

    @property
    def is_event(self) -> bool:
        """Whether it tells of something that happened at its `time`."""
        return self.position is not None or bool(self.done or self.failed)

    def error(self, message: str) -> InputError:
        """An error that names the report's source."""
        return InputError(f"{self.source}: {message}" if self.source else message)
