"""The rules in force on a day, the changes that are planned, and making more."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from typing import Any

from litestar import Response

from gatebook.adapters.commands import read_command
from gatebook.adapters.console import words
from gatebook.adapters.console.dassa.delivery_days import chosen_day, next_auction_day, parse_day
from gatebook.adapters.console.dassa.rule_versions import Texts, Version, in_force, versions
from gatebook.adapters.console.dassa.rule_wording import GROUPS, SERVICE_SETTINGS, SETTINGS, Setting
from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.rules import Rules, check_rules
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED

pages = Pages()

NO_CHANGE = Ground("no_change", "Nothing differs from the rules as they stand.")


@pages.page("/rules", "Rules", menu="Market")
def rules(visit: Visit) -> Response[Any]:
    known, first_open = versions(visit), next_auction_day(visit)
    day, today = chosen_day(visit, first_open), visit.local.of(visit.now).date().isoformat()
    planned = [
        (later.from_day, *change)
        for earlier, later in pairwise(known)
        if later.from_day > today
        for change in _changes(earlier, later)
    ]
    return visit.show(
        "dassa/rules.html",
        day=day,
        from_day=max(day, first_open),
        opens_on=known[0].from_day if known else None,
        rules=in_force(known, day),
        planned=planned,
        groups=GROUPS,
        service_settings=SERVICE_SETTINGS,
        members=_members,
    )


def _members(bundle: Texts) -> str:
    return " + ".join(f"{name} ({level})" if level else name for name, level in bundle.items())


def _changes(earlier: Version, later: Version) -> Iterator[tuple[str, str, str]]:
    """What changes, from what, and to what."""
    before, after = _in_words(earlier), _in_words(later)
    for what in before | after:
        if before.get(what) != after.get(what):
            yield what, before.get(what, "—"), after.get(what, "—")


def _in_words(version: Version) -> Texts:
    said = {each.label: each.text(version.settings[name]) for name, each in SETTINGS.items()}
    for service, values in version.services.items():
        for name, each in SERVICE_SETTINGS.items():
            said[f"{service}: {each.label}"] = each.text(values[name])
    return said | {f"Bundle {name}": _members(each) for name, each in version.bundles.items()}


def _edited(visit: Visit, settings: Mapping[str, Setting]) -> Texts:
    """Judged against what the form showed, so an old page cannot undo a colleague's change."""
    return {
        name: visit.field(name)
        for name, each in settings.items()
        if name in visit.form
        and each.sent(visit.field(name)) != each.sent(visit.field(f"was_{name}"))
    }


def _changed_from(visit: Visit, day: str) -> Done:
    return Done(f"The rules are changed from {words.day(day)}.", visit.url("/rules", day=day))


@pages.action("/rules/open", OPERATOR)
def open_market(visit: Visit) -> Done:
    visit.send("dassa.set_rules")
    return Done("The market is open, with the standard rules.", "/rules")


@pages.action("/rules/settings", OPERATOR)
def change_settings(visit: Visit) -> Done:
    day, edited = parse_day(visit.field("from_day")), _edited(visit, SETTINGS)
    if not edited:
        raise NO_CHANGE()
    changes = {name: SETTINGS[name].sent(typed) for name, typed in edited.items()}
    visit.send("dassa.set_rules", from_day=day, changes=changes)
    return _changed_from(visit, day)


@pages.action("/rules/service", OPERATOR)
def set_service(visit: Visit) -> Done:
    name, edited = visit.field("name"), _edited(visit, SERVICE_SETTINGS)
    day = parse_day(visit.field("from_day"))
    if visit.field("new") and name in in_force(versions(visit), day).names:
        raise ALREADY_REGISTERED(what=name)
    whole = {setting: visit.field(setting) for setting in SERVICE_SETTINGS}
    return _revise(visit, lambda rules: rules.services.setdefault(name, {**whole}).update(edited))


@pages.action("/rules/bundle", OPERATOR)
def set_bundle(visit: Visit) -> Done:
    members = {name: visit.field(f"quality of {name}") for name in visit.form.get("member", ())}
    return _revise(visit, lambda rules: rules.bundles.update({visit.field("name"): members}))


@pages.action("/rules/remove", OPERATOR)
def remove(visit: Visit) -> Done:
    name = visit.field("name")
    return _revise(visit, lambda rules: rules.services.pop(name, 0) or rules.bundles.pop(name, 0))


def _revise(visit: Visit, edit: Callable[[Version], object]) -> Done:
    """A command replaces the lists in later versions too, so their own plans are sent again."""
    visit.read_afresh()
    day, known = parse_day(visit.field("from_day")), versions(visit)
    affected = [replace(deepcopy(in_force(known, day)), from_day=day)]
    affected += [each for each in known if each.from_day > day]
    before = [_lists(each) for each in affected]
    for version in affected:
        edit(version)
    after = [_lists(each) for each in affected]
    differing = [name for name in after[0] if any(each[name] != after[0][name] for each in before)]
    if after == before:
        raise NO_CHANGE()
    # All are checked before any is sent, so that a refusal does not leave a plan overwritten.
    for lists in after:
        _check(lists)
    for place, (version, lists) in enumerate(zip(affected, after, strict=True)):
        if place == 0 or lists != after[place - 1]:
            changes = lists if place else {name: lists[name] for name in differing}
            visit.send("dassa.set_rules", from_day=version.from_day, changes=changes)
    return _changed_from(visit, day)


def _check(lists: dict[str, object]) -> None:
    _, command = read_command({"type": "dassa.set_rules", "changes": lists}, from_text=True)
    assert isinstance(command, SetRules)
    check_rules(Rules(command.changes.services, command.changes.bundles))


def _lists(version: Version) -> dict[str, object]:
    services = [
        {"name": name, **{key: SERVICE_SETTINGS[key].sent(text) for key, text in values.items()}}
        for name, values in version.services.items()
    ]
    bundles = [
        {"name": name, "members": [{"service": s, "quality": q} for s, q in members.items()]}
        for name, members in version.bundles.items()
    ]
    return {"services": services, "bundles": bundles}
