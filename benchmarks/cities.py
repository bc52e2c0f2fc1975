"""Solves the city instances from the command line, one at a time, and times everything but the search.

TDROUTE_DATA=... python benchmarks/cities.py [FOLDER FOR THE PLANS]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CITIES = ("lyon", "paris", "san_francisco")
SECONDS = {100: 10, 400: 30}  # of search, by the number of stops


def tdroute(*arguments):
    subprocess.run([sys.executable, "-m", "tdroute", *map(str, arguments)], check=True, capture_output=True)


def measure(city, size, folder):
    data, plan = Path(os.environ["TDROUTE_DATA"], "cities"), folder / f"{city}-{size}.json"
    inputs = data / f"{city}-{size}.csv", "--map", data / f"{city}.roads.csv.gz", "--capacity", 200
    if size == min(SECONDS):
        tdroute("solve", *inputs, "--time-limit", 0)  # warms the caches
    started = time.perf_counter()
    tdroute("solve", *inputs, "--time-limit", SECONDS[size], "--threads", 1, "-o", plan)
    rest = time.perf_counter() - started - SECONDS[size]
    tdroute("check", *inputs, plan)
    return json.loads(plan.read_text())["cost"], rest


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("city           stops       cost   s besides the search")
        for size in SECONDS:
            for city in CITIES:
                cost, rest = measure(city, size, Path(sys.argv[1] if sys.argv[1:] else scratch))
                print(f"{city:14} {size:5} {cost:10.0f} {rest:8.1f}", flush=True)
