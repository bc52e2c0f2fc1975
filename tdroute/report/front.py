"""The front of fleet size against cost, as text, as CSV and as a plot."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tdroute.model.plan import Plan
from tdroute.report.terminal import printable, table, unserved_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plan_name(plan: Plan) -> str:
    return f"plan-{plan.fleet_size}.json"


def front_text(plans: Sequence[Plan]) -> str:
    least = plans[-1].cost
    rows = [
        [
            str(plan.fleet_size),
            str(len(plan.routes)),
            f"{plan.cost:.2f}",
            f"{(plan.cost or 0) / least - 1:+.1%}" if least else "",
        ]
        for plan in plans
    ]
    lines = table([["Vehicles", "Routes", f"Cost ({plans[0].objective})", "Over the least"], *rows])
    return printable("\n".join([*lines, *plans[0].notes, *unserved_lines(plans[0], plans[0].problem)]))


def front_csv(plans: Sequence[Plan]) -> str:
    lines = ["vehicles,cost,routes,distance,duration,plan"]
    for plan in plans:
        cells = plan.fleet_size, plan.cost, len(plan.routes), plan.distance, plan.duration, plan_name(plan)
        lines.append(",".join(map(str, cells)))
    return "\n".join([*lines, ""])


def front_figure(plans: Sequence[Plan]) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure, sizes = Figure(figsize=(6.5, 4), layout="constrained"), [plan.fleet_size for plan in plans]
    axes = figure.subplots()
    axes.plot(sizes, [plan.cost or 0 for plan in plans], "o-")
    axes.set(xlabel="Vehicles", ylabel=f"Cost ({plans[0].objective})", xlim=(sizes[0] - 1, sizes[-1] + 1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.grid(alpha=0.3)
    return figure
