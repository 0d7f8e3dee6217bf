"""Path 1: how often someone touches an appliance while it is live."""

import numpy as np

from planner.model.arrays import Floats, filled, ratio
from planner.model.settings.shock import ShockSettings
from planner.model.units import HOURS_PER_YEAR

SECONDS_PER_YEAR = HOURS_PER_YEAR * 3600


def coincidences_per_year(
    faults: Floats, contacts: float, fault_s: Floats, contact_s: float
) -> Floats:
    """f = f1 · f2 · (t1 + t2). Rates are per year, and either event may start first."""
    return faults * contacts * (fault_s + contact_s) / SECONDS_PER_YEAR


def comparison_years(coincidences: Floats, rules: ShockSettings) -> Floats:
    """Years between deaths if every exposed customer in the country ran this risk."""
    return filled(ratio(1.0, coincidences * rules.fatal_share * rules.exposed_customers), np.inf)


def contact_habits(dwelling: str, rules: ShockSettings) -> tuple[float, float]:
    """f2 and t2 for a kind of dwelling."""
    contacts = {str(k): v for k, v in rules.contacts_per_year_by_dwelling.items()}
    seconds = {str(k): v for k, v in rules.contact_s_by_dwelling.items()}
    return (
        contacts.get(dwelling, rules.contacts_per_year) * rules.earthed_contact_share,
        seconds.get(dwelling, rules.contact_s),
    )
