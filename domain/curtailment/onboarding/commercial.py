"""The commercial questionnaire (appendix A). Its key contact is kept outside the log."""

from functools import partial

from gatebook.domain.curtailment.onboarding.questions import (
    YES_OR_NO,
    Question,
    Questionnaire,
    one_of,
)

_detail = partial(Question, material=False)
_yes = partial(Question, kind=YES_OR_NO, passing=("Y",))
_no = partial(Question, kind=YES_OR_NO, passing=("N",))

COMMERCIAL = Questionnaire(
    {
        "Company": (
            Question("legal_name", "Legal name of the company that will contract"),
            Question("company_number", "Company number"),
            _detail("address_1", "Registered address, first line"),
            _detail("address_2", "Second line"),
            _detail("address_3", "Third line", optional=True),
            _detail("postcode", "Postcode"),
            _detail("website", "Website"),
            Question(
                "relationship", "Your role for the assets", one_of("OWNER OPERATOR AGGREGATOR")
            ),
            Question("vat_number", "VAT number"),
        ),
        "Declarations": (
            _yes("ena_agreement", "Do you accept the ENA's standard agreement for flexibility?"),
            _yes("declaration", "May you apply for the company, and do you believe all this true?"),
        ),
        "Due diligence": (
            _detail("flex_assure", "Has the company joined Flex Assure?", YES_OR_NO),
            Question(
                "credit_check",
                "May its filed accounts be used for a credit check? NA if it is on Achilles UVDB",
                one_of("Y N NA"),
                passing=("Y", "NA"),
            ),
            _no("receivership", "Has it ever had a receiver?"),
            _no("administration", "Has it ever gone into administration?"),
            _no("liquidation", "Has it ever gone into liquidation?"),
            _no("unpaid_debts", "Has it ever failed to pay debts due (Insolvency Act, s. 268)?"),
            _no("winding_up", "Any winding-up petition in three years, vexatious ones aside?"),
            _no("bankruptcy", "Any bankruptcy petition in three years, here or abroad?"),
            _no("exclusion", "Any conviction or exclusion under UCR 2016 r. 80 or PCR 2015 r. 57?"),
            _no("sanctions", "Any like contract ended or penalised for failings in three years?"),
            _no(
                "litigation",
                "Any lawsuit in three years, employment aside, that bears on delivery?",
            ),
        ),
        "Insurance": (
            _yes("employers_cover", "Will it hold employer's liability cover of £5m or more?"),
            _yes("public_cover", "Will it hold public liability cover of £10m or more?"),
            _yes("shows_policies", "Will it show these policies when asked?"),
        ),
    }
)
