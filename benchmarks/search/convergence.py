"""The plots of mean gaps over time."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.search.entrants import GLANCE, IN_TRAFFIC, STATIC

FIGURES = {  # by file and panel
    "convergence-traffic.png": {"lera, 200 and 400 stops": IN_TRAFFIC[1:2], "lera, 1,000 stops": IN_TRAFFIC[2:]},
    "convergence-static.png": {
        "solomon, homberger": STATIC[:2],
        "x": STATIC[2:3],
        "mdvrp, mdvrptw, sdvrptw": STATIC[3:6],
    },
}
COLOURS = {"tdroute": "#0b5cad", "KAYROS": "#c2571a", "PyVRP": "#3c8a3f"}
SHARES = np.geomspace(0.03, 1, 60)  # of the budget


def plot(runs, folder):
    for name, panels in FIGURES.items():
        _figure(runs, panels).savefig(folder / name, dpi=100)


def _figure(runs, panels):
    figure = Figure(figsize=(10, 3.3), layout="constrained")
    for axes, (title, groups) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        panel = runs[runs["group"].isin(groups) & runs["sound"]]
        for entrant, own in panel[panel["entrant"].isin(COLOURS)].groupby("entrant"):
            gaps = np.mean([_gaps_over_time(run) for run in own.itertuples()], axis=0)
            axes.plot(100 * SHARES, gaps, color=COLOURS[entrant], label=entrant)
        if len(glances := panel[panel["entrant"] == "glance"]):
            label = f"tdroute, given {GLANCE:.0%}"
            axes.plot(100 * GLANCE, glances["gap"].mean(), "o", color=COLOURS["tdroute"], label=label)
        axes.set(title=title, xscale="log", xlabel="Share of the time limit, %", ylabel="Mean gap, %")
        axes.set_xticks([5, 10, 25, 50, 100], labels=[5, 10, 25, 50, 100])
        axes.grid(alpha=0.3)
        if axes.lines:
            axes.legend()
    return figure


def _gaps_over_time(run):
    """Not a number until the run has a plan. The last is that of the checked plan."""
    seconds, costs = np.array([(0, np.nan), *run.trace]).T
    costs = costs[np.searchsorted(seconds, SHARES * run.budget, side="right") - 1]
    return 100 * (np.append(costs[:-1], run.cost) / run.best_known - 1)
