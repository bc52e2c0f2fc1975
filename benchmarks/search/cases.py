"""The instances, in the groups by which results are reported."""

import csv
import functools
import os
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import tdroute
from tdroute.network.generators.files import write_newlet, write_zones
from tdroute.network.generators.zones import SETS

CITIES = ("lyon", "paris", "san_francisco")
ARRIVAL_FUNCTIONS = ("rifki", "blauth")  # the families that give one for each arc
SHIPMENTS = ("lilim", "sartori")  # the families in which the fleet ranks before the cost
FURTHER = (*ARRIVAL_FUNCTIONS, *SHIPMENTS, "ortec")
CITY_CAPACITY = NEWLET_CAPACITY = 200
NEWLET_SIZES = ((50, 16), (50, 33), (100, 25), (100, 50), (200, 25), (200, 50))  # nodes and stops, as in the paper


class Case(NamedTuple):
    name: str  # its file within the data folder, or the recipe of a generated one
    group: str
    rounding: str | None = None
    best_known: float | None = None
    proven: bool = False
    objective: str | None = None
    paper_result: float | None = None
    best_fleet: int | None = None  # where it ranks first
    time_limit: float | None = None  # in place of the usual one

    @property
    def family(self):
        return self.name.split("/")[0]


def data_folder():
    return Path(os.environ["TDROUTE_DATA"])


def all_cases():
    with (data_folder() / "reference.csv").open() as table:
        cases = [_published(row) for row in csv.DictReader(table)]
    with (data_folder() / "more_reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(FURTHER)]
    cases += map(_published, rows)
    cases += [Case(f"zones/{name}", "zones") for name in SETS]
    cases += [Case(f"cities/{city}-{size}.csv", f"cities {size}") for size in (100, 400, 1000) for city in CITIES]
    cases += [
        Case(f"newlet/{nodes}-{stops}-{correlation}-{windows}-{objective}", f"newlet {objective}", objective=objective)
        for objective in ("distance", "duration")
        for nodes, stops in NEWLET_SIZES
        for correlation, windows in (("none", "narrow"), ("weak", "wide"), ("strong", "narrow"))
    ]
    return cases


def _published(row):
    known = float(row["best_known"]), bool(row.get("proven_optimal"))
    paper_result = float(row["paper_result"]) if row.get("paper_result") else None
    fleet = int(row["vehicles"]) if row["file"].startswith(SHIPMENTS) else None
    return Case(row["file"], _group(row["file"]), row["rounding"], *known, paper_result=paper_result, best_fleet=fleet)


def _group(file):
    family = file.split("/")[0]
    if family == "dabia":
        return "dabia 25" if "_25." in file else "dabia 100"
    if family == "lera":
        return "lera 1000" if "_10_" in file else "lera 200 and 400"
    if family == "lilim":
        hundreds = re.search(r"_(\d+)_", file)
        return f"lilim {hundreds[1] if hundreds else 1}00"
    if family == "sartori":
        return f"sartori {file.split('-')[1].removeprefix('n')}"
    return family


@functools.lru_cache(maxsize=1)
def load(case):
    """The problem, and its network or None."""
    file = data_folder() / case.name
    if case.family == "cities":
        roads = file.with_name(f"{file.stem.split('-')[0]}.roads.csv.gz")
        return tdroute.read(file, capacity=CITY_CAPACITY), tdroute.RoadNetwork.read(roads)
    if case.family == "zones":
        with tempfile.TemporaryDirectory() as folder:
            fleet, file = write_zones(Path(folder), name=file.name, seed=0)
            return tdroute.read(file, fleet=fleet), None
    if case.family == "newlet":
        nodes, stops, correlation, windows, _ = file.name.split("-")
        with tempfile.TemporaryDirectory() as folder:
            recipe = {"nodes": int(nodes), "stops": int(stops), "correlation": correlation, "windows": windows}
            roads, file = write_newlet(Path(folder), **recipe, seed=0)
            return tdroute.read(file, capacity=NEWLET_CAPACITY), tdroute.RoadNetwork.read(roads)
    return tdroute.read(file, rounding=case.rounding), None
