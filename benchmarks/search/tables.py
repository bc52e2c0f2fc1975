"""The results as Markdown tables. A table leaves out the rows and columns for which nothing has run."""

import dataclasses
import math
import operator

import pandas as pd

from benchmarks.search.entrants import CITIES, EARLY, LARGE_SAMPLE, PARTS, PUBLISHED, SAMPLE, SAMPLES


def frame_of(cases, results):
    """A row for each run, with its gap in per cent: to the best-known cost, or to the optimum that was computed."""
    runs = pd.DataFrame(map(dataclasses.asdict, results))
    runs = runs.merge(pd.DataFrame(cases).rename(columns={"name": "case"}))
    optima = runs[runs["entrant"] == "exact"].set_index("case")["cost"]
    runs["best_known"] = runs["best_known"].fillna(runs["case"].map(optima))
    runs["gap"] = 100 * (runs["cost"] / runs["best_known"] - 1)
    runs["sound"] = (runs["late"] == 0) & (runs["faults"].map(len) == 0)
    return runs[runs["entrant"] != "exact"]


def report(runs):
    tables = {
        "Published families: mean gap": _families(runs),
        "Shipments: fleets in sum, and mean gap in cost": _shipments(runs),
        "Against KAYROS: mean ratio of costs": _against_kayros(runs),
        "Cities: cost, and late stops": _cities(runs),
        "NEWLET-style: gap to the optimum": _newlet(runs),
        "Published methods: mean gap to the paper's result": _papers(runs),
        "Zones: cost, and against the better of the two baselines": _zones(runs),
        "Parts of hybrid: gap on the sample": _samples(runs, ["tdroute", *PARTS], SAMPLES),
        "Interrupted": _samples(runs, ["interrupted", "PyVRP, as early"], {"Small": EARLY[:4], "Large": EARLY[4:]}),
        "Threads": _samples(runs, ["tdroute", "two threads"], {"Sample": SAMPLE, "Large": LARGE_SAMPLE}),
    }
    return "\n".join(f"## {title}\n\n{_markdown(rows)}\n" for title, rows in tables.items() if rows)


def _mean_gap(runs):
    """Plans with faults are counted apart."""
    failed = (~runs["sound"]).sum()
    return f"{runs['gap'][runs['sound']].mean():+.2f}%" + (f" ({failed} of {len(runs)} fail)" if failed else "")


def _families(runs):
    runs = runs[runs["best_fleet"].isna()]
    published = runs[runs["rounding"].notna() & runs["entrant"].isin(["tdroute", "glance", "KAYROS", "PyVRP", "VROOM"])]
    proven = published[published["proven"] & (published["group"] == "dabia 100")].assign(group="dabia 100, proven")
    rows = []
    for group, own in pd.concat([published, proven]).groupby("group"):
        ours = own[own["entrant"] == "tdroute"]
        row = {"Family": group, "Files": own["case"].nunique(), "Worst run": f"{ours['gap'].max():+.2f}%"}
        row["Runs at the best known"] = f"{(ours['gap'] < 0.001).sum()} of {len(ours)}"
        rows.append(row | {entrant: _mean_gap(theirs) for entrant, theirs in own.groupby("entrant")})
    return rows


def _shipments(runs):
    """A fleet is the mean over the seeds. A larger one may cost less, so a gap means most at the best-known fleet."""
    runs, rows = runs[runs["best_fleet"].notna()], []
    for group in sorted(set(runs["group"]), key=lambda group: (group.split()[0], int(group.split()[1]))):
        entrants = dict(list(runs[runs["group"] == group].groupby("entrant")))
        ours = _fleets_and_costs(entrants["tdroute"]) if "tdroute" in entrants else {}
        for entrant, own in entrants.items():
            sound = own[own["sound"]]
            files, at_best = sound.groupby("case"), sound[sound["routes"] <= sound["best_fleet"]]
            fleet, best = files["routes"].mean().sum(), files["best_fleet"].first().sum()
            row = {"Family": group, "Solver": entrant, "Files": len(files), "Best-known fleet": f"{best:g}"}
            row |= {"Fleet": f"{fleet:.1f} ({fleet / best - 1:+.1%})" if best else "", "Cost gap": _mean_gap(own)}
            row["Runs at the best-known fleet"] = f"{len(at_best)} of {len(own)}"
            row["Their cost gap"] = _mean_gap(at_best) if len(at_best) else ""
            both = [(ours[case], theirs) for case, theirs in _fleets_and_costs(own).items() if case in ours]
            if both and entrant != "tdroute":
                counts = (sum(compare(*pair) for pair in both) for compare in (operator.lt, operator.eq, operator.gt))
                row["tdroute ahead, level, behind"] = ", ".join(map(str, counts))
            rows.append(row)
    return rows


