"""`Profile`: the vehicle that a map is imported for, and how it is driven."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from tdroute.model.places import names
from tdroute.support.errors import InputError, suggest


class VehicleClass(NamedTuple):
    modes: tuple[str, ...]  # OpenStreetMap's access keys, the most specific first
    height: float  # metres
    width: float
    length: float
    weight: float  # tonnes
    top_speed: float  # km/h


class Measure(NamedTuple):
    unit: str
    symbol: str
    most: float  # no road vehicle exceeds it, so a larger number is in another unit


MOTOR_MODES = ("motorcar", "motor_vehicle", "vehicle", "access")
VEHICLE_CLASSES = {
    "van": VehicleClass(("goods", *MOTOR_MODES), 2.6, 2.0, 6.0, 3.5, 130),
    "truck": VehicleClass(("hgv", "goods", *MOTOR_MODES), 3.8, 2.55, 10.0, 18.0, 80),
    "car": VehicleClass(MOTOR_MODES, 1.6, 1.8, 4.5, 2.0, 130),
    "cargo-bike": VehicleClass(("cargo_bike", "bicycle", "vehicle", "access"), 1.9, 0.9, 2.6, 0.25, 20),
}
SIZES = {
    "height": Measure("metres", "m", 6.0),
    "width": Measure("metres", "m", 6.0),
    "length": Measure("metres", "m", 60.0),
    "weight": Measure("tonnes", "t", 200.0),
}
CYCLE = "cargo-bike"
AVOIDABLE = ("ferries", "tolls")
SIDES = ("left", "right")
HEAVY = 3.5  # tonnes, above which a goods vehicle is a heavy one
AXLE_SHARE, HEAVIEST_AXLE = 0.65, 11.5  # the share of the weight on the drive axle, and its usual legal limit in tonnes


@dataclass(frozen=True, init=False)
class Profile:
    """The vehicle that a map is imported for, as in `Profile("truck", height=4.0, avoid=["ferries"])`.

    A size that is not given is the usual one of its class.

    Attributes:
        name: The class of vehicle: "van", "truck", "car" or "cargo-bike". A van over 3.5 t obeys a truck's rules.
        height: The height, in metres.
        width: The width, in metres.
        length: The length, in metres.
        weight: The gross weight, in tonnes.
        axle_load: The load on the heaviest axle, in tonnes. With None, it is 65% of the weight, up to 11.5 t.
        avoid: What the vehicle never uses: "tolls", "ferries" or both.
        u_turns_at_stops: Whether the vehicle may turn round at a stop.
        drive_on: The side of the road that traffic keeps to, "left" or "right". With None, the map decides.
    """

    name: str
    height: float
    width: float
    length: float
    weight: float
    axle_load: float | None
    avoid: tuple[str, ...]
    u_turns_at_stops: bool
    drive_on: str | None

    def __init__(
        self,
        name: str = "van",
        *,
        height: float | None = None,
        width: float | None = None,
        length: float | None = None,
        weight: float | None = None,
        axle_load: float | None = None,
        avoid: Collection[str] = (),
        u_turns_at_stops: bool = True,
        drive_on: str | None = None,
    ) -> None:
        if name not in VEHICLE_CLASSES:
            raise InputError(f'There is no profile "{name}". {suggest(str(name), VEHICLE_CLASSES)}')
        label, avoided = f'The profile "{name}"', tuple(sorted(names(avoid)))
        if unknown := [word for word in avoided if word not in AVOIDABLE]:
            raise InputError(f'{label} cannot avoid "{unknown[0]}". Give tolls, ferries or both.')
        if drive_on not in (None, *SIDES):
            raise InputError(f'{label} cannot drive on "{drive_on}". Give left or right.')
        for size, given in zip(SIZES, (height, width, length, weight), strict=True):
            require_size(label, size, given, SIZES[size])
            vars(self)[size] = float(given or getattr(VEHICLE_CLASSES[name], size))
        require_size(label, "axle load", axle_load, SIZES["weight"])
        vars(self).update(
            name=name, axle_load=axle_load, avoid=avoided, u_turns_at_stops=bool(u_turns_at_stops), drive_on=drive_on
        )

    def for_class(self, name: str) -> "Profile":
        """The usual vehicle of another class, driven as this one is. A cargo bike may always turn round at a stop."""
        turns = self.u_turns_at_stops or name == CYCLE
        return Profile(name, avoid=self.avoid, u_turns_at_stops=turns, drive_on=self.drive_on)

    @property
    def modes(self) -> tuple[str, ...]:
        """OpenStreetMap's access keys for this vehicle, the most specific first."""
        return self._legal_class.modes

    @property
    def top_speed(self) -> float:
        """The highest speed on any road, in km/h."""
        return self._legal_class.top_speed

    @property
    def is_cycle(self) -> bool:
        """Whether the rules for bicycles apply."""
        return self.name == CYCLE

    @property
    def heaviest_axle(self) -> float:
        """The axle load in tonnes, as given or as estimated from the weight."""
        return self.axle_load or min(AXLE_SHARE * self.weight, HEAVIEST_AXLE)

    @property
    def _legal_class(self) -> VehicleClass:
        return VEHICLE_CLASSES["truck" if self.name == "van" and self.weight > HEAVY else self.name]


def as_profile(profile: Profile | str) -> Profile:
    return profile if isinstance(profile, Profile) else Profile(profile)


def require_size(label: str, name: str, size: float | None, measure: Measure) -> None:
    if size is not None and (isinstance(size, str) or not 0 < size <= measure.most):
        raise InputError(f"{label}: its {name} is {size!r}. Give {measure.unit}, above 0 and up to {measure.most:g}.")
