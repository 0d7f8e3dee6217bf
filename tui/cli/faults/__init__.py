"""The `fault` commands, in the order of a storm."""

from collections.abc import Callable

import typer

from tui.cli.faults import means, questions, signs, work

fault = typer.Typer(help="Live faults: report, switch, repair and clear.", no_args_is_help=True)

_COMMANDS: dict[str, Callable[..., None]] = {
    "trip": signs.trip,
    "call": signs.call,
    "indicator": signs.indicator,
    "patrol": signs.patrol,
    "trial": signs.trial,
    "report": signs.report,
    "withdraw": signs.withdraw,
    "switch": work.switch,
    "hold": work.hold,
    "begin": work.begin,
    "clear": work.clear,
    "assign": means.assign,
    "rest": means.rest,
    "callout": means.callout,
    "generator": means.generator,
    "list": questions.list_faults,
    "load": questions.look_up,
    "situation": questions.situation,
    "compensation": questions.compensation,
    "log": questions.log,
}
for _name, _command in _COMMANDS.items():
    fault.command(_name)(_command)
