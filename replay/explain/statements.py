"""A statement of any market: its run, what its total is made of, and what has come of it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from gatebook.replay.explain.enquiry import Enquiry, Found, words
from gatebook.replay.explain.steps import Step, StepKind


def statement_steps(enquiry: Enquiry, name: str) -> Iterator[Step]:
    statement = enquiry.first("statements", statement=name)
    if statement is None:
        return
    currency = statement["currency"]
    yield issue_step(statement)
    yield run_step(enquiry.one("runs", run=statement["run"]))
    yield from _subtotals(enquiry, statement)
    if statement["missing"]:
        yield statement.step(StepKind.MISSING, f"It lacks: {statement['missing']}.", "issued_at")
    for payment in enquiry.all("payments", statement=name):
        text = (
            f"{payment['amount']} {currency} was recorded as paid ({payment['reference']}), "
            f"which left {payment['outstanding']} {currency}."
        )
        yield payment.named_by("seq").step(StepKind.PAYMENT, text, "at")
    for dispute in enquiry.all("disputes", statement=name):
        text = f"Dispute {dispute['dispute']} is {dispute['status']}. Grounds: {dispute['grounds']}"
        text += f" Finding: {dispute['finding']}" if dispute["finding"] else ""
        yield dispute.named_by("dispute").step(StepKind.DISPUTE, text, "raised_at")


def issue_step(statement: Found) -> Step:
    total, name = statement["total"], statement["statement"]
    owed = f"{abs(total)} {statement['currency']} owed {'by' if total < 0 else 'to'}"
    standing = (
        f"Invoice {statement['invoice']}, due on {statement['due_on']}, "
        f"is {words(statement['status'])}."
        if statement["invoice"]
        else "It is not payable."
    )
    text = (
        f"The {statement['kind']} statement {name} comes to {owed} "
        f"{statement['organisation']}. {standing}"
    )
    return statement.step(StepKind.STATEMENT, text, "issued_at", name)


def run_step(run: Found) -> Step:
    scope = f" for {run['scope']}" if run["scope"] else ""
    text = (
        f"Run {run['run']} settled {run['first_day']} to {run['last_day']}{scope} "
        f"on what the log held up to entry {run['data_seq']}."
    )
    if run["earlier"]:
        text += f" It holds only the differences from {run['earlier'].replace(' ', ', ')}."
    return Step(StepKind.RUN, text, run.link, run["data_seq"], run["starts_at"])


def _subtotals(enquiry: Enquiry, statement: Found) -> Iterator[Step]:
    name = statement["statement"]
    counts: Counter[tuple[str, str]] = Counter()
    amounts: defaultdict[tuple[str, str], Decimal] = defaultdict(lambda: Decimal("0.00"))
    largest: dict[tuple[str, str], tuple[Decimal, str]] = {}
    for line in enquiry.each("statement_lines", statement=name):
        group, amount = (line["kind"], line["reason"]), line["amount"] or Decimal(0)
        counts[group] += 1
        if line["amount"] is not None:
            amounts[group] += amount
        if group not in largest or abs(amount) > largest[group][0]:
            largest[group] = abs(amount), line["line"]
    for (kind, reason), count in sorted(counts.items()):
        example = largest[kind, reason][1]
        lines = f"line {example}" if count == 1 else f"{count:,} lines, the largest being {example}"
        total = amounts.get((kind, reason))
        money = "no amount" if total is None else f"{total} {statement['currency']}"
        text = f"{words(kind).capitalize()} ({words(reason)}): {money} in {lines}."
        link = enquiry.link("statement_lines", statement=name, kind=kind, reason=reason)
        yield Step(StepKind.SUBTOTAL, text, link, statement["seq"], statement["issued_at"], example)
