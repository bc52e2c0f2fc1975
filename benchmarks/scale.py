"""Cost, time and memory of `tdroute solve` with thousands of stops. Plans and a plot go into the folder.

TDROUTE_DATA=... python -m benchmarks.scale FOLDER [cities | arnold | growth]...
"""

import csv
import sys
from pathlib import Path

from matplotlib.figure import Figure

import tdroute
from benchmarks.paths import measure
from benchmarks.search.cases import CITY_CAPACITY, data_folder

CITY_SECONDS = {"lyon-4999": 60, "paris-20000": 300}
ARNOLD_SECONDS = 120
SIZES, ITERATIONS_PER_STOP = (500, 5000, 20_000), 50


def solved(file, plan_file, *options, roads=None):
    """The checked plan, and the seconds and the peak gigabytes of the whole command."""
    city = ("--map", roads, "--capacity", CITY_CAPACITY) if roads else ()
    seconds, memory = measure("solve", file, *city, *options, "--threads", 1, "--seed", 1, "-o", plan_file)
    problem = tdroute.read(file, capacity=CITY_CAPACITY) if roads else tdroute.read(file)
    plan = tdroute.read_plan(plan_file, problem)
    assert tdroute.check(problem, plan, roads and tdroute.RoadNetwork.read(roads)).ok
    return plan, seconds, memory


def roads_of(name):
    return data_folder() / f"cities/{name.split('-')[0]}.roads.csv.gz"


def cities(folder):
    for name, limit in CITY_SECONDS.items():
        file = data_folder() / f"cities/{name}.csv"
        plan, seconds, memory = solved(file, folder / f"{name}.json", "--time-limit", limit, roads=roads_of(name))
        print(f"| {name} | {plan.cost:,.0f} | {len(plan.routes)} | {seconds:.0f} s | {memory:.2f} GB |", flush=True)


def arnold(folder):
    with (data_folder() / "more_reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith("arnold/")]
    for row in rows:
        file = data_folder() / row["file"]
        plan, seconds, memory = solved(file, folder / f"{file.stem}.json", "--time-limit", ARNOLD_SECONDS)
        gap = plan.cost / float(row["best_known"]) - 1
        print(f"| {file.stem} | {gap:+.2%} | {seconds:.0f} s | {memory:.2f} GB |", flush=True)


def growth(folder):
    """The first stops of one file, with as many iterations for each, so that no time limit sets the result."""
    lines, measured = (data_folder() / "cities/paris-20000.csv").read_text().splitlines(keepends=True), []
    for size in SIZES:
        (file := folder / f"paris-{size}.csv").write_text("".join(lines[: 2 + size]))
        options = "--iterations", ITERATIONS_PER_STOP * size
        _, seconds, memory = solved(file, folder / f"growth-{size}.json", *options, roads=roads_of("paris"))
        print(f"| {size:,} | {seconds:.1f} s | {memory:.2f} GB |", flush=True)
        measured.append((seconds, memory))
    plot(measured).savefig(folder / "growth.png", dpi=100)


def plot(measured):
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    titles = ("Seconds", "Gigabytes")
    for axes, title, values in zip(figure.subplots(1, 2), titles, zip(*measured, strict=True), strict=True):
        axes.loglog(SIZES, [values[0] * size / SIZES[0] for size in SIZES], ":", color="#888", label="In proportion")
        axes.loglog(SIZES, values, "o-", color="#0b5cad", label="Measured")
        for size, value in zip(SIZES, values, strict=True):
            axes.annotate(f"{value:.3g}", (size, value), (0, 6), textcoords="offset points", ha="center")
        axes.set(title=title, xlabel="Stops")
        axes.set_xticks(SIZES, labels=[f"{size:,}" for size in SIZES])
        axes.margins(0.12)
        axes.legend()
    return figure


def main(folder, *parts):
    (folder := Path(folder)).mkdir(exist_ok=True)
    for name in ("lyon", "paris"):  # compiles, and prepares the map
        solved(data_folder() / f"cities/{name}-100.csv", folder / "first.json", "--iterations", 9, roads=roads_of(name))
    for part in (cities, arnold, growth):
        if part.__name__ in parts or not parts:
            part(folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
