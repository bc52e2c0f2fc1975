"""The `tdroute` command, and how errors become exit statuses."""

import gc
import io
import sys

import typer

from tdroute.cli.commands import (
    bench,
    check,
    compare,
    demo,
    generate,
    locate,
    matrix,
    pareto,
    paths,
    prepare,
    replan,
    route,
    simulate,
    solve,
)
from tdroute.cli.console import BAD_INPUT, show_messages
from tdroute.cli.flag_groups import with_groups
from tdroute.cli.help_sections import SectionedCommand
from tdroute.support.errors import InputError

app = typer.Typer(
    help="Plan delivery routes on road networks where travel times and best paths change with the hour.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
PLANNING = (demo.demo, solve.solve, replan.replan, compare.compare, pareto.pareto)
for command in (
    *PLANNING,
    check.check,
    simulate.simulate,
    locate.locate,
    route.route,
    matrix.matrix,
    prepare.prepare,
    paths.paths,
    bench.bench,
):
    app.command(cls=SectionedCommand)(with_groups(command))
app.add_typer(generate.app, name="generate")


def main() -> None:
    gc.set_threshold(50_000)  # imports make many objects and no garbage, and collecting would slow the start
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # so that a name the terminal cannot show does not crash it
    with show_messages() as log:
        try:
            app()
        except InputError as error:
            log.error("%s", error)
            sys.exit(BAD_INPUT)
        except MemoryError:
            log.error(
                "There is not enough memory for this input. Use fewer stops, a smaller map or a larger --tolerance."
            )
            sys.exit(BAD_INPUT)
