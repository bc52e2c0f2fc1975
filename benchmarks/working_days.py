"""What `on_time` costs beside a flat margin, and what `balance` costs. The plans go into the folder.

TDROUTE_DATA=... python -m benchmarks.working_days FOLDER [on-time | balance]
"""

import dataclasses
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

import tdroute
from benchmarks.search.cases import CITY_CAPACITY, data_folder
from tdroute.api.bench import default_time_limit

SEEDS = (1, 2, 3)
CITIES = {"lyon": 100, "paris": 400, "san_francisco": 100}
MARGINS = {"default": 0, "flat-10": 600, "flat-20": 1200, "on-time-95": 0}
VANS = {"vehicles": 4, "trips": 8, "reload": "10min"}
FLEETS = {"any": {}, "any-balanced": {"balance": True}, "four": VANS, "four-balanced": VANS | {"balance": True}}


def solved(problem, network, seed, path):
    plan = tdroute.solve(problem, network, time_limit=default_time_limit(problem), seed=seed, threads=1)
    tdroute.write(plan, path)
    return plan


def closed_early(stop, margin):
    return dataclasses.replace(stop, windows=[(opens, max(opens, closes - margin)) for opens, closes in stop.windows])


def punctuality(folder, city, kind, seed):
    network = tdroute.RoadNetwork.read(data_folder() / f"cities/{city}.roads.csv.gz")
    stops = data_folder() / f"cities/{city}-{CITIES[city]}.csv"
    problem = tdroute.read(stops, capacity=CITY_CAPACITY, on_time=95 if kind == "on-time-95" else None)
    planned = dataclasses.replace(problem, stops=[closed_early(stop, MARGINS[kind]) for stop in problem.stops])
    plan = solved(planned, network, seed, folder / f"{city}-{kind}-{seed}.json")
    assert tdroute.check(problem, plan, network).ok
    simulated = tdroute.simulate(problem, plan, network, runs=10_000, seed=1)  # other days than those it was made for
    worst = max(visit.late_chance or 0 for route in simulated.routes for visit in route.stops)
    totals = simulated.simulation
    figures = {"late %": 100 * totals.late_share, "worst %": 100 * worst, "hours": totals.mean_duration / 3600}
    return {"city": city, "plan": kind} | figures | {"routes": len(plan.routes)}


def evenness(folder, fleet, seed):
    network = tdroute.RoadNetwork.read(data_folder() / "maps/heidelberg.osm.pbf")
    problem = tdroute.read(data_folder() / "stops/heidelberg-200.csv", capacity=CITY_CAPACITY, **FLEETS[fleet])
    plan = solved(problem, network, seed, folder / f"heidelberg-{fleet}-{seed}.json")
    assert tdroute.check(problem, plan, network).ok
    hours = pd.Series([route.duration / 3600 for route in plan.routes])
    figures = {"routes": len(hours), "hours": hours.sum(), "km": plan.distance / 1000, "shortest": hours.min()}
    return (
        {"fleet": fleet, "seed": seed}
        | figures
        | {"longest": hours.max(), "over %": 100 * (hours.max() / hours.mean() - 1)}
    )


def main(folder, *parts):
    (folder := Path(folder)).mkdir(exist_ok=True)
    with ProcessPoolExecutor() as pool:
        if "balance" not in parts:
            runs = [
                pool.submit(punctuality, folder, c, kind, seed) for c in CITIES for seed in SEEDS for kind in MARGINS
            ]
            means = pd.DataFrame([run.result() for run in runs]).groupby(["city", "plan"]).mean()
            means["hours +%"] = 100 * (means["hours"] / means["hours"].xs("default", level="plan") - 1)
            print(means.round(2), means.groupby("plan").mean().round(2), sep="\n")
        if "on-time" not in parts:
            runs = [pool.submit(evenness, folder, fleet, seed) for fleet in FLEETS for seed in SEEDS]
            print(pd.DataFrame([run.result() for run in runs]).round(1))


if __name__ == "__main__":
    main(*sys.argv[1:])
