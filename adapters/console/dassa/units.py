"""What a unit may provide. The forms are on the unit's page."""

from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.visit import Visit

pages = Pages()


@pages.action("/units/qualify", OPERATOR)
def qualify(visit: Visit) -> Done:
    visit.send("dassa.qualify_unit", **visit.fields("unit", "service", "mw", "quality"))
    unit, service, mw = map(visit.field, ("unit", "service", "mw"))
    return Done(f"{unit} is now qualified for {mw} MW of {service}.")


@pages.action("/units/cap", OPERATOR)
def cap(visit: Visit) -> Done:
    visit.send("dassa.set_distribution_cap", **visit.fields("unit", "service", "mw"))
    return Done("The cap is set." if visit.field("mw") else "The cap is lifted.")
