"""Path 1: how often someone touches an appliance while it is live."""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, filled, ratio
from planner.model.settings.shock import ShockSettings
from planner.model.units import HOURS_PER_YEAR, Dwelling

SECONDS_PER_YEAR = HOURS_PER_YEAR * 3600


class ContactHabits(NamedTuple):
    contacts_per_year: float  # f2: those in which the person also touches earth
    contact_s: float  # t2


def coincidences_per_year(
    faults: Floats, contacts: float, fault_s: Floats, contact_s: float
) -> Floats:
    """f = f1 · f2 · (t1 + t2), since either event may start first.

    There are f1 earth faults a year, which last t1, and f2 contacts a year, which last t2.
    """
    return faults * contacts * (fault_s + contact_s) / SECONDS_PER_YEAR


def comparison_years(coincidences: Floats, rules: ShockSettings) -> Floats:
    """Years between deaths if every exposed customer in the country ran this risk: 1 / (f · p · N).

    f is one customer's coincidences a year, p the share that are fatal, and N those customers.
    """
    deaths_per_year = coincidences * rules.fatal_share * rules.exposed_customers
    return filled(ratio(1.0, deaths_per_year), np.inf)


def contact_habits(dwelling: Dwelling, rules: ShockSettings) -> ContactHabits:
    contacts = rules.contacts_per_year_by_dwelling.get(dwelling, rules.contacts_per_year)
    return ContactHabits(
        contacts_per_year=contacts * rules.earthed_contact_share,
        contact_s=rules.contact_s_by_dwelling.get(dwelling, rules.contact_s),
    )
