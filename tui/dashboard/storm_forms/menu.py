"""Everything that can be recorded in a storm, for those who do not know the keys."""

from collections.abc import Callable
from typing import Any

from textual.app import App

from tui.dashboard.dialogs import Choose
from tui.dashboard.editor import Editor
from tui.dashboard.storm_forms.observations import ObservationForms
from tui.dashboard.storm_forms.resources import ResourceForms
from tui.dashboard.storm_forms.work import WorkForms
from tui.sheets.link import Link


def ask_what_to_record(app: App[Any], editor: Editor, link: Link | None) -> None:
    signs = ObservationForms(app, editor)
    work = WorkForms(app, editor)
    means = ResourceForms(app, editor)
    forms: dict[str, Callable[[Link | None], None]] = {
        "   Help was called, or parts ordered": means.call_help,
        "A  A crew is sent to a repair or a search": means.assign,
        "   A crew is called off, and clear of the line": means.call_off,
        "   A crew has gone to rest": means.rest,
        "   A generator was connected": means.generator,
        "   A generator was removed": means.remove_generator,
        "   A temporary repair was made permanent": work.made_permanent,
        "   A patrol found nothing": signs.patrol,
        "I  A fault indicator was read": signs.indicator,
        "O  A switch was operated": work.switch,
        "H  A switch is held or released": work.hold,
        "X  A report was false": signs.withdraw,
    }

    def chosen(number: int | None) -> None:
        if number is not None:
            list(forms.values())[number](link)

    editor.ask(Choose("Record", list(forms)), chosen)
