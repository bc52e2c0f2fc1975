"""The time to import a map, and to take it from the cache. Each is measured in a process of its own.

python benchmarks/map_import.py "$TDROUTE_DATA/maps/porto.osm.pbf"
"""

import os
import statistics
import subprocess
import sys
import tempfile

REPEATS = 3
MEASURE = """
import sys, time
import tdroute
network_class = tdroute.RoadNetwork
started = time.perf_counter()
network_class.read(sys.argv[1])
print(time.perf_counter() - started)
"""


def seconds(path, cache):
    return float(
        subprocess.check_output([sys.executable, "-c", MEASURE, path], env=os.environ | {"TDROUTE_CACHE": cache})
    )


if __name__ == "__main__":
    timings = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as cache:
            timings.append((seconds(sys.argv[1], cache), seconds(sys.argv[1], cache)))
    imported, cached = map(statistics.median, zip(*timings, strict=True))
    print(f"Import {imported:.2f} s, from the cache {cached:.2f} s (medians of {REPEATS}).")
