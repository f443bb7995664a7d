"""Commands that take new capacity from its award to commissioning or termination."""

from gatebook.domain.capacity.projects import commissioning, plans, security, termination
from gatebook.domain.capacity.projects.milestones import MoveMilestone, ReportProgress
from gatebook.domain.capacity.qualification.particulars import Milestone, MilestoneDate
from gatebook.engine.founding import OPERATOR
from tests.capacity_year import REGULATOR
from tests.simulation.capacity.aim import REASON


def command(aim):
    capacity = aim.capacity
    live = {name: each.unit for name, each in capacity.projects.items() if not each.ended}
    name = aim.one_of(live if aim.chance(0.9) else capacity.projects)
    unit, owner = aim.unit([live[name]] if name in live else ())
    milestone, cause = aim.pick(list(Milestone)), aim.pick(list(termination.TerminationCause))
    reached = (MilestoneDate(milestone, aim.day(-3, 1)),)
    amount_cents = aim.pick((1, 1, 1, 1, -1, 0)) * 2_000_000_00
    if aim.chance(0.05):
        return REGULATOR, termination.TerminateProject(name, cause, REASON)
    if name in live and aim.chance(0.06):
        built_kw = capacity.commissioned_kw.get(unit, 0) + aim.pick((0, 10_000, 15_000, 30_000))
        return OPERATOR, commissioning.RecordCommissioning(unit, built_kw)
    form = aim.pick(list(security.SecurityForm))
    return aim.pick(
        [
            (owner, plans.AcceptPlan(name)),
            (owner, ReportProgress(name, REASON, reached)),
            (REGULATOR, MoveMilestone(name, milestone, aim.day(-9, 200), REASON)),
            *[(OPERATOR, security.RecordSecurity(name, amount_cents, form, "Bank"))] * 2,
            (OPERATOR, _drawing(aim)),
        ]
    )


def _drawing(aim):
    """Mostly for a project that was charged, and against a statement that its owner must pay."""
    projects, issued = aim.capacity.projects, aim.capacity.core.ledger.statements
    charged = [name for name, each in projects.items() if each.charged_cents]
    secured = [name for name in charged if projects[name].security_cents]
    name = aim.one_of(secured if secured and aim.chance(0.8) else charged or projects)
    owner = name in projects and projects[name].qualification.organisation
    debts = (each for each, to in issued.items() if to.organisation == owner and to.total_cents < 0)
    return security.DrawOnSecurity(name, aim.one_of(debts if aim.chance(0.8) else issued))
