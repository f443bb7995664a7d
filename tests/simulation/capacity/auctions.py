"""Commands of qualification and of the primary auctions, chosen to suit an auction's stage."""

from datetime import date

from gatebook.domain.capacity.auction import announcements, offers, terms, timetable
from gatebook.domain.capacity.qualification import applications, exceptions, extensions, reviews
from gatebook.domain.capacity.qualification import particulars as kinds
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.rules import year_of
from gatebook.engine.founding import OPERATOR
from tests.capacity_year import REGULATOR
from tests.simulation.capacity.aim import REASON

_MAKES = {
    "gas": (kinds.CandidateKind.DISPATCHABLE, "gas_turbine"),
    "wind": (kinds.CandidateKind.VARIABLE, "wind"),
    "new": (kinds.CandidateKind.DISPATCHABLE, "storage"),
}


def command(aim):
    if not aim.live_auctions or aim.chance(0.005):
        return aim.pick((announcement, _extension, _extension, _rerun, candidate))(aim)
    auction = aim.pick(aim.live_auctions)
    source = _BY_STAGE.get(auction.stage, _decision)
    return (aim.pick(list(_BY_STAGE.values())) if aim.chance(0.1) else source)(aim, auction)


def candidate(aim, name=None):
    name = name or aim.unit()[0]
    owner, make = name.split("-")
    zone, size_kw = "NI" if owner == "derry" else "IE", aim.pick((50_000, 100_000, 120_001))
    area = "Dublin" if owner == "mayo" else ""
    details = kinds.Candidate(name, owner, zone, *_MAKES[make], size_kw, make == "new", area)
    return owner if make == "new" else OPERATOR, RegisterCandidate(details)


def _pack(aim):
    need_kw = aim.pick((250_000, 400_000, 600_000))
    corners = ((0, 100_000_00), (need_kw, 100_000_00), (need_kw + 100_000, 0))
    minima = (terms.AreaMinimum(aim.pick(("NI", "Dublin")), aim.pick((0, 60_000, 150_000))),)
    return terms.InformationPack(tuple(terms.Corner(*each) for each in corners), 870_000, minima)


def announcement(aim):
    name, year = f"A{len(aim.capacity.auction_names)}", year_of(aim.day(26, 26)) + 1
    year += bool(aim.capacity.auctions) and aim.chance(0.3)
    qualifying = terms.QualificationTimes(*aim.times(6, 9, 15, 16))
    times = terms.AuctionTimes(*aim.times(17, 21, 25, 35))
    return OPERATOR, announcements.AnnounceCapacityAuction(
        name, aim.pick(list(terms.Horizon)), year, qualifying, times, _pack(aim)
    )


def _rerun(aim):
    times = terms.AuctionTimes(*aim.times(1, 6, 9, 15))
    return REGULATOR, timetable.RerunCapacityAuction(aim.one_of(aim.capacity.auctions), times)


def _extension(aim):
    unit, owner = aim.unit()
    if aim.capacity.extensions_sought or aim.chance(0.1):
        sought = aim.one_of(aim.capacity.extensions_sought)
        return OPERATOR, extensions.DecideExtension(sought, aim.chance(0.7), REASON)
    return owner, extensions.ApplyForExtension(unit, aim.day(-5, 300))


def _application(aim, auction, unit):
    existing_kw = aim.capacity.commissioned_kw.get(unit, 0)
    new_kw = aim.pick((0, 0, 0, 30_000)) if existing_kw else 50_000
    done = date(auction.year, 9, 1)
    plan = tuple(kinds.MilestoneDate(each, done) for each in kinds.Milestone if new_kw)
    return kinds.UnitApplication(unit, (kinds.Nomination(unit, existing_kw, new_kw),), plan)


def _applying(aim, auction):
    name, (unit, owner) = auction.id, aim.unit()
    if aim.chance(0.5):
        return owner, applications.ApplyToQualify(name, _application(aim, auction, unit))
    unit, owner = aim.unit(auction.applications)
    sought = kinds.ExceptionTerms(aim.pick(list(kinds.ExceptionKind)), aim.pick((6, 40)) * 10**6)
    asker, kind = aim.pick(list(auction.exceptions_sought) or [(unit, sought.kind)])
    closing = applications.OptOutReason.CLOSING
    leaver, its_owner = aim.unit()
    return aim.pick(
        [
            *[(owner, exceptions.ApplyForException(name, unit, sought, REASON))] * 3,
            *[(REGULATOR, exceptions.DecideException(name, asker, kind, True, REASON))] * 3,
            (owner, applications.WithdrawFromQualification(name, unit)),
            (OPERATOR, applications.RejectQualification(name, unit, REASON)),
            (its_owner, applications.OptOut(name, leaver, closing, REASON, aim.chance(0.8))),
            (OPERATOR, applications.RejectOptOut(name, aim.one_of(auction.opted_out), REASON)),
            (OPERATOR, announcements.ReviseInformationPack(name, _pack(aim))),
        ]
    )


def _review(aim, auction):
    name, (unit, owner) = auction.id, aim.unit(auction.reviews if aim.chance(0.7) else ())
    changed = aim.pick((None, _application(aim, auction, unit)))
    return aim.pick(
        [
            *[(owner, reviews.RequestReview(name, unit, REASON))] * 2,
            (OPERATOR, reviews.RejectReview(name, unit, REASON)),
            *[(OPERATOR, reviews.AskInReview(name, unit, REASON))] * 2,
            (owner, reviews.AnswerInReview(name, unit, REASON)),
            (OPERATOR, reviews.DecideReview(name, unit, REASON, changed)),
            (owner, reviews.DisputeQualification(name, unit, REASON)),
            (REGULATOR, reviews.RuleOnQualification(name, unit, REASON, changed)),
        ]
    )


def _offer(aim, auction):
    unit, owner = aim.unit(auction.results)
    result = auction.results.get(unit)
    if not result or aim.chance(0.1):
        return owner, offers.WithdrawCapacityOffer(auction.id, unit)
    existing_kw, price_cents = result.net_existing_kw, aim.pick((0, 10_000_00, 30_000_00))
    years = aim.pick((1, result.most_years, min(2, result.most_years)))
    all_kw = existing_kw + result.net_new_kw + aim.pick((0, 0, 0, 0, 1))
    steps = [
        terms.OfferStep(price_cents, existing_kw // 2, aim.chance(0.5)),
        terms.OfferStep(price_cents + aim.pick((0, 2_000_00, 2_000_00, 50_000_00)), existing_kw),
    ] * bool(existing_kw)
    if all_kw > existing_kw:
        flexible = bool(steps) or aim.chance(0.5)
        steps.append(
            terms.OfferStep(aim.pick((45_000_00, 80_000_00)), all_kw, flexible, True, years)
        )
    return owner, offers.SubmitCapacityOffer(auction.id, unit, tuple(steps))


def _decision(aim, auction):
    if auction.stage in ("confirmed", "qualified") and aim.chance(0.1):
        return REGULATOR, exceptions.ExemptUnit(auction.id, aim.unit()[0], aim.chance(0.8))
    if aim.chance(0.12 if auction.stage == "provisional" else 0.002):
        return REGULATOR, timetable.AnnulCapacityAuction(auction.id, REASON)
    approve = (timetable.ApproveQualification, timetable.ApproveCapacityResults)
    return REGULATOR, aim.pick(approve)(auction.id)


_BY_STAGE = {
    "applying": _applying,
    "assessing": _applying,
    "reviewing": _review,
    "submitted": _decision,
    "offering": _offer,
}
