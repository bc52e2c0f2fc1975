"""Times everything but the search, for the city instances on the command line.

TDROUTE_DATA=... python benchmarks/cities.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CITIES = ("lyon", "paris", "san_francisco")
SIZES = (100, 400)


def seconds(city, size, plan):
    data = Path(os.environ["TDROUTE_DATA"], "cities")
    inputs = data / f"{city}-{size}.csv", "--map", data / f"{city}.roads.csv.gz", "--capacity", 200
    arguments = "solve", *inputs, "--time-limit", 0, "--threads", 1, "-o", plan
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "tdroute", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan.json")
        for city in CITIES:
            seconds(city, min(SIZES), plan)  # warms the caches
            print(f"{city:14}", *(f"{size} stops: {seconds(city, size, plan):.1f} s" for size in SIZES), flush=True)
