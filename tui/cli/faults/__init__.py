"""The `fault` commands, in the order of a storm."""

import typer

from tui.cli.faults import observations, questions, resources, work
from tui.cli.help_groups import add_commands

fault = typer.Typer(help="Live faults: report, switch, repair and clear.", no_args_is_help=True)
add_commands(
    fault,
    {
        "Commands to record what is seen and told": {
            "trip": observations.trip,
            "call": observations.call,
            "indicator": observations.indicator,
            "patrol": observations.patrol,
            "trial": observations.trial,
            "report": observations.report,
            "withdraw": observations.withdraw,
        },
        "Commands to record switching and repairs": {
            "switch": work.switch,
            "hold": work.hold,
            "begin": work.begin,
            "clear": work.clear,
        },
        "Commands to record crews, help and generators": {
            "assign": resources.assign,
            "rest": resources.rest,
            "callout": resources.callout,
            "generator": resources.generator,
        },
        "Commands to ask how things stand": {
            "list": questions.list_faults,
            "load": questions.look_up,
            "situation": questions.situation,
            "compensation": questions.compensation,
            "log": questions.log,
        },
    },
)
