"""Lists the flags under headings in --help. Typer has panels only in its rich layout, which tdroute turns off."""

import dataclasses
from typing import Any

from typer.core import TyperCommand

from tdroute.cli.flag_groups import InputFlags, MapFlags, SearchFlags
from tdroute.cli.rule_flags import RuleFlags

GROUPS: dict[str, Any] = {  # a flag goes under the last heading whose group has it
    "Input": InputFlags,
    "Rules, for stops and vehicles with none of their own": RuleFlags,
    "Map and traffic": MapFlags,
    "Search": SearchFlags,
}


class SectionedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters, headings = self.get_params(ctx), dict[str | None, str]()
        for heading, group in GROUPS.items():
            if (names := {field.name for field in dataclasses.fields(group)}) <= {p.name for p in parameters}:
                headings |= dict.fromkeys(names, heading)
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Arguments", "Options", *GROUPS)}
        for parameter in parameters:
            if record := parameter.get_help_record(ctx):
                is_argument = parameter.param_type_name == "argument"
                sections["Arguments" if is_argument else headings.get(parameter.name, "Options")].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
