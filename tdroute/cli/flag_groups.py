"""Groups of flags that several commands take. A command names a group as one parameter, and receives an instance."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import tdroute
from tdroute.cli import flags, parsing
from tdroute.cli.rule_flags import RuleFlags
from tdroute.support.errors import InputError


@dataclasses.dataclass(frozen=True, kw_only=True)
class MapFlags:
    """The map and its traffic, for commands that cannot do without a map."""

    road_map: flags.RequiredMap
    traffic: flags.Traffic = None
    weekday: Annotated[
        str | None, Option(metavar="DAY", help="Take day 1 to be this weekday. The default is a working day.")
    ] = None
    closures: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Close or slow the streets in this table or GeoJSON file.")
    ] = None
    profile: Annotated[
        str | None,
        Option(metavar="NAME", help="Use only the streets open to a van (the default), truck, car or cargo-bike."),
    ] = None
    height: Annotated[str | None, Option(metavar="M", help="Set the vehicle's height, in metres.")] = None
    width: Annotated[str | None, Option(metavar="M", help="Set the vehicle's width, in metres.")] = None
    length: Annotated[str | None, Option(metavar="M", help="Set the vehicle's length, in metres.")] = None
    weight: Annotated[str | None, Option(metavar="T", help="Set the vehicle's gross weight, in tonnes.")] = None
    axle_load: Annotated[str | None, Option(metavar="T", help="Set the load on its heaviest axle, in tonnes.")] = None
    avoid: Annotated[list[str] | None, Option(metavar="tolls,ferries", help="Never use these.")] = None
    no_u_turns_at_stops: Annotated[
        bool, Option("--no-u-turns-at-stops", help="Drive on from each stop, and never turn round there.")
    ] = False
    drive_on: Annotated[
        str | None, Option(metavar="left|right", help="Keep to this side of the road. By default, the map decides.")
    ] = None

    @property
    def maps(self) -> list[str]:
        """The map, and then any prepared maps for other profiles."""
        given = [self.road_map] if isinstance(self.road_map, str) else list(self.road_map or ())
        if len(given) < 2:
            return given
        from tdroute.cli.fleet_maps import maps_in_force

        return maps_in_force(given, self.profile or "van")

    def vehicle_profile(self, default: str = "van") -> "tdroute.Profile":
        """The vehicle that the flags describe. What they leave open is as the prepared map has it, or else usual."""
        from tdroute.network.importers.loading import is_prepared
        from tdroute.network.importers.prepared_file import prepared_profile

        usual = prepared_profile(Path(self.maps[0])) if is_prepared(self.maps[0]) else tdroute.Profile(default)
        if self.profile not in (None, usual.name):
            usual = tdroute.Profile(self.profile)
        avoided = [word for listed in self.avoid or () for word in listed.lower().replace(",", " ").split()]
        given: dict[str, Any] = {
            "height": parsing.parse_size("--height", self.height),
            "width": parsing.parse_size("--width", self.width),
            "length": parsing.parse_size("--length", self.length),
            "weight": parsing.parse_weight("--weight", self.weight),
            "axle_load": parsing.parse_weight("--axle-load", self.axle_load),
            "avoid": avoided or None,
            "u_turns_at_stops": False if self.no_u_turns_at_stops else None,
            "drive_on": self.drive_on and self.drive_on.lower(),
        }
        return dataclasses.replace(usual, **{name: value for name, value in given.items() if value is not None})

    def network(self, fleet: Sequence["tdroute.Vehicle"] = ()) -> "tdroute.RoadNetwork":
        """The map, imported for each profile of the fleet, and for its largest vehicles if they state their sizes."""
        from tdroute.cli.fleet_maps import fleet_network, main_profile
        from tdroute.model.profile import SIZES

        profile, fixed = self.vehicle_profile(main_profile(fleet)), [size for size in SIZES if getattr(self, size)]
        network = fleet_network(self.maps, fleet, profile, fixed, traffic=self.traffic, weekday=self.weekday)
        return network.with_closures(self.closures)


@dataclasses.dataclass(frozen=True, kw_only=True)
class MapArgumentFlags(MapFlags):
    """The same, for a command whose subject is the map."""

    road_map: flags.MapArgument


@dataclasses.dataclass(frozen=True, kw_only=True)
class InputFlags(RuleFlags, MapFlags):
    """The problem, and its map if it has one."""

    road_map: flags.Maps = None  # type: ignore[assignment]
    source: Annotated[
        Path,
        Argument(
            metavar="INPUT",
            help="Read the problem from this stops table, VROOM JSON file or benchmark file.",
            show_default=False,
        ),
    ]
    fleet: Annotated[Path | None, Option(metavar="FILE", help="Read the vehicles from this table.")] = None
    capacity: flags.Capacity = None
    vehicles: Annotated[
        int | None, Option(metavar="N", min=1, help="Give each depot this many vehicles. The default is no limit.")
    ] = None
    depot: flags.Depot = None
    hours: Annotated[str | None, Option(metavar="HH:MM-HH:MM", help="Set the working hours of every depot.")] = None
    days: Annotated[int | None, Option(metavar="N", help="Plan a period of this many days.")] = None
    columns: flags.Columns = None
    rounding: flags.Rounding = None
    speed: Annotated[
        float | None, Option(metavar="KMH", help="Drive at this speed between places on a plane. The default is 30.")
    ] = None
    waiting_cost: Annotated[
        float, Option(metavar="SHARE", help="Charge this much more for driving by a waiting station; 0.1 adds 10%.")
    ] = 0.0
    distance_budget: Annotated[
        str | None,
        Option(
            metavar="D",
            help="Find the smallest fleet that drives at most this distance. On a map, give metres or write 300km.",
        ),
    ] = None
    budget_per: Annotated[
        str,
        Option(metavar="plan|depot-day", help="Apply the distance budget to the whole plan, or to each depot's day."),
    ] = "plan"
    timezone: Annotated[
        str | None, Option(metavar="NAME", help="Read VROOM's timestamps in this time zone, such as Europe/Paris.")
    ] = None

    def protect_from(self, outputs: Sequence[Path] | None, *other_inputs: Path | None) -> None:
        """Refuse outputs that would overwrite an input."""
        parsing.protect_inputs(outputs, self.source, *self.maps, self.traffic, self.fleet, *other_inputs)

    def problem(self) -> "tdroute.Problem":
        budget = self.distance_budget
        return tdroute.read(
            self.source,
            fleet=self.fleet,
            capacity=None if self.capacity is None else parsing.parse_capacity(self.capacity),
            vehicles=self.vehicles,
            depot=None if self.depot is None else parsing.parse_location("--depot", self.depot),
            hours=self.hours,
            days=self.days,
            columns=parsing.column_overrides(self.columns),
            rounding=self.rounding,
            speed_kph=self.speed,
            waiting_cost=self.waiting_cost,
            distance_budget=math.inf if budget is None else parsing.parse_distance("--distance-budget", budget),
            budget_per=self.budget_per,
            timezone=self.timezone,
            **self.rules(),
        )

    def optional_network(self, problem: "tdroute.Problem") -> "tdroute.RoadNetwork | None":
        if not self.maps and self.traffic is not None:
            raise InputError(f"--traffic {self.traffic} needs a map. Give one with --map.")
        return self.network(problem.vehicles if problem.matrix is None else ()) if self.maps else None


@dataclasses.dataclass(frozen=True, kw_only=True)
class SearchFlags:
    """The flags of solve, pareto, replan and compare. Each sets the field of `SolveOptions` that has its name."""

    objective: flags.Objective = None
    method: flags.Method = "hybrid"
    time_limit: flags.TimeLimit = None
    iterations: flags.Iterations = None
    seed: flags.Seed = 0
    threads: flags.Threads = None
    cluster: flags.Cluster = None
    paths: Annotated[
        Path | None, Option(metavar="FILE", help="Reuse the path structure that tdroute paths wrote to this file.")
    ] = None
    tolerance: flags.Tolerance = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that Typer sees each group's fields as parameters, in place of the group."""
    parameters = inspect.signature(command).parameters
    groups = {
        name: parameter.annotation
        for name, parameter in parameters.items()
        if parameter.annotation in (MapFlags, MapArgumentFlags, InputFlags, SearchFlags)
    }

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
        command(**given)

    flat = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, declared in parameters.items()
        for parameter in (inspect.signature(groups[name]).parameters.values() if name in groups else [declared])
    ]
    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return wrapper
