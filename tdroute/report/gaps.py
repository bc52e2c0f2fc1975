"""Benchmark results as text."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from tdroute.formats.bench_results import Result
from tdroute.report.terminal import printable, table


def result_line(result: Result) -> str:
    cost = "" if result.cost is None else f" {result.cost:.2f}"
    gap = "" if result.gap is None else f" ({result.gap:+.2f}%)"
    if result.best_fleet and result.routes is not None:
        gap += f" on {result.routes} vehicles (best known: {result.best_fleet})"
    return f"{result.family}/{Path(result.file).name}, seed {result.seed}:{cost}{gap} {result.faults}".rstrip()


def gaps_by_family(results: Sequence[Result]) -> str:
    rows = [["Family", "Files", "Runs", "Failed", "Mean gap", "Worst gap"]]
    has_fleets = any(result.best_fleet for result in results)
    rows[0] += ["Fleet gap"] * has_fleets
    for family in sorted({result.family for result in results}):
        own = [result for result in results if result.family == family]
        gaps = [result.gap for result in own if result.gap is not None]
        counts = len({result.file for result in own}), len(own), sum(bool(result.faults) for result in own)
        shown = [f"{gap:+.2f}%" for gap in (statistics.fmean(gaps), max(gaps))] if gaps else ["-", "-"]
        rows.append([family, *map(str, counts), *shown, *[_fleet_gap(own)] * has_fleets])
    return printable("\n".join(table(rows)))


def _fleet_gap(results: Sequence[Result]) -> str:
    """The gap of the fleets in sum."""
    fleets = [(own.routes or 0, own.best_fleet) for own in results if own.best_fleet and not own.faults]
    return f"{sum(used for used, _ in fleets) / sum(best for _, best in fleets) - 1:+.2%}" if fleets else "-"
