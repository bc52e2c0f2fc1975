"""Ties between stops: shipments from one stop to another, and relations."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from tdroute.model.places import Load, require_amounts
from tdroute.support.errors import InputError


@dataclass(frozen=True)
class Shipment:
    """A load that one vehicle takes on at one stop and sets down at another, later on the same trip.

    Both ends are stops of the problem, with their own places, windows and service. Either both are served, or neither.

    Attributes:
        pickup: The id of the stop where the load is taken on.
        delivery: The id of the stop where it is set down.
        load: What is on board in between: one amount, or one for each dimension.
        max_ride_time: The longest time from the end of the pickup to the start of the delivery, in seconds.
        id: Its name in the output. By default, the ids of its ends.
        source: The file and row that the shipment was read from, for messages.
    """

    pickup: str
    delivery: str
    _: KW_ONLY
    load: Load = 0.0
    max_ride_time: float = math.inf
    id: str = ""
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("pickup", "delivery", "id"):
            object.__setattr__(self, name, str(getattr(self, name)))
        require_amounts(self.label, "load", self.load)
        require_amounts(self.label, "max_ride_time", self.max_ride_time, finite=False)
        if self.pickup == self.delivery:
            raise InputError(f"{self.label}: both ends are the same stop. Give each end a stop of its own.")

    @property
    def ends(self) -> tuple[str, str]:
        """The ids of its pickup and its delivery."""
        return self.pickup, self.delivery

    @property
    def label(self) -> str:
        """The name of the shipment in messages, with its file and row if they are known."""
        name = f'shipment "{self.id}"' if self.id else f'the shipment from "{self.pickup}" to "{self.delivery}"'
        return f"{self.source}, {name}" if self.source else name


@dataclass(frozen=True)
class Relation:
    """Stops that must be on one route. It binds those that are served, so some may be left out.

    Attributes:
        stops: The ids of the stops.
        ordered: Whether they must also be served in this order. Other stops may come between them.
        id: Its name in messages.
        source: The file and row that the relation was read from, for messages.
    """

    stops: Sequence[str]
    _: KW_ONLY
    ordered: bool = False
    id: str = ""
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.stops, str):
            raise InputError(f'A relation has the stops "{self.stops}". Give a list of ids, such as ["a", "b"].')
        object.__setattr__(self, "stops", tuple(map(str, self.stops)))
        if len(set(self.stops)) < len(self.stops):
            twice = next(name for name in self.stops if self.stops.count(name) > 1)
            raise InputError(f'{self.label}: lists stop "{twice}" twice. List each once.')

    @property
    def label(self) -> str:
        """The name of the relation in messages, with its file and row if they are known."""
        listed = ", ".join(f'"{name}"' for name in self.stops[:3]) + " and others" * (len(self.stops) > 3)
        name = f'relation "{self.id}"' if self.id else f"the relation of {listed}"
        return f"{self.source}, {name}" if self.source else name
