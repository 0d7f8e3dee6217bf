"""What the tests of the storm pages share."""

from tests.builders import ROOT


def missing_from(page, *phrases):
    """Those that the page does not show, however its lines are broken."""
    text = " ".join((ROOT / "docs" / page).read_text("utf-8").split())
    return [phrase for phrase in phrases if phrase not in text]


def positions(storm):
    return {switch.id: switch.position for switch in storm.switches}


def steps(storm):
    return [f"{step.action} {step.switch}" for step in storm.steps]