def _fleets_and_costs(runs):
    """By file, the means over the seeds. A plan with faults ranks last."""
    return {
        case: (own["routes"].mean(), round(own["cost"].mean(), 2)) if own["sound"].all() else (math.inf, math.inf)
        for case, own in runs.groupby("case")
    }


def _against_kayros(runs):
    costs = runs.pivot_table("cost", ["group", "case"], "entrant").reindex(columns=["KAYROS", "tdroute", "glance"])
    ratios = costs.div(costs["KAYROS"], axis=0).dropna(subset="KAYROS").groupby("group").mean().drop(columns="KAYROS")
    return [{"Family": group} | row.dropna().map("{:.3f}".format).to_dict() for group, row in ratios.iterrows()]


def _cities(runs):
    return [
        {"City": case.removeprefix("cities/").removesuffix(".csv")}
        | {entrant: _cost_and_late(theirs) for entrant, theirs in own.groupby("entrant")}
        for (_, case), own in runs[runs["group"].isin(CITIES)].groupby(["group", "case"])
    ]


def _cost_and_late(runs):
    faults = " with other faults" if runs["faults"].map(len).any() else ""
    return f"{runs['cost'].mean():,.0f} ({runs['late'].max()}){faults}"


def _newlet(runs):
    return [
        {"Objective": objective, "Method": entrant, "Instances with an optimum": own["case"].nunique()}
        | {"Mean gap": _mean_gap(own), "Worst": f"{own['gap'].max():+.2f}%", "Seconds": f"{own['seconds'].mean():.1f}"}
        for (objective, entrant), own in runs.dropna(subset="gap").groupby(["objective", "entrant"])
    ]


def _papers(runs):
    runs, rows = runs.assign(gap=100 * (runs["cost"] / runs["paper_result"] - 1)).dropna(subset="gap"), []
    for (method, group), own in runs[runs["entrant"].isin(PUBLISHED)].groupby(["entrant", "group"]):
        default = runs[(runs["entrant"] == "tdroute") & runs["case"].isin(own["case"])]
        row = {"Method": method, "Family": group, "Files": len(own), "Mean gap": _mean_gap(own)}
        rows.append(row | {"Worst": f"{own['gap'].max():+.2f}%", "Default": _mean_gap(default)})
    return rows


def _zones(runs):
    costs = runs[(runs["group"] == "zones") & runs["sound"]].pivot_table("cost", "case", "entrant")
    baseline = costs.filter(like="zones alone").min(axis=1)
    return [
        {"Set": case.removeprefix("zones/")}
        | {name: f"{cost:,.0f} ({cost / baseline[case] - 1:+.1%})" for name, cost in row.items()}
        for case, row in costs.iterrows()
    ]


def _samples(runs, entrants, samples):
    """With the standard error that the seeds show."""
    rows = []
    for entrant in entrants:
        row = {}
        for title, names in samples.items():
            gaps = runs[(runs["entrant"] == entrant) & runs["case"].isin(names)].groupby("case")["gap"]
            if len(gaps) == len(names):
                row[title] = f"{gaps.mean().mean():+.2f}% ± {(gaps.sem() ** 2).sum() ** 0.5 / len(names):.2f}"
        rows += [{"Search": entrant} | row] if row else []
    return rows


def _markdown(rows):
    table = pd.DataFrame(rows).fillna("")
    lines = [table.columns, ["---", *["---:"] * (len(table.columns) - 1)], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
