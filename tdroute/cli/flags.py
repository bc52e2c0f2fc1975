"""The flags and arguments that several commands take singly. Those that always come together are in `flag_groups`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def output(metavar: str, help: str) -> Any:
    """The flag -o. Commands write different things, so each gives its own help text."""
    return Option("-o", "--output", metavar=metavar, help=help)


Outputs = Annotated[
    list[Path] | None,
    output(
        "FILE",
        "Write the plan to this file, in the format that its suffix names: .json, .html, .csv, .xlsx, .geojson, .gpx, "
        ".png, .vroom.json, .sol, .res or .tour. Repeat the flag to write several files.",
    ),
]
PlanFile = Annotated[
    Path,
    Argument(
        metavar="PLAN",
        help="Read the plan from this .json file. The command check also takes a .sol, .res or .tour file.",
        show_default=False,
    ),
]
_AT = Option(metavar="HH:MM", help="Start at this time of day.")
At = Annotated[str, _AT]
OptionalAt = Annotated[str | None, _AT]
RepeatedAt = Annotated[list[str] | None, _AT]

# The map

_MAP_HELP = (
    "Read the roads from an OSM file, GraphML, a road table or a prepared map, or download them by place name or box "
    "W,S,E,N."
)
_MAP = Option("--map", metavar="MAP", help=f"{_MAP_HELP} A fleet may have a prepared map for each of its profiles.")
Map = Annotated[str | None, _MAP]
Maps = Annotated[list[str] | None, _MAP]
RequiredMap = Annotated[str, _MAP]
MapArgument = Annotated[str, Argument(metavar="MAP", help=_MAP_HELP, show_default=False)]
Traffic = Annotated[
    str | None,
    Option(
        metavar="PRESET|FILE",
        help="Take the traffic from a preset (none, light, rush-hour or heavy) or from a table of factors or speeds.",
    ),
]

# The problem

Capacity = Annotated[
    str | None, Option(metavar="Q", help="Give every vehicle this capacity. For several kinds of load, write Q1/Q2.")
]
Depot = Annotated[
    str | None, Option(metavar="LAT,LON|NODE|ADDRESS", help="Put the depot here, if the table lists none.")
]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="FIELD=HEADER", help="Read this field from the column with this header. May be repeated."
    ),
]
Rounding = Annotated[
    str | None,
    Option(
        metavar="none|nearest|dimacs", help="Round a benchmark's distances this way, instead of as its family does."
    ),
]

# The search

Objective = Annotated[
    str | None,
    Option(metavar="duration|distance|cost|vehicles", help="Choose the objective. The default depends on the input."),
]
Method = Annotated[str, Option(metavar="NAME", help="Search with hybrid, or with a published method such as gmira.")]
TimeLimit = Annotated[float | None, Option(metavar="S", min=0, help="Search for at most this many seconds.")]
Iterations = Annotated[
    int | None,
    Option(
        metavar="N",
        min=0,
        help="Search for at most this many iterations. With one thread, the same number and seed give the same plan.",
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON. On a map, it is in seconds and metres.")]
Seed = Annotated[int, Option(metavar="N", min=0, help="Seed the random number generator with this number.")]
Threads = Annotated[
    int | None, Option(metavar="N", min=1, max=256, help="Use this many threads. The default is one for each core.")
]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the work to the workers of the Dask scheduler at this address.")
]
Tolerance = Annotated[
    float | None,
    Option(
        metavar="S", min=0, help="Allow the path structure's travel times to be off by this many seconds; 0 is exact."
    ),
]
